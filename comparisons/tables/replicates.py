"""Turns replicates side by side, under "Result 1" and "Result 2", into a row for each."""

import re
from collections.abc import Sequence
from dataclasses import replace

from comparisons.errors import Problem, Refused
from comparisons.tables.blocks import Block, Line
from comparisons.tables.cells import Cell
from comparisons.tables.headings import Column, candidates, heading
from comparisons.tables.numbers import is_skip
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.rows import place_of

NUMBERED = re.compile(
    r"(?:repeat|replicate|rep|result|value|portion|Messwert|Ergebnis)[ _.#]*(\d{1,3})", re.I
)


def settle_not_detected(block: Block, columns: Sequence[Column], inquiry: Inquiry) -> Block:
    """Chemists write "n.d." for "not detected", and also for "not determined"."""
    numbered = (n for n, title in enumerate(block.headings) if NUMBERED.fullmatch(title.name))
    results, lines = {*numbered, *candidates(block.headings, columns).get("value", ())}, []
    for line in block.lines:
        cells = list(line.cells)
        for index in results:
            if line.at(index).text.casefold().replace(" ", "") in ("n.d.", "n.d", "n/d"):
                meanings = {"not detected": "Not detected", "-": "Not determined: no result"}
                place = place_of("", line.number)
                answer = inquiry.ask("n.d.", "What does “n.d.” mean?", meanings, place)
                cells[index] = Cell(answer or "-")
        lines.append(replace(line, cells=cells))
    return replace(block, lines=lines)


def stack_replicates(block: Block, columns: Sequence[Column]) -> Block:
    """The block unchanged, unless it has numbered columns of results."""
    numbers = {
        index: int(found[1])
        for index, title in enumerate(block.headings)
        if (found := NUMBERED.fullmatch(title.name))
    }
    if not numbers:
        return block
    first, place = block.headings[min(numbers)], place_of("", block.row)
    if len({(block.headings[n].unit, block.headings[n].aside) for n in numbers}) > 1:
        raise Refused(Problem("Give all columns of replicates the same unit.", place))
    if len(set(numbers.values())) < len(numbers):
        raise Refused(Problem("Two columns of replicates have the same number.", place))
    others = [heading("") if n in numbers else h for n, h in enumerate(block.headings)]
    named = candidates(others, columns)
    if "repeat" in named:
        text = f"The replicates are in columns such as {quoted(first.text)}, and also in rows."
        raise Refused(Problem(f"{text} Use one of the two.", place))
    for index in named.get("value", ()):
        others[index] = replace(others[index], set_aside="the replicates are read instead")
    others[min(numbers)] = replace(first, text="result", name="result")
    width, lines = len(others), []
    for line in block.lines:
        filled = [
            n for n in sorted(numbers, key=numbers.__getitem__) if not is_skip(line.at(n).text)
        ]
        for index in filled:
            cells = [Cell("") if n in numbers else line.at(n) for n in range(width)]
            cells[min(numbers)] = line.at(index)
            cells += [Cell(str(numbers[index])), *line.cells[width:]]
            lines.append(Line(line.number, cells, replicate=block.headings[index].text))
        if not filled:
            lines.append(Line(line.number, line.cells[:width]))
    return replace(block, headings=[*others, heading("repeat")], lines=lines, rearranged=True)
