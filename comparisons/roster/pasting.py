"""A list of labs, typed or pasted from a spreadsheet or a mail."""

import csv

from comparisons.errors import Problem, Refused, refuse

_HEADINGS = {
    "acronym": ("acronym", "abbreviation", "short name", "lab", "participant", "nmi"),
    "name": ("name", "full name", "lab name", "laboratory", "institute"),
    "country": ("country", "economy", "country or economy"),
    "contact_email": ("e-mail", "email", "mail", "e-mail address", "email address"),
}


def read_labs(text: str) -> list[dict[str, str]]:
    """One lab a line: acronym, then optionally name and country, and an address anywhere.

    Under a row of headings the columns may come in any order, and others are left out.
    """
    labs: list[dict[str, str]] = []
    problems = []
    columns: dict[str, int] = {}
    for number, line in enumerate(text.splitlines(), 1):
        try:
            cells = _cells(line)
            if not (labs or columns) and (columns := _columns(cells)):
                continue
            if cells:
                labs.append(_lab(_rearranged(cells, columns) if len(columns) > 1 else cells))
        except Refused as refusal:
            problems.append(Problem(str(refusal), f"Line {number}", "labs"))
    refuse(problems)
    return labs


def _columns(cells: list[str]) -> dict[str, int]:
    """Where each part stands, if this is a row of headings."""
    found = [
        (part, index)
        for part, headings in _HEADINGS.items()
        for index, cell in enumerate(cells)
        if cell.casefold() in headings
    ]
    if not found or 2 * len(found) < len(cells) or any("@" in cell for cell in cells):
        return {}
    if found[0][0] == "name":  # Without a column of acronyms, the first name serves.
        found[0] = ("acronym", found[0][1])
    return dict(reversed(found))


def _rearranged(cells: list[str], columns: dict[str, int]) -> list[str]:
    by_index = dict(enumerate(cells))
    ordered = [by_index.get(columns.get(part, -1), "") for part in _HEADINGS]
    others = [cell for index, cell in by_index.items() if index not in columns.values()]
    return [*ordered[:3], *(cell for cell in [ordered[3], *others] if "@" in cell)]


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
    addresses: list[str] = []
    words: list[str] = []
    for cell in cells:
        found = [word for word in cell.split() if "@" in word]
        addresses += [word.strip("<>") for word in found]
        rest = " ".join(word for word in cell.split() if "@" not in word)
        # In "Name <address>" the name is the person's, unless it is all that names the lab.
        if not found or (rest and not (words and "<" in cell)):
            words.append(rest)
    if len(addresses) > 1:
        raise Refused("Give one address. You can invite the lab's other people afterwards.")
    if not words or not words[0]:
        raise Refused("Start the line with the lab's acronym.")
    if "," in words[0]:
        raise Refused("Separate the parts in one way: with commas, semicolons or tabs.")
    if len(words) > 3:
        raise Refused(
            "There is more here than acronym, name, country and address. "
            "If a name contains a comma, separate the parts with semicolons."
        )
    lab = dict(zip(("acronym", "name", "country"), words, strict=False))
    return lab | {"contact_email": addresses[0] if addresses else ""}
