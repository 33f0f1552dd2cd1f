"""Reads cells by their column's kind, in the dialect that the whole table shows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from comparisons.tables import dates, units
from comparisons.tables.cells import Cell, Stored
from comparisons.tables.censored import censoring
from comparisons.tables.headings import Column
from comparisons.tables.numbers import Censored, Typed, in_range, is_skip, scan
from comparisons.tables.questions import Inquiry, quoted

NUMERIC = ("number", "quantity", "point", "dof")
_YES = {"yes", "y", "true", "t", "1", "x", "ja", "oui", "si", "sí", "wahr", "vrai", "✓", "included"}
_NO = {"no", "n", "false", "f", "0", "nein", "non", "falsch", "faux", "excluded"}
_INFINITE = {"inf", "+inf", "infinite", "infinity", "∞"}
_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]|#N/?[AV]|#{3,}|Err:\d+")
_NAMED = ("lab", "artefact", "measurand")
_MARKS = {",": "comma", ".": "dot"}


class BadCell(Exception):
    """The message says what is wrong; the caller knows where."""


def _bare(column: Column, text: str) -> str:
    """Without the "±" before an uncertainty, or the "k =" before a coverage factor."""
    if column.censored and (found := censoring(text)):
        return found[1]
    if column.key == "k":
        return re.sub(r"^[kK] ?= ?", "", text)
    return re.sub(r"^(?:±|\+/-) ?", "", text) if column.positive and text[0] in "±+" else text


class Dialect:
    """What the table's clear cells say about those that could be read in two ways."""

    def __init__(
        self, cells: Iterable[tuple[Column, Cell]], inquiry: Inquiry, *, semicolons: bool
    ) -> None:
        self.inquiry = inquiry
        self.semicolons = semicolons
        self.marks_in: dict[str, set[str]] = defaultdict(set)
        self.groups: set[str] = set()
        self.doubtful: set[str] = set()
        # By column and mark: the cells that show it to mark thousands, less those in doubt.
        self.lead: Counter[tuple[str, str]] = Counter()
        self.orders = set(dates.ORDERS)
        for column, cell in cells:
            if cell.stored != Stored.TEXT or not cell.text:
                continue
            if column.kind == "date":
                if (found := dates.readings(cell.text)) and "" not in found:
                    self.orders &= set(found)
            elif column.kind in NUMERIC and (number := scan(_bare(column, cell.text))):
                if number.in_doubt:
                    self.doubtful.add(number.mark)
                    self.lead[column.key, number.mark] -= 1
                elif number.mark:
                    self.marks_in[column.key].add(number.mark)
                self.groups.add(number.group)
                self.lead[column.key, number.group] += 1
        self.marks = set().union(*self.marks_in.values())

    def read(self, column: Column, cell: Cell, place: str) -> Typed | None:
        """The cell's content, or None where it is blank."""
        text = cell.text
        if cell.stored == Stored.FAULT:
            raise BadCell(text)
        if _ERROR.fullmatch(text):
            raise BadCell(
                f"The cell contains the error {text}. Correct the formula, or type the value."
            )
        if column.kind == "text":
            # "NA" may be a lab's name and "Na" a measurand's, but a dash is neither.
            is_name = text.isalpha() and (text.isupper() or column.key in _NAMED)
            return None if is_skip(text) and not is_name else Typed(text)
        if is_skip(text) and (column.kind, text) != ("point", "Na"):
            return None
        if column.kind == "flag":
            word = text.casefold().removesuffix(".0").removesuffix(",0")
            if word not in _YES | _NO:
                raise BadCell(f"{quoted(text)} is neither yes nor no.")
            return Typed("yes" if word in _YES else "no")
        if column.kind == "date":
            return Typed(self._date(text, place))
        if column.kind == "dof" and text.casefold() in _INFINITE:
            return Typed("inf")
        if column.censored and (found := censoring(text)):
            side, limit = found
            number = self._number(column, cell, place) if limit else Typed("0")
            if number.bracket or number.spread:
                raise BadCell(f"{quoted(text)} is a limit, so it cannot have an uncertainty.")
            return replace(number, censored=Censored(side, text, bool(limit)))
        return self._number(column, cell, place)

    def _number(self, column: Column, cell: Cell, place: str) -> Typed:
        text = cell.text
        if cell.stored == Stored.DATE:
            raise BadCell(f"The spreadsheet has a date here ({text}), not a number.")
        number = scan(_bare(column, text))
        if number and cell.stored != Stored.TEXT:
            unit = "%" if cell.stored == Stored.PERCENT else number.unit
            number = Typed(number.text, unit)
        if number and number.unit:
            known = units.is_unit(number.unit) or units.shift(number.unit, column.unit) == 0
            glued = number.unit.isalpha() and len(number.unit) == 1 and text[-2] != " "
            # "1.2d" and "0.0l" are more likely slips than days and litres.
            known = known and (not glued or number.unit == column.unit)
            number = replace(number, unit=units.spelled(number.unit)) if known else None
        if number and column.kind != "quantity" and (number.bracket or number.spread):
            number = None
        if not number:
            if column.kind == "point":
                return Typed(text)
            raise BadCell(f"{quoted(text)} is not a number.")
        if not all(in_range(n) for n in (number.text, number.bracket, number.spread) if n):
            raise BadCell(f"{quoted(text)} is too large or too small to compute with.")
        if column.positive and Decimal(number.text) <= 0:
            raise BadCell(f"{quoted(text)} must be greater than zero.")
        if number.in_doubt and not self._is_decimal(column, number, text, place):
            if number.bracket or number.spread:
                raise BadCell(f"Write {quoted(text)} without a thousands separator.")
            return replace(number, text=number.text.replace(".", ""))
        return number

    def _is_decimal(self, column: Column, number: Typed, text: str, place: str) -> bool:
        mark = number.mark
        if not self.inquiry.answers.get(_MARKS[mark]):
            if mark not in self.groups:
                if (self.marks_in[column.key] or self.marks) == {mark}:
                    return True
                if mark == "." and "," not in self.marks | self.doubtful and not self.semicolons:
                    return True
            elif mark not in self.marks and self.lead[column.key, mark] > 0:
                return False
        whole = number.text.replace(".", "")
        answer = self.inquiry.ask(
            _MARKS[mark],
            f"Is {quoted(text)} {number.text} or {whole}? The table does not show whether its "
            f"{_MARKS[mark]} marks decimals or thousands.",
            {"decimal": f"Decimals: {number.text}", "thousands": f"Thousands: {whole}"},
            place,
        )
        return answer != "thousands"

    def _date(self, text: str, place: str) -> str:
        found = dates.readings(text)
        if not found:
            raise BadCell(f"{quoted(text)} is not a date. Write it as 2025-03-31.")
        if "" not in found:
            if not self.orders:
                raise BadCell(
                    "Some dates have the day first and others the month. Write them as 2025-03-31."
                )
            found = {order: day for order, day in found.items() if order in self.orders}
        if len(set(found.values())) == 1:
            return next(iter(found.values())).isoformat()
        order = self.inquiry.ask(
            "dates",
            f"Which date is {quoted(text)}? The table does not show the order of day and month.",
            {order: f"{d.day} {d:%B %Y} ({dates.ORDERS[order]})" for order, d in found.items()},
            place,
        )
        return found[order or next(iter(found))].isoformat()
