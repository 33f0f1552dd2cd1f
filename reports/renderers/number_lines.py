"""Sets neighbouring numbers of a table's row as one line of text, spaced to their columns.

WeasyPrint takes about a millisecond and 25 kB for each cell, and most cells are plain numbers.
The widths of their characters are known, so blanks can put each within 0.1 pt of its place.
"""

import re
from collections.abc import Sequence
from functools import cache

from analysis.figures.typefaces import width
from reports.document.columns import FIGURE_SPACE
from reports.document.model import Cell

_THIN = "\N{NARROW NO-BREAK SPACE}"
_PLAIN = re.compile(f"[0-9.,+−–\\-\n{FIGURE_SPACE}{_THIN}]*")


def is_plain(cell: Cell) -> bool:
    plain = isinstance(cell.text, str) and _PLAIN.fullmatch(cell.text)
    return bool(plain) and not cell.mark and not cell.tone


@cache
def _blanks(thousandths: int) -> str:
    """The blanks that come nearest to this width, in thousandths of the type size."""
    wide = max(0, int((thousandths - 800) / width(FIGURE_SPACE, 1000)))
    rest = thousandths - width(FIGURE_SPACE * wide, 1000)
    options = (" " * spaces + _THIN * thin for spaces in range(8) for thin in range(8))
    return FIGURE_SPACE * wide + min(options, key=lambda text: abs(width(text, 1000) - rest))


def number_lines(cells: Sequence[Cell], widths: Sequence[float], size: float) -> str:
    """Each cell centred in its width. Sizes are in points."""
    texts = [str(cell.text).split("\n") for cell in cells]
    lines = []
    for index in range(max(map(len, texts))):
        line, reached, left = "", 0.0, 0.0
        for own, room in zip(texts, widths, strict=True):
            if index < len(own) and own[index]:
                start = left + (room - width(own[index], size)) / 2
                piece = _blanks(round(1000 * (start - reached) / size)) + own[index]
                line, reached = line + piece, reached + width(piece, size)
            left += room
        lines.append(line)
    return "\n".join(lines)
