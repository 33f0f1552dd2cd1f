"""The anemometer calibration certificate of IEA Wind Task 43, in JSON."""

import json
from typing import Any

from comparisons.certificates.content import (
    MAX_ELEMENTS,
    Certificate,
    Column,
    Meaning,
    Row,
    Table,
    check_size,
    number,
)
from comparisons.errors import Problem, Refused

# The schema defines "deviation" as what is left after the certificate's own calibration line.
_QUANTITIES: dict[str, tuple[str, Meaning]] = {
    "reference": ("Reference", "reference"),
    "test_item": ("Output of the test item", "indicated"),
    "deviation": ("Residual from the fitted line", ""),
}
_UNITS = {"deg_C": "°C", "deg_F": "°F", "deg": "°", "ohm": "Ω", "-": "1"}
_DETAILS = {
    "Certificate": "calibration_id",
    "First day": "setup.date_of_calibration",
    "Last day": "setup.date_of_calibration",
}


def read_iea(text: str) -> Certificate:
    document = _parse(text)
    table = _at(document, "result.table")
    if not isinstance(table, list):
        raise Refused("This JSON file is not an IEA Task 43 certificate: it has no result.table.")
    check_size(len(table), 0)
    rows = [_row(entry, f"result.table, row {i}") for i, entry in enumerate(table, 1)]
    certificate = Certificate([Table("Calibration table", rows)] if rows else [])
    for label, path in _DETAILS.items():
        if isinstance(value := _at(document, path), str):
            certificate.details[label] = value
    if any(entry.get("deviation") for entry in table):
        certificate.notes.append(
            "This certificate's “deviation” is the residual from its fitted line. "
            "It is not the instrument's error."
        )
    for key, (name, _) in _QUANTITIES.items():
        stated = [_at(entry, f"{key}.uncertainty") or {} for entry in table]
        if count := sum(each.get("value") is None and "coverage_factor" in each for each in stated):
            certificate.notes.append(
                f"“{name}” has a coverage factor but no uncertainty in {count} of {len(rows)} rows."
            )
    return certificate


def _parse(text: str) -> Any:
    if sum(map(text.count, ",[{")) > MAX_ELEMENTS:
        raise Refused(f"The JSON has more than {MAX_ELEMENTS} items.")
    try:
        # Numbers stay text: a float would drop trailing zeros.
        return json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_once_each
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, character {error.colno}"
        raise Refused(Problem(f"The JSON is not valid: {error.msg}.", place)) from None
    except RecursionError:
        raise Refused("The JSON is nested too deeply.") from None


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found and (not isinstance(value, str) or found[key] != value):
            raise Refused(f"The JSON gives “{key[:40]}” twice in one object.")
        found[key] = value
    return found


def _at(node: Any, path: str) -> Any:
    for key in path.split("."):
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _row(entry: Any, place: str) -> Row:
    row: Row = {}
    for key, (name, meaning) in _QUANTITIES.items():
        if key == "deviation" and _at(entry, key) is None:
            continue
        unit = _text(entry, f"{key}.unit", place)
        unit = _UNITS.get(unit, unit)
        row[Column(name, "value", unit, meaning)] = _number(entry, f"{key}.value", place)
        stated = _at(entry, f"{key}.uncertainty")
        # The schema requires neither part of an uncertainty, and a k alone says nothing.
        if stated is None or (isinstance(stated, dict) and stated.get("value") is None):
            continue
        uncertainty = _number(entry, f"{key}.uncertainty.value", place)
        if _at(entry, f"{key}.uncertainty.coverage_factor") is None:
            row[Column(name, "unstated", unit, meaning)] = uncertainty
        else:
            row[Column(name, "expanded", unit, meaning)] = uncertainty
            k = _number(entry, f"{key}.uncertainty.coverage_factor", place)
            row[Column(name, "k", "", meaning)] = k
    return row


def _text(entry: Any, path: str, place: str) -> str:
    value = _at(entry, path)
    if not isinstance(value, str):
        raise Refused(Problem(f"{path} is missing, or is not a single value.", place))
    return value.strip()


def _number(entry: Any, path: str, place: str) -> str:
    return number(_text(entry, path, place), f"{place}, {path}")
