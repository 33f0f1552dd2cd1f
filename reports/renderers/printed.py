"""Ties the numbers on a PDF's pages to the data that it carries.

The PDF lists the rows of its main tables, and which number of the data each cell shows. So a later
Pilotlab, whose reports may look different, can still compare pages, list and data.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, repeat

from pydantic import Field

from analysis.formats.frozen import Frozen
from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from comparisons.errors import Refused
from comparisons.rounding import MINUS
from reports.content.edition import Edition
from reports.document.columns import Part, fit
from reports.document.model import Document, Table, cell_of, pair_key
from reports.document.numbering import number
from reports.document.text import plain

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)[a-z*?]{0,2}")  # with its mark
_ON_ONE_LINE = 12  # A name up to this long is never broken.
_LINES_BETWEEN_ROWS = 12  # At the end of a page there are notes, and then headings again.
_MARGIN_LINES = 4  # The most that a head or a footer has.
_PAGE_NUMBER = re.compile(r"Page\s+\d+\s+of\s+\d+\s*$")
_SMALL = ("u(y)", "U(y)", "d", "U(d)")  # These may be printed in a smaller unit.
# The text; and for a number of the data its quantity, its point's key and its lab's key.
Entry = tuple[str, str, str, str]


class PrintedRow(Frozen):
    name: str
    entries: tuple[Entry, ...]
    # The key of each entry's series, in a table that has several.
    series: tuple[str, ...] = Field(default=(), exclude_if=lambda keys: not keys)


class PrintedTable(Frozen):
    """One part of a table. `power` is that of ten by which differences were multiplied."""

    label: str
    caption: str
    evaluation: int
    series: str
    power: int
    headings: tuple[str, ...]
    rows: tuple[PrintedRow, ...]


def _numbers(text: str) -> list[str]:
    return [m[1] for word in text.replace(MINUS, "-").split() if (m := _NUMBER.fullmatch(word))]


def _letters(text: str) -> str:
    """Only what comes back from every font as it was written."""
    return re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text))


def printed_tables(edition: Edition, document: Document) -> Iterator[PrintedTable]:
    labels = number(document).labels
    views = {v.slug: (n, v) for n, views in enumerate(edition.scenario_views) for v in views}
    keys = {slug: view.series.key for slug, (_, view) in views.items()}
    for table in (block for block in document.walk() if isinstance(block, Table)):
        shown = (cell_of(value).shows for row in table.rows for value in row)
        if not (datum := next(filter(None, shown), None)):
            continue
        evaluation, view = views[datum.series]
        data = (cell_of(value).shows for row in table.rows for value in row)
        is_shared = any(each and each.series != datum.series for each in data)
        for index, part in enumerate(fit(table, labels)):
            yield PrintedTable(
                label=labels[table.key],
                caption="(continued)" if index else plain(table.caption, labels),
                evaluation=evaluation,
                series=view.series.key,
                power=view.small.power,
                headings=_headings(part, table.stub),
                rows=tuple(_rows(part, table.stub, keys if is_shared else {})),
            )


def _headings(part: Part, stub: int) -> tuple[str, ...]:
    """The points above the columns, where they are sure to be on one line."""
    ticks = [plain(column.heading) for column in part.columns[stub:]]
    if not all(len(_numbers(tick)) == len(tick.split()) == 1 for tick in ticks):
        ticks = [plain(group) for group, _ in part.groups()]
    fits = all(len(tick) <= _ON_ONE_LINE and tick.isascii() for tick in ticks)
    return tuple(_numbers(" ".join(ticks))) if fits else ()


def _rows(part: Part, stub: int, keys: dict[str, str]) -> Iterator[PrintedRow]:
    for row in part.rows:
        found = [(text, c.shows) for c in row.cells[stub:] for text in _numbers(plain(c.text))]
        entries = tuple((text, *(shows[1:] if shows else ("", "", ""))) for text, shows in found)
        series = tuple(keys[shows.series] if shows else "" for _, shows in found) if keys else ()
        if entries:
            name = plain(row.cells[0].text).strip() if stub else ""
            yield PrintedRow(name=name, entries=entries, series=series)


@dataclass
class PageCheck:
    count: int = 0
    faults: list[str] = field(default_factory=list)


def _body(page: str, status: str) -> list[str]:
    """The lines between the head, which ends with the status, and the footer's page number."""
    lines = [*filter(str.strip, page.splitlines())]
    ending, edge = _letters(status), range(min(_MARGIN_LINES, len(lines)))
    head = max((n for n in edge if ending and _letters(lines[n]).endswith(ending)), default=0)
    foot = next((n for n in edge if _PAGE_NUMBER.search(lines[-1 - n])), 0)
    return lines[head + 1 : -1 - foot]


