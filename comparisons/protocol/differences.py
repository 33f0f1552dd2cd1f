"""What changed between two versions of a protocol, word by word."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from comparisons.protocol.selectors import Content
from comparisons.protocol.wording import wording_of

Piece = tuple[Literal["same", "removed", "added"], str]
# A number, a date or a serial number is one word: a change of some of its digits cannot be read.
_WORD = re.compile(r"\s+|[-−+]?\w+(?:[-−+.,:/]\w+)*|.")


@dataclass(frozen=True)
class Change:
    part: str
    label: str
    pieces: list[Piece]


def differences(old: Content, new: Content) -> list[Change]:
    before, after = _statements(old), _statements(new)
    changes = []
    for key in {**after, **before}:
        _, was = before.get(key, ("", ""))
        title, text = after.get(key) or (before[key][0], "")
        if was != text:
            changes.append(Change(title, key[1], list(_pieces(was, text))))
    orders = [
        [each["id"] for each in one["sections"] if (each["id"], "Title") in other]
        for one, other in ((old, after), (new, before))
    ]
    if orders[0] != orders[1]:
        was, now = ("\n".join(after[key, "Title"][1] for key in order) for order in orders)
        changes.append(Change("Sections", "Order", list(_pieces(was, now))))
    return changes


def _statements(content: Content) -> dict[tuple[str, str], tuple[str, str]]:
    """By a part's key and a label: where it stands, and what it says."""
    wording = wording_of(content)
    owners = {child.key: part.title for part in wording.artefacts for child in part.children}
    statements = {}
    for part in wording.parts():
        place = f"{owners[part.key]}: {part.title}" if part.key in owners else part.title
        files = "\n".join(
            f"{each['name']} ({each['sha256'][:8]}) {each['caption']}".strip()
            for each in part.files
        )
        # The identity has a fact called "Title", which takes the place of its fixed heading.
        said = {"Title": part.title if part is not wording.identity else "", **part.facts}
        for label, text in (said | {"Text": part.text, "Files": files}).items():
            statements[part.key, label] = place, text
    return statements


def _pieces(old: str, new: str) -> Iterator[Piece]:
    before, after = _WORD.findall(old), _WORD.findall(new)
    for step, i, j, k, m in SequenceMatcher(None, before, after).get_opcodes():
        if step == "equal":
            yield "same", "".join(before[i:j])
            continue
        if j > i:
            yield "removed", "".join(before[i:j])
        if m > k:
            yield "added", "".join(after[k:m])
