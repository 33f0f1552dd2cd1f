"""Writes the sheets. A text is always written as a string, so none can become a formula."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from io import BytesIO
from itertools import chain, islice
from tempfile import TemporaryDirectory
from typing import Any

import xlsxwriter

from analysis.display.series import SeriesView
from analysis.evaluate.pairs import with_pairs
from comparisons.phrases import printable
from reports.content.edition import Edition
from reports.content.facts import Scenario
from reports.renderers.workbook import items, scores
from reports.renderers.workbook.calculation import (
    FIRST_ROW,
    POINT_COLUMNS,
    RESULT_COLUMNS,
    Entry,
    Number,
    is_live,
    point_rows,
    result_rows,
)
from reports.renderers.workbook.preparation import preparation_sheets

_MOST_ROWS = 1_000_000
# Past this many rows, long sheets go through a file. That is slower, and keeps the file open.
_MOST_ROWS_IN_MEMORY = 60_000
_SHORT_SHEET = 2000
_PAIR_COLUMNS = ("Point", "Laboratory i", "Laboratory j", "d_ij", "U(d_ij)", "En", "Verdict")
_TEXT_COLUMNS = ("Sheets", "Content", "Point", "Origin", "Laboratory", "Artefact", "Item", "Status")
_READING = (
    "Blue numbers are inputs, or stored results of the evaluation. Black cells are formulas.",
    "Cells show the digits that the report prints, and contain all digits.",
    "x and y are counted from the point’s origin. It is zero unless the values have more digits "
    "than a spreadsheet keeps.",
    "Set “In the mean” to 0 or 1 to see what a result does. The report does not change with it.",
    "A pair is listed once. Exchanging its laboratories changes the signs of d_ij and En.",
)


class _Book:
    def __init__(self, out: BytesIO, scratch: str) -> None:
        self.file = xlsxwriter.Workbook(out, {"tmpdir": scratch})
        self.room = _MOST_ROWS_IN_MEMORY
        self.style = cache(lambda **options: self.file.add_format(options))

    def sheet(
        self, name: str, title: str, note: str, headings: Sequence[str], rows: Iterable[list[Entry]]
    ) -> Any:
        rows, most = iter(rows), max(self.room, _SHORT_SHEET)
        first = list(islice(rows, most))
        self.room -= len(first)
        self.file.constant_memory = len(first) == most
        sheet = self.file.add_worksheet(name)
        self.file.constant_memory = False
        sheet.write_string(0, 0, printable(title), self.style(bold=True, font_size=13))
        sheet.write_string(1, 0, printable(note), self.style(font_color="#59636E"))
        sheet.set_row(FIRST_ROW - 2, 32)
        for column, heading in enumerate(headings):
            side = "left" if heading.split()[0] in _TEXT_COLUMNS else "right"
            head = self.style(bold=True, bg_color="#EEF3F8", bottom=1, text_wrap=True, align=side)
            sheet.write_string(FIRST_ROW - 2, column, heading, head)
            wide = heading in ("Status", "Content") or heading.startswith("Laboratory")
            sheet.set_column(column, column, 26 if heading == "Status" else 17 if wide else 12.5)
        for index, row in enumerate(chain(first, rows), FIRST_ROW - 1):
            for column, entry in enumerate(row):
                self._write(sheet, index, column, entry)
        sheet.freeze_panes(FIRST_ROW - 1, 0)
        sheet.repeat_rows(FIRST_ROW - 2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, entry: Entry) -> None:
        if isinstance(entry, str):
            if entry:
                sheet.write_string(row, column, printable(entry))
        elif entry.formula:
            style = self.style(num_format=_pattern(entry.printed), align="right")
            sheet.write_formula(row, column, f"={entry.formula}", style, entry.value)
        elif isinstance(entry.value, str):
            sheet.write_string(row, column, entry.value, self.style(align="right"))
        elif entry.value is not None:
            style = self.style(num_format=_pattern(entry.printed), font_color="#17469F")
            sheet.write_number(row, column, entry.value, style)


@lru_cache(maxsize=4096)
def _pattern(printed: str) -> str:
    """The number format that shows as many decimals as the report."""
    match = re.fullmatch(r"[−+]?\d+(?:\.(\d{1,30}))?", printed)
    return "General" if not match else "0." + "0" * len(match[1]) if match[1] else "0"


def _pair_rows(view: SeriesView, scenario: Scenario) -> Iterator[list[Entry]]:
    are_missing = view.has_pairs and not view.paired_labs and not view.coded
    for point, outcome in view.places:
        if are_missing:
            rules = scenario.outcome.rules
            outcome = with_pairs(outcome, scenario.snapshot, view.series.key, rules)
        shown = view.summary(outcome)
        for pair in (*outcome.pairs, *outcome.pairs_across_loops):
            d, expanded, En = shown.pair(pair)
            numbers = [Number(pair.d, d), Number(pair.U, expanded), Number(pair.En, En)]
            names = [view.labels[lab] for lab in pair.labs]
            yield [point.label, *names, *numbers, Number(pair.verdict)]


def _how(view: SeriesView) -> str:
    unit = f"Unit: {view.series.unit}. " if view.per_unit else ""
    unit += "x is the result minus the value of its item. " * view.has_items
    link = view.series.link
    method = f"Link to {link.parent}" if link else view.series.method.title
    if all(is_live(view, outcome) for _, outcome in view.places if outcome.reference):
        return f"{unit}{method}. All steps are formulas."
    return f"{unit}{method}. Where y and U(d) are blue, they are stored results of the evaluation."


def render_workbook(edition: Edition) -> bytes:
    out = BytesIO()
    with TemporaryDirectory() as scratch:  # It holds results, also when the writing fails.
        book = _Book(out, scratch)
        _fill(book, edition)
        book.file.close()
    return out.getvalue()


def _fill(book: _Book, edition: Edition) -> None:
    facts = edition.facts
    heading = ", ".join(filter(None, (facts.identifier, facts.title, facts.status)))
    day = facts.date or datetime.datetime.now(datetime.UTC).date()
    created = datetime.datetime.combine(day, datetime.time())
    book.file.set_properties({"title": printable(heading), "created": created})
    several = len(edition.scenarios) > 1
    series = [
        (view, ", ".join(filter(None, (edition.scenario_name(index) * several, view.title))))
        for index, views in enumerate(edition.scenario_views)
        for view in views
    ]
    both = zip(edition.scenarios, edition.scenario_views, strict=True)
    scenarios = [scenario for scenario, views in both for _ in views]
    # Sheets are named by number: formulas quote these names, so no user's text may be in them.
    contents: list[list[Entry]] = [
        [f"{n} Results", title] for n, (_, title) in enumerate(series, 1)
    ]
    by_en = any(view.series.method.verdict_by == "en" for view, _ in series)
    for line in ("", *(_READING if by_en else _READING[:3])):
        contents.append([line])
    note = " ".join(filter(None, (facts.provenance, facts.distribution)))
    about = book.sheet("About", heading or "Evaluation", note, ("Sheets", "Content"), contents)
    about.set_column(1, 1, 100)
    for n, (view, title) in enumerate(series, 1):
        points, results, own = f"{n} Reference", f"{n} Results", items.item_rows(view)
        if view.series.method.verdict_by == "en":
            how, at_points = _how(view), (POINT_COLUMNS, point_rows(view, results))
            columns = ["u of item and u_ts" if own and h == "u_ts" else h for h in RESULT_COLUMNS]
            of_labs = columns, result_rows(view, points)
        else:
            how, at_points = scores.how(view), (scores.POINT_COLUMNS, scores.point_rows(view))
            of_labs = scores.result_columns(view), scores.result_rows(view, points)
        book.sheet(points, title or "Reference values", how, *at_points)
        book.sheet(results, title or "Results", how, *of_labs)
        if own:
            book.sheet(f"{n} Items", title or "Items", items.NOTE, items.HEADINGS, own)
        for kind, note, headings, rows in (*preparation_sheets(view), *scores.further_sheets(view)):
            book.sheet(f"{n} {kind}", title or kind, note, headings, rows)
        pairs, name = _pair_rows(view, scenarios[n - 1]), f"{n} Pairs"
        for first in pairs:
            part = chain([first], islice(pairs, _MOST_ROWS - 1))
            book.sheet(name, title or "Pairs", "Laboratory i minus j.", _PAIR_COLUMNS, part)
            name += "+"
