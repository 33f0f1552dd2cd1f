"""How numbers are set, on pages and in reports alike. No Django here."""

from decimal import ROUND_HALF_EVEN, Context, Decimal

MINUS = "\N{MINUS SIGN}"
_GUARD_DIGITS = 7
_WIDE = Context(prec=400, rounding=ROUND_HALF_EVEN)


def as_typed(text: str) -> str:
    """A reported number with all its digits, and a true minus sign."""
    return text.replace("-", MINUS)


def fixed(value: float | Decimal, places: int) -> str:
    """`value` to `places` decimals (negative: to tens, hundreds), never as minus zero."""
    exact = Decimal(str(value))
    if isinstance(value, float):  # Its binary error must not decide a tie, as in 1.0015 − 1.
        exact = _WIDE.quantize(exact, Decimal(1).scaleb(-places - _GUARD_DIGITS))
    rounded = _WIDE.quantize(exact, Decimal(1).scaleb(-places))
    return as_typed(f"{rounded if rounded else rounded.copy_abs():f}")


def shifted(number: str, power: int) -> str:
    """A number that is already set, times 10^power, with the same digits."""
    return as_typed(f"{_WIDE.scaleb(Decimal(number.replace(MINUS, '-')), power):f}")


def places_of(uncertainty: float | Decimal, digits: int = 2) -> int:
    """The decimal place of an uncertainty's last significant digit, once it is rounded."""
    rounded = Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(Decimal(str(uncertainty)))
    return digits - 1 - rounded.adjusted()


def significant(value: float | Decimal, digits: int = 2) -> str:
    return fixed(value, places_of(value, digits)) if value else "0"


def with_uncertainty(value: float | Decimal, uncertainty: float | Decimal) -> tuple[str, str]:
    """The uncertainty to two significant digits, and the value to the same place."""
    if not uncertainty:
        return as_typed(f"{Decimal(str(value)):f}"), "0"
    places = places_of(uncertainty)
    return fixed(value, places), fixed(uncertainty, places)


def beside_limits(value: float, limits: tuple[float, ...], places: int = 2) -> str:
    """A score, with more decimals where rounding would put it on the wrong side of a limit.

    An En of 1.003 fails a limit of 1, so it must not read 1.00.
    """
    size = abs(Decimal(str(value)))
    bounds = [Decimal(str(limit)) for limit in limits]
    while True:
        shown = _WIDE.quantize(size, Decimal(1).scaleb(-places))
        if all((shown > b, shown < b) == (size > b, size < b) for b in bounds):
            return fixed(Decimal(str(value)), places)
        places += 1
