"""The changes to one of the pilot's texts, a paragraph at a time."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from comparisons.names import WITHHELD
from reports.returned.differences import added, changed
from reports.returned.lines import Line, is_name
from reports.returned.pairing import paired
from reports.returned.quotations import Passage, Quoted
from reports.returned.records import Change, Difference, Edited, Written
from reports.returned.word_blocks import OBJECTS, WordBlock

_STAND_IN = re.compile(r"\s+".join(WITHHELD[1:-1].split()), re.IGNORECASE)


def _looks(block: WordBlock) -> tuple[object, ...]:
    letters = [(c, piece.style) for piece in block.pieces for c in piece.text if not c.isspace()]
    return block.kind, block.depth, block.text, *block.pictures, *letters


def _name(quoted: Quoted) -> str:
    if quoted.is_result:
        return "A quotation from Pilotlab’s data"
    if quoted.source.startswith("{{"):
        return "A citation" if quoted.source.startswith("{{cite:") else "A cross-reference"
    return "A formula"


class TextChanges:
    """`lines` are those that the file showed as `old`, by their index in the text."""

    def __init__(
        self,
        text: Written,
        lines: Mapping[int, Line],
        old: Sequence[WordBlock],
        new: Sequence[WordBlock],
        place: str,
    ) -> None:
        self.text, self.place, self.new = text, place, new
        self.indexes, self.lines = list(lines), list(lines.values())
        matcher = SequenceMatcher(None, [*map(_looks, old)], [*map(_looks, new)], autojunk=False)
        self.same = {
            j + n: i + n for i, j, size in matcher.get_matching_blocks() for n in range(size)
        }
        self.gone = sorted(set(range(len(old))) - set(self.same.values()))
        self.come = [j for j in range(len(new)) if j not in self.same]
        self.passage = Passage(
            [self.lines[i] for i in self.gone],
            [old[i] for i in self.gone],
            [new[j] for j in self.come],
        )

    def edited(self, found: list[Difference]) -> Edited:
        """What cannot be a change is added to `found`."""
        proposed = {j: Change(0, False, self.lines[i]) for j, i in self.same.items()}
        for at, (line, strays) in enumerate(self.passage.lines()):
            if change := self._proposed(at, line, strays, found):
                proposed[self.come[at]] = change
        new = [proposed[j] for j in sorted(proposed)]

        def keyed(line: Line | None) -> tuple[str, str]:
            assert line
            return line.kind if line.kind in OBJECTS else "", line.typed

        changes, following = [], 0
        for i, j in paired([*map(keyed, self.lines)], [keyed(each.line) for each in new]):
            index = following if i is None else self.indexes[i]
            following = index + (i is not None)
            if j is None:
                changes.append(Change(index, False, None))
            elif i is None or keyed(self.lines[i]) != keyed(new[j].line):
                each = new[j]
                changes.append(
                    Change(index, i is None, each.line, each.authors, each.notes, each.obstacle)
                )
        return Edited(self.text.key, self.text.title, self.text.source, changes)

    def _proposed(
        self, at: int, line: Line, strays: Sequence[str], found: list[Difference]
    ) -> Change | None:
        passage, block, notes = self.passage, self.passage.new_blocks[at], []
        for _, quoted, typed in (each for each in passage.kept if each[0] == at):
            if block.kind in OBJECTS:
                found += changed(
                    self.place, passage.old_blocks[passage.old[quoted.start].block], block
                )
                continue
            found.append(
                Difference(self.place, f"{_name(quoted)} was changed.", quoted.shown, typed)
            )
            notes.append(f"The file has “{typed}” for “{quoted.shown}”. That is not taken.")
        notes += [
            f"“{quoted.shown}” becomes {quoted.source}. Check that it means this."
            for where, quoted in passage.linked
            if where == at
        ]
        for formula in strays:
            if block.kind in OBJECTS:
                found.append(added(self.place, block))
            else:
                found.append(Difference(self.place, "A formula was added.", after=formula))
                notes.append("A new formula in this paragraph is left out. Type it afterwards.")
        if not any(piece.source or piece.text.strip() for piece in line.pieces):
            return None
        if block.kind == "section":
            notes.append("This becomes a small heading. For a new section, use the outline.")
        if block.kind not in OBJECTS and not line.can_be_typed():
            line = line.without_styles()
            notes.append("Its bold, italic, raised and lowered letters cannot be taken.")
        authors = list(dict.fromkeys(filter(None, block.authors)))
        return Change(0, False, line, authors, notes, self._obstacle(at, line, found))

    def _obstacle(self, at: int, line: Line, found: list[Difference]) -> str:
        typed = "".join(piece.text for piece in line.pieces if not piece.source)
        if _STAND_IN.search(typed) or any(
            _STAND_IN.search(p.source) for p in line.pieces if is_name(p)
        ):
            return f"It has “{WITHHELD}” in a new place, and the file does not say who is meant."
        numbers = self.passage.typed_numbers(at)
        same = (e for e in self.passage.lost_anywhere if e.words and e.words[0] in numbers)
        gone = dict.fromkeys(each.shown for each in (*self.passage.lost, *same) if each.is_result)
        lost = [shown for shown in gone if re.search(r"\d", shown)]
        if lost and numbers:
            what = "A quotation from Pilotlab’s data was removed, and a number was typed."
            found.append(Difference(self.place, what, " … ".join(lost), ", ".join(numbers)))
            return (
                f"It has a typed number ({', '.join(numbers)}), which may stand for a quotation "
                "that was removed. A typed number does not follow the evaluation."
            )
        return ""
