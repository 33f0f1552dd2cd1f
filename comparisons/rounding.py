"""How numbers are set, on pages and in reports alike. No Django here."""

from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

MINUS = "\N{MINUS SIGN}"
_GUARD_DIGITS = 7
_FLOAT_DIGITS = 15
_WIDE = Context(prec=400, rounding=ROUND_HALF_EVEN)
_AT_LIMIT = Decimal("1e-9")  # nearer to a limit than this share of it is on the limit


def as_typed(text: str) -> str:
    """A reported number with all its digits, and a true minus sign."""
    return text.replace("-", MINUS)


def _meant(value: float | Decimal, places: int) -> Decimal:
    """The decimal that a float stands for. Its binary error must not decide a tie at `places`."""
    exact = Decimal(str(value))
    if not isinstance(value, float) or not exact.is_finite():
        return exact
    return _WIDE.quantize(exact, Decimal(1).scaleb(-places - _GUARD_DIGITS))


def fixed(value: float | Decimal, places: int) -> str:
    """`value` to `places` decimals (negative: to tens, hundreds), never as minus zero."""
    if isinstance(value, float) and 0 <= places <= _FLOAT_DIGITS:
        steps = abs(value) * 10**places
        if 1 <= steps < 1e9 and abs(steps % 1 - 0.5) > 1e-4:  # Far from a tie, floats will do.
            return as_typed(f"{value:.{places}f}")
    rounded = _WIDE.quantize(_meant(value, places), Decimal(1).scaleb(-places))
    return as_typed(f"{rounded if rounded else rounded.copy_abs():f}")


def shifted(number: str, power: int) -> str:
    """A number that is already set, times 10^power, with the same digits."""
    return as_typed(f"{_WIDE.scaleb(Decimal(number.replace(MINUS, '-')), power):f}")


def places_of(uncertainty: float | Decimal, digits: int = 2) -> int:
    """The decimal place of an uncertainty's last significant digit, once it is rounded."""
    exact = Decimal(text := str(uncertainty))
    if "1" <= text.lstrip("0.")[:1] <= "8":  # Rounding cannot make it a power of ten.
        return digits - 1 - exact.adjusted()
    meant = _meant(uncertainty, digits - 1 - exact.adjusted()) or exact
    rounded = Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(meant)
    return digits - 1 - rounded.adjusted()


def significant(value: float | Decimal, digits: int = 2) -> str:
    return fixed(value, places_of(value, digits)) if value else "0"


def ceiling(value: float, places: int) -> Decimal:
    """For a least value, found to six digits, which must still do once it is rounded."""
    return Decimal(f"{value:.6g}").quantize(Decimal(1).scaleb(-places), ROUND_CEILING, _WIDE)


def plain(value: float | Decimal, digits: int = 12) -> str:
    """A computed number with no uncertainty to round it by: 0.1 + 0.2 is 0.3."""
    text = significant(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_uncertainty(value: float | Decimal, uncertainty: float | Decimal) -> tuple[str, str]:
    """The uncertainty to two significant digits, and the value to the same place."""
    if not uncertainty:
        exact = Decimal(str(value))
        is_noisy = isinstance(value, float) and len(exact.as_tuple().digits) > _FLOAT_DIGITS
        return plain(value, _FLOAT_DIGITS - 1) if is_noisy else as_typed(f"{exact:f}"), "0"
    places = places_of(uncertainty)
    return fixed(value, places), fixed(uncertainty, places)


def beside_limits(value: float, limits: tuple[float, ...], places: int = 2) -> str:
    """A score, with more decimals where rounding would put it on the wrong side of a limit.

    An En of 1.003 fails a limit of 1, so it must not read 1.00. One of 1.000000000000002 is
    on the limit, as it is for the verdict.
    """
    if all(abs(abs(value) - limit) > 10**-places + 1e-8 * limit for limit in limits):
        return fixed(float(value), places)
    bounds = [Decimal(str(limit)) for limit in limits]
    size = abs(Decimal(str(value)))
    size = next((bound for bound in bounds if abs(size - bound) < _AT_LIMIT * bound), size)
    while True:
        shown = _WIDE.quantize(_meant(float(size), places), Decimal(1).scaleb(-places))
        if all((shown > b, shown < b) == (size > b, size < b) for b in bounds):
            return fixed(shown.copy_sign(Decimal(str(value))), places)
        places += 1
