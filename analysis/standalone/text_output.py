"""The tables that `pilotlab evaluate` prints for a person to read."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from analysis.formats.method import EXCLUSION_RULES, METHOD_TITLES, Method
from analysis.formats.outcome import Consistency, LabOutcome, Outcome, PointOutcome, Stability
from analysis.formats.shown import shown_En, shown_p, shown_result
from analysis.formats.snapshot import Point, Series, Snapshot
from comparisons.rounding import fixed, significant, with_uncertainty

_WORDS = ("Lab", "Minus lab", "Date", "Verdict", "")  # the columns that are set flush left


@dataclass(frozen=True)
class _Scale:
    """The power of ten that a point's figures share, where they would be rows of zeros."""

    power: int = 0

    @classmethod
    def of(cls, point: PointOutcome) -> "_Scale":
        finest = min((Decimal(repr(row.U_lab)).adjusted() for row in point.labs), default=0)
        largest = max((row.value.adjusted() for row in point.labs if row.value), default=finest)
        largest = max(largest, finest)
        return cls(largest if largest < -6 or finest > 6 else 0)

    def pair(self, value: float | Decimal, uncertainty: float) -> tuple[str, str]:
        return with_uncertainty(self.exact(value), self.exact(uncertainty))

    def size(self, uncertainty: float) -> str:
        return significant(self.exact(uncertainty))

    def exact(self, number: float | Decimal) -> Decimal:
        sign, digits, exponent = Decimal(str(number)).as_tuple()
        return Decimal((sign, digits, int(exponent) - self.power))


def as_text(snapshot: Snapshot, outcome: Outcome, notes: Sequence[str]) -> str:
    method, link = snapshot.series[0].method, snapshot.series[0].link
    title = f"Linked to {link.parent} ({link.method})" if link else method.title
    lines = [f"{title}; {EXCLUSION_RULES[method.exclusion]}."]
    lines += [*_formulas(snapshot.series[0], outcome), *(f"Note: {note}" for note in notes)]
    for series, results in zip(snapshot.series, outcome.series, strict=True):
        for point, result in zip(series.points, results.points, strict=True):
            scale = _Scale.of(result)
            lines += ["", *filter(None, [_heading(series, point, scale)])]
            lines += [f"  {line}" for line in _findings(result, method, snapshot, scale)]
            divisors = any(row.U_En for row in result.labs)
            lines += _aligned([_lab(row, method, scale, divisors) for row in result.labs])
            lines += _aligned(_pairs(result, method, scale))
    # A hyphen, so that a number copied from the terminal is one to any program.
    return "\n".join(lines).replace("\N{MINUS SIGN}", "-")


def _formulas(series: Series, outcome: Outcome) -> Iterator[str]:
    """What a reader needs to get from the columns to En."""
    points = [point for results in outcome.series for point in results.points]
    rows = [row for point in points for row in point.labs]
    placement, method = series.transfer_standard.placement, series.method
    if any(point.u_ts for point in points):
        yield {
            "labs": "U is the lab's own; u is its standard uncertainty with u_ts added.",
            "reference": "u_ts is added to the uncertainty of the reference value, and so to U(d).",
            "en": "u_ts enters En only.",
        }[placement]
    if any(row.U_En for row in rows):
        terms = ["U^2", "(2 u_ts)^2" * (placement != "reference" and any(p.u_ts for p in points))]
        terms.append("U(reference)^2" * (method.score == "proficiency"))
        is_apart = series.link is not None and series.link.method == "weighted-difference"
        terms.append("(2 u(D))^2" * (is_apart and method.score == "proficiency"))
        yield f"En = d / divisor, which is sqrt({' + '.join(filter(None, terms))})."
    elif any(row.U_d_with_tau != row.U_d_without_tau for row in rows):
        yield f"En = d / U(d), which is {'with' if method.score_with_tau else 'without'} tau."
    if any(row.d_interval for row in rows):
        yield "U(d) is half the width of the 95 % interval of d."


def _heading(series: Series, point: Point, scale: _Scale) -> str:
    where = ", ".join(filter(None, (series.title, point.label)))
    where = f"Point {where}" if where and not series.title else where
    unit = f"units of 1e{scale.power} {series.unit}".strip() if scale.power else series.unit
    if not unit:
        return where
    return f"{where} (results in {unit})" if where else f"Results in {unit}"


