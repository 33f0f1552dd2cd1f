"""Angles whose numbers lie a turn apart, such as 179.9° and −179.9°, and so have no plain mean."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

_DEGREES = Decimal(360)
_RADIANS = Decimal(str(math.tau))
# By a pattern of the unit's spellings, in lower case and without accents.
_TURNS = {
    r"°|o|deg\.?|degree?s?|arc ?deg(?:rees?)?|grad(?:[oi]s?)?|graus?|度": _DEGREES,
    r"gon": Decimal(400),
    r"rad|radians?": _RADIANS,
    r"mrad|milliradians?": _RADIANS * 10**3,
    r"[μu]rad|microradians?": _RADIANS * 10**6,
    r"′|'|arc ?min(?:utes?)?": _DEGREES * 60,
    r"′′|''|\"|arc ?sec(?:onds?)?": _DEGREES * 3600,
}
_NEAR = 72  # parts of a turn: within 5°


def straddles_the_cut(values: Sequence[Decimal], unit: str) -> bool:
    """Whether `unit` is one of angle, and two of the values are closer the other way round."""
    plain = unicodedata.normalize("NFKD", unit).replace("\u0301", "").strip(" \\").lower()
    turn = next((turn for names, turn in _TURNS.items() if re.fullmatch(names, plain)), None)
    return bool(turn and values and max(values) - min(values) > turn / 2)


def look_like_straddling_angles(values: Sequence[Decimal]) -> bool:
    """For numbers with no unit: whether all lie at the two ends of ±180, 0 to 360, ±π or 0 to 2π.

    That is a cause to ask, and no proof.
    """
    return any(
        {_end(value, low, turn) for value in values} == {"low", "high"}
        for turn in (_DEGREES, _RADIANS)
        for low in (-turn / 2, Decimal(0))
    )


def _end(value: Decimal, low: Decimal, turn: Decimal) -> str:
    if abs(value - low) <= turn / _NEAR:
        return "low"
    return "high" if abs(value - low - turn) <= turn / _NEAR else ""
