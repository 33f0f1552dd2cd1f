"""Stored records as plain JSON values, the same on every database, and back."""

import json
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import cache
from typing import Any
from uuid import UUID

from django.core.exceptions import FieldDoesNotExist
from django.db import models

from comparisons.audit.chain import Row
from comparisons.fields import VersionedJSON


@cache
def stored_fields(model: type[models.Model]) -> list["models.Field[Any, Any]"]:
    """Without the counter of a many-to-many table, which means nothing elsewhere."""
    return [f for f in model._meta.concrete_fields if not isinstance(f, models.AutoField)]


def plain_rows(records: models.QuerySet[Any]) -> Iterator[Row]:
    fields = stored_fields(records.model)  # type: ignore[arg-type]
    for values in records.order_by("pk").values_list(*(f.attname for f in fields)).iterator():
        yield {f.name: _plain(f, value) for f, value in zip(fields, values, strict=True)}


def plain_row(record: models.Model) -> Row:
    """As `plain_rows` will give it once it is stored."""
    return {f.name: _plain(f, getattr(record, f.attname)) for f in stored_fields(type(record))}


def _plain(field: "models.Field[Any, Any]", value: Any) -> Any:
    if isinstance(field, VersionedJSON) and value is not None:
        return {"format": field.format, "data": value}
    if isinstance(value, str):
        return str(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    return str(value) if isinstance(value, date | UUID) else value


def record_from(model: type[models.Model], row: Row) -> models.Model:
    """An unsaved record. A field that the row lacks takes its default."""
    fields, values = {field.name: field for field in stored_fields(model)}, {}
    for name, value in row.items():
        if name not in fields:
            raise FieldDoesNotExist(f"{model._meta.label_lower}.{name}")
        field = fields[name]
        if isinstance(field, VersionedJSON) and value is not None:
            values[name] = field.from_db_value(json.dumps(value), None, None)
        else:
            values[field.attname] = field.to_python(value)
    return model(**values)
