"""Turns a table with labs (or points) side by side into one with a row for each result."""

import re
from collections.abc import Sequence
from dataclasses import replace

from comparisons.tables.blocks import Block, Line, is_numeric
from comparisons.tables.cells import BLANK, Cell
from comparisons.tables.headings import Column, Heading, candidates, heading
from comparisons.tables.result_columns import UNCERTAINTIES

_SHARED = ("lab", "artefact", "measurand", "point", "unit", "repeat", "u_ts", "u_ts_percent")
Groups = dict[Cell, dict[str, tuple[int, Heading]]]


def lengthen(block: Block, columns: Sequence[Column]) -> Block:
    """The block unchanged, unless it has a result and an uncertainty for two groups or more."""

    def key_of(found: Heading) -> str:
        return next(iter(candidates([found], columns)), "")

    keys = list(map(key_of, block.headings))
    if "lab" in keys and "point" in keys:
        return block
    own = [(n, h, keys[n]) for n, h in enumerate(block.headings) if h.text]
    own = [(n, h, key) for n, h, key in own if key not in _SHARED]
    over, within, before = Groups(), Groups(), Groups()

    name = BLANK  # "PTB" in the row above "value", "U"
    for index, found, key in own if block.above else ():
        name = block.above[-1].at(index) if block.above[-1].at(index).text else name
        if name.text and key and not _put(over, name, key, index, found):
            over.clear()
            break

    for index, found, key in own:  # "PTB value", "PTB U"; or "PTB", "U(PTB)"
        for label, rest in _splits(found.text) if not key or found.aside else ():
            if part := key_of(heading(rest)):
                _put(within, Cell(label), part, index, heading(rest))
                break
    for index, found, key in own:
        if not key and (group := within.get(Cell(found.text)) or within.get(Cell(found.name))):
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
            return _long(block, valued, keys)
    return block


def _put(groups: Groups, name: Cell, key: str, index: int, found: Heading) -> bool:
    return groups.setdefault(name, {}).setdefault(key, (index, found))[0] == index


def _splits(text: str) -> list[tuple[str, str]]:
    """Ways to cut a heading into a lab's name and the rest, the longest rest first."""
    splits = []
    for gap in re.finditer(r"[ _:]+|(?=\()", text[:80]):
        left, right = text[: gap.start()], text[gap.end() :]
        splits += [(left, right), (right.strip("()"), left)]
    plain = [(name, rest) for name, rest in splits if name and not heading(f"x ({name})").unit]
    return sorted(plain, key=lambda split: -len(split[1]))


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
    for key, found in parts.items():
        same = len({group[key][1].unit for group in groups.values() if key in group}) == 1
        headings.append(replace(found, k="", unit=found.unit if same else ""))
    return replace(block, headings=headings, lines=lines, rearranged=True)


def _with_unit(cell: Cell, found: Heading) -> Cell:
    if found.unit in ("", "1") or not is_numeric(cell) or not cell.text[-1].isdigit():
        return cell
    return cell if cell.stored == "percent" else Cell(f"{cell.text} {found.unit}", cell.stored)
