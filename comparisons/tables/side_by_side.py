"""Turns a table with labs (or points) side by side into one with a row for each result."""

import re
from collections.abc import Sequence
from dataclasses import replace

from comparisons.errors import Refused
from comparisons.tables.blocks import Block, Line, is_numeric
from comparisons.tables.cells import BLANK, Cell
from comparisons.tables.headings import Column, Heading, candidates, heading, power_of_ten, squeezed
from comparisons.tables.result_columns import UNCERTAINTIES, VALUE

_SHARED = ("lab", "artefact", "measurand", "point", "unit", "repeat", "u_ts", "u_ts_percent")
Groups = dict[Cell, dict[str, tuple[int, Heading]]]


def lengthen(block: Block, columns: Sequence[Column]) -> Block:
    """The block unchanged, unless it has a result and an uncertainty for two groups or more."""

    def key_of(found: Heading) -> str:
        return next(iter(candidates([found], columns)), "")

    keys = _free_names(block.headings, list(map(key_of, block.headings)))
    if "lab" in keys and "point" in keys:
        return block
    own = [(n, h, keys[n]) for n, h in enumerate(block.headings) if h.text and not h.set_aside]
    own = [(n, h, key) for n, h, key in own if key not in _SHARED]
    over, within, before = Groups(), Groups(), Groups()

    name = BLANK  # "PTB" in the row above "value", "U"
    for index, found, key in own if block.above else ():
        name = block.above[-1].at(index) if block.above[-1].at(index).text else name
        if name.text and key and not _put(over, name, key, index, found):
            over.clear()
            break

    titles = {found.text for found in block.headings}
    # "PTB value", "PTB U"; or "PTB", "U(PTB)"
    for index, found, key in sorted(own, key=lambda each: bool(each[2])):
        splits = _splits(found.text, titles)
        if key and not (found.aside or found.unit):  # "U_C" is lab C's if "value_C" is there
            splits = [split for split in splits if Cell(split[0]) in within]
        # In "Mean U" both words could head a column, but no lab is called "U".
        for label, rest in sorted(splits, key=lambda s: key_of(heading(s[0])) in UNCERTAINTIES):
            if (part := key_of(heading(rest))) and part != "lab":
                _put(within, Cell(label), part, index, heading(rest))
                break
    for index, found, key in own:
        group = within.get(Cell(found.text)) or within.get(Cell(found.name))
        if group and key not in UNCERTAINTIES:
            group.setdefault("value", (index, replace(heading("value"), unit=found.unit)))

    name = BLANK  # "PTB", "U", "NIST", "U"
    for index, found, key in own:
        if not key:
            name = block.sheet.rows[block.row][index]
            name = Cell(found.name) if found.unit and not is_numeric(name) else name
            unit = "" if is_numeric(name) else found.unit
            found, key = replace(heading("value"), unit=unit), "value"
        if name.text and not _put(before, name, key, index, found):
            before.clear()
            break

    for groups in (over, within, before):
        whole = {n: g for n, g in groups.items() if "value" in g and set(g) & set(UNCERTAINTIES)}
        if len(whole) > 1:
            valued = {name: group for name, group in groups.items() if "value" in group}
            valued = dict(sorted(valued.items(), key=lambda named: named[1]["value"][0]))
            return _long(block, valued, keys)
    return block


def _put(groups: Groups, name: Cell, key: str, index: int, found: Heading) -> bool:
    return groups.setdefault(name, {}).setdefault(key, (index, found))[0] == index


def _free_names(headings: Sequence[Heading], keys: list[str]) -> list[str]:
    """In "PTB, U, NMi, U, K, U" all three are labs, though two could head a column of ours."""
    after = [n for n in range(1, len(keys)) if keys[n] in UNCERTAINTIES]
    names = {n - 1 for n in after if keys[n - 1] not in UNCERTAINTIES}
    titles = {squeezed(headings[n].name) for n in names}
    if (
        len(titles) < max(2, len(names))
        or len({keys[n + 1] for n in names}) > 1
        or titles & {*VALUE.names, "value"}
        or all(keys[n] for n in names)
        or any(keys[n] == "point" for n in names)
    ):
        return keys
    return ["" if n in names else key for n, key in enumerate(keys)]


def _splits(text: str, titles: set[str]) -> list[tuple[str, str]]:
    """Ways to cut a heading into a lab's name and the rest, the longest rest first."""
    splits = []
    for gap in re.finditer(r"[ _:]+|(?=\()", text[:80]):
        left, right = text[: gap.start()], text[gap.end() :]
        # The brackets of "VSL (NL) value" belong to the name.
        if not ((lead := re.match(r"(\(.*?\)) [^(]", right)) and heading(f"x {lead[1]}").aside):
            splits.append((left, right))
        name = right[1:-1] if right.startswith("(") and right.endswith(")") else right
        # Labs are often coded by letter. "A" is the ampere in "U (A)", unless it heads a column.
        is_code = name in titles or (name == right and "/" not in name and " " not in name)
        if is_code or not heading(f"x ({name})").unit:
            splits.append((name, left))
    return sorted((split for split in splits if split[0]), key=lambda split: -len(split[1]))


def _long(block: Block, groups: Groups, keys: list[str]) -> Block:
    taken = {index for group in groups.values() for index, _ in group.values()}
    shared = [index for index in range(len(block.headings)) if index not in taken]
    parts: dict[str, Heading] = {}
    for group in groups.values():
        for key, (_, found) in group.items():
            parts.setdefault(key, found)
    # One heading now serves all labs, so each lab's own unit and k move into its cells.
    if stated_k := any(found.k for group in groups.values() for _, found in group.values()):
        parts.setdefault("k", heading("k"))
    lines = []
    for line in block.lines:
        if not any(is_numeric(cell) for cell in line.cells):
            lines.append(Line(line.number, line.cells[:1] if line.cells[0].text else []))
            continue
        for name, group in groups.items():
            cells = {key: _with_unit(line.at(n), found) for key, (n, found) in group.items()}
            if not any(cell.text for cell in cells.values()):
                continue
            if stated_k and not cells.get("k", BLANK).text:
                cells["k"] = Cell(next((h.k for _, h in group.values() if h.k), ""))
            row = [*map(line.at, shared), name, *(cells.get(key, BLANK) for key in parts)]
            lines.append(Line(line.number, row, name.text))
    headings = [block.headings[index] for index in shared]
    headings.append(heading("point" if "lab" in keys else "lab"))
    for key, first in parts.items():
        own = [group[key][1] for group in groups.values() if key in group]
        same = len({each.unit for each in own}) == 1
        if len({power_of_ten(each.aside) for each in own}) > 1:
            raise Refused(
                "The labs’ headings have different powers of ten. Write the numbers in full."
            )
        # What one lab's heading adds must not be lost under another's.
        found = max(own, key=lambda each: (len(each.asides), each.level), default=first)
        headings.append(replace(found, k="", unit=found.unit if same else ""))
    return replace(block, headings=headings, lines=lines, rearranged=True)


def _with_unit(cell: Cell, found: Heading) -> Cell:
    if found.unit in ("", "1") or not is_numeric(cell) or not cell.text[-1].isdigit():
        return cell
    return cell if cell.stored == "percent" else Cell(f"{cell.text} {found.unit}", cell.stored)