def check_pages(
    pages: Sequence[str],
    tables: Sequence[PrintedTable],
    evaluations: Sequence[tuple[Snapshot, Outcome]],
    status: str,
) -> PageCheck:
    """`pages` is the text of each page, line by line as it is printed."""
    lines = [line for page in pages for line in _body(page, status)]
    letters, check, at = [_letters(line) for line in lines], PageCheck(), 0
    for table in tables:
        caption = _letters(table.label + table.caption[:30])
        start = next((n for n in range(at, len(lines)) if letters[n].startswith(caption)), None)
        if start is None:
            check.faults.append(f"{table.label} of the data is not on the pages: {table.caption}")
            continue
        try:
            several = {key for row in table.rows for key in row.series if key}
            values = {
                key: _values(*evaluations[table.evaluation], table, key, bool(several))
                for key in {table.series, *several}
            }
        except (IndexError, StopIteration):
            raise Refused("The list of printed numbers in this PDF is damaged.") from None
        at = _check_table(table, lines, start + 1, values, check)
    return check


def _check_table(
    table: PrintedTable,
    lines: list[str],
    at: int,
    values: dict[str, dict[tuple[str, str, str], tuple[str, Decimal]]],
    check: PageCheck,
) -> int:
    """Gives the position of the first line after the table."""

    def following(start: int) -> range:
        return range(start, min(start + _LINES_BETWEEN_ROWS, len(lines)))

    heading = ""
    if count := len(table.headings):
        same = (n for n in following(at) if tuple(_numbers(lines[n])[-count:]) == table.headings)
        if (found := next(same, None)) is None:
            check.faults.append(f"{table.label} has other points above its columns than the data.")
        else:
            heading, at = _letters(lines[found]), found + 1
    for row in table.rows:
        size = len(row.entries)
        name = _letters(row.name if len(row.name) <= _ON_ONE_LINE else row.name.split()[0][:4])
        name *= all(ord(letter) < 0x250 for letter in row.name)  # Other scripts change the order.
        fitting = (
            n
            for n in following(at)
            if len(_numbers(lines[n])) >= size
            and (text := _letters(lines[n])).startswith(name)
            and text != heading
        )
        if (found := next(fitting, None)) is None:
            check.faults.append(f"{table.label}: the row {row.name} is missing or incomplete.")
            continue
        at = found + 1
        keys = chain(row.series, repeat(table.series))
        for entry, text, key in zip(
            row.entries, _numbers(lines[found])[-size:], keys, strict=False
        ):
            if entry[1]:
                check.count += 1
                where, value = values.get(key, {}).get(entry[1:], (f"{row.name}, {entry[1]}", None))
                if text != entry[0] or value is None or not _rounds_to(value, text):
                    data = "nothing" if value is None else f"{value:.12g}"
                    check.faults.append(
                        f"{table.label}, {where}: the page has {text}; the data has {data}"
                    )
    return at


def _rounds_to(value: Decimal, text: str) -> bool:
    printed = Decimal(text)
    place = int(printed.as_tuple().exponent)
    if place == 0 and printed:  # The zeros of 1200 may only fill places.
        place = int(printed.normalize().as_tuple().exponent)
    return abs(printed - value) <= Decimal("0.500001").scaleb(place)


def _values(
    snapshot: Snapshot, outcome: Outcome, table: PrintedTable, series_key: str, titled: bool
) -> dict[tuple[str, str, str], tuple[str, Decimal]]:
    """By quantity, point and lab: what the number is called, and its value in the printed unit."""
    series, labels, values = snapshot.series_by_key(series_key), dict(snapshot.labels), {}
    shown = {entry[3] for row in table.rows for entry in row.entries}
    for point in outcome.series_by_key(series_key).points:
        found: dict[tuple[str, str], Decimal | float | None] = {}
        if reference := point.reference:
            found = {("y", ""): reference.value, ("u(y)", ""): reference.u}
            found["U(y)", ""] = reference.U
        found["σ_pt", ""] = point.assessment.sigma_pt if point.assessment else None
        for row in point.labs:
            own = {
                "d": row.d,
                "U(d)": row.U_d,
                "En": row.En,
                "score": point.score_of(row),
                "z": row.scores.z if row.scores else None,
            }
            found |= {(quantity, row.lab): value for quantity, value in own.items()}
        for labs, pair in point.pair_table().items() if shown - {"", *snapshot.labels} else ():
            key = pair_key(*labs)
            labels[key] = pair_key(*(labels[lab] for lab in labs))
            found |= {("d", key): pair.d, ("U(d)", key): pair.U, ("En", key): pair.En}
        place = series.point(point.key).label
        for (quantity, lab), value in found.items():
            if value is not None:
                where = ", ".join(
                    filter(None, (series.title * titled, place, labels.get(lab), quantity))
                )
                scaled = Decimal(str(value)) * 10 ** (table.power * (quantity in _SMALL))
                values[quantity, point.key, lab] = where, scaled
    return values
