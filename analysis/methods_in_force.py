"""Which method holds for one measurand in one scenario.

A scenario can have a method of its own, and later the method for all scenarios can change. The
scenario then takes over what was changed, such as a limit. Only its own way to the reference
value stays, since that is what the scenario was made to show.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from uuid import UUID

from analysis.decisions.settings import ChooseMethod
from analysis.formats.method import JUDGING, REFERENCE_VALUE, Method
from analysis.models import Decision
from comparisons.models import Comparison

_LOOPS = {"join_loops": False, "loop_correlation": 0.0}
_REFERENCE_VALUE = (*REFERENCE_VALUE, *_LOOPS)


@dataclass(frozen=True)
class Chosen:
    method: Method
    join_loops: bool
    loop_correlation: float
    reason: str
    decision: Decision  # The one that a new choice in the same scope would replace.


def method_history(comparison: Comparison) -> list[Decision]:
    """With those that were undone: a scenario's method may have been copied from one of them."""
    return list(comparison.decisions.filter(kind=ChooseMethod.name).select_related("undone_by"))


def method_in_force(
    history: Sequence[Decision],
    announced: Method,
    scenario_id: UUID | None,
    measurand_id: UUID | None,
) -> Chosen | None:
    """None where nothing was decided, so that the announced method holds."""

    def choices(decision: Decision | None) -> dict[str, Any]:
        if decision is None:
            return dict(announced) | _LOOPS
        terms = dict(ChooseMethod.of(decision))
        return dict(terms.pop("method")) | terms

    bearing = [each for each in history if each.measurand_id in (None, measurand_id)]
    shared = [each for each in bearing if each.scenario_id is None]
    own = _latest([each for each in bearing if scenario_id and each.scenario_id == scenario_id])
    decision = own or _latest(shared)
    if decision is None:
        return None
    chosen, reason = choices(decision), decision.reason
    if own:
        later = [each for each in shared if each.number > own.number and _holds(each)]
        steps = [choices(each) for each in (_latest(shared, own.number), *later, _latest(shared))]
        follows = all(chosen[name] == steps[0][name] for name in _REFERENCE_VALUE)
        for before, after in pairwise(steps):
            for group in (*JUDGING, *[_REFERENCE_VALUE] * follows):
                if any(before[name] != after[name] for name in group):
                    chosen |= {name: after[name] for name in group}
        if later and chosen != choices(own):
            reason = reason or later[-1].reason
    loops = {name: chosen.pop(name) for name in _LOOPS}
    return Chosen(Method(**chosen), reason=reason, decision=decision, **loops)


def _holds(decision: Decision, at: int | None = None) -> bool:
    """Whether it is in force now, or was when the decision numbered `at` was taken."""
    undone_by = getattr(decision, "undone_by", None)
    if at is None:
        return undone_by is None
    return decision.number < at and (undone_by is None or undone_by.number > at)


def _latest(decisions: Sequence[Decision], at: int | None = None) -> Decision | None:
    return next((each for each in reversed(decisions) if _holds(each, at)), None)
