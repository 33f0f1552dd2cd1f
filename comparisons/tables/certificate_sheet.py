"""A digital certificate as a sheet of results, once the lab has said which quantity that is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING

from comparisons import certificates
from comparisons.certificates import Column, Table
from comparisons.certificates.content import Row
from comparisons.errors import Problem, Refused
from comparisons.rounding import places_of
from comparisons.tables import units
from comparisons.tables.cells import Cell, Sheet, Stored
from comparisons.tables.numbers import EXACT, in_range, shifted
from comparisons.tables.questions import Inquiry, quoted

if TYPE_CHECKING:
    from comparisons.tables.result_rows import Layout

_HEADINGS = {"expanded": "U", "k": "k", "standard": "u", "unstated": "uncertainty"}
# Elsewhere these may be feet and inches, but no certificate has those.
_TYPED_MARKS = {"'": "arcmin", "''": "arcsec", '"': "arcsec"}
Columns = dict[str, list[str]]


@dataclass(frozen=True)
class _Choice:
    label: str
    table: Table
    # None: the result is worked out from the readings.
    result: Column | None


def certificate_sheet(content: bytes, layout: "Layout", inquiry: Inquiry) -> Sheet:
    """Always asks: a certificate does not know what a comparison's measurand is."""
    certificate = certificates.read_certificate(content)
    choices = _choices(certificate.tables, layout)
    if not choices:
        raise Refused("No quantity in the certificate has an uncertainty.", *certificate.notes[:10])
    answer = inquiry.ask(
        "certificate",
        " ".join(["Which quantity of the certificate is your result?", *certificate.notes[:3]]),
        {key: choice.label for key, choice in choices.items()},
    )
    inquiry.close()
    choice = choices[str(answer)]
    table, notes = choice.table, list(certificate.notes)
    if choice.result and choice.result.quantity in table.singles:
        table = Table(table.title, [_only(table.rows[0], table.singles)])
    readings, wanted = _readings(table, layout), _wanted_units(layout)
    columns: Columns = {}
    for key, column in readings.items():
        columns |= _in_unit(key, table, column, wanted[key], notes)
    if choice.result:
        columns |= _stated(table, choice.result, layout, notes)
    else:
        columns |= _derived(table, readings, layout)
    # Under names that match nothing by themselves, so that only the lab can map them.
    for column in table.columns:
        if column.part == "value" and column not in (choice.result, *readings.values()):
            columns[f"Certificate's {column.heading}"] = _cells(table, column)
    details = [[label, text[:10]] for label, text in certificate.details.items() if "day" in label]
    body = (
        [Cell(text.replace("E", "e"), Stored.NUMBER if text else Stored.TEXT) for text in row]
        for row in zip(*columns.values(), strict=True)
    )
    sheet = Sheet.of([*details, list(columns), *body], table.title)
    sheet.notes = [f"The result was taken as: {choice.label}.", *notes]
    return sheet


def _choices(tables: list[Table], layout: "Layout") -> dict[str, _Choice]:
    choices: dict[str, _Choice] = {}
    for number, table in enumerate(tables, 1):
        where = f", in table {number}, {quoted(table.title)}" if len(tables) > 1 else ""
        columns = table.columns
        if len(columns) > 1000 or len(choices) > 1000:
            raise Refused("The certificate has more than 1000 quantities.")
        for index, column in enumerate(columns, 1):
            if column.part == "value" and _uncertainties(columns, column):
                first = next(filter(None, _cells(table, column)), "nothing")
                label = f"{column.heading}{where}, starting with {first}"
                choices[f"{number}.{index}"] = _Choice(label, table, column)
        if _can_derive(table, layout):
            label = (
                "The protocol's formula, applied to the reference and the indication"
                f"{where}, with those uncertainties that they have combined as independent"
            )
            choices[f"{number}.formula"] = _Choice(label, table, None)
    return choices


def _uncertainties(columns: list[Column], value: Column) -> list[Column]:
    own = [each for each in columns if each.quantity == value.quantity]
    absolute = [
        each
        for each in own
        if each.part in _HEADINGS and each.part != "k" and each.unit == value.unit
    ]
    if absolute:
        return absolute + [each for each in own if each.part == "k"]
    return [each for each in own if each.part == "relative"][:1]


def _cells(table: Table, column: Column) -> list[str]:
    cells = [row.get(column, "") for row in table.rows]
    for text in cells:
        if text and not in_range(text.lower()):
            raise Refused(Problem(f"{text} is too large or too small.", column.heading))
    return cells


def _only(row: Row, quantities: frozenset[str]) -> Row:
    return {column: text for column, text in row.items() if column.quantity in quantities}


def _shift(unit: str, wanted: str, *, difference: bool = False) -> int | None:
    return units.shift(unit, _TYPED_MARKS.get(wanted, wanted), difference=difference)


