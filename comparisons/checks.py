"""Checking typed values against their model fields, to refuse with every problem at once."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models

from comparisons.errors import Problem, Refused, refuse
from comparisons.fields import DecimalText
from comparisons.tables.numbers import read_number

AnyModel = TypeVar("AnyModel", bound=models.Model)

LONGEST_TEXT = 20_000
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


class Checks:
    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def fault(self, message: str, field: str = "", place: str = "") -> None:
        self.problems.append(Problem(message, place, field))

    @contextmanager
    def gathering(self, field: str = "", place: str = "") -> Iterator[None]:
        """Keep a refusal from inside the block, and go on checking."""
        try:
            yield
        except Refused as refusal:
            for problem in refusal.problems:
                where = ", ".join(filter(None, [place, problem.place]))
                self.fault(problem.message, field or problem.field, where)

    def fill(
        self, record: AnyModel, values: dict[str, Any], at: str = "", place: str = ""
    ) -> AnyModel:
        """Put the good `values` on `record`. Problems go to the field `at`, or each to its own."""
        for name, value in values.items():
            with self.gathering(at or name, f"{place}, {name.replace('_', ' ')}" if place else ""):
                setattr(record, name, _cleaned(record, name, value))
        return record

    def ordered(
        self, record: models.Model, low: str, high: str, at: str = "", place: str = ""
    ) -> None:
        first, last = getattr(record, low), getattr(record, high)
        if not (first and last):
            return
        if isinstance(first, date):
            if last < first:
                self.fault(f"{last} lies before {first}.", at or high, place)
        elif Decimal(last) < Decimal(first):
            self.fault(f"The upper limit {last} lies below the lower, {first}.", at or high, place)

    def close(self) -> None:
        refuse(self.problems)


def _cleaned(record: models.Model, name: str, value: Any) -> Any:
    field = record._meta.get_field(name)
    assert isinstance(field, models.Field)
    if isinstance(field, models.CharField | models.TextField):
        value = "" if value is None else str(value)
        if _CONTROL.search(value):
            raise Refused("This text contains control characters. Paste it again as plain text.")
        if len(value) > LONGEST_TEXT:
            raise Refused(f"This is longer than {LONGEST_TEXT} characters.")
        one_line = isinstance(field, models.CharField)
        value = " ".join(value.split()) if one_line else "\n".join(value.strip().splitlines())
        if isinstance(field, DecimalText) and value:
            value = read_number(value)
    elif value == "":
        value = None
    try:
        value = field.clean(value, record)
    except ValidationError as error:
        missing = getattr(error, "code", "") in ("blank", "null")
        raise Refused(*(["This is needed."] if missing else error.messages)) from None
    if isinstance(value, date) and not 1950 <= value.year <= 2200:
        raise Refused(f"Check the year of {value}.")
    return value
