"""Recovery codes. Each takes the place of a two-factor code once, when the phone is lost."""

import hashlib
import re
import secrets

from django.db import transaction

from participants.models import RecoveryCode, User

COUNT = 10
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # None that looks like another.


def new_recovery_codes(user: User) -> list[str]:
    """They replace all earlier ones, and cannot be had again."""
    codes = [
        "-".join("".join(secrets.choice(_LETTERS) for _ in range(5)) for _ in range(3))
        for _ in range(COUNT)
    ]
    with transaction.atomic():
        user.recovery_codes.all().delete()
        RecoveryCode.objects.bulk_create(RecoveryCode(user=user, sha256=_hashed(c)) for c in codes)
    return codes


def spend_recovery_code(user: User, code: str) -> bool:
    deleted, _ = user.recovery_codes.filter(sha256=_hashed(code)).delete()
    return bool(deleted)


def _hashed(code: str) -> str:
    return hashlib.sha256(re.sub(r"[\s-]", "", code).lower().encode()).hexdigest()
