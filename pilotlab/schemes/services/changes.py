"""Who changed a scheme, and when. A round's audit log must not tell of the scheme."""

from collections.abc import Sequence

from django.db.models import QuerySet

from participants.models import User
from pilotlab.schemes.models import Change, Member
from pilotlab.schemes.policy import Standing


def record_change(standing: Standing, text: str) -> None:
    standing.scheme.changes.create(made_by=standing.user, text=text)


def changes_of(standing: Standing) -> QuerySet[Change]:
    """Newest first."""
    standing.require_staff()
    return standing.scheme.changes.select_related("made_by")


def named(user: User) -> str:
    return f"{user.name} ({user.email})"


def members_in_words(members: Sequence[Member]) -> str:
    return f"Members: {', '.join(map(str, members)) or 'none'}."
