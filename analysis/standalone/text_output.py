"""The tables that `pilotlab evaluate` prints for a person to read."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from analysis.display.assessment import ShownAssessment, censored_status
from analysis.display.items import shown_item
from analysis.display.numbers import ShownPoint, ShownResult, ShownTest, decimals, size, with_u
from analysis.formats.method import EXCLUSION_RULES
from analysis.formats.outcome import Outcome, PointOutcome, Stability
from analysis.formats.snapshot import Point, Series, Snapshot
from analysis.methods import METHOD_TITLES
from comparisons.rounding import MINUS, fixed, places_of, shifted

_WORDS = (
    "Lab",
    "Artefact",
    "Item",
    "Minus lab",
    "Date",
    "Verdict",
    "Group",
    "Scored by",
    "",
)  # the columns that are set flush left


@dataclass(frozen=True)
class _Scale:
    """The power of ten that a point's figures share, where they would be rows of zeros."""

    power: int = 0

    @classmethod
    def of(cls, point: PointOutcome) -> "_Scale":
        if point.assessment:  # Its sentences are in the unit of the results.
            return cls()
        finest = min((Decimal(repr(row.U_lab)).adjusted() for row in point.labs), default=0)
        largest = max((row.value.adjusted() for row in point.labs if row.value), default=finest)
        largest = max(largest, finest)
        return cls(largest if largest < -6 or finest > 6 else 0)

    def __call__(self, number: str, uncertainty: str = "") -> str:
        """A large whole number loses the zeros beyond the two digits of its uncertainty."""
        if not number or not self.power:
            return number
        scaled, last = shifted(number, -self.power), shifted(uncertainty or number, -self.power)
        if self.power < 0 or not number.lstrip(MINUS).isdecimal():
            return scaled
        exact = Decimal(scaled.replace(MINUS, "-"))
        places = places_of(Decimal(last.lstrip(MINUS)))
        return fixed(exact, max(places, -int(exact.normalize().as_tuple().exponent)))

    def both(self, value: str, uncertainty: str) -> tuple[str, str]:
        return self(value, uncertainty), self(uncertainty)


def as_text(snapshot: Snapshot, outcome: Outcome, notes: Sequence[str]) -> str:
    method, link = snapshot.series[0].method, snapshot.series[0].link
    title = f"Linked to {link.parent} ({link.method})" if link else method.title
    lines = [f"{title}; {EXCLUSION_RULES[method.exclusion]}."]
    lines += [*_formulas(snapshot.series[0], outcome), *(f"Note: {note}" for note in notes)]
    for series, results in zip(snapshot.series, outcome.series, strict=True):
        for point, result in zip(series.points, results.points, strict=True):
            scale = _Scale.of(result)
            lines += ["", *filter(None, [_heading(series, point, scale)])]
            summary = ShownPoint(result, method)
            findings = list(_findings(summary, snapshot, scale))
            if point.items and result.reference:
                findings[0] = (
                    f"Each item has its own reference value. All share u = {scale(summary.u)}"
                )
            lines += [f"  {line}" for line in findings]
            divisors = any(row.U_En for row in result.labs)
            rows = (ShownResult(point, row, method, result.resolution) for row in result.labs)
            table = [_lab(row, scale, divisors) for row in rows]
            assessed = ShownAssessment.of(result)
            lines += _aligned(_assessed(table, assessed, snapshot) if assessed else table)
            if assessed:
                lines += _aligned(list(map(assessed.group, assessed.found.groups)))
            lines += _aligned(_artefacts(result, scale))
            lines += _aligned(_pairs(summary, scale))
    # A hyphen, so that a number copied from the terminal is one to any program.
    return "\n".join(lines).replace(MINUS, "-").replace("\xa0", " ")


