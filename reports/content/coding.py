"""An evaluation under codes, without the inputs that would tell whose code is whose.

The schedule, the pilot's name, the parent comparison and capability claims are public. So dates,
further runs, sources of traceability, link results and claims all go.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from analysis.formats.codes import relabelled
from analysis.formats.decimals import mean_of, restored
from analysis.formats.method import Method
from analysis.formats.outcome import LabOutcome, Note, PointOutcome, SeriesOutcome, Stability
from analysis.formats.snapshot import Exclusion, Point, Result, Series, Snapshot, Uncertainty
from reports.content.facts import Codes, Scenario
from reports.content.views import reported_row

Hide = Callable[[str], str]
# These say that a lab measured more than once, or when.
_TELLING_NOTES = {
    *("one-run", "mean-of-runs", "no-date", "pilot-run-missing", "runs-independent", "run-invalid")
}


def withheld_inputs(snapshot: Snapshot) -> dict[str, frozenset[str]]:
    """For each series, the inputs that its numbers rest on and a coded edition lacks."""
    withheld = {}
    for series in snapshot.series:
        used = {
            "dates": series.method.drift,
            "link": series.link,
            "covariances": series.covariances,
            "loops": series.loop_group,
            "traceability": series.traceability,
            "runs": series.transfer_standard.source in ("range", "sd"),
        }
        withheld[series.key] = frozenset(name for name, present in used.items() if present)
    return withheld


def coded_scenario(scenario: Scenario, codes: Codes, hide: Hide) -> Scenario:
    snapshot, outcome = relabelled(scenario.snapshot, scenario.outcome, codes)
    inputs, answers = [], []
    for series, evaluated in zip(snapshot.series, outcome.series, strict=True):
        points = tuple(_point_outcome(point, hide) for point in evaluated.points)
        answers.append(SeriesOutcome(key=series.key, points=points))
        inputs.append(_series(series, points, hide))
    return Scenario(
        snapshot.but(series=tuple(inputs), scenario=hide(snapshot.scenario)),
        outcome.but(series=tuple(answers)),
        hide(scenario.description),
    )


def _series(series: Series, outcomes: tuple[PointOutcome, ...], hide: Hide) -> Series:
    return Series(
        key=series.key,
        artefact=hide(series.artefact),
        measurand=hide(series.measurand),
        unit=series.unit,
        is_error=series.is_error,
        points=tuple(_point(*pair, hide) for pair in zip(series.points, outcomes, strict=True)),
        method=_method(series.method),
        unscored=series.unscored,
        unscored_reasons=tuple(
            each.but(reason=hide(each.reason)) for each in series.unscored_reasons
        ),
        announced=series.announced and series.announced.but(reference_lab=None),
        method_reason=hide(series.method_reason),
        exclusions=tuple(
            Exclusion(kind=row.excluded, reason=row.reason, lab=row.lab, point=point.key)
            for point in outcomes
            for row in point.labs
            if row.excluded in ("invalid", "pilot")
        ),
        transfer_standard=series.transfer_standard,
        link=series.link and series.link.but(parent=hide(series.link.parent)),
        loop_group=series.loop_group and hide(series.loop_group),
        loop_correlation=series.loop_correlation,
    )


def _method(method: Method) -> Method:
    return method if method.name == "reference-lab" else method.but(reference_lab=None)


def _point(point: Point, outcome: PointOutcome, hide: Hide) -> Point:
    results = tuple(_result(point, row, outcome.drift is not None) for row in outcome.labs)
    coordinates = tuple(each.but(name=hide(each.name)) for each in point.coordinates)
    return point.but(results=results, parent=None, coordinates=coordinates)


def _result(point: Point, row: LabOutcome, drifting: bool) -> Result:
    """The one result that counts, as if the lab had measured once."""
    source = reported_row(point, row)
    if source is None:
        reading = row.reference_reading
        source = next(result for result in point.results if result.lab == row.lab).but(
            value=str(row.value),
            uncertainty=Uncertainty(value=repr(row.U_lab), k=f"{row.U_lab / row.u_lab:.12g}"),
            reference_reading=None if reading is None or drifting else str(reading),
            indicated=None,
            sd=None,
        )
    return source.but(run=1, repeat=None, date=None, revision=1)


def _notes(notes: tuple[Note, ...], hide: Hide) -> tuple[Note, ...]:
    return tuple(
        note.but(text=hide(note.text), labs=() if "link" in note.code else note.labs)
        for note in notes
        if note.code not in _TELLING_NOTES and not ("link" in note.code and note.labs)
    )


def _point_outcome(point: PointOutcome, hide: Hide) -> PointOutcome:
    return point.but(
        labs=tuple(_lab(point, row, hide) for row in point.labs),
        pairs=tuple(replace(pair, traceable=False) for pair in point.pairs),
        pairs_across_loops=tuple(
            replace(pair, traceable=False) for pair in point.pairs_across_loops
        ),
        stability=point.stability and _stability(point.stability),
        link=point.link and point.link.but(labs=()),
        notes=_notes(point.notes, hide),
    )


def _lab(point: PointOutcome, row: LabOutcome, hide: Hide) -> LabOutcome:
    if point.drift and point.reference and row.d is not None:
        # A result minus its d is the reference value on its day, and so gives the day.
        row = row.but(value=restored(row.d, point.reference.value), as_reported=False)
    return row.but(
        date=None,
        reference_at_date=None,
        claim=None,
        reason=hide(row.reason),
        notes=_notes(row.notes, hide),
        # With a link, only the link labs have a weight.
        weight=None if point.link or point.drift else row.weight,
        included=row.included and not point.link,
        chi2_term=None if point.link else row.chi2_term,
    )


def _stability(stability: Stability) -> Stability:
    """As departures from their mean: one run is a coded result, and its digits would match."""
    mean = mean_of([run.value for run in stability.runs]) if stability.runs else Decimal(0)
    return stability.but(
        runs=tuple(run.but(value=run.value - mean, u=0.0) for run in stability.runs),
        agreement=None,  # With the departures it would give the uncertainty of the runs.
    )
