"""The sheets of a round: its scores as formulas, censored results, and precision."""

from collections.abc import Iterator, Sequence
from math import hypot, isclose

from analysis.display.numbers import decimals, size
from analysis.display.rounds import Sample, samples_in
from analysis.display.series import SeriesView
from analysis.formats.decimals import above
from analysis.formats.outcome import EXCLUSION_TITLES, LabOutcome
from reports.renderers.workbook.calculation import FIRST_ROW, Entry, Number

POINT_COLUMNS: tuple[str, ...] = (
    "Point",
    "Origin",
    "n",
    "y",
    "u(y)",
    "σ_pt",
    "Score",
    "Limit of a pass",
    "Limit of a warning",
)
Sheet = tuple[str, str, Sequence[str], list[list[Entry]]]


def how(view: SeriesView) -> str:
    unit = f"Unit: {view.series.unit}. " * bool(view.per_unit)
    unit += "x is the result minus the value of its item. " * view.has_items
    symbols = " or ".join(dict.fromkeys(sample.symbol for sample in samples_in([view])))
    return f"{unit}Verdicts by {symbols}. y, u(y) and σ_pt are stored results of the evaluation."


def point_rows(view: SeriesView) -> Iterator[list[Entry]]:
    for sample in samples_in([view]):
        outcome, found = sample.outcome, sample.outcome.reference
        shown = view.summary(outcome)
        yield [
            sample.point.label,
            f"{outcome.origin:f}",
            Number(sum(row.included for row in outcome.labs), "0"),
            Number(above(found.value, outcome.origin), shown.reference[0]) if found else "",
            Number(found.u, shown.u) if found else "",
            Number(sample.found.sigma_pt, sample.shown.sigma_pt),
            Number(sample.symbol),
            *map(Number, sample.limits),
        ]


def result_columns(view: SeriesView) -> list[str]:
    symbols = " or ".join(dict.fromkeys(sample.symbol for sample in samples_in([view])))
    more = ["u"] * _has_u(view) + [f"Repeat {n + 1}" for n in range(_repeats(view))]
    return ["Point", "Laboratory", "Status", "x", "y", "d", symbols, "Verdict", *more]


def _has_u(view: SeriesView) -> bool:
    return any(row.u for _, _, row in view.rows())


def _repeats(view: SeriesView) -> int:
    return max((len(row.repeats) for _, _, row in view.rows()), default=0)


def result_rows(view: SeriesView, points: str) -> Iterator[list[Entry]]:
    """`points` is the name of the other sheet."""
    r, has_u = FIRST_ROW, _has_u(view)
    for at, sample in enumerate(samples_in([view]), FIRST_ROW):
        there, origin = {c: f"'{points}'!${c}${at}" for c in "BDEFHI"}, sample.outcome.origin
        for row in sample.outcome.labs:
            value = view.shown(sample.point, row).reported[0]
            yield [
                sample.point.label,
                view.labels[row.lab],
                EXCLUSION_TITLES.get(row.excluded or "", ""),
                Number(above(row.value, origin), value),
                *_scored(sample, row, r, there),
                *[Number(row.u, size(row.u))] * has_u,
                *(Number(above(each, origin)) for each in row.repeats),
            ]
            r += 1


def _scored(sample: Sample, row: LabOutcome, r: int, there: dict[str, str]) -> list[Entry]:
    outcome, view = sample.outcome, sample.view
    if outcome.reference is None or row.d is None:
        return [""] * 4
    is_dated = row.reference_at_date is not None
    y = outcome.reference.value if row.reference_at_date is None else row.reference_at_date
    shown = view.summary(outcome).reference[0]
    return [
        Number(above(y, outcome.origin), shown, there["D"] * (not is_dated)),
        Number(row.d, view.shown(sample.point, row).equivalence[0], f"D{r}-E{r}"),
        Number(row.score, sample.score(row), _formula(sample, row, r, there)),
        Number(row.verdict, "", _verdict(sample, r, there) if row.verdict else ""),
    ]


def _formula(sample: Sample, row: LabOutcome, r: int, there: dict[str, str]) -> str:
    """Empty where the divisor is none of the sheet's, as with a link. The score is then stored."""
    reference, sigma = sample.outcome.reference, sample.found.sigma_pt or 0
    if reference is None or row.score is None or row.d is None:
        return ""
    divisor, formula = {
        "z": (sigma, there["F"]),
        "z-prime": (hypot(sigma, reference.u), f"SQRT({there['F']}^2+{there['E']}^2)"),
        "zeta": (hypot(row.u or 0, reference.u), f"SQRT(I{r}^2+{there['E']}^2)"),
        "percent": (float(reference.value) / 100, f"(E{r}+{sample.outcome.origin:f})*100"),
    }[sample.outcome.verdict_by]
    return f"F{r}/{formula}" * (bool(divisor) and isclose(row.d / divisor, row.score))


def _verdict(sample: Sample, r: int, there: dict[str, str]) -> str:
    score = f"ROUND(ABS(G{r}),9)"  # a score at a limit must not pass it through binary rounding
    passing, failing = (f"ROUND({there[column]},9)" for column in "HI")
    text = f'IF({score}<={passing},"pass",IF({score}<{failing},"warning","fail"))'
    return text * bool(sample.limits)


def further_sheets(view: SeriesView) -> Iterator[Sheet]:
    samples, labels = samples_in([view]), view.labels
    censored: list[list[Entry]] = [
        [
            sample.point.label,
            labels[each.lab],
            each.text,
            Number(None if each.value_used is None else float(each.value_used)),
            Number("yes" if each.is_contradicted else "no"),
        ]
        for sample in samples
        for each in sample.outcome.censored
    ]
    if censored:
        headings = ("Point", "Laboratory", "Content", "Value used", "Limit far from y")
        yield (
            "Censored",
            "Without a value, a result is left out and not scored.",
            headings,
            censored,
        )
    cells: list[list[Entry]] = [
        [
            sample.point.label,
            labels[cell.lab],
            Number(cell.n, "0"),
            Number(cell.s, size(cell.s)),
            *(Number(each, decimals(each)) for each in (cell.h, cell.k)),
        ]
        for sample in samples
        if sample.outcome.precision
        for cell in sample.outcome.precision.cells
    ]
    if cells:
        note = "Each laboratory’s standard deviation, with Mandel’s h and k."
        yield "Precision", note, ("Point", "Laboratory", "Repeats", "s", "h", "k"), cells
