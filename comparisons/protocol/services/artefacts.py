"""The travelling standards, and what is in their cases."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.lookup import one_of
from comparisons.policy import Access
from comparisons.protocol.models import Artefact, PackingItem, Protocol
from comparisons.protocol.selectors import ARTEFACT_FIELDS
from comparisons.protocol.services.editing import (
    MOST_ITEMS,
    delete_unused,
    editing,
    next_position,
    only,
    store,
)
from comparisons.roster.blindness import watching_blindness
from comparisons.roster.services.labs import unplanned_visits

MOST_ARTEFACTS = 200


def save_artefact(
    access: Access,
    *,
    artefact_id: UUID | None = None,
    parts: Sequence[str] | None = None,
    sensors: Sequence[str] | None = None,
    version: int | None = None,
    **fields: Any,
) -> Artefact:
    """Add an artefact, or change any of `ARTEFACT_FIELDS`, its lists and its `owner_id`.

    A new one goes on every visit that has no dates yet, unless it is another lab's own.
    """
    comparison = access.comparison
    with editing(access):
        only(fields, (*ARTEFACT_FIELDS, "owner_id"))
        artefacts = comparison.artefacts.all()
        if artefact_id:
            artefact = one_of(artefacts, artefact_id)
        elif artefacts.count() >= MOST_ARTEFACTS:
            raise Refused(f"A comparison can have at most {MOST_ARTEFACTS} artefacts.")
        else:
            artefact = Artefact(comparison=comparison, position=next_position(artefacts))
        former, checks = artefact.name, Checks()
        if "owner_id" in fields:
            _set_owner(checks, artefact, fields.pop("owner_id"))
        checks.fill(artefact, {"name": former, **fields})
        names = artefacts.exclude(id=artefact.id).values_list("name", flat=True)
        if artefact.name.casefold() in map(str.casefold, names):
            checks.fault(f"There is already an artefact called {artefact}.", "name")
        lists = {
            kind: _packing_list(checks, artefact, kind, texts)
            for kind, texts in (("part", parts), ("sensor", sensors))
            if texts is not None
        }
        checks.close()
        store(artefact, version)
        for kind, items in lists.items():
            artefact.packing_items.filter(kind=kind).delete()
            PackingItem.objects.bulk_create(items)
        if not artefact_id:
            artefact.visits.add(*unplanned_visits(comparison))
        if artefact.owner_id:
            others = unplanned_visits(comparison).filter(participation__is_pilot=False)
            artefact.visits.remove(*others.exclude(participation=artefact.owner_id))
        summary = f"{'Changed' if artefact_id else 'Added'} the artefact {artefact}"
        if former and former != artefact.name:
            summary += f", formerly {former}"
        record_event(comparison, access.user, "protocol.artefact", summary, artefact=artefact.id)
    return artefact


def _set_owner(checks: Checks, artefact: Artefact, lab_id: UUID | str | None) -> None:
    comparison = artefact.comparison
    owner = one_of(comparison.participations.all(), lab_id) if lab_id else None
    if owner and owner != artefact.owner and (owner.is_pilot or owner.withdrawn_on):
        checks.fault(f"{owner} is a pilot lab, or has withdrawn.", "owner_id")
    artefact.owner = owner
    arrangement = Protocol.objects.get(comparison=comparison).arrangement
    if lab_id and arrangement != Protocol.Arrangement.OWN_ARTEFACTS:
        checks.fault("The protocol does not say that each lab sends its own artefacts.", "owner_id")


def delete_artefact(access: Access, *, artefact_id: UUID) -> None:
    comparison = access.comparison
    with editing(access), watching_blindness(comparison, access.user, "an artefact was removed"):
        artefact = one_of(comparison.artefacts.all(), artefact_id)
        if artefact.visits.exclude(received_on=None).exists():
            raise Refused(f"{artefact} has been to a lab, so it cannot be removed.")
        _require_unplanned(artefact)
        artefact.attachments.filter(removed_at=None).update(removed_at=timezone.now())
        delete_unused(artefact, artefact.name)
        summary = f"Removed the artefact {artefact}"
        record_event(comparison, access.user, "protocol.artefact", summary)


def _require_unplanned(artefact: Artefact) -> None:
    """The schedule tells the labs of a cancelled visit, so the change is made there."""
    others = artefact.comparison.artefacts.exclude(id=artefact.id)
    if loop := artefact.loops.exclude(artefacts__in=others).first():
        raise Refused(
            f"{artefact} is the only artefact of {loop}. First remove that loop under Schedule."
        )
    planned = artefact.visits.filter(cancelled=False, loop__isnull=False)
    if visit := planned.exclude(artefacts__in=others).first():
        raise Refused(
            f"{visit.participation} is planned to measure only {artefact}. Under Schedule, first "
            "cancel that visit or give it another artefact."
        )


def _packing_list(
    checks: Checks, artefact: Artefact, kind: str, names: Sequence[str]
) -> list[PackingItem]:
    field = f"{kind}s"
    if len(names) > MOST_ITEMS:
        checks.fault(f"Give at most {MOST_ITEMS} lines.", field)
    items: list[PackingItem] = []
    for number, name in enumerate(names[:MOST_ITEMS], 1):
        item = PackingItem(artefact=artefact, kind=kind, position=number)
        checks.fill(item, {"name": name}, field, f"Line {number}")
        if item.name and any(item.name == other.name for other in items):
            checks.fault(f"“{item.name}” is listed twice. Number them.", field, f"Line {number}")
        items.append(item)
    return items
