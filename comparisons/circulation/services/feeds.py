"""Secret calendar addresses. A calendar program cannot sign in."""

from typing import Any
from uuid import UUID

from django.core import signing
from django.db.models import Exists, OuterRef, Q, QuerySet

from comparisons.audit.events import record_event
from comparisons.circulation.models import CalendarFeed
from comparisons.errors import Hidden
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.policy import ROLES_FOR, Access, Action
from comparisons.roster.models import Membership, Participation
from participants.links import absolute_url
from participants.models import User


def open_feed(access: Access, *, participation_id: UUID) -> CalendarFeed:
    with writing(access.comparison):
        lab = _lab(access, participation_id)
        feeds = CalendarFeed.objects.filter(participation=lab)
        if feed := live(feeds).first():
            return feed
        feeds.delete()
        record_event(access.comparison, access.user, "feed.opened", f"Calendar of {lab} opened")
        return CalendarFeed.objects.create(participation=lab, made_by=access.user)


def revoke_feed(access: Access, *, participation_id: UUID) -> None:
    with writing(access.comparison):
        lab = _lab(access, participation_id)
        if CalendarFeed.objects.filter(participation=lab).delete()[0]:
            summary = f"Calendar of {lab} revoked"
            record_event(access.comparison, access.user, "feed.revoked", summary)


def _lab(access: Access, participation_id: UUID) -> Participation:
    access.require_lab(participation_id, or_else=Action.MANAGE_SCHEDULE)
    return one_of(access.comparison.participations.all(), participation_id)


def feed_url(feed: CalendarFeed, reader: User | None = None) -> str:
    """Each reader gets an address of their own, which ends with their role."""
    other = f"-{reader.id.hex}" if reader and reader.id != feed.made_by_id else ""
    return absolute_url("circulation:feed", _signer().sign(feed.id.hex + other))


def feed_for(token: str) -> CalendarFeed:
    try:
        feed_id, _, reader_id = _signer().unsign(token).partition("-")
    except signing.BadSignature:
        raise Hidden from None
    feeds = live(CalendarFeed.objects.filter(id=feed_id))
    feed = (_readable_by(feeds, UUID(reader_id)) if reader_id else feeds).first()
    if feed is None:
        raise Hidden
    return feed


def live(feeds: QuerySet[CalendarFeed]) -> QuerySet[CalendarFeed]:
    """A calendar ends with the role of the person who made it."""
    return _readable_by(feeds, OuterRef("made_by"))


def _readable_by(feeds: QuerySet[CalendarFeed], user: Any) -> QuerySet[CalendarFeed]:
    roles = Membership.objects.filter(
        Q(participation=OuterRef("participation"), role__in=ROLES_FOR[Action.ACT_FOR_LAB])
        | Q(role__in=ROLES_FOR[Action.MANAGE_SCHEDULE]),
        comparison=OuterRef("participation__comparison"),
        user=user,
        user__is_active=True,
        ended_at=None,
    )
    return feeds.filter(Exists(roles))


def _signer() -> signing.Signer:
    return signing.Signer(salt="circulation.feed", sep=".")
