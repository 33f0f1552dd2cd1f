"""From an empty list of labs to every lab registered."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

from django.db.models import Exists, F, OuterRef
from django.urls import reverse
from django.utils import timezone

from comparisons.models import Comparison
from comparisons.pages.agenda import Item, Urgency, agenda_source
from comparisons.policy import Access, Action
from comparisons.roster.models import Membership, Participation
from comparisons.roster.selectors import open_invitations


@agenda_source
def roster_items(accesses: Sequence[Access]) -> Iterator[Item]:
    running = [each for each in accesses if each.comparison.stage == Comparison.Stage.MEASUREMENT]
    invited = open_invitations().filter(participation=OuterRef("id"))
    labs = (
        Participation.objects.filter(
            comparison__in=[access.comparison for access in running], withdrawn_on=None
        )
        .annotate(
            has_people=Exists(
                Membership.objects.filter(participation=OuterRef("id"), ended_at=None)
            ),
            is_invited=Exists(invited),
            has_link=Exists(invited.filter(expires_at__gt=timezone.now())),
            # Once a lab has reported, or had that done for it, asking it in is no longer urgent.
            has_reported=Exists(
                Participation.objects.filter(id=OuterRef("id"), visits__submissions__isnull=False)
            ),
            due=F("comparison__protocol__registration_due"),
        )
        .select_related("laboratory")
        .only("comparison", "registered_at", "joined_late_on", "laboratory__acronym")
        .order_by("laboratory__acronym")
    )
    by_comparison = defaultdict(list)
    for lab in labs:
        by_comparison[lab.comparison_id].append(lab)
    for access in running:
        comparison_id, listed = access.comparison.id, by_comparison[access.comparison.id]
        waiting = [lab for lab in listed if not (lab.registered_at or lab.has_reported)]
        if access.can(Action.MANAGE_ROSTER):
            yield from _for_staff(access, len(listed), waiting)
        for lab in waiting:
            if access.acts_for(lab.id):
                url = reverse("roster:register", args=[comparison_id, lab.id])
                detail = "Contact, shipping address, facility and blocked dates"
                due = None if lab.joined_late_on else lab.due
                yield Item(comparison_id, f"Register {lab}", url, due=due, detail=detail)


def _for_staff(access: Access, labs: int, waiting: Sequence[Any]) -> Iterator[Item]:
    """`waiting` are the labs that have not registered, with the annotations from above."""
    comparison_id = access.comparison.id
    if labs < 2:
        url = reverse("roster:add-labs", args=[comparison_id])
        yield Item(comparison_id, "Add the labs that take part", url)
    empty = [lab for lab in waiting if not lab.has_people]
    uninvited = [lab for lab in empty if not lab.is_invited]
    yield from _about(comparison_id, uninvited, "Invite {}", Urgency.TO_DO)
    expired = [lab for lab in empty if lab.is_invited and not lab.has_link]
    yield from _about(comparison_id, expired, "Invite {} again: the link expired", Urgency.ALERT)
    asked = [
        lab
        for lab in waiting
        if (lab.has_people or lab.has_link) and lab.id not in access.own_lab_ids
    ]
    today = timezone.localdate()
    late = any(lab.due and lab.due < today and not lab.joined_late_on for lab in asked)
    urgency = Urgency.ALERT if late else Urgency.NOTE
    yield from _about(comparison_id, asked, "Waiting for {} to register", urgency)


def _about(
    comparison_id: UUID, labs: Sequence[Participation], text: str, urgency: Urgency
) -> Iterator[Item]:
    if labs:
        who = ", ".join(map(str, labs)) if len(labs) <= 3 else f"{len(labs)} labs"
        url = reverse("roster:index", args=[comparison_id])
        yield Item(comparison_id, text.format(who), url, urgency)
