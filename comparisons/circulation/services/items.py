"""The items of a distribution: adding them, giving them to labs, and replacing one.

No mail, event or summary here names an item's number: beside a code it could give a lab away.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from uuid import UUID

from django.db.models import Max
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.models import Event, Item, Retraction, Visit
from comparisons.circulation.parcels import items_of, parcels_of, require_distributed, spares_of
from comparisons.errors import Hidden, Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.phrases import abridged, counted
from comparisons.policy import Access, Action
from comparisons.submissions.models import Submission, Way
from participants.links import absolute_url

MOST_ITEMS = 5000  # Of one artefact.


def add_items(access: Access, *, artefact_id: UUID, numbers: Sequence[str]) -> list[Item]:
    """They are spares until they are assigned."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    with writing(comparison):
        require_distributed(comparison)
        artefact = one_of(comparison.artefacts.all(), artefact_id)
        known = {number.casefold() for number in artefact.items.values_list("number", flat=True)}
        if not numbers:
            raise Refused("Give the number of at least one item.", field="numbers")
        if len(known) + len(numbers) > MOST_ITEMS:
            raise Refused(f"An artefact can have at most {MOST_ITEMS} items.", field="numbers")
        last = artefact.items.aggregate(last=Max("position"))["last"] or 0
        items, twice = [], []
        for line, number in enumerate(numbers, 1):
            item = Item(artefact=artefact, position=last + line)
            items.append(checks.fill(item, {"number": number}, "numbers", f"Line {line}"))
            if item.number and item.number.casefold() in known:
                twice.append(item.number)
            known.add(item.number.casefold())
        if twice:
            checks.fault(
                f"{artefact} would have these numbers twice: {abridged(twice)}.", "numbers"
            )
        checks.close()
        Item.objects.bulk_create(items)
        summary = f"Added {counted(len(items), 'item')} of {artefact}"
        record_event(comparison, access.user, "items.added", summary, numbers=list(map(str, items)))
    return items


def remove_items(access: Access, *, item_ids: Collection[UUID]) -> None:
    """Delete items that have not left the pilot, such as a mistyped or a used-up one."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison = access.comparison
    with writing(comparison):
        items = _chosen(comparison, item_ids)
        reported = _reported(comparison)
        if gone := [
            item.number
            for item in items
            if item.dispatched_on or (item.visit_id, item.artefact_id) in reported
        ]:
            raise Refused(f"These items have gone to labs, so they stay: {abridged(gone)}.")
        Item.objects.filter(id__in=item_ids).delete()
        summary = f"Removed {counted(len(items), 'item')}"
        record_event(comparison, access.user, "items.removed", summary, numbers=[*map(str, items)])


def assign_at_random(access: Access) -> int:
    """Draw a spare for every lab that lacks an item, and return how many were drawn."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    with writing(comparison):
        require_distributed(comparison)
        needs, spares = defaultdict(list), defaultdict(list)
        for parcel in parcels_of(comparison):
            if not parcel.visit.participation.withdrawn_on:
                for artefact in parcel.lacking:
                    needs[artefact].append(parcel.visit.id)
        for item in spares_of(comparison):
            spares[item.artefact].append(item.id)
        for artefact, visits in needs.items():
            if (short := len(visits) - len(spares[artefact])) > 0:
                checks.fault(
                    f"{artefact} has {counted(len(spares[artefact]), 'spare item')} for "
                    f"{counted(len(visits), 'lab')}. Add at least {short} more."
                )
        checks.close()
        drawn: dict[UUID, UUID] = {}
        for artefact, visits in needs.items():
            chosen = random.SystemRandom().sample(spares[artefact], len(visits))
            drawn |= zip(chosen, visits, strict=True)
        _assign(access, drawn, "at random", "")
    return len(drawn)


def assign_items(access: Access, *, visits: Mapping[UUID, UUID], reason: str = "") -> None:
    """`visits` gives each item's visit. The item that a lab had before becomes a spare.

    After the dispatch this corrects the record, where two items were mixed up. It needs a reason.
    """
    access.require(Action.MANAGE_SCHEDULE)
    with writing(access.comparison):
        require_distributed(access.comparison)
        _assign(access, visits, "by hand", reason.strip())


