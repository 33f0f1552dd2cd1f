"""Rows of a budget that its other rows add up to, whatever they are called. No Django here."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from comparisons.budgets.divisors import value_of_divisor
from comparisons.budgets.lines import Line, LineReader
from comparisons.errors import Refused
from comparisons.tables import Row, units
from comparisons.tables.headings import COVERAGE
from comparisons.tables.questions import Inquiry, quoted

Cell = tuple[Row, str]  # A row, and the key of its figure where each point has a column.
Correlations = Sequence[Sequence[str]]

_LAST_ROWS = 5  # u, degrees of freedom, k, U and a rounded U
_USUAL_K = (1.96, 2.58, 3.0)
_ROUGH = 0.1  # How far off a figure of one digit may be, as a share of itself.
_SLACK = 0.02  # The rows above are rounded too.


@dataclass(frozen=True)
class _Entry:
    row: Row
    line: Line | None  # None if the row cannot be read as a source.
    figures: list[Decimal]  # What a total could stand in, in the budget's unit.

    @property
    def label(self) -> str:
        return self.row["source"] or self.row["symbol"]

    @cached_property
    def contribution(self) -> float:
        if not self.line:
            return 0
        sensitivity = float(self.line["sensitivity"] or 1)
        return abs(self.line["u"] * sensitivity) * 10.0 ** self.line.get("shift", 0)


def without_computed_totals(
    groups: dict[tuple[int, ...], list[Cell]],
    reader: LineReader,
    correlations: Correlations,
    named_totals: Sequence[Decimal] = (),
) -> dict[tuple[int, ...], list[Cell]]:
    """Arithmetic cannot tell a total from a source of the same size, so the user is asked.

    `named_totals` are the figures of the rows that were left out for their names.
    """
    trial = replace(reader, inquiry=Inquiry(reader.inquiry.answers))
    entries = {at: [_entry(trial, *cell) for cell in cells] for at, cells in groups.items()}
    ranges = [at for at in entries if len(at) > 1]
    found: dict[tuple[str, ...], list[list[_Entry]]] = {}
    for at, own in entries.items():
        wider = [entry for other in ranges if set(at) < set(other) for entry in entries[other]]
        totals = _totals(own, correlations) or (wider and _totals(wider + own, correlations))
        if totals := totals or _inner_totals(own, correlations, named_totals):
            found.setdefault(tuple(entry.label for entry in totals), []).append(totals)
    left_out: set[int] = set()
    for labels, cases in found.items():
        # The budgets of other points have the same rows. A total follows at most of them.
        named = [[entry for entry in own if entry.label in labels] for own in entries.values()]
        alike = [own for own in named if tuple(entry.label for entry in own) == labels]
        if 2 * len(cases) >= len(alike) and _is_total(cases[0], reader.inquiry):
            left_out |= {id(entry.row) for each in cases + alike for entry in each}
    kept = {at: [c for c in cells if id(c[0]) not in left_out] for at, cells in groups.items()}
    return {at: cells for at, cells in kept.items() if cells}


def _entry(reader: LineReader, row: Row, key: str) -> _Entry:
    line, figures = None, []
    with suppress(Refused):
        line = reader.read(row, key)
    for column in [key] if key else ["U", "u", "contribution"]:
        if row[column] and Decimal(row[column]):
            unit = row.unit(column) or row["unit"]
            places = units.shift(unit, reader.unit, difference=True) if unit else 0
            figures.append(abs(Decimal(row[column])).scaleb(places or 0))
    return _Entry(row, line, figures)


def _totals(entries: list[_Entry], correlations: Correlations) -> list[_Entry]:
    """The last row, if it follows; with the rows from u to U before it, or with subtotals."""
    for start in range(max(2, len(entries) - _LAST_ROWS), len(entries)):
        above, (first, *rest) = entries[:start], entries[start:]
        if not rest:
            if _follows(first, above, correlations, expanded=True):
                return [first]
        elif _follows(first, above, correlations, expanded=False) and any(
            _follows(entry, above, correlations, expanded=True, factors=_factors_in(rest))
            and not _follows(entry, above, correlations, expanded=False)
            for entry in rest
        ):
            return [first, *rest]
    sources, subtotals = _sources_and_subtotals(entries[:-1])
    if subtotals and _follows(entries[-1], sources, correlations, expanded=True):
        return [*subtotals, entries[-1]]
    return []


def _inner_totals(
    entries: list[_Entry], correlations: Correlations, named_totals: Sequence[Decimal]
) -> list[_Entry]:
    """Subtotals that a named total does not count; or else a total in the first row."""
    first, *rest = entries
    if named_totals:
        sources, subtotals = _sources_and_subtotals(entries)
        total = _Entry(first.row, None, [figure for figure in named_totals if figure > 0])
        if _follows(total, entries, correlations, expanded=True):
            return []
        if subtotals and _follows(total, sources, correlations, expanded=True):
            return subtotals
    # The largest source often comes first, so only a row that could be nothing more counts.
    is_bare = len(rest) > 2 and not _has_marks_of_a_source(first.line)
    return [first] if is_bare and _follows(first, rest, correlations, expanded=False) else []


def _sources_and_subtotals(entries: list[_Entry]) -> tuple[list[_Entry], list[_Entry]]:
    sources: list[_Entry] = []
    subtotals: list[_Entry] = []
    start = 0
    for entry in entries:
        if _follows(entry, sources[start:], (), expanded=False):
            subtotals.append(entry)
            start = len(sources)
        else:
            sources.append(entry)
    return sources, subtotals


def _factors_in(entries: list[_Entry]) -> list[float]:
    """The coverage factor may have a row of its own."""
    return [float(figure) for entry in entries for figure in entry.figures if 1.6 < figure < 14]


def _follows(
    entry: _Entry,
    above: list[_Entry],
    correlations: Correlations,
    *,
    expanded: bool,
    factors: Sequence[float] = (),
) -> bool:
    """Whether a figure of the row is the combined uncertainty of `above`, or k times that."""
    sizes = [each.contribution for each in above if each.contribution]
    if len(sizes) < 2:
        return False
    combined, own_k = [math.hypot(*sizes)], _stated_k(entry.row)
    lines = [each.line for each in above if each.line]
    if correlations or (expanded and any(line["dof"] for line in lines)):
        from comparisons.budgets.recomputing import by_gum  # SciPy

        with suppress(Refused):
            gum = by_gum(lines, correlations=correlations)
            combined.append(gum["u"])
            factors = [*factors, gum["k"]]
    for figure in entry.figures:
        # One digit often fits by chance. It counts only in a row that could be nothing more.
        is_rough = len(figure.as_tuple().digits) == 1
        if is_rough and _has_marks_of_a_source(entry.line):
            continue
        wider = [2.0, *own_k, *(() if is_rough else (*factors, *_USUAL_K))] if expanded else []
        step = 10.0 ** int(figure.as_tuple().exponent)
        below, over = (min(step / 2, _ROUGH * float(figure)),) * 2 if is_rough else (step / 2, step)
        for total in (k * u for u in combined for k in (1.0, *wider)):
            if -below - _SLACK * total <= float(figure) - total < over + _SLACK * total:
                return True
    return False


def _stated_k(row: Row) -> list[float]:
    stated = COVERAGE.findall(f"{row['source']} {row['symbol']} {row['distribution']}")
    with suppress(Refused):
        return [value_of_divisor(row, k) for k in (*stated, row["divisor"]) if k and "√" not in k]
    return []


def _has_marks_of_a_source(line: Line | None) -> bool:
    if not line:
        return False
    is_scaled = abs(float(line["sensitivity"] or 1)) != 1
    return bool(line["type"]) or line["distribution"] != "normal" or is_scaled


def _is_total(totals: list[_Entry], inquiry: Inquiry) -> bool:
    """True also while the question is open, as the row's faults matter only in a source."""
    first, several = totals[0].row, len(totals) > 1
    names = ", ".join(
        quoted(entry.label) if entry.label else f"row {entry.row.number}" for entry in totals
    )
    if several:
        text = f"These rows look like the budget's own totals: {names}. What are they?"
        options = {"total": "Totals: leave them out", "source": "Sources: count them all"}
    else:
        text = (
            f"The figure of {names} can be computed from other rows, as their root sum "
            "of squares or k times that. What is this row?"
        )
        options = {"total": "A total: leave it out", "source": "A source of uncertainty: count it"}
    answer = inquiry.ask(f"total:{first.number}", text, options, first.place())
    if answer == "total":
        inquiry.note(f"Left out as {'totals' if several else 'a total'}: {names}.")
    elif answer:
        inquiry.note(f"Counted as {'sources' if several else 'a source'}, not as totals: {names}.")
    return answer != "source"
