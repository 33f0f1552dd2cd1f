"""A heading of a budget is understood only if all of it is. No Django here."""

import math
import re
from dataclasses import replace

from comparisons.tables import Column, Row, Table, units
from comparisons.tables.blocks import Block, is_numeric
from comparisons.tables.cells import letter
from comparisons.tables.headings import Heading, squeezed
from comparisons.tables.numbers import scan, shifted
from comparisons.tables.questions import Inquiry, quoted

_FIGURES = ("U", "u", "contribution")
# xi, y, ci·u(xi) or ∂f/∂xi
_SYMBOLS = re.compile(r"(?:[|∂δΔd]?[^\W\d](?:_\w|[cijxy])?\|?(?:[ ·×*/]+|$))+")
_STANDARD = {"standard", "std", "1σ", "1sigma"}
_FILLERS = {"", "optional", "abs", "absolute", "unit", "units", "value"}


def settle_headings(
    table: Table, columns: list[Column], unit: str, inquiry: Inquiry, *, has_model: bool
) -> None:
    """Changes the rows by what the rest of each heading means, or by what the user says."""
    if _holds_shares(table.rows):
        title = quoted(table.headings["contribution"].text)
        inquiry.note(f"{title} adds up to 100 %, so it contains shares. It was not read.")
        _drop(table, "contribution")
    for column in columns:
        key = column.key
        rows = [row for row in table.rows if row[key]]
        if key not in (*_FIGURES, "sensitivity") or not rows:
            continue
        if key in _FIGURES:
            _settle_argument(rows, key, unit, inquiry)
        if not _is_read(rows, column, inquiry):
            _drop(table, key)
        elif key in _FIGURES and rows[0].headings[key].relative:
            # In an absolute budget, a sensitivity carries whatever scale the column has.
            is_carried = key != "contribution" and "sensitivity" in table.headings
            if has_model or units.is_ratio(unit) or not is_carried:
                _settle_scale(rows, key, inquiry)


def _drop(table: Table, key: str) -> None:
    for row in table.rows:
        row.cells.pop(key, None)
        row.headings.pop(key, None)
    del table.headings[key]


def _holds_shares(rows: list[Row]) -> bool:
    """Many budgets head each row's share of the variance "Contribution"."""
    rows = [row for row in rows if row["contribution"]]
    if not rows or any(row.unit("contribution") not in ("", "%") for row in rows):
        return False
    sums: dict[tuple[str, str], list[float]] = {}
    products = 0
    for row in rows:
        if not (figure := row["u"] or row["U"]):
            return False
        stated, product = float(row["contribution"]), float(figure) * float(row["sensitivity"] or 1)
        sums.setdefault((row.sheet, row["point"]), []).append(stated)
        products += abs(product) / 4 <= abs(stated) <= abs(product) * 1.1
    # A total's row repeats the 100.
    parts = [each[:-1] if each[-1] == 100 and each[1:] else each for each in sums.values()]
    return products < len(rows) and all(abs(sum(each) - 100) <= 1.5 for each in parts)


def _settle_argument(rows: list[Row], key: str, unit: str, inquiry: Inquiry) -> None:
    """In u(m), the m may be the metre or a quantity. It matters if the metre would be converted."""
    title = rows[0].headings[key]
    found = re.fullmatch(r"\w{1,2}\(([^\W\d])\)", title.text)
    if not (found and title.unit == found[1] and units.shift(title.unit, unit, difference=True)):
        return
    answer = inquiry.ask(
        f"unit:{key}",
        f"In {quoted(title.text)}, is {title.unit} a unit or the symbol of a quantity?",
        {"unit": f"A unit: the figures are in {title.unit}", "symbol": "A symbol"},
        rows[0].place(key),
    )
    if answer != "unit":
        _retitle(rows, key, replace(title, unit=""))


def _retitle(rows: list[Row], key: str, title: Heading) -> None:
    for row in rows:
        row.headings[key] = title


def _strange(title: Heading, column: Column) -> list[str]:
    known = {*_FILLERS, *column.spellings, *(_STANDARD if column.key != "U" else ())}
    if column.key == "U":  # Whatever kind it names, the divisor decides.
        known |= {*_STANDARD, "expanded", "confidence", "coverage"}
    parts = [
        part
        for part in title.asides
        if not (
            _SYMBOLS.fullmatch(part)
            or (len(part) <= 3 and title.text.startswith(f"u({part})"))
            or squeezed(title.name + part) in known
            or squeezed(part) in known
            or {*map(squeezed, part.split())} <= known
        )
    ]
    parts += [sign for sign in title.name if sign in "/^√"]
    if column.key == "u" and title.k and float(title.k) != 1:
        parts.append(f"k = {title.k}")
    if column.key != "U" and title.level and not title.k:
        parts.append(f"{title.level} %")
    return parts


