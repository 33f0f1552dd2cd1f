"""A formula of the set point, such as a claimed uncertainty."""

from collections.abc import Iterable
from decimal import Decimal

from comparisons.formulas.commas import with_decimal_points
from comparisons.formulas.formula import Formula, parse

_ALWAYS = ("v", "x")


def typed_formula(text: str, symbols: Iterable[str]) -> Formula:
    """As a person typed it. The point is v, x, or one of the protocol's `symbols`."""
    return parse(with_decimal_points(text), dict.fromkeys(filter(None, (*symbols, *_ALWAYS))))


def at_point(text: str, point: Decimal | str | None) -> float:
    """The value of a formula that `typed_formula` has accepted: each name in it is the point."""
    formula = parse(text)
    return formula.evaluate({} if point is None else dict.fromkeys(formula.names, point))
