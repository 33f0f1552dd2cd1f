"""What all kinds of decision share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

from analysis.formats.frozen import Frozen
from analysis.formats.snapshot import Series

if TYPE_CHECKING:
    from analysis.models import Decision
    from analysis.reader import Reader

KINDS: dict[str, type[Terms]] = {}


@dataclass(frozen=True)
class Scope:
    """Where a decision applies in one series, by the keys that a snapshot uses."""

    lab: str  # Empty for all labs.
    other_lab: str
    point: str | None
    reason: str
    points: Mapping[str, str]  # `Point.key` by the text of each set point.
    relative_base: str


class Terms(Frozen):
    """The fields of a subclass are what `Decision.terms` stores, so a new one needs a default."""

    name: ClassVar[str]  # `Decision.kind`
    title: ClassVar[str]
    is_setting: ClassVar[bool] = False  # Only the latest one counts.
    is_per_lab: ClassVar[bool] = False  # Each lab has a setting of its own.
    # It is published with labs' names, so it would tell an analyst whose code is whose.
    names_labs: ClassVar[bool] = False

    @classmethod
    def __pydantic_init_subclass__(cls, **options: object) -> None:
        if "name" in vars(cls):
            KINDS[cls.name] = cls

    @classmethod
    def of(cls, decision: Decision) -> Self:
        return cls.model_validate(decision.terms)

    def applied(self, series: Series, scope: Scope) -> Series:
        """The series after this decision."""
        raise NotImplementedError

    def in_words(self, decision: Decision, reader: Reader) -> str:
        """What a list of decisions says after the title."""
        return reader.label(decision.lab_id)

    def remarks(self) -> tuple[str, ...]:
        """What the person who decides is told when it is recorded."""
        return ()
