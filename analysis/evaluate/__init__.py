"""From a snapshot to its outcome. No Django, files or clock: the worker, the command line and the
verification of a report all come here, and so get the same numbers."""

from collections.abc import Callable, Container
from dataclasses import replace

from analysis.evaluate.assessment import assessed
from analysis.evaluate.findings import advice_on
from analysis.evaluate.from_engine import point_outcome
from analysis.evaluate.to_engine import Calculation, answered, calculations
from analysis.formats.method import MOST_LABS_WITH_STORED_PAIRS
from analysis.formats.outcome import Outcome, PointOutcome, SeriesOutcome
from analysis.formats.snapshot import Snapshot, software_version
from analysis.rules import RULES

Progress = Callable[[int, int], object]
PairsWanted = bool | Container[tuple[str, str]] | None


def evaluate(
    snapshot: Snapshot,
    progress: Progress | None = None,
    *,
    advice: bool = True,
    pairs: PairsWanted = None,
    rules: int = RULES,
) -> Outcome:
    """Evaluate every point. `progress` is told how many points are done, and of how many.

    A point that cannot be evaluated gets a note that says why; the others go on.
    By default, `pairs` are made for the series whose method has them, unless the labs are many.
    It can also list the points that get them, as keys of series and point.
    """
    order = {lab.key: position for position, lab in enumerate(snapshot.labs)}
    total = sum(len(series.points) for series in snapshot.series)
    done: dict[tuple[str, str], PointOutcome] = {}
    waiting = (_with_pairs(calculation, pairs) for calculation in calculations(snapshot, rules))
    for calculation, answer in answered(waiting):
        advised = advice_on(calculation) if advice else None
        for series, point in calculation.places:
            outcome = point_outcome(calculation, answer, series, point, order)
            outcome = assessed(outcome, calculation, answer, series, point, order)
            done[series.key, point.key] = outcome.but(advice=advised)
        if progress:
            progress(len(done), total)
    return Outcome(
        software=software_version(),
        rules=rules,
        series=tuple(
            SeriesOutcome(key=s.key, points=tuple(done[s.key, point.key] for point in s.points))
            for s in snapshot.series
        ),
    )


def _with_pairs(calculation: Calculation, wanted: PairsWanted) -> Calculation:
    calculation.options = replace(calculation.options, pairwise=_is_paired(calculation, wanted))
    return calculation


def _is_paired(calculation: Calculation, wanted: PairsWanted) -> bool:
    if wanted is None:
        are_few = calculation.lab_count <= MOST_LABS_WITH_STORED_PAIRS
        return are_few and calculation.places[0][0].method.has_pairs
    if isinstance(wanted, bool):
        return wanted
    return any((series.key, point.key) in wanted for series, point in calculation.places)
