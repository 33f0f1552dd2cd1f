"""The pilot's own columns of a form: readings, text and choices."""

from collections.abc import Mapping, Sequence
from typing import Any

from comparisons.checks import Checks
from comparisons.protocol.models import FormColumn, Measurand
from comparisons.tables.numbers import is_skip
from comparisons.tables.result_columns import COLUMNS, READING_NAMES

MOST_COLUMNS = 30
MOST_CHOICES = 100
_RESERVED = {column.key for column in COLUMNS}


def choice_key(text: str) -> str:
    """Case, spaces and hyphens do not make another choice: "icp ms" is "ICP-MS"."""
    return "".join(c for c in text.casefold() if not c.isspace() and c not in "-‐‑–_")


def checked_columns(
    checks: Checks, measurand: Measurand, columns: Sequence[Mapping[str, Any]]
) -> list[FormColumn]:
    from comparisons.formulas import is_name  # NumPy

    if len(columns) > MOST_COLUMNS:
        checks.fault(f"A form has at most {MOST_COLUMNS} columns of readings.", "columns")
    made: list[FormColumn] = []
    for number, given in enumerate(columns[:MOST_COLUMNS], 1):
        place = f"Column {number}"
        column = FormColumn(measurand=measurand, position=number)
        column.required = bool(given.get("required"))
        values = {name: given.get(name) for name in ("key", "heading", "unit")}
        values["kind"] = given.get("kind") or FormColumn.Kind.NUMBER
        checks.fill(column, values, "columns", place)
        if column.key and (not is_name(column.key) or column.key in _RESERVED):
            problem = (
                f"“{column.key}” cannot name a column. Use letters, digits and _, starting with "
                "a letter, and no name that a function or the form itself uses (value, U, k)."
            )
            checks.fault(problem, "columns", place)
        for name in ("key", "heading"):
            text = getattr(column, name)
            if text and any(text == getattr(other, name) for other in made):
                checks.fault(f"“{text}” is used twice.", "columns", place)
        _fill_choices(checks, column, given, place)
        made.append(column)
    if sum(column.groups for column in made) > 1:
        checks.fault("Only one column can group the results.", "columns")
    return made


def _fill_choices(checks: Checks, column: FormColumn, given: Mapping[str, Any], place: str) -> None:
    typed, column.groups = list(given.get("choices") or ()), bool(given.get("groups"))
    is_choice = column.kind == FormColumn.Kind.CHOICE
    if column.kind != FormColumn.Kind.NUMBER and (column.unit or column.key in READING_NAMES):
        checks.fault("A unit, and this name, are only for a column of numbers.", "columns", place)
    if not is_choice and (typed or column.groups):
        problem = "Only a column of the kind “A choice” has choices, or can group the results."
        checks.fault(problem, "columns", place)
    if is_choice and not 1 <= len(typed) <= MOST_CHOICES:
        checks.fault(f"Give from 1 to {MOST_CHOICES} choices.", "columns", place)
    found: dict[str, str] = {}
    for each in typed[:MOST_CHOICES]:
        text = " ".join(str(each).split())
        if len(text) > 100 or not text.isprintable():
            checks.fault("A choice is a name of up to 100 characters.", "columns", place)
        elif is_skip(text) and not (text.isalpha() and text.isupper()):
            checks.fault(f"“{text}” would be read as an empty cell.", "columns", place)
        elif choice_key(text) in found:
            checks.fault(f"“{text}” is listed twice.", "columns", place)
        found[choice_key(text)] = text
    column.choices = list(found.values())
