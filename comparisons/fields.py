"""Model fields that keep their content exactly, on SQLite and PostgreSQL alike."""

import json
from typing import Any

from django.db import models


class DecimalText(models.CharField):
    """A number as it was reported, with a point for the decimal sign; empty if there is none.

    `DecimalField` would lose trailing zeros, and on SQLite digits.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("max_length", 80)
        super().__init__(*args, **kwargs)


class VersionedJSON(models.Field):
    """Lists and dicts, stored as text with their format version.

    Text, because PostgreSQL's jsonb reorders keys and rewrites numbers. To change a
    field's shape, raise its `format` and convert the rows in a migration.
    """

    empty_strings_allowed = False

    def __init__(self, *args: Any, format: int = 1, **kwargs: Any) -> None:
        self.format = format
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "format": self.format}

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Any) -> str | None:
        if value is None:
            return None
        return json.dumps({"format": self.format, "data": value}, allow_nan=False)

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        if value is None:
            return None
        stored = json.loads(value)
        if stored["format"] != self.format:
            raise ValueError(f"{self} is stored in format {stored['format']}, not {self.format}.")
        return stored["data"]

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)
