"""Compares a Word file that has come back with the one that went out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from comparisons.tables.limits import MB, too_large
from reports.document.prose_limits import LONGEST_SECTION
from reports.returned.differences import added, changed, removed
from reports.returned.limits import REVIEW_BYTES
from reports.returned.lines import Line
from reports.returned.moves import restore
from reports.returned.pairing import paired
from reports.returned.quotations import as_printed
from reports.returned.records import Basis, Difference, Review, WordComment, Written, stored_form
from reports.returned.text_changes import TextChanges
from reports.returned.word_blocks import WordBlock
from reports.returned.word_file import WordFile

MOST_LISTED = 1000


@dataclass
class _Part:
    """A heading and what follows it, up to the next heading."""

    heading: WordBlock
    old: list[WordBlock] = field(default_factory=list)
    new: list[WordBlock] = field(default_factory=list)
    new_heading: WordBlock | None = None


def _parts(sent: WordFile, returned: WordFile, found: list[Difference]) -> list[_Part]:
    title_page = WordBlock("section")
    parts = [_Part(title_page, new_heading=title_page)]
    for block in sent.blocks:
        if block.kind == "section":
            parts.append(_Part(block))
        else:
            parts[-1].old.append(block)
    marks = {name: i for i, part in enumerate(parts) for name in part.heading.bookmarks}
    titles: dict[str, list[int]] = {}
    for index, part in enumerate(parts):
        titles.setdefault(part.heading.text, []).append(index)
    texts = {block.text for block in returned.blocks}
    at = 0
    for block in returned.blocks:
        # A new paragraph that is typed before a heading can take its bookmark.
        marked = [
            index
            for index in (marks[name] for name in block.bookmarks if name in marks)
            if parts[index].heading.text == block.text
            or (block.kind == "section" and parts[index].heading.text not in texts)
        ]
        titled = titles.get(block.text, []) if block.kind == "section" else []
        free = [index for index in (*marked, *titled) if parts[index].new_heading is None]
        if not free:
            parts[at].new.append(block)
            continue
        if free[0] < at:
            what = f"The order of the sections was changed: this now follows “{_title(parts[at])}”."
            found.append(Difference(_title(parts[free[0]]), what))
        at = free[0]
        parts[at].new_heading = block
    return parts


def _title(part: _Part) -> str:
    return part.heading.text or "Title page"


def _placed(part: _Part, blocks: Sequence[WordBlock]) -> Iterator[str]:
    """Where each block is: its section, and the table or figure if it is one."""
    for index, block in enumerate(blocks):
        caption = blocks[index - 1] if block.kind == "table" and index else block
        label = re.match(r"(Table|Figure) [\w.]+", caption.text)
        named = label and (caption.is_caption or caption.kind == "picture")
        yield f"{_title(part)}, {label[0]}" if label and named else _title(part)


def _printed(text: Written, blocks: Sequence[WordBlock]) -> dict[int, Line] | None:
    """The lines of the text that the file shows, by their index. None if it shows others."""
    shown = [
        index
        for index, line in enumerate(text.lines)
        if any(p.text.strip() or p.source.startswith(("\\(", "$$", "|")) for p in line.pieces)
    ]
    own = blocks[max(len(blocks) - len(shown), 0) :] if text.at_end else blocks[: len(shown)]
    lines = {i: as_printed(text.lines[i], block) for i, block in zip(shown, own, strict=False)}
    found = {index: line for index, line in lines.items() if line}
    return found if len(found) == len(shown) else None


def _compare(part: _Part, texts: Sequence[Written], found: list[Difference]) -> list[TextChanges]:
    old, new = part.old, part.new
    own = [(text, lines) for text in texts if (lines := _printed(text, old)) is not None]
    first = sum(len(lines) for text, lines in own if not text.at_end)
    last = len(old) - sum(len(lines) for text, lines in own if text.at_end)
    pairs = paired(*([(block.sort, block.text) for block in side] for side in (old, new)))
    # The pilot's text reaches up to the first generated block that is still there.
    fixed = [j for i, j in pairs if i is not None and first <= i < last and j is not None]
    start, end = (fixed[0], fixed[-1] + 1) if fixed else (len(new), len(new))
    start *= any(not text.at_end for text, _ in own)
    end = end if any(text.at_end for text, _ in own) else len(new)
    before, after = list(_placed(part, old)), list(_placed(part, new))
    if part.new_heading is None:
        found.append(Difference(_title(part), "The heading of this section was removed."))
    else:
        found += changed(_title(part), part.heading, part.new_heading)
    for i, j in pairs:
        is_fixed, is_among = i is not None and first <= i < last, j is not None and start <= j < end
        if i is not None and j is not None and is_fixed:
            found += changed(before[i], old[i], new[j])
        elif i is not None and is_fixed:
            found.append(removed(before[i], old[i]))
        elif j is not None and is_among:
            found.append(added(after[j], new[j]))
    extras = Counter(extra for block in (part.heading, *old) for extra in block.extras)
    for place, block in zip([_title(part), *after], [part.new_heading, *new], strict=True):
        for extra in block.extras if block else ():
            extras[extra] -= 1
            found += [Difference(place, f"{extra[0]} was added.", after=extra[1])] * (
                extras[extra] < 0
            )
    return [
        TextChanges(text, lines, old[last:], new[end:], _title(part))
        if text.at_end
        else TextChanges(text, lines, old[:first], new[:start], _title(part))
        for text, lines in own
    ]


def _comments(parts: Sequence[_Part], file: WordFile) -> Iterator[WordComment]:
    places = {}
    for part in parts:
        blocks = [part.new_heading or part.heading, *part.new]
        for place, block in zip(_placed(part, blocks), blocks, strict=True):
            for key in block.comments:
                places[key] = place, file.marked.get(key, "").strip() or block.text[:100]
    for key in [*places, *(key for key in file.comments if key not in places)]:
        if key in file.comments:
            place, about = places.get(key, ("No place in the text", ""))
            yield WordComment(place, file.comments[key][0], about, file.comments[key][1])


def review_of(basis: Basis, original: bytes, content: bytes) -> Review:
    returned = WordFile(content)
    sent = WordFile(original, with_formulas=returned.has_formulas)
    found: list[Difference] = []
    if sent.has_formulas and not returned.has_formulas:
        what = "All formulas are missing, as when LibreOffice has no Math. They stay in the report."
        found.append(Difference("The whole file", what))
    parts = _parts(sent, returned, found)
    texts = [
        each
        for part in parts
        for each in _compare(
            part, [text for text in basis.texts if text.bookmark in part.heading.bookmarks], found
        )
    ]
    restore([each.passage for each in texts], basis.references)
    edited = [each.edited(found) for each in texts]
    if sent.margins != returned.margins:
        sides = (sent.margins - returned.margins, returned.margins - sent.margins)
        texts_there = ("; ".join(sorted(side)) for side in sides)
        found.append(Difference("Header or footer", "The text was changed.", *texts_there))
    order = {_title(part): index for index, part in enumerate(parts)}
    found.sort(key=lambda each: order.get(re.sub(r", (Table|Figure) .*", "", each.place), 0))
    if more := len(found[MOST_LISTED:]):
        found[MOST_LISTED:] = [Difference("Further on", f"There are {more} more differences.")]
    changed_texts = [each for each in edited if each.changes]
    review = Review(changed_texts, found, list(_comments(parts, returned)))
    # The web process shows all of it, and merges it with the present text.
    for text in changed_texts:
        size = sum(len(change.line.typed) for change in text.changes if change.line)
        if size > LONGEST_SECTION or len(text.changes) > MOST_LISTED:
            raise too_large(
                f"{LONGEST_SECTION} characters or {MOST_LISTED} changes in “{text.title}”"
            )
    if len(stored_form(review)) > REVIEW_BYTES:
        raise too_large(f"{REVIEW_BYTES // MB} MB of changes and comments")
    return review
