"""The paragraphs, tables, pictures and equations in the body of a Word file."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from comparisons.phrases import printable
from reports.returned.lines import Piece

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_R = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
_GONE = (f"{W}del", f"{W}moveFrom")
_TRACKED = (*_GONE, f"{W}ins", f"{W}moveTo", f"{W}rPrChange", f"{W}pPrChange")
_SIGNS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "‑"}
_CHARACTERS = {W + name: sign for name, sign in _SIGNS.items()}
_DRAWN = ("drawing", "pict", "object", "AlternateContent")
_SHAPES = {"den": "/", "rad": "√", "sub": "_", "sup": "^"}
_SAME_SIGNS = str.maketrans("−∗⋅∣⟦⟧", "-*·|[]")
OBJECTS = ("table", "picture", "equation")


@dataclass
class WordBlock:
    """`kind` is that of a `Line`, or "section" for a heading that is higher than the pilot's."""

    kind: str = "text"
    depth: int = 0
    pieces: list[Piece] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)  # The checksum of each.
    is_caption: bool = False
    bookmarks: list[str] = field(default_factory=list)
    authors: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    extras: list[tuple[str, str]] = field(default_factory=list)  # Such as a footnote, and its text.

    @property
    def text(self) -> str:
        cells = "; ".join(" | ".join(row) for row in self.rows)
        return cells or " ".join("".join(piece.text for piece in self.pieces).split())

    @property
    def sort(self) -> str:
        return self.kind if self.kind in OBJECTS else "caption" if self.is_caption else "words"


def _kept(element: Element, boxes: bool = True) -> Iterator[Element]:
    for child in element:
        if child.tag not in (*_GONE, _FALLBACK) and (boxes or not child.tag.endswith(_DRAWN)):
            yield child
            yield from _kept(child, boxes)


def text_of(element: Element, *, boxes: bool = True) -> str:
    signs = _CHARACTERS | {f"{W}p": "\n"}
    parts = (
        each.text or "" if each.tag in (f"{W}t", f"{_M}t") else signs.get(each.tag, "")
        for each in _kept(element, boxes)
    )
    return "\n".join(filter(None, (printable(s).strip() for s in "".join(parts).splitlines())))


def _signs(element: Element) -> str:
    name = element.tag.removeprefix(_M)
    if name == "t" or element.tag in _GONE:
        return (element.text or "") * (name == "t")
    inside = "".join(map(_signs, element))
    if name == "d":
        ends = (element.find(f"{_M}dPr/{_M}{end}Chr") for end in ("beg", "end"))
        first, last = (
            usual if end is None else end.get(f"{_M}val", "")
            for end, usual in zip(ends, "()", strict=True)
        )
        return first + inside + last
    if name == "nary":
        sign = element.find(f"{_M}naryPr/{_M}chr")
        return ("∫" if sign is None else sign.get(f"{_M}val", "")) + inside
    return inside and _SHAPES.get(name, "") + inside


def _formula(math: Element) -> str:
    """Its signs in brackets of their own. Programs save the same formula in different ways."""
    signs = _signs(math)
    signs = unicodedata.normalize("NFKC", signs).translate(_SAME_SIGNS)
    signs = re.sub(r"[\s\u200b-\u200d\u2060-\u2064]", "", signs)
    return f"⟦{signs}⟧" if signs else ""


def _value(element: Element | None, path: str, name: str = "val") -> str | None:
    found = None if element is None else element.find(path.replace("w:", W))
    return None if found is None else found.get(W + name, "")


