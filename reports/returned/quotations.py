"""Finds again, in edited paragraphs, what came from placeholders, formulas and withheld names.

It goes by the words alone, since editing loses marks: a bookmark does not survive retyping.
"""

import re
from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from comparisons.names import WITHHELD
from reports.returned.lines import Line, Piece, is_name
from reports.returned.pairing import paired
from reports.returned.word_blocks import OBJECTS, WordBlock

WORD = re.compile(
    rf"⟦[^⟧]*⟧|{re.escape(WITHHELD)}|(?<!\w)[−–+-]?\d+(?:[.,]\d+)*(?:[eE][−+-]?\d+)?(?!\w)|\w+|\S"
)
_NUMBER = re.compile(r"[−–+-]?\d+([.,]\d+)*(?:[eE][−+-]?\d+)?")
_BREAK = "\n"  # The word with which every paragraph begins.
_REFERS = ("{{table", "{{figure", "{{section:", "{{equation:", "{{picture:", "{{cite:")


@dataclass(frozen=True)
class Word:
    text: str
    block: int
    blank: str = ""  # Before it.
    styles: tuple[str, ...] = ()  # Of each letter.


@dataclass(frozen=True)
class Quoted:
    """`pieces` are printed as the words from `start` to before `end`."""

    pieces: tuple[Piece, ...]
    start: int = 0
    end: int = 0
    words: tuple[str, ...] = ()
    emphasis: str = ""  # That all its words have in the Word file.
    blanks: tuple[bool, bool] = (True, True)  # Whether there is one before it, and after it.

    @property
    def source(self) -> str:
        return "".join(piece.source for piece in self.pieces)

    @property
    def shown(self) -> str:
        return "".join(piece.text for piece in self.pieces)

    @property
    def is_result(self) -> bool:
        """A number or a sentence from the evaluation."""
        return self.source.startswith("{{") and not self.source.startswith(_REFERS)


def _words(block: WordBlock, index: int) -> Iterator[Word]:
    yield Word(_BREAK, index)
    if block.kind in OBJECTS:
        yield Word(f"⟪{block.kind} {block.text} {block.pictures}", index)
        return
    text = "".join(piece.text for piece in block.pieces)
    styles, end = [piece.style for piece in block.pieces for _ in piece.text], 0
    for found in WORD.finditer(text):
        start = found.start()
        yield Word(found[0], index, text[end:start], tuple(styles[start : found.end()]))
        end = found.end()


def _shape(word: str) -> str:
    """The same for a number and for what it may have been changed to."""
    if number := _NUMBER.fullmatch(word):
        return "⟪decimal" if number[1] else "⟪count"
    return "⟦" if word.startswith("⟦") else word.split(" ")[0]


def _emphasis(words: Sequence[Word]) -> str:
    styles = [style for word in words for style in word.styles]
    return "".join(mark for mark in "bi" if styles and all(mark in each for each in styles))


def as_printed(line: Line, block: WordBlock) -> Line | None:
    """The line with its formulas as `block` shows them, or None if that is not its paragraph."""
    if block.kind in OBJECTS:
        source = line.pieces[0].source if len(line.pieces) == 1 else ""
        fits = line.kind == block.kind or source.startswith(f"{{{{{block.kind}:")
        return replace(line, kind=block.kind) if fits else None
    formulas = iter(re.findall("⟦[^⟧]*⟧", block.text))
    pieces = tuple(
        piece._replace(text=next(formulas, "")) if piece.source.startswith("\\(") else piece
        for piece in line.pieces
    )
    same = "".join("".join(piece.text for piece in pieces).split()) == "".join(block.text.split())
    return replace(line, pieces=pieces) if same else None


def _quoted(line: Line, words: Sequence[Word], offset: int) -> Iterator[Quoted]:
    """`words` are those of the line, and the first of them has the index `offset`."""

    def quoted(pieces: Sequence[Piece], start: int, end: int) -> Quoted:
        own = words[start:end]
        texts = tuple(word.text for word in own)
        return Quoted(tuple(pieces), offset + start, offset + end, texts, _emphasis(own))

    if line.kind in OBJECTS:
        yield quoted(line.pieces, 1, 2)
        return
    parts = [
        part
        for piece in line.pieces
        for part in ([piece] if piece.source else [Piece(c, piece.style) for c in piece.text])
    ]
    # Where a word goes on after a placeholder, the rest of the word stays with it.
    pending: list[Piece] = []
    start, end, lacking = 1, 1, 0
    for index, part in enumerate(parts):
        letters = len("".join(part.text.split()))
        if not (letters or part.source or lacking):
            continue
        pending.append(part)
        lacking -= letters
        while lacking < 0:
            lacking += len("".join(words[end].text.split()))
            end += 1
        if not lacking:
            if any(piece.source for piece in pending):
                sides = (parts[index - 1 : index], parts[index + 1 : index + 2])
                before, after = (any(p.text.isspace() for p in side) for side in sides)
                yield replace(quoted(pending, start, end), blanks=(before, after))
            pending, start = [], end


