"""Columns that an evaluation has added to a table of results, such as D, U(D) and En."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from comparisons.tables.blocks import Block, is_numeric
from comparisons.tables.cells import Cell, letter
from comparisons.tables.headings import Column, Heading, candidates, slug, squeezed
from comparisons.tables.leeway import last_digit
from comparisons.tables.numbers import in_range, scan
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import UNCERTAINTIES
from comparisons.tables.rows import place_of
from comparisons.tables.table import mapped_columns

EVALUATED = "results of an evaluation"
DEVIATION = re.compile(r"(?:d|doe|degrees?ofequivalence)(?:ij?)?")
_SCORE = re.compile(r"(?:eni?|z|zprime|zeta|ζ)(?:score|number|value)?")
_SAMPLE = 200  # lines
_UNKNOWN = 8  # columns
_Figure = tuple[float, float]  # a number, and the size of its last digit


def without_derived(block: Block, columns: Sequence[Column], inquiry: Inquiry) -> Block:
    """Sets such columns aside by their symbols. Where only the arithmetic tells, it asks."""
    headings = block.headings
    letters = {at: key for key, at in mapped_columns(block, columns, inquiry.answers).items()}
    keys = [
        letters.get(letter(n)) or next(iter(candidates([found], columns)), "")
        for n, found in enumerate(headings)
    ]
    sizes = [n for n, key in enumerate(keys) if key in UNCERTAINTIES]
    value = _value_column(block, keys, letters, columns)
    if value is None:
        return block
    is_named = keys[value] == "value"
    unit = headings[value].unit or next(c.unit for c in columns if c.key == "value")
    free = [n for n in range(len(headings)) if n != value and letter(n) not in letters]
    # "U_ref" is no heading of ours, but with "x_ref" it could pass for a point called "ref".
    indexed = [n for n in free if not keys[n] and re.match("[uU][_ ]", headings[n].text)]
    aside, deviations = set(), {}
    for n in free:
        found, name = headings[n], squeezed(headings[n].name)
        if n in sizes or (is_named and not keys[n] and name[:1] == "u"):
            if _is_of_a_deviation(found, headings[value], unit) and is_named:
                aside.add(n)
        elif keys[n] not in ("", "value") or not name or is_numeric(Cell(found.text)):
            continue
        elif is_named and not keys[n] and DEVIATION.fullmatch(name):
            deviations[n] = True
        elif is_named and not keys[n] and _SCORE.fullmatch(name) and n + 1 not in sizes:
            aside.add(n)
        elif n + 1 in sizes and "lab" in keys and _follows(block, keys, value, n):
            deviations[n] = False
        elif n + 1 in indexed and is_named and "lab" in keys and _follows(block, keys, value, n):
            aside |= {n, n + 1}
    own = [n for n in sizes if n not in aside and n - 1 not in deviations]
    is_plain = squeezed(headings[value].name) in ("value", "result")  # and so no point's name
    for n, by_symbol in deviations.items():
        after = n + 1
        if after not in sizes or after in aside or after not in free:
            aside.add(n)
            continue
        # Only an uncertainty that follows the result shows that each column's own comes after it.
        has_own = any(at > value and not {*range(value, at)} & {*deviations} for at in own)
        if has_own:  # Two pairs of columns that look alike could be two points side by side.
            unlike = is_named and (keys[n] == "value" or keys[after] != keys[own[0]])
            is_sure = by_symbol or is_plain or unlike
        else:
            is_sure = headings[n].name in (*headings[after].asides, headings[after].bracketed)
        if is_sure or _confirmed(block, value, n, has_own, inquiry):
            aside |= {n, after}
        elif not has_own and inquiry.answers.get(_key(headings[n], n)) == "results":
            aside |= {n, *own}
    marked = [replace(h, set_aside=EVALUATED) if n in aside else h for n, h in enumerate(headings)]
    return replace(block, headings=marked)


def _value_column(
    block: Block, keys: list[str], letters: dict[str, str], columns: Sequence[Column]
) -> int | None:
    """None where the columns may be labs side by side, of which one can be called D or Z."""
    chosen = [n for n in range(len(keys)) if letters.get(letter(n)) == "value"]
    named = candidates(block.headings, columns).get("value", [])
    if "lab" not in keys:
        named = [n for n in named if block.headings[n].name not in ("X", "Mean", "MEAN")]
    # Of "deviation" and "x", the result is the one from which the other follows.
    named = sorted(
        named[:4], key=lambda n: -sum(_follows(block, keys, n, m) for m in named[:4] if m != n)
    )
    measured = [n for n, key in enumerate(keys[1:]) if key in UNCERTAINTIES and not keys[n]]
    return next(iter(chosen or named or measured * ("lab" in keys)), None)


def _is_of_a_deviation(found: Heading, value: Heading, unit: str) -> bool:
    """Such as U(D) or U_d, unless the result itself is called d, or is in days."""
    in_days = found.unit == unit == "d"
    of = [squeezed(found.name)[1:], *found.asides, "" if in_days else found.bracketed]
    own = {squeezed(part) for part in (*value.name.split(), *value.asides)}
    return any(DEVIATION.fullmatch(part) for part in set(map(squeezed, of)) - own)


def _key(found: Heading, index: int) -> str:
    return f"derived:{slug(found, index)}"


def _confirmed(block: Block, value: int, index: int, has_own: bool, inquiry: Inquiry) -> bool:
    first, second, size = (quoted(block.headings[n].text) for n in (value, index, index + 1))
    if has_own:
        text = f"{second} can be computed from {first}. What do {second} and {size} contain?"
        options = {"results": "Further results that the laboratories measured: read them"}
    else:
        text = f"{size} comes after {second}, not after {first}. Whose uncertainty is it?"
        options = {"results": f"The laboratory’s own, of {first}: read it"}
    answer = inquiry.ask(
        _key(block.headings[index], index),
        text,
        options | {"evaluation": "A result of an evaluation, such as D or U(D): do not read it"},
        place_of("", block.row or 1),
    )
    return answer == "evaluation"


def _follows(block: Block, keys: list[str], value: int, index: int) -> bool:
    """Whether at every point the column is a reference value, or the deviation from one."""
    where = [n for n, key in enumerate(keys) if key in ("artefact", "measurand", "point")]
    rows = [
        (line, (x, d))
        for line in block.lines[:_SAMPLE]
        if (x := _figure(line.at(value))) and (d := _figure(line.at(index)))
    ]
    # The points may be in a column whose heading we do not know.
    unknown = [[n] for n, key in enumerate(keys) if not key and n not in (value, index)]
    for more in [[], *unknown[:_UNKNOWN]]:
        at_point = defaultdict(list)
        for line, pair in rows:
            at_point[tuple(line.at(n).text for n in where + more)].append(pair)
        several = [sorted(pairs) for pairs in at_point.values() if len(pairs) > 1]
        if sum(map(len, several)) > len(rows) * 2 / 3 and all(map(_is_derived, several)):
            return True
    return False


def _figure(cell: Cell) -> _Figure | None:
    number = scan(cell.text)
    if not number or not in_range(number.text):
        return None
    return float(number.text), float(last_digit(Decimal(number.text)))


def _is_derived(pairs: list[tuple[_Figure, _Figure]]) -> bool:
    """The pairs are in the order of the results. A deviation may be in any unit, or relative."""
    ((low, _), (first, _)), ((high, _), (last, _)) = pairs[0], pairs[-1]
    span = high - low
    if first == last or not span:
        return all(d == first and abs(d - low) <= 4 * span for _, (d, _) in pairs)
    # Two pairs always lie on a line, so they must show the plain difference.
    slope = (last - first) / span if len(pairs) > 2 else 1
    on_a_line = all(
        abs(first + slope * (x - low) - d) <= d_digit + abs(slope) * x_digit + abs(d) * 1e-6
        for (x, x_digit), (d, d_digit) in pairs
    )
    reference = low - first / slope
    return on_a_line and low - span <= reference <= high + span
