"""Units in headings and cells. Only powers of ten are converted, so that every digit stays.

Pint knows the size and the dimension of each unit. It never sees a user's text, since it takes
many ordinary words for units and evaluates expressions: it is asked only about the symbols here.
"""

import math
import re
import unicodedata
from collections import Counter
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

_PREFIXES = {"f": -15, "p": -12, "n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "d": -1}
_PREFIXES |= {"h": 2, "k": 3, "M": 6, "G": 9, "T": 12}
_PREFIXED = "m g s A K mol cd Hz N Pa J W C V F Ω S Wb T H lm lx Bq Gy Sv kat L l bar rad sr eV"
_PREFIXED += " Wh VA Nm Gal Torr °C"
_PLAIN = "° deg arcmin arcsec h min d rpm mph kn kt ft in psi atm mmHg t Å daN"
_RATIOS = {"1": 0, "%": -2, "‰": -3, "ppm": -6, "ppb": -9}
_OWN_SCALE = {"dB", "dBm", "°F"}  # equal to nothing but themselves
_SYMBOLS = (
    {prefix + s: (power, s) for prefix, power in _PREFIXES.items() for s in _PREFIXED.split()}
    | {s: (0, s) for s in (*_PREFIXED.split(), *_PLAIN.split(), *_OWN_SCALE)}
    | {ratio: (power, "1") for ratio, power in _RATIOS.items()}
)
_IN_PINT = {"°C": "K", "°": "deg", "Torr": "torr", "Nm": "N*m"}
# Quantities that share a dimension. Pint equates their units, and a metrologist does not.
_RIVALS = (
    {"Gy": "absorbed dose", "Sv": "dose equivalent"},
    {"Hz": "frequency", "Bq": "activity"},
    {"Nm": "torque"} | dict.fromkeys(("J", "eV", "Wh", "W"), "energy"),
    {"VA": "apparent power"} | dict.fromkeys(("J", "Wh", "W"), "active power"),
)
_SPELLINGS = {
    "percent": "%",
    "pct": "%",
    "-": "1",
    "–": "1",
    "—": "1",
    "dimensionless": "1",
    "degc": "°C",
    "oc": "°C",
    "°c": "°C",
    "%rh": "%",
    "%r.h.": "%",
    "ohm": "Ω",
    "m/sec": "m/s",
    "m/s": "m/s",
    "mps": "m/s",
    "hpa": "hPa",
    "kpa": "kPa",
    "knots": "kn",
}
_MARKS = {"′": "arcmin", "′′": "arcsec"}  # after a number, ′ may also be feet
_LONGEST = 60
_FACTOR = re.compile(r"(.*?[^\d-])(-?\d)?|(\d+)")
_DIFFERENCE = "error|correction|deviation|difference|offset|bias|drift|abweichung|korrektion"
_DIFFERENCE += "|korrektur|differenz|erreur|écart|corrección|desviación"


class _Factor(NamedTuple):
    """The mm of mm² has the prefix -3, the symbol "m" and the exponent 2."""

    prefix: int
    symbol: str
    exponent: int


@lru_cache(maxsize=1024)
def spelled(unit: str) -> str:
    """One spelling for a unit: "m s⁻¹" and "m·s-1" are "m/s"."""
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-").strip()
    if known := _SPELLINGS.get(unit.replace(" ", "").lower()):
        return known
    unit = re.sub(r"^ms\^?-1$", "m/s", unit)
    divided = re.sub(r"[ ·⋅*.]([^\W\d]+)\^?-(\d)", r"/\1\2", unit)
    # In "m s-1 kg", a stroke would take the kg below it too.
    if "/" not in unit and not re.search(r"/.*[ ·⋅*.]", divided):
        unit = divided
    unit = re.sub(r"(?<=[^\W\d])1\b|\^", "", re.sub(r" ?([/·⋅*]) ?", r"\1", unit))
    return re.sub(r"[ ⋅*]", "·", unit)


def _factors(unit: str) -> list[_Factor]:
    """All that follows a stroke is below it. A word that is no unit is kept as its own symbol."""
    whole = [_Factor(0, unit, 1)]
    found: list[_Factor] = []
    if len(unit) > _LONGEST:
        return whole
    for place, side in enumerate(unit.split("/")):
        for text in re.sub(r"^\((.+)\)$", r"\1", side).split("·"):
            if not (part := _FACTOR.fullmatch(text)) or "(" in text or ")" in text:
                return whole
            symbol, exponent = part[1] or part[3], int(part[2] or 1)
            if not exponent or (symbol == "1" and found) or (symbol == "Nm" and exponent > 1):
                return whole  # Nm³ is a cubic metre of gas at normal conditions
            symbol = _MARKS.get(symbol, re.sub("[Oo]hm$", "Ω", symbol))
            prefix, symbol = _SYMBOLS.get(symbol, (0, symbol))
            found.append(_Factor(prefix, symbol, -exponent if place else exponent))
    return found


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    return all(factor.symbol in _SYMBOLS for factor in _factors(spelled(text)))


def is_ratio(unit: str) -> bool:
    """Per cent, parts per million and the like."""
    return bool(_RATIOS.get(spelled(unit)))


def is_quotient(unit: str) -> bool:
    """A unit divided by a multiple of itself, such as µV/V or mg/kg."""
    factors = [(symbol.replace("l", "L"), n) for _, symbol, n in _factors(spelled(unit))]
    return factors[1:] == [(factors[0][0], -factors[0][1])]


def is_share_of(share: str, unit: str) -> bool:
    """Whether `share` is a part of a quantity in `unit`, as µV/V is of one in mV."""
    whole = spelled(share).rpartition("/")[2]
    return is_quotient(share) and shift(whole, unit, difference=True) is not None


def names_a_difference(name: str) -> bool:
    """Whether a quantity's name, such as "error of indication", says that it is a difference."""
    name = name.casefold().strip()
    if re.search(r"\b(after|before|with|without|incl\w*|plus|nach|mit|ohne|après|avec)\b", name):
        return False
    return bool(re.search(rf"({_DIFFERENCE})s?\b|^(δ|∆|delta\b)", name))


@lru_cache(maxsize=1024)
def shift(source: str, target: str, *, difference: bool = False) -> int | None:
    """The power of ten that takes a number from `source` to `target`, if one does.

    Kelvins and degrees Celsius match only for a `difference`, which every uncertainty is.
    """
    source, target = spelled(source), spelled(target)
    if source == target:
        return 0
    one, other = _factors(source), _factors(target)
    if not difference and _is_celsius(one) != _is_celsius(other):
        return None
    return None if _are_rivals(one, other) else _power(one, other)


def shift_of_product(first: str, second: str, target: str) -> int | None:
    """As `shift`, for an uncertainty in `first` times its sensitivity in `second`."""
    product = _factors(spelled(first)) + _factors(spelled(second))
    return _power(product, _factors(spelled(target)))


def _power(one: list[_Factor], other: list[_Factor]) -> int | None:
    quotient: Counter[str] = Counter()
    power = 0
    for sign, factors in ((1, one), (-1, other)):
        for prefix, symbol, exponent in factors:
            power += sign * prefix * exponent
            quotient[symbol] += sign * exponent
    left = {symbol: n for symbol, n in quotient.items() if n and symbol != "1"}
    if not all(map(_is_linear, left)):
        return None
    size, roots = Fraction(1), Counter[str]()
    for symbol, exponent in left.items():
        factor, own = _in_root_units(symbol)
        size *= factor**exponent
        roots.update({root: n * exponent for root, n in own})
    places = round(math.log10(size.numerator) - math.log10(size.denominator))
    if any(roots.values()) or size != Fraction(10) ** places:
        return None
    return power + places


def _is_celsius(factors: list[_Factor]) -> bool:
    """Within a product or a quotient, as in µm/°C, the degree is always a difference."""
    return [(factor.symbol, factor.exponent) for factor in factors] == [("°C", 1)]


def _is_linear(symbol: str) -> bool:
    return symbol in _SYMBOLS and symbol not in _OWN_SCALE and symbol != "1"


def _are_rivals(one: list[_Factor], other: list[_Factor]) -> bool:
    """Whether the two units name different quantities, whatever their dimensions are."""
    names = _names(one), _names(other)
    if names[0] == names[1]:
        return False
    for rivals in _RIVALS:
        first, second = ({rivals[name] for name in each if name in rivals} for each in names)
        if first and second and first != second:
            return True
    if not all(any(factor.exponent < 0 for factor in each) for each in (one, other)):
        return False
    cancelled = _cancelled(one), _cancelled(other)
    return all(cancelled) and cancelled[0] != cancelled[1]


def _names(factors: list[_Factor]) -> set[str]:
    above = {factor.symbol for factor in factors if factor.exponent == 1}
    torque = {"Nm"} if above & {"N", "daN"} and "m" in above else set()
    return {factor.symbol for factor in factors} | torque


def _cancelled(factors: list[_Factor]) -> set[frozenset[tuple[str, int]]]:
    """What stands both above and below the stroke: a mass in mg/kg, a volume in mL/m³."""
    sides: dict[bool, set[frozenset[tuple[str, int]]]] = {True: set(), False: set()}
    for _, symbol, exponent in factors:
        if _is_linear(symbol):
            roots = _in_root_units(symbol)[1]
            sides[exponent > 0].add(frozenset((root, n * abs(exponent)) for root, n in roots))
    return sides[True] & sides[False]


@cache
def _in_root_units(symbol: str) -> tuple[Fraction, tuple[tuple[str, int], ...]]:
    """Root units keep the radian, which a dimension drops: so an angle is not a ratio."""
    quantity = _registry().Quantity(1, _IN_PINT.get(symbol, symbol)).to_root_units()
    roots = tuple((root, int(n)) for root, n in quantity.unit_items() if root != "count")
    return Fraction(quantity.magnitude), roots


@cache
def _registry() -> Any:
    import pint  # It takes half a second, and most files have one unit.

    return pint.UnitRegistry(non_int_type=Fraction)
