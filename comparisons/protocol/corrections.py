"""A measurand's correction, its constants and its period: how they are typed and checked."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.protocol.models import FormColumn, Measurand
from comparisons.protocol.pasting import read_lines, read_points
from comparisons.tables.numbers import read_number, scan

FORMULAS = ("correction", "u_correction", "sensitivity")
MOST_CONSTANTS = 30
_GIVEN = ("value", "point")

Constant = dict[str, Any]  # "name", and "values": one for all points, or one for each


def read_constants(text: str) -> list[Constant]:
    """From lines such as "s = 0.39", "s = 0.39; 0.38", or rows pasted from a spreadsheet."""
    constants = []
    for line in read_lines(text):
        name, _, values = line.partition("=" if "=" in line else "\t")
        constants.append({"name": name.strip(), "values": [v for (v,) in read_points(values, ())]})
    return constants


def write_constants(constants: Sequence[Constant]) -> str:
    return "\n".join(f"{each['name']} = {'; '.join(each['values'])}" for each in constants)


def checked_constants(
    checks: Checks, given: Sequence[Mapping[str, Any]], points: int
) -> list[Constant]:
    from comparisons.formulas import is_name  # NumPy

    if len(given) > MOST_CONSTANTS:
        checks.fault(f"Give at most {MOST_CONSTANTS} constants.", "constants")
    constants = []
    for number, each in enumerate(given[:MOST_CONSTANTS], 1):
        name, values = each["name"], each["values"]
        with checks.gathering("constants", f"Constant {number}"):
            if not is_name(name) or len(name) > 30:
                raise Refused("Write a short name, then = and its value, such as s = 0.39.")
            if len(values) not in (1, points):
                each_point = f", or one for each of the {points} set points" * (points > 1)
                raise Refused(f"{name} has {len(values)} values. Give one{each_point}.")
            constants.append({"name": name, "values": [read_number(str(v)) for v in values]})
    return constants


def check_corrections(
    checks: Checks, measurand: Measurand, columns: Sequence[FormColumn], points: list[list[str]]
) -> None:
    """The readings that the formulas use become required on the form."""
    from comparisons.formulas import parse, with_decimal_points  # NumPy

    keys = [column.key for column in columns]
    names = [each["name"] for each in measurand.constants]
    for number, name in enumerate(names):
        if name in (*_GIVEN, *keys, *names[:number]):
            checks.fault(f"“{name}” already has a meaning. Choose another name.", "constants")
    has_size = all(any(scan(text) for text in point) for point in points)
    known = ["value", *["point"] * has_size, *keys, *names]
    for field in FORMULAS:
        with checks.gathering(field):
            if text := getattr(measurand, field):
                formula = parse(with_decimal_points(text), known)
                setattr(measurand, field, formula.text)
                for column in columns:
                    column.required |= column.key in formula.names
    if measurand.uncertainty_unit and not measurand.sensitivity:
        message = f"Say by how much the result changes for 1 {measurand.uncertainty_unit}."
        checks.fault(message, "sensitivity")
    if measurand.sensitivity and not measurand.uncertainty_unit:
        checks.fault("Give the unit in which the labs report uncertainties.", "uncertainty_unit")
    if measurand.period and Decimal(measurand.period) <= 0:
        checks.fault("Give a number above zero, or leave this empty.", "period")