def _findings(
    point: PointOutcome, method: Method, snapshot: Snapshot, scale: _Scale
) -> Iterator[str]:
    if reference := point.reference:
        value, U = scale.pair(reference.value, reference.U)
        yield f"Reference value {value}, U = {U}, u = {scale.size(reference.u)}"
        if reference.interval:
            low, high = (scale.pair(end, reference.U)[0] for end in reference.interval)
            yield f"95 % interval from {low} to {high}; U is half its width"
        if reference.trials:
            error = scale.size(reference.numerical_error or 0)
            yield f"{reference.trials} trials, seed {snapshot.seed}, numerical error {error}"
    else:
        yield "No reference value"
    if test := point.consistency:
        yield _test(test, method)
    sizes = {
        "Dark uncertainty tau": point.tau,
        "Robust s": point.robust_sd,
        "Cut-off of u": point.cutoff,
        "Transfer standard: u_ts": point.u_ts or None,
    }
    yield from (f"{name} = {scale.size(size)}" for name, size in sizes.items() if size is not None)
    if drift := point.drift:
        slope, u = scale.pair(drift.slope_per_day, drift.u_slope_per_day)
        yield f"Drift {slope} a day, u = {u}; the reference value holds on {drift.epoch}"
    if runs := point.stability:
        yield f"Stability, from {len(runs.runs)} runs: {runs.finding}" + _change(runs, scale)
        if runs.agreement:
            yield f"The runs with their uncertainties: {_test(runs.agreement, method)}"
    if point.link:
        yield "Offset to the parent: D = {}, u = {}".format(
            *scale.pair(point.link.D, point.link.u_D)
        )
    for number, this in enumerate(point.rounds, 1):
        if this.removed:
            chi2 = fixed(this.consistency.chi2, 2)
            yield f"Round {number}: chi-squared = {chi2}; removed {', '.join(this.removed)}"
    if point.advice:
        yield f"Advice: {METHOD_TITLES[point.advice.method]}. {point.advice.text}"
    yield from (f"Note: {note.worded(snapshot.labels)}" for note in point.notes)


def _test(test: Consistency, method: Method) -> str:
    p = shown_p(test.p, method.significance)
    return (
        f"chi-squared = {fixed(test.chi2, 2)}, degrees of freedom {test.dof}, "
        f"p {p if p.startswith('<') else f'= {p}'}: "
        + ("consistent" if test.consistent else "not consistent")
    )


def _change(runs: Stability, scale: _Scale) -> str:
    if runs.step is not None:
        return f" of {scale.size(runs.step)} after run {runs.step_after_run}"
    if runs.pattern in ("drift", "negligible") and runs.slope_per_day is not None:
        return f" of {scale.size(runs.slope_per_day)} a day"
    return ""


def _lab(row: LabOutcome, method: Method, scale: _Scale, divisors: bool) -> dict[str, str]:
    def size(number: float | None) -> str:
        return scale.size(number) if number else ""

    def like_d(number: float | Decimal | None) -> str:
        return "" if number is None else scale.pair(number, row.U_d or row.u)[0]

    U_lab = float(scale.exact(row.U_lab))
    shown = shown_result(row.but(value=scale.exact(row.value), U_lab=U_lab), method.limits)
    other = row.U_d_without_tau if method.score_with_tau else row.U_d_with_tau
    low, high = row.d_interval or (None, None)
    return {
        "Lab": row.lab,
        "Date": str(row.date) if method.drift else "",
        "Value": shown.value,
        "U": shown.U,
        "u": size(row.u) if row.u != row.u_lab else "",
        "Reference": like_d(row.reference_at_date),
        "d": like_d(row.d),
        "From": like_d(low),
        "To": like_d(high),
        "U(d)": size(row.U_d),
        "Without tau" if method.score_with_tau else "With tau": (
            size(other) if other != row.U_d else ""
        ),
        "Divisor": size(row.U_En or row.U_d) if divisors else "",
        "En": shown.En,
        "z": shown_En(row.scores.z if row.scores else None, (2, 3)),
        "Verdict": row.verdict or "",
        "": ". ".join(filter(None, (shown.status, " ".join(note.text for note in row.notes)))),
    }


def _pairs(point: PointOutcome, method: Method, scale: _Scale) -> list[dict[str, str]]:
    heading = ["Lab", "Minus lab", "d", "U(d)", "En", "Verdict"]
    rows = [
        [*p.labs, *scale.pair(p.d, p.U), shown_En(p.En, method.limits), p.verdict or ""]
        for p in (*point.pairs, *point.pairs_across_loops)
    ]
    return [dict(zip(heading, row, strict=True)) for row in rows]


def _width(text: str) -> int:
    """In a terminal a Chinese character takes two places, and a combining accent none."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.category(c) == "Mn" for c in text)


def _aligned(rows: list[dict[str, str]]) -> list[str]:
    """A table after a blank line, without its empty columns. Numbers align at their points."""
    columns = []
    for heading in rows[0] if rows else ():
        cells = [row[heading] for row in rows]
        if not any(cells):
            continue
        if heading not in _WORDS:
            tails = [len(cell) - len(cell.partition(".")[0]) for cell in cells]
            longest = max(tails)
            cells = [cell + " " * (longest - n) for cell, n in zip(cells, tails, strict=True)]
        cells.insert(0, heading)
        width = max(map(_width, cells))
        padded = [(cell, " " * (width - _width(cell))) for cell in cells]
        columns.append([cell + gap if heading in _WORDS else gap + cell for cell, gap in padded])
    lines = [("  " + "  ".join(row)).rstrip() for row in zip(*columns, strict=True)]
    return ["", *lines] if lines else []