def _is_read(rows: list[Row], column: Column, inquiry: Inquiry) -> bool:
    key = column.key
    title = rows[0].headings[key]
    if inquiry.answers.get(f"column:{key}") or not (parts := _strange(title, column)):
        return True
    k = title.k or "2"
    is_bare = key != "sensitivity" and not any(row.unit(key) or row["unit"] for row in rows)
    hint = " If that is a unit, it is not known, and will not be converted." * is_bare
    options = {
        "U": {"read": "Uncertainties, each to be divided by its divisor"},
        "u": {"read": "Standard uncertainties", "expanded": f"Expanded uncertainties at k = {k}"},
        "contribution": {
            "read": "Standard contributions",
            "expanded": f"Expanded contributions at k = {k}",
        },
        "sensitivity": {"read": "Sensitivities, to be applied without any change"},
    }[key]
    answer = inquiry.ask(
        f"heading:{key}",
        f"In {quoted(title.text)}, {quoted(', '.join(parts))} may change the meaning.{hint} "
        "What does the column contain?",
        options | {"other": "Something else: do not read it"},
        rows[0].place(key),
    )
    if answer:
        said = options[answer].lower() if answer in options else "something else, and was not read"
        inquiry.note(f"{quoted(title.text)} contains {said}.")
    if key != "U":
        _retitle(rows, key, replace(title, k=k if answer == "expanded" else ""))
    return answer != "other"


def _settle_scale(rows: list[Row], key: str, inquiry: Inquiry) -> None:
    """A relative figure without a unit is a fraction or in per cent."""
    bare = [r for r in rows if not r.unit(key) and not units.is_ratio(r["unit"])]
    if not bare:
        return
    figure = bare[0][key]
    answer = inquiry.ask(
        f"scale:{key}",
        f"Is {figure} under {quoted(bare[0].headings[key].text)} in per cent? It has no unit.",
        {"percent": f"Per cent: {figure} %", "fraction": f"A fraction: {shifted(figure, 2)} %"},
        bare[0].place(key),
    )
    for row in bare:
        text = shifted(row[key], 2 if answer == "fraction" else 0)
        row.cells[key] = replace(row.cells[key], text=text, unit="%")


def ask_for_sensitivities(table: Table, block: Block, inquiry: Inquiry) -> None:
    """Without a column of sensitivities they are all 1, so no column of numbers may be ignored."""
    if {"sensitivity", "contribution"} & set(table.headings):
        return
    lines = {line.number: line for line in block.lines}
    rows = [row for row in table.rows if row.number in lines and (row["u"] or row["U"])]
    sizes = [float(row["u"] or row["U"]) for row in rows]
    options = {}
    for index, title in enumerate(block.headings):
        cells = [lines[row.number].at(index) for row in rows]
        numbers = [float(n.text) for c in cells if is_numeric(c) and (n := scan(c.text))]
        is_unread = letter(index) not in table.columns.values()
        # A total at the end has no sensitivity.
        is_filled = numbers and all(map(is_numeric, cells[: max(2, len(cells) - 2)]))
        if is_unread and is_filled and not _is_harmless(numbers, sizes):
            options[letter(index)] = f"Column {letter(index)}: {title.text or 'no heading'}"
    if options:
        inquiry.ask(
            "column:sensitivity",
            "No column is headed “Sensitivity”. Does one of these contain the sensitivities?",
            options | {"none": "No: every sensitivity is 1"},
        )


def _is_harmless(numbers: list[float], sizes: list[float]) -> bool:
    """All ±1, the rows' own numbers, shares that add up, or multiples of u or of u²."""
    if all(abs(n) == 1 for n in numbers) or numbers == list(range(1, len(numbers) + 1)):
        return True
    if min(numbers) >= 0 and abs(sum(numbers) - 100) <= 1.5:
        return True
    pairs = [(n, size) for n, size in zip(numbers, sizes, strict=False) if size]
    for power in (1, 2):
        ratios = [n / size**power for n, size in pairs]
        if len(set(sizes)) > 1 and all(math.isclose(r, ratios[0], rel_tol=0.05) for r in ratios):
            return True
    return False
