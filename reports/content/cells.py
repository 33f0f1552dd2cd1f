"""How an evaluation's numbers are set. Tables, placeholders and exports all come here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from analysis.formats.outcome import EXCLUSION_TITLES, Consistency, LabOutcome, PointOutcome
from analysis.formats.snapshot import Point
from comparisons.rounding import (
    as_typed,
    beside_limits,
    ceiling,
    fixed,
    places_of,
    significant,
    with_uncertainty,
)
from reports.content.views import Place, SeriesView, reported_row
from reports.document.model import Cell, Column, Table, cell_of
from reports.document.text import Inline, Text, joined, rich

NONE = "–"
EXCLUSION_MARKS = {"invalid": "i", "dependent": "d", "test": "t", "pilot": "p"}
EN = rich("$E_{'n'}$")
_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
Row = list[Text | Cell]


def listed(names: Iterable[str]) -> str:
    items = list(names)
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def counted(number: int, one: str, many: str = "", *, words: bool = False) -> str:
    shown = _WORDS[number] if words and number < len(_WORDS) else number
    return f"{shown} {one if number == 1 else many or one + 's'}"


def quantity(symbol: str, view: SeriesView, group: Text = "") -> Column:
    """A column of numbers in the unit of the series."""
    unit = view.per_unit
    return Column(rich(f"${symbol}${{unit}}", unit=unit), "number", group)


@dataclass(frozen=True)
class Differences(Column):
    """A column whose numbers `in_small_unit` takes to the unit that its heading names."""


def difference(symbol: str, view: SeriesView, group: Text = "") -> Column:
    """A column of differences or uncertainties. Its cells are given in the unit of the series."""
    return named_difference(f"${symbol}$", view, group)


def named_difference(name: str, view: SeriesView, group: Text = "") -> Column:
    return Differences(rich(name + "{unit}", unit=view.per_small_unit), "number", group)


def in_small_unit(view: SeriesView, columns: Sequence[Column], row: Row) -> Row:
    def convert(value: Text | Cell) -> Text | Cell:
        if isinstance(value, Cell) and isinstance(value.text, str):
            return replace(value, text=view.small(value.text))
        return view.small(value) if isinstance(value, str) else value

    both = zip(columns, row, strict=True)
    return [convert(value) if isinstance(column, Differences) else value for column, value in both]


def pure(symbol: str, group: Text = "") -> Column:
    return Column(rich(f"${symbol}$"), "number", group)


def digits(value: float | None, count: int = 2) -> str:
    return NONE if value is None else significant(value, count)


def decimals(value: float | None, places: int = 2) -> str:
    return NONE if value is None else fixed(value, places)


def result(point: Point, row: LabOutcome) -> tuple[str, str]:
    """A result and its expanded uncertainty, each as typed where the lab typed it."""
    value, expanded = with_uncertainty(row.value, row.U_lab)
    if typed := reported_row(point, row):
        value, stated = as_typed(typed.value), typed.uncertainty
        if stated.k and not stated.percent_of:
            expanded = as_typed(stated.value)
    return value, expanded


def with_u(value: float | Decimal | None, uncertainty: float | None) -> tuple[str, str]:
    if value is None or uncertainty is None:
        return NONE, NONE
    return with_uncertainty(value, uncertainty)


def rounded_up(uncertainty: float | None) -> str:
    if uncertainty is None:
        return NONE
    return significant(ceiling(uncertainty, places_of(uncertainty)))


def reference(outcome: PointOutcome) -> tuple[str, str]:
    found = outcome.reference
    return with_u(found.value, found.U) if found else (NONE, NONE)


def equivalence(row: LabOutcome) -> tuple[str, str]:
    if row.d is None:
        return NONE, NONE
    if not row.U_d:
        return with_uncertainty(row.d, row.U_lab)[0], NONE if row.U_d is None else "0"
    return with_uncertainty(row.d, row.U_d)


def score(view: SeriesView, En: float | None, verdict: str | None) -> Cell:
    """Verdicts have signs as well as colours, so that they read in greyscale."""
    if En is None:
        return Cell(NONE)
    return _judged(beside_limits(En, view.series.method.limits), verdict)


def further_scores(row: LabOutcome) -> Row:
    """z, z', zeta and the deviation in per cent."""
    scores = row.scores
    if scores is None or scores.z is None:
        return [NONE] * 4
    z = _judged(beside_limits(scores.z, (2, 3)), scores.z_verdict)
    return [z, decimals(scores.z_prime), decimals(scores.zeta), digits(scores.percent)]


def _judged(text: str, verdict: str | None) -> Cell:
    if verdict == "fail":
        return Cell(text, "fail", "**")
    if verdict == "warning":
        return Cell(text, "warning", "*")
    return Cell(text, "shaded", "?") if verdict == "inconclusive" else Cell(text)


def verdict_notes(verdicts: Iterable[str | None]) -> list[Text]:
    present = set(verdicts)
    signs = {"warning": "*\xa0warning", "fail": "**\xa0fail", "inconclusive": "?\xa0inconclusive"}
    key = "; ".join(sign for verdict, sign in signs.items() if verdict in present)
    return [f"{key}."] if key else []


def marked(text: str, row: LabOutcome) -> Cell:
    mark = EXCLUSION_MARKS.get(row.excluded or "", "")
    return Cell(text, "muted" if row.excluded == "invalid" else "", mark)


def exclusion_notes(rows: Iterable[LabOutcome]) -> list[Text]:
    present = {row.excluded for row in rows}
    entries: list[tuple[Inline, ...]] = [
        rich(f"$^{{'{mark}'}}$\xa0{{title}}", title=EXCLUSION_TITLES[kind])
        for kind, mark in EXCLUSION_MARKS.items()
        if kind in present
    ]
    return [("Not in the reference value: ", *joined(entries, "; "), ".")] if entries else []


def p_value(p: float, significance: float) -> str:
    return "<\xa00.001" if p < min(0.001, significance) else beside_limits(p, (significance,), 3)


def test_columns() -> list[Column]:
    return [pure("χ^2"), pure("ν"), pure("p"), Column("Consistent", "centre")]


def test_cells(test: Consistency | None, view: SeriesView) -> Row:
    if test is None:
        return [NONE] * 4
    return [
        fixed(test.chi2, 2),
        str(test.dof),
        p_value(test.p, view.series.method.significance),
        "yes" if test.consistent else Cell("no", "fail"),
    ]


def point_column(view: SeriesView) -> Column:
    ticks = [view.point_tick(point) for point, _ in view.places]
    numeric = all(tick.lstrip("−").replace(".", "", 1).isdecimal() for tick in ticks)
    return Column(view.point_heading, "number" if numeric else "text")


def where(view: SeriesView, places: Sequence[Place]) -> str:
    """Some of a series' points, in words."""
    if len(places) == len(view.places) > 1:
        return "all points"
    return listed(point.label for point, _ in places if point.label)


def without_empty(table: Table) -> Table:
    """Without the columns in which no row has anything to show."""
    keep = [
        index
        for index in range(len(table.columns))
        if any(cell_of(row[index]).text not in ("", NONE, ()) for row in table.rows)
    ]
    return replace(
        table,
        columns=[table.columns[index] for index in keep],
        rows=[[row[index] for index in keep] for row in table.rows],
        stub=sum(index < table.stub for index in keep),
    )
