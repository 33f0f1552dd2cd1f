"""How much markup one text may have. Past that, reading it would take a server's time or memory."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

from markdown_it.token import Token

LONGEST_SECTION = 100_000
MOST_LINES, MOST_COLUMNS, MOST_CELLS, MOST_LEVELS = 2000, 30, 3000, 18
_COUNTED = (
    (re.compile(r"\$\$|\\[()\[\]]|\\begin|\\end"), 600, "More than 300 formulas"),
    (re.compile(r"\{\{(?!\{)"), 500, "More than 500 placeholders"),
    (re.compile(r"\*|_(?!\{)"), 4000, "More than 4000 of the signs * and _"),
)
_UNDER_HEADINGS = re.compile(r"[-|:>\s]+")


def excess_in_source(source: str) -> str:
    """What can be counted without reading the markup, since reading it is the costly part."""
    if len(source) > LONGEST_SECTION:
        return f"This has {len(source)} characters. The limit is {LONGEST_SECTION}."
    lines = re.split(r"\r\n?|\n", source)
    if len(lines) > MOST_LINES:
        return f"More than {MOST_LINES} lines are too many for one text. Split it into sections."
    for pattern, most, what in _COUNTED:
        if len(pattern.findall(source)) > most:
            return f"{what} are too many for one text. Split it into sections."
    widths = list(_table_widths(lines))
    for number, width in enumerate(widths, 1):
        if width > MOST_COLUMNS:
            return f"The table in line {number} has {width} columns. The limit is {MOST_COLUMNS}."
    if sum(widths) > MOST_CELLS:
        return f"The tables of this text have {sum(widths)} cells. The limit is {MOST_CELLS}."
    return ""


def _table_widths(lines: Iterable[str]) -> Iterator[int]:
    """For each line. Markdown fills a short row up to the width of its table."""
    width = 0
    for line in lines:
        if not line.strip(" \t"):
            width = 0
        elif "|" in line and _UNDER_HEADINGS.fullmatch(line):
            width = max(width, len(re.findall("-+", line)))
        yield width


def excess_in_tokens(tokens: Iterable[Token]) -> str:
    for token in tokens:
        depths = accumulate((child.nesting for child in token.children or ()), initial=token.level)
        if max(depths) > MOST_LEVELS:
            place = f" in line {token.map[0] + 1}" if token.map else ""
            return (
                f"Too many lists, quotations or marks of emphasis lie inside each other{place}. "
                "To print an asterisk, write \\*."
            )
    return ""
