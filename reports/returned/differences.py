"""Words for what was changed in the parts of a report that Pilotlab generates."""

from collections.abc import Iterator

from reports.returned.pairing import paired
from reports.returned.records import Difference
from reports.returned.word_blocks import WordBlock

_NAMES = {"table": "A table", "picture": "A picture", "equation": "An equation"}
_LONGEST = 3000


def _shown(block: WordBlock) -> str:
    return block.text[:_LONGEST] + "…" * (len(block.text) > _LONGEST)


def added(place: str, block: WordBlock) -> Difference:
    what = "Text was added among the parts that Pilotlab writes."
    what = f"{_NAMES[block.kind]} was added." if block.kind in _NAMES else what
    return Difference(place, what, after=_shown(block))


def removed(place: str, block: WordBlock) -> Difference:
    name = _NAMES.get(block.kind, "Text that Pilotlab writes")
    return Difference(place, f"{name} was removed.", _shown(block))


def changed(place: str, old: WordBlock, new: WordBlock) -> Iterator[Difference]:
    if old.pictures != new.pictures and old.kind in _NAMES:
        yield Difference(place, "A picture was replaced or added.")
    if old.kind == "table":
        yield from _cells(place, old.rows, new.rows)
    elif old.text != new.text:
        names = {"section": "The heading", "picture": "The caption", "equation": "An equation"}
        name = names.get(old.kind, "The caption" if old.is_caption else "Text that Pilotlab writes")
        yield Difference(place, f"{name} was changed.", _shown(old), _shown(new))


def _cells(place: str, old: list[list[str]], new: list[list[str]]) -> Iterator[Difference]:
    for i, j in paired(*([("", " | ".join(row)) for row in side] for side in (old, new))):
        before, after = [] if i is None else old[i], [] if j is None else new[j]
        if i is None or len(before) != len(after):
            what = "added" if i is None else "removed" if j is None else "changed"
            yield Difference(place, f"A row was {what}.", " | ".join(before), " | ".join(after))
            continue
        for column, (was, now) in enumerate(zip(before, after, strict=True)):
            if was != now:
                # A row that begins like the one above leaves those cells empty.
                row = next((cell for cell in before[:column] if cell), "")
                head = next(each for each in old if len(each) == len(before))
                heading = head[column] if head is not before and len(before) > 2 else ""
                where = f"row {i + 1}{f' ({row})' * bool(row)}, column {column + 1}"
                where += f" ({heading})" * bool(heading)
                yield Difference(place, f"A cell was changed: {where}.", was, now)