@dataclass
class Passage:
    """The paragraphs of one text that are not as they were."""

    old_lines: Sequence[Line]
    old_blocks: Sequence[WordBlock]
    new_blocks: Sequence[WordBlock]
    # By new block: what was changed and is put back, and the words that stood there instead.
    kept: list[tuple[int, Quoted, str]] = field(default_factory=list)
    linked: list[tuple[int, Quoted]] = field(default_factory=list)
    lost_anywhere: Sequence[Quoted] = ()  # In all texts of the report.

    def __post_init__(self) -> None:
        self.old: list[Word] = []
        self.quoted: list[Quoted] = []
        for index, block in enumerate(self.old_blocks):
            words = list(_words(block, index))
            self.quoted += _quoted(self.old_lines[index], words, len(self.old))
            self.old += words
        self.new = [word for i, block in enumerate(self.new_blocks) for word in _words(block, i)]
        self._texts = tuple(word.text for word in self.new)
        self._found: dict[int, tuple[int, Quoted]] = {}  # By its first word, its end.
        self._unprinted: dict[int, list[Quoted]] = {}  # By the word before them.
        self._used: set[int] = set()
        self._match()
        self.lost = [each for each in self.quoted if not self._in_place(each)]
        self.lost = [each for each in self.lost if not self.moved_here(each)]

    def _match(self) -> None:
        old = [word.text for word in self.old]
        self._same: dict[int, int] = {}
        self._similar: dict[int, int] = {}
        self._replaced: list[tuple[int, int, int, int]] = []
        for tag, a, b, c, d in SequenceMatcher(None, old, self._texts, False).get_opcodes():
            if tag == "equal":
                self._same.update(zip(range(a, b), range(c, d), strict=True))
            elif tag == "replace":
                self._replaced.append((a, b, c, d))
                shapes = [*map(_shape, old[a:b])], [*map(_shape, self._texts[c:d])]
                for i, j, size in SequenceMatcher(None, *shapes, False).get_matching_blocks():
                    self._similar.update((a + i + n, c + j + n) for n in range(size))
        inside = {index for each in self.quoted for index in range(each.start, each.end)}
        self._typed_before = {new for old, new in self._same.items() if old not in inside}

    def _take(self, quoted: Quoted, start: int, end: int) -> bool:
        if not self._used.isdisjoint(range(start, end)):
            return False
        self._used.update(range(start, end))
        self._found[start] = end, quoted
        return True

    def _in_place(self, quoted: Quoted) -> bool:
        if not quoted.words:
            before = self._same.get(quoted.start - 1)
            if before is not None:
                self._unprinted.setdefault(before, []).append(quoted)
            return before is not None
        places = [self._same.get(index) for index in range(quoted.start, quoted.end)]
        start = places[0] or 0
        end = start + len(places)
        return places == [*range(start, end)] and self._take(quoted, start, end)

    def _places(self, quoted: Quoted) -> Iterator[int]:
        size = len(quoted.words)
        for start in range(len(self.new)) if size else ():
            if self._texts[start : start + size] == quoted.words and not (
                self._typed_before.issuperset(range(start, start + size))
            ):
                yield start

    def moved_here(self, quoted: Quoted) -> bool:
        """Unless another one reads the same, so that these words could be either."""
        twins = {each.source for each in self.lost if each.words == quoted.words}
        size = len(quoted.words)
        return len(twins | {quoted.source}) == 1 and any(
            self._take(quoted, start, start + size) for start in self._places(quoted)
        )

    def link(self, quoted: Quoted) -> None:
        """Wherever its words are new."""
        for start in self._places(quoted):
            if self._take(quoted, start, start + len(quoted.words)):
                self.linked.append((self.new[start].block, quoted))

    def let_go(self, old: Container[int], new: Container[int]) -> None:
        """Forgets what was found from the blocks `old`, and in the blocks `new`."""
        for start, (end, quoted) in [*self._found.items()]:
            if self.old[quoted.start].block in old or self.new[start].block in new:
                del self._found[start]
                self._used.difference_update(range(start, end))
                self.lost.append(quoted)
        self.lost.sort(key=lambda each: each.start)

    def follow(self, origin: "Passage", old: int, new: int) -> None:
        """The block `old` of `origin` has become `new` here, so only these two are compared."""
        before, after = origin.old_blocks[old], self.new_blocks[new]
        pair = Passage([origin.old_lines[old]], [before], [after])
        pair.put_back_edited()
        there = bisect_left(origin.old, old, key=lambda word: word.block)
        here = bisect_left(self.new, new, key=lambda word: word.block)
        lost = {each.start - there: each for each in origin.lost if each.words}
        typed = {each.start: words for _, each, words in pair.kept}
        for start, (end, each) in pair._found.items():
            quoted = lost.get(each.start)
            # Other words around a withheld name may speak of another lab.
            if not quoted or (before.text != after.text and any(map(is_name, quoted.pieces))):
                continue
            if self._take(quoted, here + start, here + end):
                origin.lost.remove(quoted)
                if each.start in typed:
                    self.kept.append((new, quoted, typed[each.start]))

    def put_back_objects(self) -> None:
        """An edited table, picture or equation is the old one, whatever has changed around it."""
        for kind in OBJECTS:
            lost = [e for e in self.lost if self.old_blocks[self.old[e.start].block].kind == kind]
            free = [
                index
                for index, text in enumerate(self._texts)
                if text.startswith(f"⟪{kind} ") and index not in self._used
            ]
            sides = [("", e.words[0]) for e in lost], [("", self._texts[j]) for j in free]
            for i, j in paired(*sides):
                if i is not None and j is not None:
                    self._take(lost[i], free[j], free[j] + 1)
                    self.kept.append((self.new[free[j]].block, lost[i], ""))
                    self.lost.remove(lost[i])

    def put_back_edited(self) -> None:
        self.lost = [each for each in self.lost if not self._edited(each)]

    def _edited(self, quoted: Quoted) -> bool:
        matched, size = self._similar | self._same, len(quoted.words)
        own = [i for i in range(quoted.start, quoted.end) if i in matched]
        telling = [i for i in own if self.old[i].text not in ".,;:[]()/"]
        if telling and 2 * len(own) >= size and not any(map(is_name, quoted.pieces)):
            start, end = matched[own[0]], matched[own[-1]] + 1
            taken = {*matched.values(), *self._used}

            def is_free(index: int) -> bool:
                return index < len(self.new) and index not in taken and self._texts[index] != _BREAK

            for _ in range(own[0] - quoted.start):
                start -= is_free(start - 1)
            for _ in range(quoted.end - 1 - own[-1]):
                end += is_free(end)
        else:  # As "pass" that became "fail".
            swaps = [r[2:] for r in self._replaced if r[:2] == (quoted.start, quoted.end)]
            if not (swaps and quoted.is_result and size == 1 == swaps[0][1] - swaps[0][0]):
                return False
            start, end = swaps[0]
            if bool(_NUMBER.fullmatch(quoted.words[0])) != bool(
                _NUMBER.fullmatch(self._texts[start])
            ):
                return False
        words = self.new[start:end]
        if words[0].text == _BREAK or not self._take(quoted, start, end):
            return False
        typed = "".join(word.blank + word.text for word in words).strip()
        self.kept.append((words[0].block, quoted, typed))
        return True

    def typed_numbers(self, block: int) -> list[str]:
        """Those that are new in a paragraph, or are left over from a quotation."""
        return [
            word.text
            for index, word in enumerate(self.new)
            if word.block == block
            and index not in self._used
            and index not in self._typed_before
            and _NUMBER.fullmatch(word.text)
        ]

    def lines(self) -> Iterator[tuple[Line, list[str]]]:
        """For each new block, its line and the formulas and objects that are left out of it."""
        pieces: list[list[Piece]] = [[] for _ in self.new_blocks]
        strays: list[list[str]] = [[] for _ in self.new_blocks]
        index, is_joined = 0, False
        while index < len(self.new):
            word = self.new[index]
            own = pieces[word.block]
            own.append(Piece("" if is_joined else word.blank))
            is_joined = False
            end, quoted = self._found.get(index, (index + 1, None))
            if quoted:
                emphasis = _emphasis(self.new[index:end])
                own += (
                    piece._replace(style=emphasis + piece.style.lstrip("bi"))
                    if emphasis != quoted.emphasis and not piece.source.startswith("\\(")
                    else piece
                    for piece in quoted.pieces
                )
            elif word.text.startswith(("⟦", "⟪")):
                strays[word.block].append(word.text)
            elif word.text != _BREAK:
                own += map(Piece, word.text, word.styles)
            for each in self._unprinted.get(end - 1, ()):
                own += (Piece(" " * each.blanks[0]), *each.pieces, Piece(" " * each.blanks[1]))
                is_joined = not each.blanks[1]
            index = end
        for block, found, left_out in zip(self.new_blocks, pieces, strays, strict=True):
            kind = "heading" if block.kind == "section" else block.kind
            yield Line(kind, tuple(_joined(found)), block.depth), left_out


def _joined(pieces: Sequence[Piece]) -> list[Piece]:
    out: list[Piece] = []
    for piece in pieces:
        if out and not (piece.source or out[-1].source) and piece.style == out[-1].style:
            out[-1] = Piece(out[-1].text + piece.text, piece.style)
        elif piece.text or piece.source:
            out.append(piece)
    return out
