"""From an empty list of labs to every lab registered."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from comparisons.models import Comparison, Mail
from comparisons.pages.agenda import Item, Late, Urgency, agenda_source
from comparisons.phrases import listed
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.roster.models import Membership, Participation
from comparisons.roster.selectors import open_invitations


@agenda_source
def roster_items(accesses: Sequence[Access]) -> Iterator[Item]:
    running = [each for each in accesses if each.comparison.stage != Comparison.Stage.FINAL]
    invited = open_invitations().filter(participation=OuterRef("id"))
    labs = (
        Participation.objects.filter(
            comparison__in=[access.comparison for access in running], withdrawn_on=None
        )
        .annotate(
            has_people=Exists(
                Membership.objects.filter(participation=OuterRef("id"), ended_at=None)
            ),
            had_people=Exists(Membership.objects.filter(participation=OuterRef("id"))),
            is_invited=Exists(invited),
            has_link=Exists(invited.filter(expires_at__gt=timezone.now())),
            # Once a lab has reported, or had that done for it, asking it in is no longer urgent.
            has_reported=Exists(
                Participation.objects.filter(id=OuterRef("id"), visits__submissions__isnull=False)
            ),
        )
        .select_related("laboratory")
        .only("comparison", "registered_at", "joined_late_on", "laboratory__acronym")
        .order_by("laboratory__acronym")
    )
    by_comparison = defaultdict(list)
    for lab in labs:
        by_comparison[lab.comparison_id].append(lab)
    terms = Protocol.all_in_force([access.comparison.id for access in running])
    for access in running:
        comparison_id, all_labs = access.comparison.id, by_comparison[access.comparison.id]
        due = terms[comparison_id].registration_due
        waiting = [lab for lab in all_labs if not (lab.registered_at or lab.has_reported)]
        if access.comparison.stage != Comparison.Stage.MEASUREMENT:
            waiting = [lab for lab in waiting if lab.joined_late_on]
        if access.can(Action.MANAGE_ROSTER):
            yield from _for_staff(access, all_labs, waiting, due)
        for lab in waiting:
            if access.acts_for(lab.id):
                url = reverse("roster:register", args=[comparison_id, lab.id])
                detail = "Contact, shipping address, facility and blocked dates"
                by = None if lab.joined_late_on else due
                yield Item(comparison_id, f"Register {lab}", url, due=by, detail=detail)


@agenda_source
def labs_out_of_reach(accesses: Sequence[Access]) -> Iterator[Item]:
    running = [each for each in accesses if each.comparison.stage != Comparison.Stage.FINAL]
    comparisons = [each.comparison for each in running]
    nameless = Participation.objects.filter(
        Q(contact_name="") | Q(contact_email=""), comparison__in=comparisons, withdrawn_on=None
    ).exclude(registered_at=None)
    labs, refused = list(nameless.select_related("laboratory")), _refused_mail(comparisons)
    for access in running:
        comparison_id, manages = access.comparison.id, access.can(Action.MANAGE_ROSTER)
        for lab in labs:
            if lab.comparison_id == comparison_id and (manages or access.acts_for(lab.id)):
                url = reverse("roster:register", args=[comparison_id, lab.id])
                yield Item(comparison_id, f"Name a new contact person for {lab}", url)
        if manages and refused[comparison_id]:
            yield Item(
                comparison_id,
                f"The mail server refused mail to {listed(sorted(refused[comparison_id]))}",
                reverse("roster:index", args=[comparison_id]),
                Urgency.ALERT,
                detail="Check the address. If it is wrong, invite the right one.",
            )


def _refused_mail(comparisons: Sequence[Comparison]) -> dict[UUID, set[str]]:
    """The addresses, still in use, whose latest mail was refused."""
    same = {"comparison": OuterRef("comparison")}
    later = Mail.objects.filter(**same, to=OuterRef("to"), created_at__gt=OuterRef("created_at"))
    member = Membership.objects.filter(**same, user__email=OuterRef("to"), ended_at=None)
    invited = open_invitations().filter(
        **same, email=OuterRef("to"), created_at__lte=OuterRef("created_at")
    )
    refused = Mail.objects.filter(
        Exists(member) | Exists(invited),
        ~Exists(later),
        comparison__in=comparisons,
        state=Mail.State.REFUSED,
    )
    found = defaultdict(set)
    for comparison_id, address in refused.values_list("comparison", "to"):
        found[comparison_id].add(address)
    return found


def _for_staff(
    access: Access, labs: Sequence[Any], waiting: Sequence[Any], due: date | None
) -> Iterator[Item]:
    """`waiting` are the labs that have not registered, with the annotations from above."""
    comparison_id = access.comparison.id
    if len(labs) < 2:
        url = reverse("roster:add-labs", args=[comparison_id])
        yield Item(comparison_id, "Add the labs that take part", url)
    # A lab whose last person has left can no longer ship, consent or approve.
    empty = [lab for lab in labs if not lab.has_people and (lab.had_people or lab in waiting)]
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
    late = [
        Late(
            lab.id, f"Register {lab}", reverse("roster:register", args=[comparison_id, lab.id]), due
        )
        for lab in asked
        if due and due < today and not lab.joined_late_on
    ]
    urgency = Urgency.ALERT if late else Urgency.NOTE
    for item in _about(comparison_id, asked, "Waiting for {} to register", urgency):
        yield replace(item, late=late)


def _about(
    comparison_id: UUID, labs: Sequence[Participation], text: str, urgency: Urgency
) -> Iterator[Item]:
    if labs:
        who = ", ".join(map(str, labs)) if len(labs) <= 3 else f"{len(labs)} labs"
        url = reverse("roster:index", args=[comparison_id])
        yield Item(comparison_id, text.format(who), url, urgency)
