"""Labs are changed and removed."""

from collections.abc import Collection, Sequence
from datetime import date
from types import EllipsisType
from typing import Any
from uuid import UUID

from django.db.models import Manager, Max, ProtectedError, QuerySet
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

MOST_PILOT_LABS = 2


def why_no_lab_can_join(comparison: Comparison) -> str:
    is_final = comparison.stage == Comparison.Stage.FINAL
    return "The final report has been released, so no lab can join." if is_final else ""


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


class Listed:
    """The labs on a list, against which a further one is checked."""

    def __init__(self, labs: "Manager[Participation] | QuerySet[Participation]") -> None:
        self.names = set(map(str.casefold, labs.values_list("laboratory__acronym", flat=True)))
        self.pilots = labs.filter(is_pilot=True, withdrawn_on=None).count()

    def check(self, checks: Checks, lab: Participation) -> None:
        if str(lab).casefold() in self.names:
            checks.fault(f"{lab} is on the list already.", "acronym")
        if lab.is_pilot and self.pilots >= MOST_PILOT_LABS:
            checks.fault("A comparison can have at most two pilot labs.", "is_pilot")

    def add(self, lab: Participation) -> None:
        self.names.add(str(lab).casefold())
        self.pilots += lab.is_pilot


def check_lab(checks: Checks, lab: Participation) -> None:
    Listed(lab.comparison.participations.exclude(id=lab.id)).check(checks, lab)


def _artefacts(comparison: Comparison, ids: Collection[UUID] | None) -> list[Artefact]:
    if ids is None:
        return list(comparison.artefacts.filter(owner=None))
    if not ids and comparison.artefacts.exists():
        raise Refused("Choose at least one artefact.", field="artefact_ids")
    return [one_of(comparison.artefacts.all(), artefact_id) for artefact_id in ids]


def add_undated_visit(lab: Participation, artefacts: list[Artefact]) -> None:
    add_undated_visits(lab.comparison, [(lab, artefacts)])


def add_undated_visits(
    comparison: Comparison, planned: Sequence[tuple[Participation, list[Artefact]]]
) -> list[Visit]:
    known = Visit.objects.filter(participation__comparison=comparison)
    last = known.aggregate(last=Max("position", default=-1))["last"]
    distribution = Distribution.objects.filter(comparison=comparison).first()
    due = distribution.closes_on if distribution else None
    visits = Visit.objects.bulk_create(
        Visit(participation=lab, position=position, results_due=due)
        for position, (lab, _) in enumerate(planned, last + 1)
    )
    cargo = Visit.artefacts.through
    cargo.objects.bulk_create(
        cargo(visit_id=visit.id, artefact_id=artefact.id)
        for visit, (_, artefacts) in zip(visits, planned, strict=True)
        for artefact in artefacts
    )
    return visits
