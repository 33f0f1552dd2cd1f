"""The columns, cells and footnotes of the tables of numbers."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from analysis.display.numbers import Z_LIMITS, ShownResult, ShownTest
from analysis.display.series import Place, SeriesView
from analysis.formats.method import Method
from analysis.formats.outcome import EXCLUSION_TITLES, LabOutcome
from comparisons.phrases import stretches
from comparisons.rounding import as_typed
from reports.document.model import Cell, Column, Datum, Table, cell_of
from reports.document.text import Inline, Text, inlines, joined, rich

NONE = "–"
EXCLUSION_MARKS = {"invalid": "i", "dependent": "d", "test": "t", "pilot": "p"}
EN = rich("$E_{'n'}$")
ABS_EN = rich("|$E_{'n'}$|")
_SIZES = {
    "z": "|$z$|",
    "z-prime": "|$z′$|",
    "z-or-z-prime": "|$z$| or |$z′$|",
    "zeta": "|$ζ$|",
    "percent": "|$d$|/$σ_{'pt'}$",
}
_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
Row = list[Text | Cell]


def listed(names: Iterable[str]) -> str:
    items = list(names)
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def counted(number: int, one: str, many: str = "", *, words: bool = False) -> str:
    shown = _WORDS[number] if words and number < len(_WORDS) else number
    return f"{shown} {one if number == 1 else many or one + 's'}"


def difference_in_text(view: SeriesView, number: str) -> str:
    """A difference or an uncertainty with its unit, as in the tables."""
    if view.small.power:
        return view.small.with_unit(number)
    return number + f"\xa0{view.series.unit}" * bool(view.per_unit)


def span(low: str, high: str, unit: str) -> str:
    low, high = (f"{as_typed(end)}\xa0{unit}".strip() if end else "" for end in (low, high))
    if low and high:
        return f"{low} to {high}"
    return f"from {low}" if low else f"up to {high}" if high else ""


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


def filled(*numbers: str) -> list[str]:
    """With a dash for each number that does not apply."""
    return [number or NONE for number in numbers]


def showing(value: Text | Cell, datum: Datum) -> Cell:
    return replace(cell_of(value), shows=datum)


def score(shown: ShownResult) -> Cell:
    return judged(shown.En, shown.row.verdict if shown.method.verdict_by == "en" else None)


def further_scores(shown: ShownResult) -> Row:
    (z, *others), given = shown.further_scores, shown.row.scores
    return [judged(z, given.z_verdict if given else None), *filled(*others)]


def judged(text: str, verdict: str | None) -> Cell:
    """Verdicts have signs as well as colours, so that they read in greyscale."""
    if not text:
        return Cell(NONE)
    if verdict == "fail":
        return Cell(text, "fail", "**")
    if verdict == "warning":
        return Cell(text, "warning", "*")
    return Cell(text, "shaded", "?") if verdict == "inconclusive" else Cell(text)


def en_ranges(method: Method) -> dict[str, str]:
    """By verdict, what |En| does. Reports say this in place of "fails"."""
    passing, warning = (f"{limit:g}" for limit in method.limits)
    return {
        "pass": f"is at most {passing}",
        "warning": f"lies between {passing} and {warning}",
        "fail": f"exceeds {warning}",
    }


def deciding(method: Method) -> tuple[Text, dict[str, str]]:
    """The size of the score that decides, and by verdict what it does."""
    if method.verdict_by == "en":
        return ABS_EN, en_ranges(method)
    if method.verdict_by == "percent" and method.percent_limit:
        limit = f"{method.percent_limit:g}\xa0%"
        return "The difference", {"pass": f"is at most {limit}", "fail": f"exceeds {limit}"}
    passing, failing = Z_LIMITS
    return rich(_SIZES[method.verdict_by]), {
        "pass": f"is at most {passing}",
        "warning": f"lies between {passing} and {failing}",
        "fail": f"is {failing} or more",
    }


def by_limits(views: Sequence[SeriesView]) -> list[list[SeriesView]]:
    """The series that share their score and its limits."""
    groups: dict[tuple[object, ...], dict[str, SeriesView]] = {}
    for view in views:
        method = view.series.method
        key = method.verdict_by, *deciding(method)[1].values()
        groups.setdefault(key, {})[view.slug] = view
    return [list(group.values()) for group in groups.values()]


def deciding_in(views: Sequence[SeriesView]) -> tuple[Text, dict[str, str]]:
    """`deciding` for a group of `by_limits`. Of z and z′ it names only those that are used."""
    used = {o.verdict_by for view in views for _, o in view.places if o.reference}
    method = views[0].series.method
    is_one = method.verdict_by == "z-or-z-prime" and len(used) == 1
    return deciding(method.but(verdict_by=used.pop()) if is_one else method)


def verdict_notes(view: SeriesView, verdicts: Iterable[str | None]) -> list[Text]:
    if view.series.method.verdict_by != "en":
        return []
    return signs(ABS_EN, en_ranges(view.series.method), set(verdicts))


def z_notes(verdicts: Iterable[str | None]) -> list[Text]:
    passing, failing = Z_LIMITS
    ranges = {"warning": f"lies between {passing} and {failing}", "fail": f"is {failing} or more"}
    return signs(rich("|$z$|"), ranges, set(verdicts))


def signs(score: Text, ranges: dict[str, str], present: Collection[str | None]) -> list[Text]:
    entries: dict[str, Text] = {
        "warning": ("*\xa0", *inlines(score), f" {ranges.get('warning')}."),
        "fail": ("**\xa0", *inlines(score), f" {ranges['fail']}."),
        "inconclusive": "?\xa0Inconclusive.",
    }
    key = joined(text for verdict, text in entries.items() if verdict in present)
    return [key] if key else []


def marked(text: str, row: LabOutcome) -> Cell:
    mark = EXCLUSION_MARKS.get(row.excluded or "", "")
    return Cell(text, "muted" if row.excluded == "invalid" else "", mark)


def exclusion_notes(view: SeriesView, rows: Iterable[LabOutcome]) -> list[Text]:
    present = {row.excluded for row in rows}
    entries: list[tuple[Inline, ...]] = [
        rich(f"$^{{'{mark}'}}$\xa0{{title}}", title=EXCLUSION_TITLES[kind])
        for kind, mark in EXCLUSION_MARKS.items()
        if kind in present
    ]
    opening = view.words("Not in the reference value: ")
    return [(opening, *joined(entries, "; "), ".")] if entries else []


def test_columns() -> list[Column]:
    return [pure("χ^2"), pure("ν"), pure("p"), pure("R_{'B'}"), Column("Consistent", "centre")]


def test_cells(test: ShownTest | None) -> Row:
    if test is None:
        return [NONE] * 5
    consistent = "yes" if test.consistent else Cell("no", "fail")
    return [test.chi2, str(test.dof), test.p, test.birge or NONE, consistent]


def point_column(view: SeriesView) -> Column:
    ticks = [view.point_tick(point) for point, _ in view.places]
    numeric = all(tick.lstrip("−").replace(".", "", 1).isdecimal() for tick in ticks)
    return Column(view.point_heading, "number" if numeric else "text")


def where(view: SeriesView, places: Sequence[Place]) -> str:
    """Some of a series' points, in words."""
    if len(places) == len(view.places) > 1:
        return "all points"
    if not view.is_dense:
        return listed(point.label for point, _ in places if point.label)
    chosen = {point.key for point, _ in places}
    return listed(stretches((point.label, point.key in chosen) for point, _ in view.places))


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
