"""Which set points a budget's table means. No Django here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from comparisons.errors import Refused
from comparisons.tables import point_key, read_number

_RANGE = re.compile(r"(.*?\d.*?)(?: to | ?(?<![eE])[-–—] ?| ?… ?| ?\.\.\.? ?)(.*\d.*)")


@dataclass(frozen=True)
class Points:
    """A measurand's points as the protocol writes them; `unit` is that of a single axis."""

    labels: Sequence[str] = ()
    unit: str = ""

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {point_key(label): n for n, label in enumerate(self.labels)}

    @cached_property
    def _numbers(self) -> list[Decimal | None]:
        return list(map(self._number, self.labels))

    def _number(self, text: str) -> Decimal | None:
        try:
            return Decimal(read_number(text, unit=self.unit))
        except Refused:
            return None

    def one(self, text: str) -> int | None:
        number = self._number(text)
        key = point_key(text if number is None else f"{number:f}")
        return self._positions.get(key)

    def meant_by(self, text: str) -> tuple[int, ...]:
        """The positions of one point, or of all in a range such as "0.5 to 2"; both ends count."""
        if (position := self.one(text)) is not None:
            return (position,)
        found = _RANGE.fullmatch(text) if len(text) < 100 else None
        low, high = map(self._number, found.groups()) if found else (None, None)
        if low is None or high is None:
            return ()
        return tuple(n for n, x in enumerate(self._numbers) if x is not None and low <= x <= high)
