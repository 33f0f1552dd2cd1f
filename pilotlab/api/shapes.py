"""What the JSON of requests and responses is built from. Only types are checked here."""

import base64
import datetime
import re
from typing import Annotated, Any, Self

from django.db.models import Manager
from pydantic import (
    AliasPath,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
    field_validator,
)
from pydantic_core import PydanticCustomError


def _day(given: object) -> datetime.date:
    if not isinstance(given, str) or not re.fullmatch(r"\d{4}-\d\d-\d\d", given):
        raise PydanticCustomError("day", "Write the date as 2025-03-31")
    return datetime.date.fromisoformat(given)


def _bytes(given: object) -> bytes:
    try:
        if isinstance(given, str):
            return base64.b64decode(given.replace("\r", "").replace("\n", ""), validate=True)
    except ValueError:
        pass
    raise PydanticCustomError("base64", "Give the file's bytes in Base64")


def _number(given: object) -> str:
    if not isinstance(given, str):
        raise PydanticCustomError("number", 'Give it as text, like "1.50", to keep its digits')
    return given


Day = Annotated[datetime.date, BeforeValidator(_day)]
Base64 = Annotated[
    bytes, PlainValidator(_bytes), WithJsonSchema({"type": "string", "format": "byte"})
]
Number = Annotated[
    str,
    BeforeValidator(_number),
    WithJsonSchema({"type": "string", "description": "Decimal text.", "examples": ["1.50"]}),
]
Count = Annotated[int, Field(ge=0, le=32767)]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    def given(self, *without: str) -> dict[str, Any]:
        """As the arguments of a service."""
        return {name: _plain(value) for name, value in self if name not in without}


def _no_defaults(schema: dict[str, Any]) -> None:
    for field in schema["properties"].values():
        field.pop("default", None)


class Changes(Input):
    model_config = ConfigDict(json_schema_extra=_no_defaults)

    def given(self, *without: str) -> dict[str, Any]:
        """What was left out stays as it is."""
        return super().given(*without, *type(self).model_fields.keys() - self.model_fields_set)


def _plain(value: Any) -> Any:
    if isinstance(value, Input):
        return value.given()
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return value


class Upload(Input):
    name: str
    content: Base64


class Output(BaseModel):
    model_config = ConfigDict(
        from_attributes=True,
        validate_by_name=True,
        defer_build=True,
        json_schema_serialization_defaults_required=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _related(cls, value: Any) -> Any:
        return list(value.all()) if isinstance(value, Manager) else value

    @classmethod
    def of(cls, record: object, **fields: Any) -> Self:
        """`fields` go before the attributes of `record`."""
        return cls.model_validate(_Overlay(record, fields) if fields else record)


class _Overlay:
    def __init__(self, record: object, fields: dict[str, Any]) -> None:
        self.__dict__.update(fields, _record=record)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._record, name)


def at(path: str, description: str | None = None) -> Any:
    """A field that is read from another attribute, such as "visit.participation_id"."""
    return Field(validation_alias=AliasPath(*path.split(".")), description=description)


def about(description: str, default: Any = ...) -> Any:
    return Field(default, description=description)


class File(Output):
    name: str
    size: int
    sha256: str
