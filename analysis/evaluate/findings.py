"""What a point's outcome says beside the evaluation itself: stability, advice and claims."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import fmean

from analysis import engine
from analysis.engine.claims import ROUNDING
from analysis.engine.verdicts import slack
from analysis.evaluate.entries import Entry
from analysis.evaluate.to_engine import Calculation
from analysis.formats.decimals import above
from analysis.formats.outcome import Advice, ClaimCheck, Consistency, Run, Stability
from analysis.formats.snapshot import ClaimPiece, Point, Series
from analysis.rules import FIRST_RULES
from comparisons.formulas import FormulaError, at_point


def stability_of(calculation: Calculation, series: Series) -> Stability | None:
    """The runs share most of their uncertainty, so their own scatter tests a drift or a step."""
    runs, options = calculation.repeats[series.key], calculation.options
    if len(runs) < 2:
        return None
    days = [float(run.date.toordinal()) for run in runs if run.date]
    dated = len(days) == len(runs)
    times = days if dated else [float(run.run) for run in runs]
    values = [above(run.value, calculation.origin) for run in runs]
    found = plain = engine.examine_repeats(times, values, alpha=options.alpha)
    if options.rules > FIRST_RULES and all(run.u for run in runs):
        entries = (row.entry for row in calculation.rows if row.series is series)
        smallest = min(e.u for e in (*entries, *runs) if e.u and e.excluded != "invalid")
        found = engine.examine_repeats(
            times, values, alpha=options.alpha, u_reported=[r.u for r in runs], u_smallest=smallest
        )
    test = found.agreement
    after = plain.step_after if plain.finding == "step" else None
    return Stability(
        runs=tuple(Run(run=run.run, date=run.date, value=run.value, u=run.u) for run in runs),
        u_range=found.u_range or 0.0,
        sd=found.u_sd or 0.0,
        pattern=None if found.finding == "too-few" else found.finding,
        text=found.text,
        slope_per_day=found.slope if dated else None,
        u_slope_per_day=found.u_slope if dated else None,
        step_after_run=None if after is None else runs[after].run,
        step=None if after is None else found.step,
        agreement=Consistency.model_validate(test, from_attributes=True) if test else None,
    )


def advice_on(calculation: Calculation) -> Advice | None:
    series, _ = calculation.places[0]
    if calculation.obstacle or series.has_items or not series.method.uses_uncertainties:
        return None
    advice = engine.advise(calculation.point, calculation.options)
    if advice.method is None:
        return None
    return Advice(
        method=advice.method,
        text=advice.reason,
        p_homogeneity=advice.p_homogeneity,
        p_symmetry=advice.p_symmetry,
        p_normality=advice.p_normality,
    )


def claim_check(
    calculation: Calculation, answer: engine.Evaluation, position: int
) -> ClaimCheck | None:
    row = calculation.rows[position]
    claim = next((claim for claim in row.series.claims if claim.lab == row.entry.lab), None)
    if claim is None or not row.entry.u:
        return None
    try:
        claimed = claimed_U(claim.pieces, row.series, row.point, row.entry)
    except (FormulaError, ValueError) as fault:
        why = f"The claim cannot be computed here. {fault}"
        return ClaimCheck(status="cannot-tell", why=why, U_reported=row.entry.U)
    check = engine.check_claim(calculation.point, calculation.options, position, claimed, answer)
    margin = slack(calculation.options) if calculation.options.rules > FIRST_RULES else 1
    return ClaimCheck(
        status=check.support,
        why=check.reason,
        U_claimed=claimed,
        U_reported=row.entry.U,
        reported_above_claim=claimed is not None and claimed * ROUNDING * margin < row.entry.U,
        U_smallest=check.smallest_U,
    )


def claimed_U(
    pieces: Sequence[ClaimPiece], series: Series, point: Point, entry: Entry
) -> float | None:
    """The claim in the unit of the result, or None outside its range.

    It is read at the nominal value, or at the lab's reference reading where there is none.
    """
    v = entry.reference_reading if point.nominal is None else point.nominal
    piece = piece_at(pieces, v)
    if piece is None:
        return None
    size = at_point(piece.formula, v)
    point_unit = abscissa.unit if (abscissa := point.abscissa) else ""
    if piece.unit == "percent":
        size = size / 100 * _whole(series, entry, v)
    elif piece.unit == "result" and series.unit != series.reported_unit:
        raise ValueError("State it in per cent, as the differences are relative.")
    elif piece.unit == "point" and not (series.unit and series.unit == point_unit):
        if not v:
            raise ValueError("It is in the unit of a point, and the point is zero or missing.")
        size = size / abs(float(v)) * _whole(series, entry, v)
    if not 1e-100 < size < 1e100:
        raise ValueError("It does not give an uncertainty above zero.")
    return size


def piece_at(pieces: Sequence[ClaimPiece], v: Decimal | None) -> ClaimPiece | None:
    """Where the point has no size, only a claim of one piece says what is claimed."""
    if v is None:
        return pieces[0] if len(pieces) == 1 else None
    return next((p for p in pieces if Decimal(p.low or v) <= v <= Decimal(p.high or v)), None)


def _whole(series: Series, entry: Entry, v: Decimal | None) -> float:
    """What 100 % of the measured quantity comes to, in the unit of the result."""
    if series.combination:
        if series.combination.kind == "relative":
            return 1.0
        if not entry.artefacts or series.is_error:
            raise ValueError("It is relative, and the differences are absolute.")
        return fmean(abs(float(part.value)) for part in entry.artefacts if part.used)
    if not series.is_error:
        return abs(float(entry.value))
    if series.unit == "%":
        return 100.0
    reading = v if entry.reference_reading is None else entry.reference_reading
    if reading is None:
        raise ValueError("It is relative, and there is no reference reading.")
    return abs(float(reading))
