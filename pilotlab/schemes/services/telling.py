"""A scheme's mail. It belongs to no round, so no round's staff or export has it."""

from collections.abc import Iterable

from comparisons.mail.outbox import queue_mail
from participants.links import absolute_url
from participants.models import User
from pilotlab.schemes.models import Scheme


def tell(
    scheme: Scheme, people: Iterable[User], subject: str, text: str, page: str, *ids: object
) -> list[str]:
    """Returns the addresses."""
    body = f"{text}\n\n{absolute_url(page, scheme.id, *ids)}"
    return [queue_mail(to=u.email, subject=f"[{scheme}] {subject}", body=body).to for u in people]


def tell_staff(scheme: Scheme, subject: str, text: str, page: str, *ids: object) -> list[str]:
    staff = scheme.staff.filter(ended_at=None, user__is_active=True).select_related("user")
    return tell(scheme, [each.user for each in staff], subject, text, page, *ids)
