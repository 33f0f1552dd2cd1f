"""Recomputes a stored evaluation from its own inputs. No Django and no files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from analysis.evaluate import evaluate
from analysis.evaluate.earlier_rules import corrected
from analysis.evaluate.one_lab import outcome_for
from analysis.formats.decimals import above
from analysis.formats.differences import Difference, differences
from analysis.formats.outcome import LabOutcome, Outcome, PointOutcome, SeriesOutcome
from analysis.formats.snapshot import Exclusion, Point, Series, Snapshot, Uncertainty
from analysis.rules import FIRST_RULES, RULES
from comparisons.errors import Refused

# Without one of these, no reference value can be recomputed.
_ESSENTIAL = {
    "dates": "the dates of the results",
    "link": "the link laboratories’ results in the parent comparison",
    "covariances": "the covariances between laboratories",
    "items": "the reference values of the items",
    "loops": "who measured in several loops",
}


@dataclass(frozen=True)
class Verification:
    """In a difference, `before` is the stored number and `after` the recomputed one.

    `differences` are found by the rules that made the outcome. `corrections` are what today's
    rules give instead, and are no fault of the file.
    """

    differences: list[Difference]
    unchecked: list[str]
    points: int  # recomputed from their inputs
    corrections: list[Difference] = field(default_factory=list)


def verify(
    snapshot: Snapshot, outcome: Outcome, withheld: Mapping[str, Collection[str]] | None = None
) -> Verification:
    """`withheld` is for a coded edition: by series, the inputs that it lacks."""
    if not FIRST_RULES <= outcome.rules <= RULES:
        raise Refused("The stored results were made by a newer version. Upgrade Pilotlab.")
    shapes = [[(s.key, [p.key for p in s.points]) for s in x.series] for x in (snapshot, outcome)]
    if shapes[0] != shapes[1]:
        raise Refused("The stored results are not for the same points as the stored inputs.")
    points = [point for series in outcome.series for point in series.points]
    if {row.lab for point in points for row in point.labs} - set(snapshot.labels):
        raise Refused("The stored results name a laboratory that the stored inputs do not have.")
    if withheld is not None:
        return _coded(snapshot, outcome, withheld)
    fresh = _recomputed(snapshot, outcome, outcome.rules)
    found = _differences(outcome, fresh, snapshot)
    return Verification(found, [], len(points), _corrections(snapshot, fresh))


def verify_for_one_lab(snapshot: Snapshot, outcome: Outcome, lab: str) -> Verification:
    """For a report of an audit, whose outcome has one lab's rows only."""
    if not FIRST_RULES <= outcome.rules <= RULES:
        raise Refused("The stored results were made by a newer version. Upgrade Pilotlab.")
    fresh = outcome_for(snapshot, lab, outcome.rules)
    points = sum(bool(point.labs) for series in fresh.series for point in series.points)
    return Verification(_differences(outcome, fresh, snapshot), [], points)


def _corrections(snapshot: Snapshot, earlier: Outcome) -> list[Difference]:
    if earlier.rules == RULES:
        return []
    return corrected(earlier, _recomputed(snapshot, earlier, RULES), snapshot)


def _differences(stored: Outcome, fresh: Outcome, snapshot: Snapshot) -> list[Difference]:
    """A divisor of En is stored only if it is not U(d), which the last bit can decide."""

    def filled(point: PointOutcome) -> PointOutcome:
        return point.but(labs=tuple(row.but(U_En=row.U_En or row.U_d) for row in point.labs))

    return differences(stored.with_points(filled), fresh.with_points(filled), snapshot)


def _recomputed(snapshot: Snapshot, stored: Outcome, rules: int) -> Outcome:
    """A report with too many labs to print their pairs does not carry them either."""
    points = {(series.key, point.key): point for series in stored.series for point in series.points}
    paired = {place for place, point in points.items() if point.pairs or point.pairs_across_loops}
    noted = {
        place
        for place, point in points.items()
        if any(note.code == "dependent-pairs" for note in point.notes)
    }
    advice = any(point.advice for point in points.values())
    fresh = evaluate(snapshot, advice=advice, rules=rules, pairs=paired | noted)
    return fresh.trimmed(advice=advice, pairs=bool(paired))


