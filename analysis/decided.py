"""What the decisions in force make of a series."""

from collections.abc import Sequence
from uuid import UUID

from analysis.decisions import KINDS
from analysis.decisions.on_results import Undo
from analysis.decisions.terms import Scope, Terms
from analysis.formats.snapshot import Series
from analysis.models import Decision
from comparisons.models import Comparison


def decisions_in_force(comparison: Comparison) -> list[Decision]:
    return list(comparison.decisions.filter(undone_by=None).exclude(kind=Undo.name))


class Decided:
    """The decisions that bear on one measurand in one scenario."""

    def __init__(
        self, decisions: Sequence[Decision], scenario_id: UUID | None, measurand_id: UUID | None
    ) -> None:
        bearing = [
            decision
            for decision in decisions
            if decision.scenario_id in (None, scenario_id)
            and decision.measurand_id in (None, measurand_id)
        ]
        # A scenario's own decision outranks one for all scenarios; then the later one counts.
        self._decisions = sorted(bearing, key=lambda d: (d.scenario_id is not None, d.number))

    def all(self, kind: type[Terms]) -> list[Decision]:
        return [decision for decision in self._decisions if decision.kind == kind.name]

    def latest(self, kind: type[Terms]) -> Decision | None:
        return next(reversed(self.all(kind)), None)

    def latest_by_lab(self, kind: type[Terms]) -> dict[str, Decision]:
        return {str(decision.lab_id): decision for decision in self.all(kind)}

    def applied(self, series: Series, points: dict[str, str], labs: set[str], base: str) -> Series:
        """`points` gives `Point.key` by each set point's text; `labs` are those with results."""
        latest = {slot_of(decision): decision for decision in self._decisions}
        for decision in latest.values():
            terms = decision.stated
            lab, other = (str(key or "") for key in (decision.lab_id, decision.other_lab_id))
            on_results = terms.is_per_lab or not terms.is_setting
            if decision.point not in ("", *points) or (on_results and lab and lab not in labs):
                continue
            point = points[decision.point] if decision.point else None
            series = terms.applied(series, Scope(lab, other, point, decision.reason, points, base))
        return series


def slot_of(decision: Decision) -> tuple[str, UUID | None]:
    """Of the decisions in one scope that share a slot, the latest replaces the others."""
    kind = KINDS[decision.kind]
    if not kind.is_setting:
        return decision.kind, decision.id
    return decision.kind, decision.lab_id if kind.is_per_lab else None
