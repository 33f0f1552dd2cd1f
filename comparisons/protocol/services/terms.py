"""What holds for the whole comparison: its name, deadlines, limits, method and checklists."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.models import Distribution, Visit
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.protocol.choices import COMBINATIONS, EXCLUSIONS, METHODS, PILOT_RUNS
from comparisons.protocol.continuous import check_audit
from comparisons.protocol.models import ChecklistItem, Protocol
from comparisons.protocol.scoring import check_scoring
from comparisons.protocol.selectors import (
    AMBIENT,
    ANNOUNCED,
    DATES,
    FIXED_BY_RESULTS,
    TERMS,
    fields_of,
)
from comparisons.protocol.services.editing import MOST_ITEMS, editing, only, store
from comparisons.roster.selectors import has_results

_LONGEST = {"weeks_per_lab": 52, "reporting_days": 730, "appeal_days": 730}


def save_identity(
    access: Access, *, identifier: str, kind: str, title: str = "", version: int | None = None
) -> None:
    with editing(access):
        comparison = Comparison.objects.get(id=access.comparison.id)
        was_coded, checks = comparison.is_coded, Checks()
        fill_identity(checks, comparison, identifier=identifier, kind=kind, title=title)
        if comparison.is_coded != was_coded and has_results(comparison):
            promise = "under codes" if was_coded else "by name"
            checks.fault(
                f"This cannot change: labs have reported results to be shown {promise}.", "kind"
            )
        elif not comparison.is_coded and (
            comparison.protocol.is_audit or Protocol.in_force(comparison.id).is_audit
        ):
            checks.fault("The protocol describes an audit, which is a proficiency test.", "kind")
        checks.close()
        store(comparison, version)
        summary = (
            f"Changed identifier, title or kind: {comparison}, {comparison.get_kind_display()}"
        )
        record_event(comparison, access.user, "protocol.identity", summary)
    access.comparison.refresh_from_db()


def fill_identity(checks: Checks, comparison: Comparison, **values: str) -> None:
    checks.fill(comparison, values)
    others = Comparison.objects.exclude(id=comparison.id)
    if others.filter(identifier__iexact=comparison.identifier).exists():
        checks.fault("A comparison on this site already has this identifier.", "identifier")


def save_terms(access: Access, *, version: int | None = None, **terms: Any) -> Protocol:
    """Set any of `selectors.TERMS`; the others stay."""
    with editing(access):
        only(terms, TERMS)
        protocol = Protocol.objects.get(comparison=access.comparison)
        before = fields_of(protocol, TERMS)
        checks = Checks()
        checks.fill(protocol, terms)
        _check_terms(checks, protocol)
        changed = [name for name in TERMS if getattr(protocol, name) != before[name]]
        if "arrangement" in changed and (obstacle := why_arrangement_stays(access.comparison)):
            checks.fault(obstacle, "arrangement")
        if has_results(access.comparison):
            announced = Protocol.in_force(access.comparison.id)
            for name in FIXED_BY_RESULTS:
                if name in changed and getattr(protocol, name) != getattr(announced, name):
                    checks.fault(
                        "This was announced before results came in, so it cannot change. An "
                        "evaluation can still use another method: the report then says so.",
                        name,
                    )
        checks.close()
        store(protocol, version)
        if "arrangement" in changed:
            Distribution.objects.filter(comparison=access.comparison).delete()
            visits = Visit.objects.filter(participation__comparison=access.comparison)
            visits.update(results_due=None)
        if changed:
            summary = f"Changed the protocol's {', '.join(changed).replace('_', ' ')}"
            values = {name: getattr(protocol, name) for name in changed}
            record_event(access.comparison, access.user, "protocol.terms", summary, **values)
    return protocol


def why_arrangement_stays(comparison: Comparison) -> str:
    """Empty while the pilot can still choose how the artefacts reach the labs."""
    if has_results(comparison):
        return "This cannot change: labs have reported results."
    if comparison.artefacts.exclude(owner=None).exists():
        return "This cannot change while an artefact belongs to a lab."
    if comparison.loops.exists():
        return "This cannot change while the schedule has a loop. Remove the loop first."
    if comparison.artefacts.filter(items__isnull=False).exists():
        return "This cannot change while the schedule has items. Remove the items first."
    return ""


def _check_terms(checks: Checks, protocol: Protocol) -> None:
    for name, choices in zip(ANNOUNCED, (METHODS, EXCLUSIONS, PILOT_RUNS), strict=True):
        if getattr(protocol, name) not in choices:
            checks.fault(f"Choose one of {', '.join(choices)}.", name)
    if protocol.combination not in COMBINATIONS:
        checks.fault(f"Choose one of {', '.join(COMBINATIONS)}.", "combination")
    for name, longest in _LONGEST.items():
        if not 1 <= getattr(protocol, name) <= longest:
            checks.fault(f"Give a number from 1 to {longest}.", name)
    for quantity in AMBIENT:
        checks.ordered(protocol, f"{quantity}_min", f"{quantity}_max")
    for name in ("humidity_min", "humidity_max"):
        if not 0 <= Decimal(getattr(protocol, name) or 0) <= 100:
            checks.fault("Give a relative humidity from 0 to 100 %.", name)
    # Labs may still register after the circulation has started.
    for earlier, later in pairwise(name for name in DATES[1:] if getattr(protocol, name)):
        checks.ordered(protocol, earlier, later)
    check_scoring(checks, protocol)
    check_audit(checks, protocol)


def save_checklists(
    access: Access, *, receipt: Sequence[str], shipment: Sequence[str], version: int | None = None
) -> None:
    """The steps that a lab ticks off, beside the case, its parts and its sensors."""
    with editing(access):
        checks, items = Checks(), []
        for moment, texts in (("receipt", receipt), ("shipment", shipment)):
            if len(texts) > MOST_ITEMS:
                checks.fault(f"Give at most {MOST_ITEMS} steps.", moment)
            for number, text in enumerate(texts[:MOST_ITEMS], 1):
                item = ChecklistItem(comparison=access.comparison, moment=moment, position=number)
                items.append(checks.fill(item, {"text": text}, moment, f"Line {number}"))
        checks.close()
        store(Protocol.objects.get(comparison=access.comparison), version)
        access.comparison.checklist_items.all().delete()
        ChecklistItem.objects.bulk_create(items)
        record_event(
            access.comparison, access.user, "protocol.checklists", "Changed the checklists"
        )
