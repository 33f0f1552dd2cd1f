"""A list of labs, typed or pasted from a spreadsheet or a mail."""

import csv
import re

from comparisons.errors import Problem, Refused

_HEADINGS = {"acronym", "lab", "laboratory", "participant", "institute"}


def read_labs(text: str) -> list[dict[str, str]]:
    """One lab a line: acronym, then optionally name and country, and an address anywhere."""
    labs: list[dict[str, str]] = []
    problems = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            cells = _cells(line)
            is_heading = cells and cells[0].casefold() in _HEADINGS and "@" not in line
            if cells and not (is_heading and not labs):
                labs.append(_lab(cells))
        except Refused as refusal:
            problems.append(Problem(str(refusal), f"Line {number}", "labs"))
    if problems:
        raise Refused(*problems)
    return labs


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;" if mark in line), ",")
    try:
        read = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        raise Refused("This line cannot be read. Check its quotation marks.") from None
    cells = [cell.strip() for cell in read]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lab(cells: list[str]) -> dict[str, str]:
    addresses, words = [], []
    for cell in cells:
        found = [word for word in cell.split() if "@" in word]
        addresses += [word.strip("<>") for word in found]
        rest = " ".join(word for word in cell.split() if "@" not in word)
        # In "Name <address>" the name is the person's, unless it is all that names the lab.
        if not found or (rest and not (words and re.search("<.*>", cell))):
            words.append(rest)
    if len(addresses) > 1:
        raise Refused("Give one address. You can invite the lab's other people afterwards.")
    if not words or not words[0]:
        raise Refused("Start the line with the lab's acronym.")
    if len(words) > 3:
        raise Refused(
            "There is more here than acronym, name, country and address. "
            "If a name holds a comma, separate the parts with semicolons."
        )
    lab = dict(zip(("acronym", "name", "country"), words, strict=False))
    return lab | {"contact_email": addresses[0] if addresses else ""}
