"""Frozen records with one canonical JSON form."""

import json
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from comparisons.errors import Problem, Refused


def _check_decimal(text: str) -> str:
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(f"“{text}” is not a number") from None
    if not number.is_finite() or abs(number.adjusted()) > 100:
        raise ValueError(f"“{text}” is not a finite number between 1e-100 and 1e100 in size")
    return text


DecimalText = Annotated[str, AfterValidator(_check_decimal)]
"""A number as it was typed, with a decimal point. Trailing zeros count."""


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def to_json(self) -> str:
        """The same text for the same content: sorted keys, no spaces."""
        return canonical(self.model_dump(mode="json"))

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        try:
            return cls.model_validate_json(text)
        except ValidationError as error:
            raise refusal(error) from None

    @classmethod
    def checked(cls, content: Any) -> Self:
        """A record from plain data that somebody supplied, or `Refused`."""
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            raise refusal(error) from None

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


def canonical(content: Any) -> str:
    return json.dumps(
        content, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False
    )


def refusal(error: ValidationError) -> Refused:
    return Refused(
        *(
            Problem(
                fault["msg"].removeprefix("Value error, "),
                place=".".join(map(str, fault["loc"])),
                field=str(fault["loc"][0]) if fault["loc"] else "",
            )
            for fault in error.errors()
        )
    )
