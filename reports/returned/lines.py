"""The pilot's text as the paragraphs that Word shows, and the way back to what the pilot types."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from reports.document.markup import FORMULA, marked_up
from reports.document.model import Block, Equation, Items, Paragraph, Table
from reports.document.text import Math, Ref, Span, Text, inlines

LISTS = ("bullet", "number")
_PREFIXES = {"heading": "# ", "quote": "> ", "bullet": "- "}
_SCRIPTS = {"": "", "sub": "_", "sup": "^"}
_SPECIAL = re.compile(r"[\\*{}$|]|(?<![^\W_])_|_(?![^\W_])")
_STARTS_A_BLOCK = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[#>]|[-+](?:[- ]|$)))", re.MULTILINE)
_PLACE = "\ue001"


class Piece(NamedTuple):
    """`style` has "b", "i", and "_" or "^". With a `source`, the text is only how that is printed.

    A source is a placeholder, a formula, a table, or a name that a coded report withholds.
    """

    text: str
    style: str = ""
    source: str = ""


@dataclass(frozen=True)
class Line:
    """`kind` is "text", "heading", "quote", one of `LISTS`, "table", "picture" or "equation"."""

    kind: str
    pieces: tuple[Piece, ...]
    depth: int = 0
    start: int = 1  # Of its numbered list.

    @cached_property
    def typed(self) -> str:
        """The same for all ways to type it."""
        prefix = "1. " if self.kind == "number" else _PREFIXES.get(self.kind, "")
        return "    " * self.depth + prefix + _inline(self.pieces)

    def without_styles(self) -> "Line":
        return replace(self, pieces=tuple(piece._replace(style="") for piece in self.pieces))

    def can_be_typed(self) -> bool:
        """Markdown has no way to write some emphasis, such as an italic bracket within a word."""

        def letters(line: Line) -> list[tuple[str, str]]:
            return [
                (letter, piece.style)
                for piece in line.pieces
                for letter in (piece.source or piece.text)
                if not letter.isspace()
            ]

        again = lines_of(_inline(self.pieces))
        return [each for line in again for each in letters(line)] == letters(self)


def is_name(piece: Piece) -> bool:
    return bool(piece.source) and not piece.source.startswith(("{{", "\\(", "$$", "|"))


def _inline(pieces: Iterable[Piece]) -> str:
    out = ""
    pieces = (Piece(p.source, p.style) if is_name(p) else p for p in pieces)
    for emphasis, group in groupby(_even(pieces), lambda piece: piece.style.rstrip("_^")):
        body = ""
        for (script, is_source), run in groupby(
            group, lambda piece: (piece.style.lstrip("bi"), bool(piece.source))
        ):
            text = "".join(piece.source or piece.text for piece in run)
            if script and not is_source:
                body += f"{script}{{{text}}}"
            else:
                body += text if is_source else _SPECIAL.sub(r"\\\g<0>", text).replace("\n", "\\\n")
        marks = "**" * ("b" in emphasis) + "*" * ("i" in emphasis)
        out += marks + body + marks
    return _STARTS_A_BLOCK.sub(r"\1\\", out)


def _even(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Blanks count once and not at the ends, and have a style only between words that have it."""
    blank, last = "", None
    for piece in pieces:
        for part in [piece.source] if piece.source else re.findall(r"[ \n]+|[^ \n]+", piece.text):
            if not part.strip(" \n"):
                blank = "\n" if "\n" in blank + part else " "
                continue
            if blank and last is not None:
                yield Piece(blank, last if last == piece.style and blank == " " else "")
            yield piece if piece.source else Piece(part, piece.style)
            blank, last = "", piece.style


def lines_of(source: str) -> list[Line]:
    """Placeholders and formulas have their source, and no text yet."""
    kept: list[str] = []

    def resolve(name: str) -> str:
        kept.append(f"{{{{{name.strip()}}}}}")
        return f"{_PLACE}{len(kept) - 1}{_PLACE}"

    def pieces(text: Text) -> Iterator[Piece]:
        for part in inlines(text):
            assert not isinstance(part, Ref)
            if isinstance(part, Math):
                yield Piece("", "", f"\\({part.text}\\)")
                continue
            span = Span(part) if isinstance(part, str) else part
            style = "b" * span.bold + "i" * span.italic + _SCRIPTS[span.script]
            for index, each in enumerate(span.text.split(_PLACE)):
                if each:
                    yield Piece("", style, kept[int(each)]) if index % 2 else Piece(each, style)

    def items(block: Items, depth: int) -> Iterator[Line]:
        for item in block.items:
            if isinstance(item, Items):
                yield from items(item, depth + 1)
            else:
                yield Line(LISTS[block.numbered], tuple(pieces(item)), depth, block.start)

    def table(block: Table) -> str:
        rows = [[column.heading for column in block.columns], *block.rows]
        typed = [[_inline(pieces(cell)) for cell in row] for row in rows]  # type: ignore[arg-type]
        typed.insert(1, ["---"] * len(block.columns))
        return "\n".join(f"| {' | '.join(row)} |" for row in typed)

    def lines(block: Block) -> Iterator[Line]:
        if isinstance(block, Items):
            yield from items(block, 0)
        elif isinstance(block, Equation):
            yield Line("equation", (Piece("", "", f"$${block.tex}$$"),))
        elif isinstance(block, Table):
            yield Line("table", (Piece("", "", table(block)),))
        elif isinstance(block, Paragraph):
            kind = "text" if block.style == "body" else block.style
            yield Line(kind, tuple(pieces(block.text)))

    blocks = marked_up(source.replace(_PLACE, ""), resolve)
    return [line for block in blocks for line in lines(block)]


def _paragraphs(lines: Sequence[Line]) -> Iterator[str]:
    for is_list, group in groupby(lines, lambda line: line.kind in LISTS):
        if not is_list:
            yield from (line.typed for line in group)
            continue
        items: list[str] = []
        counts: list[tuple[str, int]] = []  # For each open list, its kind and its last number.
        for line in group:
            depth = min(line.depth, len(counts))
            goes_on = depth < len(counts) and counts[depth][0] == line.kind
            if items and not depth and not goes_on:
                yield "\n".join(items)
                items = []
            counts[depth:] = [(line.kind, counts[depth][1] + 1 if goes_on else line.start)]
            marker = f"{counts[depth][1]}. " if line.kind == "number" else "- "
            items.append("    " * depth + marker + _inline(line.pieces))
        yield "\n".join(items)


def source_of(lines: Sequence[Line], like: str = "") -> str:
    """A paragraph that is also in the text `like` stays as it was typed there."""
    masked = FORMULA.sub(lambda formula: "x" * len(formula[0]), like)
    as_typed = {}
    for found in re.finditer(r"^\S.*?(?=\n\s*\n(?=\S)|\Z)", masked, re.DOTALL | re.MULTILINE):
        paragraph = like[found.start() : found.end()]
        as_typed["\n\n".join(_paragraphs(lines_of(paragraph)))] = paragraph
    return "\n\n".join(as_typed.get(each, each) for each in _paragraphs(lines))
