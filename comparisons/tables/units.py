"""Units in headings and cells. Only powers of ten are converted, so that every digit stays."""

import re
import unicodedata
from functools import lru_cache

_PREFIXES = {"f": -15, "p": -12, "n": -9, "μ": -6, "u": -6, "m": -3, "c": -2, "d": -1}
_PREFIXES |= {"h": 2, "k": 3, "M": 6, "G": 9, "T": 12}
_SI = "m g s A K mol cd Hz N Pa J W C V F Ω S Wb T H lm lx Bq Gy Sv L l bar rad eV".split()  # noqa: SIM905
_OTHER = "°C °F ° deg h min d dB dBm rpm mph kn kt ft in psi Torr mmHg t %rh".split()  # noqa: SIM905
_RATIOS = {"1": 0, "%": -2, "‰": -3, "ppm": -6, "ppb": -9}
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
_FACTOR = re.compile(r"([^\d^-]+)(?:\^?-?\d)?")


@lru_cache(maxsize=1024)
def spelled(unit: str) -> str:
    """One spelling for a unit: "m s⁻¹" and "m·s-1" are "m/s"."""
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-").strip()
    if known := _SPELLINGS.get(unit.replace(" ", "").lower()):
        return known
    unit = re.sub(r"^ms\^?-1$", "m/s", unit)
    unit = re.sub(r"[ ·⋅*.]([^\W\d]+)\^?-(\d)", r"/\1\2", unit)
    unit = re.sub(r"(?<=[^\W\d])1\b|\^", "", re.sub(r" ?/ ?", "/", unit))
    return re.sub(r"[ ⋅*]", "·", unit)


def _split(symbol: str) -> tuple[int, str] | None:
    if symbol in _SI or symbol in _OTHER:
        return 0, symbol
    if symbol[:1] in _PREFIXES and symbol[1:] in _SI:
        return _PREFIXES[symbol[0]], symbol[1:]
    return None


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    unit = spelled(text)
    if unit in _RATIOS:
        return True
    factors = [_FACTOR.fullmatch(part) for part in re.split("[/·]", unit.removeprefix("1/"))]
    return all(factor and _split(factor[1]) for factor in factors)


def is_ratio(unit: str) -> bool:
    """Per cent, parts per million and the like."""
    return bool(_RATIOS.get(spelled(unit)))


@lru_cache(maxsize=1024)
def shift(source: str, target: str) -> int | None:
    """The power of ten that takes a number from `source` to `target`, if one does."""
    source, target = spelled(source), spelled(target)
    if source == target:
        return 0
    if source in _RATIOS and target in _RATIOS:
        return _RATIOS[source] - _RATIOS[target]
    (top, _, below), (other_top, _, other_below) = source.partition("/"), target.partition("/")
    one, other = _split(top), _split(other_top)
    if one and other and one[1] == other[1] and below == other_below:
        return one[0] - other[0]
    return None
