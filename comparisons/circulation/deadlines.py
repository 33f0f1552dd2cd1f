"""What each lab owes next, and by when. The agenda, reminders and calendars all read it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum
from uuid import UUID

from comparisons.circulation.planning.plan import Plan, Stop, days
from comparisons.circulation.selectors import visits_not_to_measure
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand, Protocol
from comparisons.sight import sight_of_any_lab
from comparisons.submissions.models import Submission


class Step(Enum):
    RECEIPT = "Confirm receipt of"
    SHIPMENT = "Ship"
    RETURN = "Send back"
    REPORT = "Report the results for"


@dataclass(frozen=True)
class Deadline:
    comparison_id: UUID
    stop: Stop
    step: Step
    due: date | None
    artefacts: str
    ships_to: Stop | None = None
    # Whether the step can be taken now: the case is there, or on its way.
    is_current: bool = True

    @property
    def task(self) -> str:
        onward = f" to {self.ships_to.lab.name}" if self.ships_to else ""
        return f"{self.step.value} {self.artefacts}{onward}"

    def task_in_mail(self, comparison: Comparison) -> str:
        return replace(self, artefacts=sight_of_any_lab(comparison).told(self.artefacts)).task


def deadlines_of(plans: Mapping[UUID, Plan]) -> list[Deadline]:
    """Every step that is still open, in a fixed number of queries."""
    moves = [deadline for key, plan in plans.items() for deadline in moves_of(key, plan)]
    return [*moves, *filter(_still_owes, _reports(plans))]


def moves_of(comparison_id: UUID, plan: Plan) -> list[Deadline]:
    """The receipts and shipments alone."""
    return list(filter(_still_owes, _moves(comparison_id, plan)))


def _still_owes(deadline: Deadline) -> bool:
    """A lab that has withdrawn must still send on a case that reaches it."""
    stop = deadline.stop
    if deadline.step is Step.RETURN:
        return True
    return not (stop.lab.withdrawn if deadline.step is Step.REPORT else stop.is_passed_by)


def _moves(comparison_id: UUID, plan: Plan) -> Iterator[Deadline]:
    for stop in (stop for stop in plan.unplaced if stop.dispatched_on):
        cargo = plan.names_of(stop.artefacts)
        if not stop.is_evidence:
            yield Deadline(comparison_id, stop, Step.RECEIPT, None, cargo)
        if plan.return_by and not stop.shipped_on:
            yield Deadline(comparison_id, stop, Step.RETURN, plan.return_by, cargo)
    for route in (route for route in plan.routes if route.artefacts):
        cargo, holder = plan.names_of(route.artefacts), route.holder
        expected = route.after(route.past - 1) if not holder or holder.shipped_on else None
        for index, stop in enumerate(route.stops):
            if index >= route.past:
                # Results without a receipt: the visit is over, and only its dates are missing.
                current = stop is expected and not stop.reported
                yield Deadline(comparison_id, stop, Step.RECEIPT, stop.start, cargo, None, current)
            if index + 1 >= route.past and not stop.shipped_on and (to := route.after(index)):
                current = stop is holder
                yield Deadline(comparison_id, stop, Step.SHIPMENT, stop.end, cargo, to, current)


def _reports(plans: Mapping[UUID, Plan]) -> Iterator[Deadline]:
    protocols = Protocol.all_in_force(plans)
    measurands = defaultdict(list)
    for measurand in Measurand.objects.filter(artefact__comparison__in=plans):
        measurands[measurand.artefact_id].append(measurand.id)
    sealed = set(
        Submission.objects.filter(visit__participation__comparison__in=plans).values_list(
            "visit", "measurand"
        )
    )
    stopped = visits_not_to_measure(plans)
    for key, plan in plans.items():
        last_stops = {route.stops[-1].id for route in plan.routes if route.stops}
        for stop in (*plan.stops, *plan.unplaced):
            arrival = stop.received_on or stop.start or date.max
            owed = [
                artefact
                for artefact in stop.artefacts
                if any((stop.id, measurand) not in sealed for measurand in measurands[artefact])
                and not (artefact in plan.failed_on and plan.failed_on[artefact] <= arrival)
            ]
            if not owed or stop.id in stopped:
                continue
            if stop.results_due:
                current = bool(stop.dispatched_on)
                cargo = plan.names_of(owed)
                yield Deadline(key, stop, Step.REPORT, stop.results_due, cargo, None, current)
            elif stop.leaves_on and key in protocols:
                # The period runs from shipment. The last lab ships nowhere.
                current = bool(stop.shipped_on) or (stop.has_begun and stop.id in last_stops)
                due = stop.leaves_on + days(protocols[key].reporting_days)
                yield Deadline(key, stop, Step.REPORT, due, plan.names_of(owed), None, current)
