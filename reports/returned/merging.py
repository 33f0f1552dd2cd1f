"""Puts the changes of a Word file into a text, which may have changed in Pilotlab meanwhile."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from reports.returned.lines import Line, lines_of, source_of
from reports.returned.pairing import paired
from reports.returned.records import Change, Edited

_WORDS = re.compile(r"\{\{.*?\}\}|\\\(.*?\\\)|\w+(?:\.\d+)?|\s+|.")


@dataclass(frozen=True)
class Offer:
    """A change as it stands against the present text. Paragraphs are as the pilot types them."""

    id: str
    change: Change
    before: str  # When the file was made.
    after: str
    present: str
    is_in_text: bool

    @property
    def is_conflict(self) -> bool:
        return not self.is_in_text and self.present != self.before

    @property
    def can_be_taken(self) -> bool:
        return not (self.is_in_text or self.change.obstacle)

    def marked(self) -> Iterator[tuple[str, str]]:
        """The words that were removed and added, in order, with "" for those that stay."""
        old, new = _WORDS.findall(self.before), _WORDS.findall(self.after)
        steps: list[list[str]] = []
        for tag, a, b, c, d in SequenceMatcher(None, old, new, len(new) > 1500).get_opcodes():
            gone, come = "".join(old[a:b]), "".join(new[c:d])
            is_same = tag == "equal" and not (steps and gone.isspace())
            if steps and not is_same and steps[-1][0] == "changed":
                steps[-1][1:] = steps[-1][1] + gone, steps[-1][2] + come
            else:
                steps.append(["" if is_same else "changed", gone, come])
        for mark, gone, come in steps:
            parts = [("removed", gone), ("added", come)] if mark else [("", gone)]
            yield from (part for part in parts if part[1])


class Merge:
    def __init__(self, edited: Edited, present: str) -> None:
        self.edited, self.present = edited, present
        self._then, self._now = lines_of(edited.source), lines_of(present)
        # By the index that a line had, the index that it has and the place after it.
        self._moved: dict[int, int] = {}
        self._before = {0: 0}
        brought = {c.line.typed for c in edited.changes if c.is_added and c.line}
        brought -= {line.typed for line in self._then}
        places = [j for j, line in enumerate(self._now) if line.typed not in brought]
        following = 0
        for i, j in paired(
            [("", line.typed) for line in self._then], [("", self._now[j].typed) for j in places]
        ):
            if i is not None and j is not None:
                self._moved[i], following = places[j], places[j] + 1
            if i is not None:
                self._before[i + 1] = following
        self.offers = [self._offer(n, change) for n, change in enumerate(edited.changes, 1)]
        # Paragraphs that changed places can be paired in several ways, but the whole text is clear.
        if present != edited.source and self._reads_as(self.text_of_file):
            self.offers = [replace(o, is_in_text=not o.change.obstacle) for o in self.offers]

    def _reads_as(self, text: str) -> bool:
        return source_of(self._now) == source_of(lines_of(text))

    @property
    def has_changed(self) -> bool:
        """Whether the text has changed in Pilotlab in another way than by this file."""
        taken = {offer.id for offer in self.offers if offer.is_in_text}
        return not self._reads_as(Merge(self.edited, self.edited.source).text(taken))

    @property
    def text_of_file(self) -> str:
        """Without the paragraphs that cannot be taken."""
        whole = Merge(self.edited, self.edited.source)
        return whole.text({offer.id for offer in whole.offers if offer.can_be_taken})

    def _offer(self, number: int, change: Change) -> Offer:
        after = change.line.typed if change.line else ""
        if change.is_added:
            then, now = ([line.typed for line in side] for side in (self._then, self._now))
            before = present = ""
            gone = [c for c in self.edited.changes if not c.is_added and then[c.index] == after]
            # A paragraph that was moved is there when it follows what it follows in the file.
            at = self._before[change.index]
            is_there = after in now[at : at + 1] if gone else now.count(after) > then.count(after)
        else:
            before = self._then[change.index].typed
            moved = self._moved.get(change.index)
            present = "" if moved is None else self._now[moved].typed
            is_there = present == after
        return Offer(f"{self.edited.key}.{number}", change, before, after, present, is_there)

    def _lines(self, taken: Collection[str]) -> list[Line]:
        slots: list[list[Line]] = [[] for _ in range(len(self._now) + 1)]
        lines: list[Line | None] = [*self._now, None]
        skipped: dict[int, int] = {}  # New paragraphs that were taken earlier keep their order.
        for offer in self.offers:
            change, moved = offer.change, self._moved.get(offer.change.index)
            at = self._before[change.index] + skipped.get(change.index, 0)
            if change.is_added and offer.is_in_text:
                is_next = at < len(self._now) and self._now[at].typed == offer.after
                skipped[change.index] = skipped.get(change.index, 0) + is_next
            elif offer.id not in taken or offer.is_in_text:
                continue
            elif change.is_added or moved is None:
                slots[at] += [change.line] if change.line else []
            else:
                lines[moved] = change.line and replace(change.line, start=self._now[moved].start)
        return [e for slot, line in zip(slots, lines, strict=True) for e in (*slot, line) if e]

    def text(self, taken: Collection[str]) -> str:
        return source_of(self._lines(taken), like=self.present)