def _assign(access: Access, visits: Mapping[UUID, UUID], how: str, reason: str) -> None:
    comparison, checks = access.comparison, Checks()
    parcels = {parcel.visit.id: parcel for parcel in parcels_of(comparison)}
    if not set(visits.values()) <= parcels.keys():
        raise Hidden
    moved = [item for item in _chosen(comparison, visits) if item.visit_id != visits[item.id]]
    places = Counter((visits[i.id], i.artefact_id) for i in _chosen(comparison, visits))
    before = {(key, i.artefact_id): i for key, parcel in parcels.items() for i in parcel.items}
    reported, is_correction = _reported(comparison), False
    for item in moved:
        place, parcel = (visits[item.id], item.artefact_id), parcels[visits[item.id]]
        lab, former = parcel.visit.participation, before.get(place)
        has_left = item.dispatched_on or (item.visit_id, item.artefact_id) in reported
        if item.replaced_on:
            checks.fault(f"{item} was replaced, so no lab can get it.")
        elif lab.withdrawn_on and not former:
            checks.fault(f"{lab} has withdrawn.")
        elif not former and item.artefact not in parcel.lacking:
            checks.fault(f"{lab} does not measure {item.artefact}.")
        elif places[place] > 1:
            checks.fault(f"{lab} can get only one item of {item.artefact}.")
        elif has_left and (item.visit_id, item.artefact_id) not in places:
            checks.fault(f"{item} has gone to another lab. Say which item that lab has instead.")
        is_correction |= bool(former and (former.dispatched_on or place in reported))
    if is_correction and not reason:
        checks.fault("This changes an item that has already gone to a lab. Say why.", "reason")
    checks.problems = list(dict.fromkeys(checks.problems))
    checks.close()
    if not moved:
        return
    freed = [before[p].id for i in moved if (p := (visits[i.id], i.artefact_id)) in before]
    blank = {"dispatched_on": None, "carrier": "", "tracking_number": ""}
    Item.objects.filter(id__in=[*freed, *(item.id for item in moved)]).update(visit=None, **blank)
    for item in moved:
        # The dispatch was that of the lab's parcel, whichever item was in it.
        former = before.get((visits[item.id], item.artefact_id))
        sent = {name: getattr(former, name) for name in blank} if former else {}
        Item.objects.filter(id=item.id).update(visit=visits[item.id], **sent)
    record_event(
        comparison,
        access.user,
        "items.assigned",
        f"Assigned {counted(len(moved), 'item')} {how}",
        reason=reason,
        items=[[item.number, str(parcels[visits[item.id]].visit.participation)] for item in moved],
    )
    if is_correction:
        _log(comparison, Event.Kind.OTHER, "The record of which lab has which item was corrected.")


def replace_item(
    access: Access, *, item_id: UUID, reason: str, spare_id: UUID | None = None
) -> Item:
    """Give the lab a spare, by default a random one. It is then dispatched like any item.

    The lab confirms a new receipt, and its open incidents are answered with `reason`.
    """
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    with writing(comparison):
        item = one_of(items_of(comparison), item_id)
        visit = item.visit
        if visit is None or item.replaced_on or not item.dispatched_on:
            raise Refused(f"{item} is not with a lab, or it has already been replaced.")
        if visit.participation.withdrawn_on:
            raise Refused(f"{visit.participation} has withdrawn.")
        if (visit.id, item.artefact_id) in _reported(comparison):
            raise Refused(
                f"{visit.participation} has reported results for {item}. They must be withdrawn "
                "first, or they would be taken for results of the replacement."
            )
        spares = list(spares_of(comparison).filter(artefact=item.artefact))
        offered = [each for each in spares if spare_id in (None, each.id)]
        if not offered:
            message = "That item is not a spare." if spares else "There is no spare. Add one first."
            checks.fault(message, "spare_id")
        checks.fill(item, {"replaced_because": reason}, "reason")
        if not reason.strip():
            checks.fault("Say why the item is replaced.", "reason")
        checks.close()
        item.replaced_on, spare = timezone.localdate(), random.SystemRandom().choice(offered)
        item.save()
        spare.visit = visit
        spare.save()
        retractions = _start_again(access, visit, f"The item is replaced. {item.replaced_because}")
        summary = f"The item at {visit.participation} ({item.artefact}) was replaced"
        details = {"item": item.number, "by": spare.number, "reason": item.replaced_because}
        record_event(
            comparison, access.user, "item.replaced", summary, seals=retractions, **details
        )
        _log(comparison, Event.Kind.OTHER, f"{summary}.")
        notify(
            comparison,
            subject=f"{visit.participation} gets a replacement",
            body="Do not measure the item that is replaced. You will be told when the replacement "
            f"is on its way.\n\n{absolute_url('circulation:visit', comparison.id, visit.id)}",
            lab_ids=[visit.participation_id],
            even_uninvited=True,
        )
    return spare


def _start_again(access: Access, visit: Visit, why: str) -> list[Retraction]:
    visit.incidents.filter(answered_at=None).update(
        answer=why, may_measure=True, answered_by=access.user, answered_at=timezone.now()
    )
    visit.received_on = visit.shipped_on = None
    visit.version += 1
    visit.save()
    return [
        Retraction.objects.create(checklist=each, reason=why, retracted_by=access.user)
        for each in visit.checklists.filter(retraction=None)
    ]


def _log(comparison: Comparison, kind: str, description: str) -> None:
    comparison.events.create(kind=kind, started_on=timezone.localdate(), description=description)


def _chosen(comparison: Comparison, ids: Collection[UUID]) -> list[Item]:
    items = [item for item in items_of(comparison) if item.id in ids]
    if len(items) < len(set(ids)):
        raise Hidden
    return items


def _reported(comparison: Comparison) -> set[tuple[UUID | None, UUID]]:
    """The visits and artefacts that have a form which stands."""
    forms = Submission.objects.filter(visit__participation__comparison=comparison)
    rows = forms.order_by("revision").values_list(
        "visit", "measurand__artefact", "measurand", "way"
    )
    latest = {(visit, artefact, measurand): way for visit, artefact, measurand, way in rows}
    return {key[:2] for key, way in latest.items() if way != Way.WITHDRAWAL}