def _in_unit(name: str, table: Table, column: Column, wanted: str, notes: list[str]) -> Columns:
    """Converted here to the protocol's unit, since a heading cannot hold every unit of D-SI."""
    cells = _cells(table, column)
    if not wanted or not column.unit:
        is_known = column.unit and units.is_unit(column.unit)
        return {f"{name} ({column.unit})" if is_known else name: cells}
    places = _shift(column.unit, wanted, difference=True) or 0
    if places:
        into = "a plain number" if wanted == "1" else wanted
        notes.append(f"{quoted(column.heading)} was converted to {into}.")
    return {name: [text and shifted(text.lower(), places) for text in cells]}


def _wanted_units(layout: "Layout") -> dict[str, str]:
    readings = {e.key: e.unit for e in layout.extras if e.key in ("reference", "indicated")}
    return {"point": layout.point_unit, **readings}


def _readings(table: Table, layout: "Layout") -> dict[str, Column]:
    """The set point, reference and indication, where the certificate declares just one of each."""
    found = {}
    for key, unit in _wanted_units(layout).items():
        fitting = [
            column
            for column in table.columns
            if (column.part, column.meaning) == ("value", key)
            and (not unit or _shift(column.unit, unit) is not None)
        ]
        if len({column.quantity for column in fitting}) == 1:
            found[key] = min(fitting, key=lambda column: column.unit != unit)
    return found


def _stated(table: Table, result: Column, layout: "Layout", notes: list[str]) -> Columns:
    names = (*layout.value_names, result.quantity)
    difference = "reference" in layout.difference or any(map(units.names_a_difference, names))
    if layout.unit and _shift(result.unit, layout.unit, difference=difference) is None:
        wanted = "has no unit" if layout.unit == "1" else f"is in {layout.unit}"
        raise Refused(f"{quoted(result.quantity)} is in {result.unit}, but the result {wanted}.")
    # "deviation" makes the reader settle the sign, from the readings or by asking.
    name = "deviation" if layout.difference else "value"
    columns = _in_unit(name, table, result, layout.unit, notes)
    for column in _uncertainties(table.columns, result):
        if column.part != "relative":
            columns |= _in_unit(_HEADINGS[column.part], table, column, layout.unit, notes)
        elif (places := units.shift(column.unit, "%")) is not None:
            cells = [text and shifted(text.lower(), places) for text in _cells(table, column)]
            columns["relative uncertainty (%)"] = cells
        else:
            raise Refused(f"A relative uncertainty cannot be in {column.unit}.")
    return columns


def _can_derive(table: Table, layout: "Layout") -> bool:
    readings = _readings(table, layout)
    if not layout.derive or not {"reference", "indicated"} <= readings.keys():
        return False
    parts = {
        column.part
        for key in ("reference", "indicated")
        for column in _uncertainties(table.columns, readings[key])
    }
    return bool(parts) and parts <= {"expanded", "k", "standard"}


def _derived(table: Table, readings: dict[str, Column], layout: "Layout") -> Columns:
    """U has k = 2 and three digits, so that rounding it again later costs nothing."""
    assert layout.derive
    wanted = _wanted_units(layout)
    values, expanded = [], []
    cells = {column: _cells(table, column) for column in table.columns if column.part != "date"}
    for index in range(len(table.rows)):
        estimates, uncertainties = {}, {}
        for key in ("reference", "indicated"):
            column = readings[key]
            scale = Decimal(1).scaleb(units.shift(column.unit, wanted[key]) or 0)
            value, standard, stated, k = (
                cells[each][index] if each in cells else ""
                for each in (
                    column,
                    replace(column, part="standard"),
                    replace(column, part="expanded"),
                    replace(column, part="k", unit=""),
                )
            )
            if stated and not (k and Decimal(k) >= 1):
                raise Refused(
                    Problem("k is missing or below 1.", f"{column.heading}, row {index + 1}")
                )
            if value:
                estimates[key] = EXACT.multiply(Decimal(value), scale)
                u = Decimal(stated) / Decimal(k) if stated else Decimal(standard or 0)
                uncertainties[key] = u * scale
        result, u = _propagate(layout.derive, estimates, uncertainties)
        if len(estimates) == 2 and (result is None or not u):
            message = "The protocol's formula gives no result with an uncertainty from this row."
            raise Refused(Problem(message, f"{table.title}, row {index + 1}"))
        step = Decimal(1).scaleb(-places_of(2 * u, 3))
        values.append("" if result is None else f"{EXACT.quantize(result, step):f}")
        expanded.append("" if result is None else f"{EXACT.quantize(2 * u, step):f}")
    return {"value": values, "U": expanded, "k": [text and "2" for text in expanded]}


def _propagate(
    derive: Callable[[Mapping[str, str]], Decimal | None],
    estimates: dict[str, Decimal],
    uncertainties: dict[str, Decimal],
) -> tuple[Decimal | None, Decimal]:
    """Each contribution is half the change between x − u and x + u (JCGM 100, 5.1.3, note 2)."""
    texts = {key: str(x) for key, x in estimates.items()}
    variance = Decimal(0)
    for key, u in uncertainties.items():
        below, above = (derive(texts | {key: str(EXACT.add(estimates[key], d))}) for d in (-u, u))
        if below is None or above is None:
            return None, Decimal(0)
        variance += ((above - below) / 2) ** 2
    return derive(texts), variance.sqrt()
