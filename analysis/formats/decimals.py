"""Arithmetic on reported numbers that loses no digit. It needs neither the engine nor NumPy."""

from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal

# Wide enough to add any two numbers that the formats admit without losing a digit.
EXACT = Context(prec=260, rounding=ROUND_HALF_EVEN)


def above(value: Decimal, origin: Decimal) -> float:
    return float(EXACT.subtract(value, origin))


def restored(offset: float, origin: Decimal) -> Decimal:
    return EXACT.add(origin, Decimal(repr(float(offset))))


def mean_of(values: Sequence[Decimal]) -> Decimal:
    """To eight places beyond the values' own, where the division does not come out even."""
    total = Decimal(0)
    for value in values:
        total = EXACT.add(total, value)
    digits = len(total.as_tuple().digits) + 8
    return Context(prec=digits, rounding=ROUND_HALF_EVEN).divide(total, len(values))
