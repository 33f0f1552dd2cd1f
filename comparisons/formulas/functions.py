"""The operations that a formula may use: on floats, on decimals, and their derivatives."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import Any

import numpy as np

from comparisons.formulas.air_density import air_density, air_density_slopes

PI = Decimal("3.14159265358979323846264338327950288419716939937510")
MANY = 20


@dataclass(frozen=True)
class Operation:
    floats: Callable[..., Any]
    # None where the decimal module has no such function: floats stand in, good to 15 digits.
    decimals: Callable[..., Decimal] | None
    # The partial derivative for each argument.
    slopes: Callable[..., Sequence[Any]]
    fewest: int = 1
    most: int = 1


def _power(base: Decimal, exponent: Decimal) -> Decimal:
    return base**exponent if exponent else Decimal(1)


def _hypot(*sides: Any) -> Any:
    return reduce(np.hypot, sides)


def _chosen(choose: Callable[..., Any]) -> Callable[..., Sequence[float]]:
    return lambda *xs: [float(i == xs.index(choose(xs))) for i in range(len(xs))]


OPERATORS = {
    "+": Operation(np.add, operator.add, lambda a, b: (1, 1)),
    "-": Operation(np.subtract, operator.sub, lambda a, b: (1, -1)),
    "*": Operation(np.multiply, operator.mul, lambda a, b: (b, a)),
    "/": Operation(np.divide, operator.truediv, lambda a, b: (1 / b, -a / b / b)),
    "^": Operation(np.power, _power, lambda a, b: (b * a ** (b - 1), a**b * np.log(a))),
    "negative": Operation(np.negative, operator.neg, lambda a: (-1,)),
}

FUNCTIONS = {
    "sqrt": Operation(np.sqrt, Decimal.sqrt, lambda x: (0.5 / np.sqrt(x),)),
    "exp": Operation(np.exp, Decimal.exp, lambda x: (np.exp(x),)),
    "ln": Operation(np.log, Decimal.ln, lambda x: (1 / x,)),
    "log10": Operation(np.log10, Decimal.log10, lambda x: (1 / (x * math.log(10)),)),
    "abs": Operation(np.abs, abs, lambda x: (x / abs(x),)),
    "sin": Operation(np.sin, None, lambda x: (np.cos(x),)),
    "cos": Operation(np.cos, None, lambda x: (-np.sin(x),)),
    "tan": Operation(np.tan, None, lambda x: (np.cos(x) ** -2,)),
    "asin": Operation(np.arcsin, None, lambda x: (1 / np.sqrt(1 - x * x),)),
    "acos": Operation(np.arccos, None, lambda x: (-1 / np.sqrt(1 - x * x),)),
    "atan": Operation(np.arctan, None, lambda x: (1 / (1 + x * x),)),
    "radians": Operation(np.radians, lambda x: x * PI / 180, lambda x: (math.pi / 180,)),
    "degrees": Operation(np.degrees, lambda x: x * 180 / PI, lambda x: (180 / math.pi,)),
    "hypot": Operation(
        _hypot,
        lambda *xs: sum((x * x for x in xs), Decimal(0)).sqrt(),
        lambda *xs: [x / _hypot(*xs) for x in xs],
        2,
        MANY,
    ),
    "mean": Operation(
        lambda *xs: sum(xs) / len(xs),
        lambda *xs: sum(xs, Decimal(0)) / len(xs),
        lambda *xs: [1 / len(xs)] * len(xs),
        2,
        MANY,
    ),
    "min": Operation(lambda *xs: reduce(np.minimum, xs), min, _chosen(min), 2, MANY),
    "max": Operation(lambda *xs: reduce(np.maximum, xs), max, _chosen(max), 2, MANY),
    "air_density": Operation(air_density, None, air_density_slopes, 3, 3),
}

OPERATIONS = OPERATORS | FUNCTIONS
