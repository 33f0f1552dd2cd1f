"""Links that let their holder in. Each stops working once it has done its job."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from participants.models import PilotInvitation, User

_PILOT_INVITATION_LASTS = timedelta(days=30)
_PILOT = "participants.pilot"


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
    """Makes an account that may create comparisons. It replaces earlier links for the address."""
    end_pilot_links(email)
    expires_at = timezone.now() + _PILOT_INVITATION_LASTS
    return link_of(PilotInvitation.objects.create(email=email, expires_at=expires_at))


def link_of(invitation: PilotInvitation) -> str:
    return absolute_url("participants:pilot", signing.dumps(invitation.id.hex, salt=_PILOT))


def open_pilot_invitations() -> QuerySet[PilotInvitation]:
    return PilotInvitation.objects.filter(ended_at=None, expires_at__gt=timezone.now())


def end_pilot_links(email: str) -> None:
    open_pilot_invitations().filter(email=email).update(ended_at=timezone.now())


def invited_pilot(token: str) -> str | None:
    try:
        signed: str = signing.loads(token, salt=_PILOT, max_age=_PILOT_INVITATION_LASTS)
    except signing.BadSignature:
        return None
    if "@" in signed:  # The first release signed the address, and kept no row.
        email = None if PilotInvitation.objects.filter(email=signed).exists() else signed
    else:
        email = open_pilot_invitations().filter(id=signed).values_list("email", flat=True).first()
    return None if User.objects.filter(email=email).exists() else email


def password_reset_link(user: User) -> str:
    return absolute_url(
        "participants:new-password",
        urlsafe_base64_encode(str(user.id).encode()),
        default_token_generator.make_token(user),
    )
