"""Follows quotations from one place of a report to another."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from reports.returned.lines import Piece, is_name
from reports.returned.pairing import likeness, vocabulary
from reports.returned.quotations import WORD, Passage, Quoted
from reports.returned.word_blocks import OBJECTS

_Place = tuple[int, int]  # The index of a passage, and that of a block in it.
_MOVED = 0.7  # The least likeness of a paragraph with what it became in another place.
_SHORT = {"Equation": "Eq.", "Figure": "Fig.", "Section": "Sect."}


def _follow_unedited(passages: Sequence[Passage]) -> None:
    """A block that was only moved has its own quotations, though others may read the same."""
    places: dict[tuple[str, ...], tuple[list[_Place], list[_Place]]] = {}
    for at, passage in enumerate(passages):
        for side, blocks in enumerate((passage.old_blocks, passage.new_blocks)):
            for index, block in enumerate(blocks):
                key = block.sort, block.text, *block.pictures
                places.setdefault(key, ([], []))[side].append((at, index))
    moves = [(old[0], new[0]) for old, new in places.values() if len(old) == 1 == len(new)]
    for at, passage in enumerate(passages):
        passage.let_go(*({m[side][1] for m in moves if m[side][0] == at} for side in (0, 1)))
    for (origin, old), (at, new) in moves:
        passages[at].follow(passages[origin], old, new)


def _follow_paragraphs(passages: Sequence[Passage]) -> None:
    """A paragraph that was moved takes its quotations along, also short and edited ones."""
    new = [
        (vocabulary(block.text), passage, index)
        for passage in passages
        for index, block in enumerate(passage.new_blocks)
        if block.kind not in OBJECTS
    ]
    moves = []
    for origin in passages:
        for old in sorted({origin.old[each.start].block for each in origin.lost}):
            block = origin.old_blocks[old]
            words = vocabulary(block.text)
            scores = [likeness(words, each[0]) for each in new]
            if block.kind not in OBJECTS and (best := max(scores, default=0)) >= _MOVED:
                moves.append((best, scores.index(best), origin, old))
    # If two paragraphs are equally like one, the file does not say which of them it is.
    rivals = Counter(move[:2] for move in moves)
    for best, at, origin, old in sorted(moves, key=lambda move: -move[0]):
        if rivals[best, at] == 1:
            _, passage, index = new[at]
            passage.follow(origin, old, index)


def _wordings(shown: str) -> set[str]:
    name = re.match(r"\w*", shown)[0]  # type: ignore[index]
    return {shown, shown.replace(name, _SHORT.get(name, name), 1)}


def restore(passages: Sequence[Passage], references: Mapping[str, str]) -> None:
    """What was moved to another text, what was changed, and what is referred to anew."""
    _follow_unedited(passages)
    _follow_paragraphs(passages)
    for passage in passages:
        passage.put_back_edited()
    for passage in passages:
        for quoted in [*passage.lost]:
            # A short number or a name in another section need not be the same one.
            is_clear = len(quoted.shown) > 4 or not quoted.is_result
            if is_clear and not any(map(is_name, quoted.pieces)):
                others = (other for other in passages if other is not passage)
                if any(other.moved_here(quoted) for other in others):
                    passage.lost.remove(quoted)
    for passage in passages:
        passage.put_back_objects()
    lost = [quoted for passage in passages for quoted in passage.lost]
    for passage in passages:
        passage.lost_anywhere = lost
    known = [
        Quoted((Piece(wording, "", source),), words=tuple(WORD.findall(wording)))
        for shown, source in references.items()
        for wording in sorted(_wordings(shown))
    ]
    for quoted in sorted(known, key=lambda each: -len(each.words)):
        for passage in passages:
            passage.link(quoted)
