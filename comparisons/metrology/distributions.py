"""The distributions that a budget's row can have."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Distribution:
    # Half-width over standard deviation. None where there is no bound, and k must be stated.
    divisor: float | None
    # Draws with mean 0 and standard deviation 1.
    draw: Callable[[np.random.Generator, int], NDArray[np.float64]]


_ROOT_2, _ROOT_3, _ROOT_6 = math.sqrt(2), math.sqrt(3), math.sqrt(6)

DISTRIBUTIONS = {
    "normal": Distribution(None, lambda rng, n: rng.standard_normal(n)),
    "rectangular": Distribution(_ROOT_3, lambda rng, n: rng.uniform(-_ROOT_3, _ROOT_3, n)),
    "triangular": Distribution(_ROOT_6, lambda rng, n: rng.triangular(-_ROOT_6, 0, _ROOT_6, n)),
    "U-shaped": Distribution(_ROOT_2, lambda rng, n: _ROOT_2 * np.cos(np.pi * rng.random(n))),
}