def _formulas(series: Series, outcome: Outcome) -> Iterator[str]:
    """What a reader needs to get from the columns to En."""
    points = [point for results in outcome.series for point in results.points]
    rows = [row for point in points for row in point.labs]
    placement, method = series.transfer_standard.placement, series.method
    yield from _preparation(series)
    if series.has_items:
        yield "d = Value - Assigned. u contains the item's own u, and U(d) the shared one too."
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
        yield f"En = d / U(d). U(d) {'includes' if method.score_with_tau else 'leaves out'} tau."
    if any(row.d_interval for row in rows):
        yield "U(d) is half the width of the 95 % interval of d."


def _preparation(series: Series) -> Iterator[str]:
    for each in series.formulas:
        if each.correction:
            yield f"Value = Reported + Correction, and the correction is {each.correction}."
        if each.sensitivity:
            yield f"Uncertainties in {each.uncertainty_unit} are multiplied by {each.sensitivity}."
        if each.u_correction:
            yield f"U includes the standard uncertainty of the correction, {each.u_correction}."
    if series.combination:
        kind = series.combination.kind
        yield f"Each value is the lab's mean {kind} difference from {series.pilot}."


def _artefacts(point: PointOutcome, scale: _Scale) -> list[dict[str, str]]:
    return [
        {
            "Lab": row.lab,
            "Artefact": part.artefact,
            "Rounds": str(part.rounds),
            "Difference": scale(*with_u(part.difference, part.u_lab)),
            "u": scale(size(part.u_lab)),
            "u_ts": scale(size(part.u_ts)),
            "Change": scale(*with_u(part.change, part.u_lab)),
            "": "" if part.used else f"Dropped: {part.reason}",
        }
        for row in point.labs
        for part in row.artefacts
    ]


def _heading(series: Series, point: Point, scale: _Scale) -> str:
    where = ", ".join(filter(None, (series.title, point.label)))
    where = f"Point {where}" if where and not series.title else where
    unit = f"units of 1e{scale.power} {series.unit}".strip() if scale.power else series.unit
    if not unit:
        return where
    return f"{where} (results in {unit})" if where else f"Results in {unit}"


def _findings(shown: ShownPoint, snapshot: Snapshot, scale: _Scale) -> Iterator[str]:
    point = shown.outcome
    if reference := point.reference:
        yield "Reference value {}, U = {}, u = {}".format(
            *scale.both(*shown.reference), scale(shown.u)
        )
        if shown.interval:
            low, high = (scale(end, shown.reference[1]) for end in shown.interval)
            yield f"95 % interval from {low} to {high}; U is half its width"
        if reference.trials:
            error = scale(shown.numerical_error or "0")
            yield f"{reference.trials} trials, seed {snapshot.seed}, numerical error {error}"
    else:
        yield "No reference value"
    if shown.test:
        yield _test(shown.test)
    shared_u_ts = None if any(row.artefacts for row in point.labs) else point.u_ts
    sizes = {
        "Dark uncertainty tau": size(point.tau),
        "Robust s": size(point.robust_sd),
        "Cut-off of u": size(point.cutoff),
        "Uncertainty of the transfer standard: u_ts": size(shared_u_ts or None),
    }
    yield from (f"{name} = {scale(number)}" for name, number in sizes.items() if number)
    if drift := point.drift:
        slope, u = scale.both(*shown.slope)
        yield f"Drift {slope} a day, u = {u}; the reference value is for {drift.epoch}"
    if runs := point.stability:
        yield f"Stability, from {len(runs.runs)} runs: {runs.finding}" + _change(runs, scale)
        if agreement := ShownTest.of(runs.agreement, shown.method):
            yield f"The runs with their uncertainties: {_test(agreement)}"
    if point.link:
        yield "Offset to the parent: D = {}, u = {}".format(*scale.both(*shown.offset))
    for number, this in enumerate(point.rounds, 1):
        if this.removed:
            chi2 = decimals(this.consistency.chi2)
            yield f"Round {number}: chi-squared = {chi2}; removed {', '.join(this.removed)}"
    if assessed := ShownAssessment.of(point):
        yield from assessed.sentences()
        yield from assessed.precision(snapshot.labels)
    if point.advice:
        yield f"Advice: {METHOD_TITLES[point.advice.method]}. {point.advice.text}"
    yield from (f"Note: {note.worded(snapshot.labels)}" for note in point.notes)


