"""How much of a difference the rounding of written numbers can explain. No Django here.

The last digit gives the leeway, and the uncertainty bounds it. So a check is no more lenient with
"1" than it would be with "1.000", if the uncertainty calls for three decimals.
"""

from collections.abc import Iterable
from decimal import Decimal


def last_digit(number: str | Decimal) -> Decimal:
    """One unit in the last place: 0.001 for "1.250"."""
    return Decimal(1).scaleb(int(Decimal(number).as_tuple().exponent))


def of_result(effects: Iterable[Decimal], u: Decimal) -> Decimal:
    """`effects` are what half a last digit of each number does to a result.

    One number explains at most the result's standard uncertainty `u`, and all together twice that.
    """
    return min(sum((min(abs(effect), u) for effect in effects), Decimal(0)), 2 * u)


def is_rounded_uncertainty(stated: str, computed: float, whole: float = 0) -> bool:
    """Whether `stated` can be `computed` rounded or rounded up, given 2 % for rounded inputs.

    Rounding explains at most what it can do to two significant digits: 10 % up and 5 % down.
    For a part of a larger uncertainty, those shares are of the `whole`.
    """
    step = min(float(last_digit(stated)), max(computed, whole) / 10)
    slack = 0.02 * computed
    return -step / 2 - slack <= float(stated) - computed <= step + slack
