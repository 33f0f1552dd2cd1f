"""Tiny differences in a smaller unit: 12 µg, not 0.000000012 kg. Only the point moves."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from comparisons.rounding import MINUS, shifted

_SMALLEST_PLAIN = 1e-5
_PREFIXES = {3: "k", 0: "", -3: "m", -6: "µ", -9: "n", -12: "p", -15: "f"}
_POWERS = {prefix: power for power, prefix in _PREFIXES.items()}
_SI = re.compile(r"([kmµnp]?)(g|m|s|A|K|mol|Hz|N|Pa|J|W|V|F|Ω|H|T)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Submultiple:
    """`unit` is 10^−power of the results' own."""

    unit: str
    power: int = 0
    do_not_call_in_templates = True

    @property
    def after_heading(self) -> str:
        return f"\xa0/\xa0{self.unit}" * bool(self.power)

    def __call__(self, number: str) -> str:
        """A number as it is set in the results' unit. Any other text stays as it is."""
        if self.power and re.fullmatch(rf"[{MINUS}-]?\d+(\.\d+)?([eE][{MINUS}+-]?\d+)?", number):
            return shifted(number, self.power)
        return number

    def with_unit(self, number: str) -> str:
        """For running text. The results' own unit is left off: a page's heading names it."""
        if not self.power:
            return number
        return f"{self(number)}\xa0" + "×\xa0" * self.unit.startswith("10") + self.unit

    with_unit.do_not_call_in_templates = True  # type: ignore[attr-defined]


def submultiple(unit: str, uncertainties: Iterable[float | None]) -> Submultiple:
    """The unit for differences and uncertainties, in which the smallest of these is 1 or more."""
    smallest = min(filter(None, uncertainties), default=1.0)
    if smallest >= _SMALLEST_PLAIN:
        return Submultiple(unit)
    power = -3 * (Decimal(f"{smallest:.9g}").adjusted() // 3)
    if (si := _SI.fullmatch(unit)) and (prefix := _PREFIXES.get(_POWERS[si[1]] - power)):
        return Submultiple(prefix + si[2], power)
    factor = "10" + str(-power).translate(_RAISED)
    return Submultiple(factor if unit in ("", "1") else f"{factor} {unit}", power)