class BlockReader:
    def __init__(
        self,
        styles: Element,
        numbering: Element,
        targets: Mapping[str, str],
        notes: Mapping[tuple[str, str], str],
        with_formulas: bool,
    ) -> None:
        self._with_formulas, self.has_formulas = with_formulas, False
        self._styles = {each.get(f"{W}styleId"): each for each in styles.iter(f"{W}style")}
        self._targets, self._notes = targets, notes
        kinds = {e.get(f"{W}abstractNumId"): e for e in numbering.iter(f"{W}abstractNum")}
        self._lists = {
            (each.get(f"{W}numId"), level.get(f"{W}ilvl")): _value(level, "w:numFmt")
            for each in numbering.iter(f"{W}num")
            for level in kinds.get(_value(each, "w:abstractNumId"), Element("")).iter(f"{W}lvl")
        }
        self.marked: dict[str, str] = {}  # By comment, the words that it is about.
        self._open: set[str] = set()

    def blocks(self, elements: Iterable[Element]) -> Iterator[WordBlock]:
        last = None
        for block in self._blocks(elements):
            if last and last.kind == "picture" and not last.text and block.is_caption:
                last.pieces = block.pieces
            elif last and not (block.text or block.pictures):
                pass  # What an empty paragraph carries goes to the block before it.
            else:
                yield from [last] if last else []
                last = block
                continue
            last.comments += block.comments
            last.extras += block.extras
        yield from [last] if last else []

    def _blocks(self, elements: Iterable[Element]) -> Iterator[WordBlock]:
        block = WordBlock()
        for element in elements:
            if element.tag == f"{W}p":
                is_contents = self._paragraph(element, block)
                if any(element.find(f"{W}pPr/{W}rPr/{tag}") is not None for tag in _GONE):
                    continue  # Its end was deleted, so the next paragraph goes on with it.
                yield WordBlock(comments=block.comments) if is_contents else self._whole(block)
                block = WordBlock()
            elif element.tag == f"{W}tbl":
                yield from (self._whole(block), self._table(element))
                block = WordBlock()
            elif element.tag == f"{W}altChunk":
                yield WordBlock(extras=[("An inserted file", "")])
            elif element.tag not in _GONE and len(element):
                yield from self._blocks(element)
        yield self._whole(block)

    def _whole(self, block: WordBlock) -> WordBlock:
        if block.pictures and not block.text:
            block.kind = "picture"
        elif block.pictures:
            block.extras += [("A picture", "")] * len(block.pictures)
        if block.kind == "number":  # Pilotlab writes the numbers as text.
            count = len(re.match(r"(\d+\. )?", "".join(p.text for p in block.pieces))[0])  # type: ignore[index]
            for index, piece in enumerate(block.pieces):
                block.pieces[index] = piece._replace(text=piece.text[count:])
                count = max(0, count - len(piece.text))
        return block

    def _paragraph(self, element: Element, block: WordBlock) -> bool:
        """Adds it to `block`, and says whether it is a part of the table of contents."""
        own = element.find(f"{W}pPr")
        style = self._styles.get(_value(own, "w:pStyle"))
        name = (_value(style, "w:name") or "").casefold()
        if not block.pieces:
            block.kind, block.depth = self._kind(own, style, name)
            block.is_caption = name == "caption"
        block.authors += [e.get(f"{W}author", "") for e in element.iter() if e.tag in _TRACKED]
        self._inline(element, block, "")
        return name.startswith(("toc ", "contents "))

    def _kind(self, own: Element | None, style: Element | None, name: str) -> tuple[str, int]:
        if name.startswith("heading "):
            return "section" if name[8:] in ("1", "2", "3") else "heading", 0
        number = _value(own, "w:numPr/w:numId") or _value(style, "w:pPr/w:numPr/w:numId")
        level = _value(own, "w:numPr/w:ilvl") or "0"
        if (sign := self._lists.get((number, level), "none")) != "none":
            by_style = int(name[-1]) - 1 if re.fullmatch(r"list \w+ [1-9]", name) else 0
            return "bullet" if sign == "bullet" else "number", min(int(level) + by_style, 8)
        if name == "list":
            left = _value(own, "w:ind", "left") or _value(own, "w:ind", "start") or ""
            return "number", min(max(int(left) // 360 - 1, 0), 8) if left.isdecimal() else 0
        return "quote" if "quot" in name else "text", 0

    def _inline(self, element: Element, block: WordBlock, style: str) -> None:
        for child in element:
            name, key = child.tag.rpartition("}")[2], child.get(f"{W}id", "")
            if child.tag in _GONE:
                block.comments += [e.get(f"{W}id", "") for e in child.iter(f"{W}commentReference")]
            elif name == "r":
                self._run(child, block)
            elif name == "t":
                self._add(block, printable(child.text or "").replace("\t", " "), style)
            elif child.tag in _CHARACTERS and child.get(f"{W}type") not in ("page", "column"):
                self._add(block, _CHARACTERS[child.tag], style)
            elif name == "oMath":
                self.has_formulas = True
                self._add(block, _formula(child) * self._with_formulas, "")
            elif name == "sym":
                block.extras.append(("A sign from a symbol font", f"after “{block.text[-30:]}”"))
            elif name in _DRAWN:
                keys = (e.get(f"{_R}embed") or e.get(f"{_R}id") for e in _kept(child))
                if words := text_of(child):
                    block.extras.append(("A text box", words))
                else:
                    block.pictures.append("".join(self._targets.get(k, "") for k in keys if k))
            elif name in ("footnoteReference", "endnoteReference"):
                note = self._notes.get((name.removesuffix("Reference"), key), "")
                block.extras.append(("A footnote" if name[0] == "f" else "An endnote", note))
            elif name == "bookmarkStart":
                block.bookmarks.append(child.get(f"{W}name", ""))
            elif name == "commentRangeStart":
                self._open.add(key)
            elif name in ("commentRangeEnd", "commentReference"):
                self._open.discard(key)
                block.comments.append(key)
            elif not name.endswith("Pr"):
                if name == "hyperlink" and (link := self._targets.get(child.get(f"{_R}id", ""))):
                    block.extras.append(("The address of a link", link))
                self._inline(child, block, style)

    def _run(self, run: Element, block: WordBlock) -> None:
        own = {each.tag: each.get(f"{W}val", "") for each in run.iterfind(f"{W}rPr/*")}
        if (named := self._styles.get(own.get(f"{W}rStyle", ""))) is not None:
            own = {each.tag: each.get(f"{W}val", "") for each in named.iterfind(f"{W}rPr/*")} | own
        on = {
            tag.removeprefix(W) for tag, value in own.items() if value not in ("0", "false", "off")
        }
        if "vanish" in on and (words := text_of(run)):
            block.extras.append(("Hidden text", words))
            return
        if on & {"strike", "dstrike"} and (words := text_of(run)):
            block.extras.append(("A line through words that were not deleted", words))
        script = {"subscript": "_", "superscript": "^"}.get(own.get(f"{W}vertAlign", ""), "")
        self._inline(run, block, "b" * ("b" in on) + "i" * ("i" in on) + script)

    def _add(self, block: WordBlock, text: str, style: str) -> None:
        if text:
            block.pieces.append(Piece(text, style))
            for key in self._open:
                self.marked[key] = (self.marked.get(key, "") + text)[:200]

    def _table(self, element: Element) -> WordBlock:
        table = WordBlock("table")
        for row in _within(element, f"{W}tr"):
            cells = []
            for cell in _within(row, f"{W}tc"):
                parts = list(self._blocks(cell))
                cells.append(" ".join(filter(None, (part.text for part in parts))))
                for part in parts:
                    table.authors += part.authors
                    table.comments += part.comments
                    table.extras += part.extras
                    table.pictures += part.pictures
            if any(cells) and row.find(f"{W}trPr/{W}del") is None:
                table.rows.append(cells)
        if re.fullmatch(r"(⟦[^⟧]*⟧)? \| \([\w.]*\)", table.text):
            table.kind, table.pieces, table.rows = "equation", [Piece(table.rows[0][0] or "⟦⟧")], []
        return table


def _within(element: Element, tag: str) -> Iterator[Element]:
    for child in element:
        yield from [child] if child.tag == tag else _within(child, tag)
