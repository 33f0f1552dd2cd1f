"""The columns of a budget's table, and the words that labs use in them. No Django here."""

import re
from dataclasses import replace

from comparisons.budgets.points import Points
from comparisons.tables import Cell, Column, Sheet
from comparisons.tables.cells import letter
from comparisons.tables.headings import candidates, heading, squeezed


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


SOURCE = Column(
    "source",
    "text",
    "Source",
    _names(
        "source of uncertainty, sources of uncertainty, uncertainty source, component, "
        "uncertainty component, description, influence quantity, Einflussgröße, composante"
    ),
    _names("quantity, input quantity, input, name, parameter, item, Größe, grandeur"),
)
_COLUMNS = (
    SOURCE,
    Column("symbol", "text", "Symbol", _names("variable, Formelzeichen")),
    Column("point", "text", "Point", _names("set point, nominal, range, nominal air speed")),
    Column("estimate", "quantity", "Estimate", _names("estimated value, xi, Schätzwert")),
    Column("unit", "text", "Unit", _names("units, Einheit, unité")),
    Column("type", "text", "Type", _names("evaluation type, type of evaluation, A/B, type A/B")),
    Column(
        "distribution",
        "text",
        "Distribution",
        _names("probability distribution, dist, pdf, Verteilung, loi"),
    ),
    Column(
        "U",
        "quantity",
        "Uncertainty",
        _names("expanded uncertainty, half-width, semi-range, limit, limits, uncertainty value"),
    ),
    Column("divisor", "text", "Divisor", _names("divider, div, k, coverage factor, Teiler")),
    Column(
        "u",
        "quantity",
        "Standard uncertainty",
        _names("u(xi), u(x), std uncertainty, std unc, Standardunsicherheit, incertitude-type"),
    ),
    Column(
        "sensitivity",
        "quantity",
        "Sensitivity",
        _names("sensitivity coefficient, sensitivity coeff, c, ci, Sensitivitätskoeffizient"),
    ),
    Column(
        "contribution",
        "quantity",
        "Contribution",
        _names("uncertainty contribution, ui(y), ci u(xi), ci ui, Unsicherheitsbeitrag"),
    ),
    Column(
        "dof",
        "dof",
        "Degrees of freedom",
        _names("degree of freedom, df, ν, νi, vi, Freiheitsgrade, degrés de liberté"),
        positive=True,
    ),
)
_DISTRIBUTIONS = {
    "normal": "normal n norm gauss gaussian normale t student studentt studentst normalverteilung",
    "rectangular": "rectangular r rect rectangle uniform uniforme rechteck rectangulaire",
    "triangular": "triangular tri triangle dreieck triangulaire",
    "U-shaped": "ushaped ushape u arcsine arcsin uformig",
}
DISTRIBUTION_OF = {word: name for name, words in _DISTRIBUTIONS.items() for word in words.split()}
# "Expanded uncertainty of the reference" is a source, so only symbols may follow these words.
_TOTAL = re.compile(
    r"(?:rel(?:ative)?)?(?:(?:combined|expanded|total|overall)(?:rel(?:ative)?|standard|std|"
    r"expanded|combined|measurement|uncertainty|unc)*|effective(?:degrees?offreedom|dof)|"
    r"coveragefactor|kombinierte(?:standard)?unsicherheit|erweiterte(?:mess)?unsicherheit|"
    r"incertitude(?:type)?(?:composee|elargie))(?:uc?|k|[νv]eff|rss)?|uc|[νv]eff"
)


def columns_for(*, has_model: bool) -> list[Column]:
    """Beside a model "Value" heads the estimates; otherwise it heads the figures to be divided."""
    owner = "estimate" if has_model else "U"
    return [replace(c, loose_names=("value",)) if c.key == owner else c for c in _COLUMNS]


def without_totals(sheet: Sheet) -> Sheet:
    """The lab's own sums would count twice if they were read as sources."""
    kept, notes, below_headings = {}, list(sheet.notes), False
    for number, cells in sheet.rows.items():
        words = [cell.text for cell in cells if re.search(r"[^\W\d]{2}", cell.text)]
        label = next((word for word in words if not word[0].isdigit()), "")
        # In "Expanded uncertainty (reference)", the bracket may say whose it is.
        is_qualified = re.search(r"[^\W\d]{4}", heading(label).aside) and not re.search(
            "freedom|dof|factor|eff|confidence|coverage", label.lower()
        )
        if below_headings and _TOTAL.fullmatch(squeezed(heading(label).name)) and not is_qualified:
            notes.append(f"Row {number}, “{label}”, is a total. It was not read as a source.")
        else:
            kept[number] = cells
        below_headings = below_headings or _is_heading_row(cells)
    return replace(sheet, rows=kept, notes=notes)


def _is_heading_row(cells: list[Cell]) -> bool:
    found = candidates([heading(cell.text) for cell in cells], _COLUMNS)
    return "source" in found or len(found) > 1


def with_point_headings(sheet: Sheet, points: Points) -> tuple[Sheet, dict[str, str]]:
    """Where points stand side by side, give their columns names that the table reader can find.

    Returns the point or range under each new name.
    """
    for number, cells in list(sheet.rows.items())[:100]:
        if not _is_heading_row(cells):
            continue
        found = {n: c.text for n, c in enumerate(cells) if c.text and re.match(r"-?\d", c.text)}
        if not any(map(points.meant_by, found.values())):
            continue
        names = {n: f"at {text} in column {letter(n)}" for n, text in found.items()}
        renamed = [Cell(names[n]) if n in names else cell for n, cell in enumerate(cells)]
        sheet = replace(sheet, rows=sheet.rows | {number: renamed})
        return sheet, {names[n]: text for n, text in found.items()}
    return sheet, {}