def _test(test: ShownTest) -> str:
    verdict = "consistent" if test.consistent else "not consistent"
    return f"chi-squared = {test.chi2}, degrees of freedom {test.dof}, p {test.p_equals}: {verdict}"


def _change(runs: Stability, scale: _Scale) -> str:
    if runs.step is not None:
        return f" of {scale(size(runs.step))} after run {runs.step_after_run}"
    if runs.pattern in ("drift", "negligible") and runs.slope_per_day is not None:
        return f" of {scale(size(runs.slope_per_day))} a day"
    return ""


def _lab(shown: ShownResult, scale: _Scale, divisors: bool) -> dict[str, str]:
    row, method = shown.row, shown.method
    (value, U), (d, U_d), (low, high) = (
        shown.reported,
        shown.equivalence,
        shown.interval or ("", ""),
    )
    if item := shown_item(shown):
        value, U = item.result, item.U
    differs = row.U_d_with_tau != row.U_d_without_tau
    numbers = {
        "Reported": scale(shown.corrected[0], U),
        "Correction": scale(shown.corrected[1], U),
        "Value": scale(value, U),
        "U": scale(U),
        "Assigned": scale(item.value, U) if item else "",
        "Its u": scale(item.u) if item else "",
        "u": scale(shown.u) * (row.u != row.u_lab),
        "Reference": scale(shown.reference_at_date, U_d),
        "d": scale(d, U_d),
        "From": scale(low, U_d),
        "To": scale(high, U_d),
        "U(d)": scale(U_d),
        "Without tau" if method.score_with_tau else "With tau": scale(shown.U_other) * differs,
        "Divisor": scale(shown.divisor) * divisors,
    }
    return {
        "Lab": row.lab,
        "Item": item.number if item else "",
        "Date": str(row.date) if method.drift else "",
        **numbers,
        "En": shown.En,
        "z": shown.further_scores[0],
        "Verdict": row.verdict or "",
        "": ". ".join(filter(None, (shown.status, " ".join(note.text for note in row.notes)))),
    }


def _assessed(
    table: list[dict[str, str]], shown: ShownAssessment, snapshot: Snapshot
) -> list[dict[str, str]]:
    """With the score that decides beside the verdict, and with the censored results."""
    point, rows = shown.outcome, {}
    cells = {cell.lab: cell for cell in point.precision.cells} if point.precision else {}
    for line, row in zip(table, point.labs, strict=True):
        verdict, status, cell = line.pop("Verdict"), line.pop(""), cells.get(row.lab)
        line.pop(shown.symbol, None)
        rows[row.lab] = line | {
            shown.symbol: shown.score(row),
            "Verdict": verdict,
            "h": decimals(cell.h) if cell else "",
            "k": decimals(cell.k) if cell else "",
            "Group": row.group,
            "In group": shown.group_score(row),
            "": status,
        }
    blank = dict.fromkeys(next(iter(rows.values()), ("Lab", "Value", "Group", "")), "")
    for each in point.censored:
        own = {"Lab": each.lab, "Value": each.text, "Group": each.group}
        line = rows.get(each.lab) or blank | own
        rows[each.lab] = line | {"": ". ".join(filter(None, (censored_status(each), line[""])))}
    return [rows[lab] for lab in snapshot.labels if lab in rows]


def _pairs(shown: ShownPoint, scale: _Scale) -> list[dict[str, str]]:
    rows = []
    for pair in (*shown.outcome.pairs, *shown.outcome.pairs_across_loops):
        (first, second), (d, U, En) = pair.labs, shown.pair(pair)
        numbers = {"d": scale(d, U), "U(d)": scale(U), "En": En}
        rows.append({"Lab": first, "Minus lab": second, **numbers, "Verdict": pair.verdict or ""})
    return rows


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
