"""The Q method and the Hampel estimator, for results with any number of repeats."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from .sample import Floats

_KNOTS = np.array([-4.5, -3.0, -1.5, 1.5, 3.0, 4.5])
_PSI = np.array([0.0, -1.5, -1.5, 1.5, 1.5, 0.0])


def _share_within(cells: Sequence[Sequence[float]]) -> Callable[[float], float]:
    """H(t): the weight of the differences up to t between different laboratories.

    They are counted and never listed, since 2000 laboratories with duplicates have 8 million.
    """
    values = np.concatenate([np.asarray(cell, dtype=float) for cell in cells])
    weights = np.concatenate([np.full(len(cell), 1 / len(cell)) for cell in cells])
    order = np.argsort(values, kind="stable")
    values, weights = values[order], weights[order]
    running = np.cumsum(weights)
    own = [
        (low, high, len(cell) ** -2.0)
        for cell in map(sorted, cells)
        for n, low in enumerate(cell, 1)
        for high in cell[n:]
    ]
    lows, highs, own_weights = np.array(own, dtype=float).reshape(-1, 3).T
    pairs = len(cells) * (len(cells) - 1) / 2

    def share(t: float) -> float:
        last = np.searchsorted(values, values + t, side="right") - 1
        everything = weights @ (running[last] - running)
        return float(everything - own_weights[highs <= lows + t].sum()) / pairs

    return share


def q_method(cells: Sequence[Sequence[float]]) -> float:
    """The robust standard deviation of single results. Each cell is one laboratory's repeats."""
    values = np.concatenate([np.asarray(cell, dtype=float) for cell in cells])
    span = float(np.ptp(values))
    # Differences that are equal in decimal differ by binary rounding, and must count as one.
    tie = 64 * math.ulp(float(np.quantile(abs(values), 0.75) or abs(values).max()))
    if span <= tie:
        return 0.0
    share = _share_within(cells)
    least = 1 / (len(cells) * max(map(len, cells))) ** 2  # below the weight of any difference
    ties = share(tie)

    def first_above(level: float) -> float:
        low, high = tie, 2 * span
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if share(middle) > level else (middle, high)
        return high

    def sides(x: float) -> tuple[float, float]:
        return share(max(x - tie, tie)), share(x + tie)

    target = 0.25 + 0.75 * ties
    x = first_above(target)
    below, above = sides(x)
    if (g := (below + above) / 2) < target:
        other = first_above(above + least)
    else:
        other = first_above(below - least) if below > ties + least else 0.0
    g_other = sum(sides(other)) / 2 if other else 0.0
    quantile = x + (other - x) * (target - g) / (g_other - g)
    return float(quantile / (math.sqrt(2) * ndtri(0.625 + 0.375 * ties)))


def hampel(means: Floats, s: float) -> float:
    """The root of sum psi((x_i - y) / s) that is nearest to the median."""
    median = float(np.median(means))
    if s == 0:
        return median
    q = (means - median) / s
    noise = 1e-10 * len(q)

    def nearest_root(q: Floats) -> float:
        """At or above zero. The sum is linear between its nodes, and zero at the last."""
        nodes = np.unique(np.add.outer(q, _KNOTS))
        at, height = 0.0, float(np.interp(q, _KNOTS, _PSI).sum())
        for node in nodes[nodes > 0].tolist():
            if abs(height) <= noise:
                break
            following = float(np.interp(q - node, _KNOTS, _PSI).sum())
            if height * following < 0:
                return at + (node - at) * height / (height - following)
            at, height = node, following
        return at

    up, down = nearest_root(q), nearest_root(-q)
    if abs(up - down) <= noise:
        return median
    return median + s * (up if up < down else -down)