def _coded(
    snapshot: Snapshot, outcome: Outcome, withheld: Mapping[str, Collection[str]]
) -> Verification:
    found: list[Difference] = []
    corrections: list[Difference] = []
    unchecked: list[str] = []
    count = 0
    for series, stored in zip(snapshot.series, outcome.series, strict=True):
        lacking = set(withheld.get(series.key, ()))
        if essential := [text for name, text in _ESSENTIAL.items() if name in lacking]:
            fresh = stored.but(points=tuple(map(_from_reference, series.points, stored.points)))
            gaps = [
                f"the reference values and all uncertainties, which need {' and '.join(essential)}"
                "; only d = x − y and En were checked"
            ]
        else:
            alone = snapshot.but(series=(_completed(series, stored),))
            again = _recomputed(alone, outcome, outcome.rules)
            corrections += _corrections(alone, again)
            (fresh,) = again.series
            gaps = _gaps(stored, lacking)
            stored, fresh = _comparable(stored, stored), _comparable(fresh, stored)
            count += len(stored.points)
        if gaps and outcome.rules < RULES:
            gaps.append("whether today’s corrected rules change any of the above")
        found += _differences(outcome.but(series=(stored,)), outcome.but(series=(fresh,)), snapshot)
        unchecked += [f"{series.title or 'Results'}: {gap}" for gap in gaps]
    return Verification(found, unchecked, count, corrections)


def _gaps(stored: SeriesOutcome, lacking: set[str]) -> list[str]:
    gaps = []
    if any(row.excluded == "dependent" for point in stored.points for row in point.labs):
        gaps.append(
            "U(d) and En of laboratories that are traceable to another, which need its code"
        )
    if "groups" in lacking:
        gaps.append("the statistics of each method, which need the laboratories’ methods")
    if any(each.value_used is not None for point in stored.points for each in point.censored):
        gaps.append("the values that were put in the place of censored results")
    if "runs" in lacking:
        gaps.append("the transfer standard’s uncertainty, which needs the pilot’s runs")
    if any(point.stability for point in stored.points):
        gaps.append("the pilot’s runs, and what they show of the stability")
    if any(not row.as_reported for point in stored.points for row in point.labs):
        gaps.append("how results were averaged or corrected before the evaluation")
    return gaps


def _from_reference(inputs: Point, point: PointOutcome) -> PointOutcome:
    values = {result.lab: Decimal(result.value) for result in inputs.results}

    def row_of(row: LabOutcome) -> LabOutcome:
        row = row.but(value=values.get(row.lab, Decimal(0)))
        if point.reference is None or row.d is None:
            return row
        d, divisor = above(row.value, point.reference.value), row.U_En or row.U_d
        return row.but(d=d, En=d / divisor if divisor and row.En is not None else None)

    return point.but(labs=tuple(map(row_of, point.labs)))


def _completed(series: Series, stored: SeriesOutcome) -> Series:
    """With stand-ins for the withheld inputs, taken from the stored results."""
    dependent = [
        Exclusion(kind="pilot", reason="", lab=row.lab, point=point.key)
        for point in stored.points
        for row in point.labs
        if row.excluded == "dependent"
    ]
    series = series.but(exclusions=(*series.exclusions, *dependent))
    if series.combination or series.transfer_standard.source not in ("range", "sd"):
        return series
    points = (
        point.but(
            u_ts=None if outcome.u_ts is None else Uncertainty(value=repr(outcome.u_ts)),
            results=tuple(result.but(u_ts=None) for result in point.results),
        )
        for point, outcome in zip(series.points, stored.points, strict=True)
    )
    stated = series.transfer_standard.but(source="stated")
    return series.but(points=tuple(points), transfer_standard=stated)


_NEEDS_SOURCE = (
    *("excluded", "u_d", "U_d", "U_En", "d_interval", "U_d_with_tau", "U_d_without_tau"),
    *("En", "verdict", "inconclusive_measure"),
)


def _comparable(series: SeriesOutcome, stored: SeriesOutcome) -> SeriesOutcome:
    """Without what the withheld inputs would have given."""

    def point_of(point: PointOutcome, known: PointOutcome) -> PointOutcome:
        dependent = {row.lab for row in known.labs if row.excluded == "dependent"}
        rows = (
            row.but(
                notes=(),
                as_reported=True,
                **dict.fromkeys(("reported", "correction", "u_correction")),
                **dict.fromkeys(_NEEDS_SOURCE * (row.lab in dependent)),
            )
            for row in point.labs
        )
        point = point.but(
            assessment=point.assessment and point.assessment.but(groups=()),
            censored=tuple(each for each in point.censored if each.value_used is None),
        )
        return point.but(labs=tuple(rows), notes=(), stability=None, advice=None)

    return series.but(points=tuple(map(point_of, series.points, stored.points)))
