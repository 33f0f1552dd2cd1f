"""Links that let their holder in. Each stops working once it has done its job."""

from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from participants.models import User

PILOT_INVITATION_DAYS = 30


def absolute_url(name: str, *args: Any) -> str:
    return f"{settings.SITE_URL}{reverse(name, args=args)}"


def owner_link() -> str | None:
    """The link that makes the first account, for as long as there is no owner."""
    if User.objects.filter(is_owner=True).exists():
        return None
    return absolute_url("participants:owner", _owner_token())


def is_owner_token(token: str) -> bool:
    return constant_time_compare(token, _owner_token()) and owner_link() is not None


def _owner_token() -> str:
    return salted_hmac("participants.owner", "first account", algorithm="sha256").hexdigest()[:32]


def pilot_link(email: str) -> str:
    """Makes an account that may create comparisons. It is spent once that account exists."""
    return absolute_url("participants:pilot", signing.dumps(email, salt="participants.pilot"))


def invited_pilot(token: str) -> str | None:
    try:
        email = signing.loads(
            token, salt="participants.pilot", max_age=PILOT_INVITATION_DAYS * 24 * 3600
        )
    except signing.BadSignature:
        return None
    return None if User.objects.filter(email=email).exists() else str(email)


def password_reset_link(user: User) -> str:
    return absolute_url(
        "participants:new-password",
        urlsafe_base64_encode(str(user.id).encode()),
        default_token_generator.make_token(user),
    )
