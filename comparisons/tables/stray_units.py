"""Units that are in no heading and no cell: in a column that was not read, or around the table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from comparisons.tables import units
from comparisons.tables.blocks import Line, is_numeric
from comparisons.tables.cells import letter
from comparisons.tables.headings import Column, candidates, heading
from comparisons.tables.numbers import is_skip
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.rows import Row, Table

_LINES = 200
_QUESTIONS = 10
_WORD = re.compile(r"[^\s,;:=()\[\]]+")
_UNITLESS = ("k", "dof", "repeat", "divisor")


@dataclass(frozen=True)
class Figures:
    """Columns that share a unit. `name` is how a question speaks of them."""

    name: str
    keys: Sequence[str]


@dataclass(frozen=True)
class _Stray:
    key: str
    text: str
    place: str
    units: Sequence[str]  # for each row of the table


def settle_stray_units(
    table: Table,
    figures: Mapping[str, Figures],
    expected: str,
    inquiry: Inquiry,
    details: Sequence[Column] = (),
) -> None:
    """Asks which `figures` such a unit belongs to, if it could change a number.

    A number with no unit would be taken to be in `expected`, which is "" if it is unknown.
    """
    rows, expected = table.rows, units.spelled(expected)
    bare = {
        answer: cells
        for answer, own in figures.items()
        if (cells := [(n, key) for key in own.keys for n in _without_unit(rows, key)])
    }
    if not bare:
        return
    keys = [key for own in figures.values() for key in own.keys]
    stated = {row.unit(key) for row in rows for key in keys if row[key]}
    stated = (stated | {units.spelled(row["unit"]) for row in rows}) - {""}
    columns = list(_in_columns(table, keys))
    around = list(_around(table, stated, details))
    known = {expected, *stated, *(u for stray in columns + around for u in stray.units)} - {""}

    def rescales(unit: str) -> bool:
        if units.is_ratio(unit):
            return unit != expected
        others = {expected, *stated} - {""} if unit == expected else known
        return any(units.shift(unit, other, difference=True) for other in others)

    def is_foreign(unit: str) -> bool:
        # One letter is more likely a code or a type than the ampere or the tesla.
        return len(unit) > 1 and units.shift(unit, expected or unit, difference=True) is None

    strays = [s for s in columns if any(rescales(u) or is_foreign(u) for u in {*s.units} - {""})]
    strays += [s for s in around if rescales(s.units[0])]
    options = {answer: figures[answer].name for answer in bare} | {"none": "None of these"}
    for stray in strays[:_QUESTIONS]:
        answer = inquiry.ask(stray.key, stray.text, options, stray.place)
        for n, key in bare.get(answer or "", ()):
            row, unit = rows[n], stray.units[n]
            if unit and row.unit(key) not in ("", unit):
                message = f"Both {row.unit(key)} and {unit} were chosen as its unit. Choose one."
                inquiry.fault(message, row.place(key))
            elif unit:
                row.cells[key] = replace(row.cells[key], unit=unit)


def _without_unit(rows: list[Row], key: str) -> list[int]:
    return [n for n, row in enumerate(rows) if row[key] and not row.unit(key)]


def _in_columns(table: Table, keys: Sequence[str]) -> Iterator[_Stray]:
    ours = {table.columns.get(key) for key in (*keys, *_UNITLESS)}
    for index in sorted({n for unread in _unread(table) for n in unread}):
        lines = [row.line if index in row.unread else None for row in table.rows]
        cells = {line.at(index) for line in lines if line and not is_skip(line.at(index).text)}
        if not cells or any(is_numeric(c) or not units.is_unit(_inside(c.text)) for c in cells):
            continue
        first, line = next(
            (row, line)
            for row, line in zip(table.rows, lines, strict=True)
            if line and line.at(index) in cells
        )
        follows_others = index and is_numeric(line.at(index - 1)) and letter(index - 1) not in ours
        if follows_others and not first.unread[index].text:
            continue
        yield _Stray(
            f"units:{letter(index)}",
            f"Column {letter(index)} contains units, such as {quoted(line.at(index).text)}. "
            "Which numbers are in these units?",
            first.place(),
            [
                units.spelled(_inside(line.at(index).text))
                if line and line.at(index) in cells
                else ""
                for line in lines
            ],
        )


def _unread(table: Table) -> Iterator[Mapping[int, object]]:
    return iter({id(row.unread): row.unread for row in table.rows}.values())


def _inside(text: str) -> str:
    return re.sub(r"^[(\[](.*)[)\]]$", r"\1", text)


def _around(table: Table, stated: set[str], details: Sequence[Column]) -> Iterator[_Stray]:
    # A lab may be called "A". And a title in per cent only repeats a heading in per cent.
    seen = {row["lab"] for row in table.rows} | set(filter(units.is_ratio, stated))
    for line in table.outside[:_LINES]:
        texts = [cell.text for cell in line.cells if cell.text]
        if not texts or (details and candidates([heading(texts[0])], details)):
            continue
        for unit in _named_in(line):
            if unit not in seen:
                seen.add(unit)
                yield _Stray(
                    f"unit:{unit}",
                    f"The text {quoted(' '.join(texts))} names the unit {unit}. "
                    f"Which numbers of the table are in {unit}?",
                    f"row {line.number}",
                    [unit] * len(table.rows),
                )


def _named_in(line: Line) -> Iterator[str]:
    """The units that belong to no number of the line itself, as that of "95 %" does."""
    if any(map(is_numeric, line.cells)):
        return
    for cell in line.cells:
        words = _WORD.findall(re.sub(r"(?i)\bper ?cent\b", "%", cell.text[:500]))
        for before, word in zip(["", *words], words, strict=False):
            word = word.rstrip(".")
            if not (before[-1:].isdigit() or is_skip(word) or word[0].isdigit()):
                yield from [units.spelled(word)] * units.is_unit(word)
