"""Labs are added, changed and removed."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from types import EllipsisType
from typing import Any
from uuid import UUID

from django.db.models import Max, ProtectedError, Q, QuerySet
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.models import Distribution, Visit
from comparisons.errors import Refused
from comparisons.locking import claim_edit, writing
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Artefact
from comparisons.roster.blindness import watching_blindness
from comparisons.roster.models import Participation
from comparisons.roster.services.codes import free_code
from participants.models import Laboratory

MOST_LABS = 400
MOST_PILOT_LABS = 2


def add_lab(
    access: Access,
    *,
    acronym: str,
    name: str = "",
    country: str = "",
    contact_email: str = "",
    is_pilot: bool = False,
    artefact_ids: Collection[UUID] | None = None,
) -> Participation:
    """A lab with a random code, and one undated visit of the artefacts (all, unless named)."""
    access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    checks = Checks()
    laboratory = checks.fill(Laboratory(), {"acronym": acronym, "name": name, "country": country})
    lab = checks.fill(Participation(comparison=comparison), {"contact_email": contact_email})
    lab.laboratory, lab.is_pilot = laboratory, is_pilot
    with writing(comparison):
        check_lab(checks, lab)
        taken = set(comparison.participations.values_list("code", flat=True))
        if len(taken) >= MOST_LABS:
            checks.fault(f"A comparison can have at most {MOST_LABS} labs.")
        if obstacle := why_no_lab_can_join(comparison):
            checks.fault(obstacle)
        checks.close()
        lab.code = free_code(taken)
        if _is_under_way(comparison):
            lab.joined_late_on = timezone.localdate()
        laboratory.save()
        lab.save()
        add_undated_visit(lab, _artefacts(comparison, artefact_ids))
        summary = f"Added {lab}" + (", which joins late" if lab.joined_late_on else "")
        record_event(comparison, access.user, "lab.added", summary, lab=lab.id)
    return lab


def why_no_lab_can_join(comparison: Comparison) -> str:
    is_final = comparison.stage == Comparison.Stage.FINAL
    return "The final report has been released, so no lab can join." if is_final else ""


def _is_under_way(comparison: Comparison) -> bool:
    """Dates and forms that staff enter do not show it: they may be copying a past comparison."""
    own_form = Q(submissions__on_behalf=False, participation__is_pilot=False)
    visits = Visit.objects.filter(participation__comparison=comparison)
    return (
        comparison.stage != Comparison.Stage.MEASUREMENT
        or visits.filter(Q(checklists__isnull=False) | own_form).exists()
    )


def add_labs(
    access: Access,
    *,
    labs: Sequence[Mapping[str, Any]],
    artefact_ids: Collection[UUID] | None = None,
) -> list[Participation]:
    """All or none. Each of `labs` holds arguments of `add_lab`."""
    access.require(Action.MANAGE_ROSTER)
    if len(labs) > MOST_LABS:
        raise Refused(f"A comparison can have at most {MOST_LABS} labs.", field="labs")
    checks, added = Checks(), []
    with writing(access.comparison):
        for number, lab in enumerate(labs, 1):
            with checks.gathering("labs", f"Lab {number} ({str(lab.get('acronym', ''))[:40]})"):
                added.append(add_lab(access, **{"artefact_ids": artefact_ids, **lab}))
        checks.close()
    return added


def change_lab(
    access: Access,
    *,
    participation_id: UUID,
    acronym: str,
    name: str = "",
    country: str = "",
    is_pilot: bool = False,
    artefact_ids: Collection[UUID] | None = None,
    joined_late_on: date | EllipsisType | None = ...,
    version: int | None = None,
) -> Participation:
    """`artefact_ids` sets what the lab measures on its visits that have no dates yet.

    Reports print `joined_late_on`; None says that the lab took part from the start.
    """
    access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    with writing(comparison), watching_blindness(comparison, access.user, "its visit was changed"):
        lab = one_of(comparison.participations.all(), participation_id)
        former = str(lab)
        checks = Checks()
        checks.fill(lab.laboratory, {"acronym": acronym, "name": name, "country": country})
        lab.is_pilot = is_pilot
        if joined_late_on is not ...:
            lab.joined_late_on = joined_late_on
            if joined_late_on and joined_late_on > timezone.localdate():
                checks.fault("This day has not come yet.", "joined_late_on")
        check_lab(checks, lab)
        checks.close()
        claim_edit(lab, lab.version if version is None else version)
        lab.laboratory.save()
        lab.save()
        if artefact_ids is not None:
            for visit in unplanned_visits(comparison).filter(participation=lab):
                visit.artefacts.set(_artefacts(comparison, artefact_ids))
        summary = f"Changed {former}" + (f", now called {lab}" if str(lab) != former else "")
        details: dict[str, Any] = {
            "lab": lab.id,
            "pilot": is_pilot,
            "joined_late_on": lab.joined_late_on,
        }
        record_event(comparison, access.user, "lab.changed", summary, **details)
    return lab


def remove_lab(access: Access, *, participation_id: UUID) -> None:
    """Delete a lab that was added by mistake. One that has done anything withdraws instead."""
    access.require(Action.MANAGE_ROSTER)
    with writing(access.comparison):
        lab = one_of(access.comparison.participations.all(), participation_id)
        laboratory = lab.laboratory
        try:
            unplanned_visits(access.comparison).filter(participation=lab).delete()
            lab.delete()
        except ProtectedError:
            raise Refused(
                f"{laboratory} has people, dates, results or messages, so it cannot be removed. "
                "Withdraw it instead."
            ) from None
        record_event(access.comparison, access.user, "lab.removed", f"Removed {laboratory}")
        laboratory.delete()


def unplanned_visits(comparison: Comparison) -> QuerySet[Visit]:
    """Visits that the schedule has not touched, and on which nothing has been reported."""
    return Visit.objects.filter(
        participation__comparison=comparison,
        cancelled=False,
        planned_start=None,
        received_on=None,
        submissions=None,
    )


def check_lab(checks: Checks, lab: Participation) -> None:
    others = lab.comparison.participations.exclude(id=lab.id)
    names = others.values_list("laboratory__acronym", flat=True)
    if str(lab).casefold() in map(str.casefold, names):
        checks.fault(f"{lab} is on the list already.", "acronym")
    if lab.is_pilot and others.filter(is_pilot=True, withdrawn_on=None).count() >= MOST_PILOT_LABS:
        checks.fault("A comparison can have at most two pilot labs.", "is_pilot")


def _artefacts(comparison: Comparison, ids: Collection[UUID] | None) -> list[Artefact]:
    if ids is None:
        return list(comparison.artefacts.filter(owner=None))
    if not ids and comparison.artefacts.exists():
        raise Refused("Choose at least one artefact.", field="artefact_ids")
    return [one_of(comparison.artefacts.all(), artefact_id) for artefact_id in ids]


def add_undated_visit(lab: Participation, artefacts: list[Artefact]) -> None:
    visits = Visit.objects.filter(participation__comparison=lab.comparison)
    last = visits.aggregate(last=Max("position"))["last"]
    distribution = Distribution.objects.filter(comparison=lab.comparison).first()
    visit = Visit.objects.create(
        participation=lab,
        position=0 if last is None else last + 1,
        results_due=distribution.closes_on if distribution else None,
    )
    visit.artefacts.set(artefacts)
