"""Repeatability and reproducibility from the laboratories' repeats, and the tests of them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtr, chdtri, fdtri, stdtrit

from .inputs import InvalidInput
from .sample import Floats
from .validation import is_number

LEVELS = (0.05, 0.01)  # of a straggler and of an outlier
# The coefficients of Wilrich, AStA Adv. Stat. Anal. 97 (2013) 1, for the two levels.
_PAIR_FITS = ((-2.8580, 0.8833, 0.0322), (-3.6613, 0.9558, 0.0388))
_MOST_FOR_PAIRS = 40
# That fit is poor for few laboratories. These are quantiles of 10 million simulated ratios each.
_PAIR_LIMITS = {
    4: (0.000188, 0.00000746),
    5: (0.00899, 0.00176),
    6: (0.0348, 0.0117),
    7: (0.0708, 0.0309),
    8: (0.110, 0.0560),
    9: (0.149, 0.0852),
    10: (0.187, 0.115),
}

TestName = Literal[
    "cochran", "grubbs_low", "grubbs_high", "grubbs_two_low", "grubbs_two_high", "h", "k"
]


@dataclass(frozen=True, slots=True)
class Flag:
    """The `cells`, by position, lie beyond a test's 5 % limit (straggler) or its 1 % limit."""

    test: TestName
    finding: Literal["straggler", "outlier"]
    cells: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Precision:
    """A statistic is None where there are too few results for it, or they do not scatter."""

    p: int
    m: float
    s_r: float
    s_L: float
    s_R: float
    s_r_robust: float | None
    """By Algorithm S."""
    cochran: float | None
    grubbs_low: float | None
    grubbs_high: float | None
    grubbs_two_low: float | None
    grubbs_two_high: float | None
    s: tuple[float | None, ...]
    """Each cell's standard deviation. `h` and `k` also follow the cells."""
    h: tuple[float | None, ...]
    k: tuple[float | None, ...]
    limits: dict[str, tuple[float, float]]
    """At 5 % and 1 %, for `cochran`, `grubbs`, `grubbs_two`, `h` and `k`."""
    flags: tuple[Flag, ...]


def h_limit(p: int, alpha: float) -> float:
    """Of Mandel's h. With alpha / p it is the limit of Grubbs's test."""
    t = stdtrit(p - 2, 1 - alpha / 2)
    return float((p - 1) * t / math.sqrt(p * (p - 2 + t**2)))


def k_limit(p: int, n: int, alpha: float) -> float:
    """Of Mandel's k. With alpha / p, its square over p is the limit of Cochran's test."""
    return math.sqrt(p / (1 + (p - 1) / fdtri(n - 1, (p - 1) * (n - 1), 1 - alpha)))


def pair_limits(p: int) -> tuple[float, float]:
    """Of Grubbs's test for two results, in which small values are significant."""
    straggler, outlier = (
        (1 - (1 - alpha / 2) ** (1 / (a + b * p + c * p**2))) ** (2 / (p - 3))
        for alpha, (a, b, c) in zip(LEVELS, _PAIR_FITS, strict=True)
    )
    return _PAIR_LIMITS.get(p, (straggler, outlier))


def algorithm_s_factors(dof: int) -> tuple[float, float]:
    """eta and xi."""
    eta = math.sqrt(chdtri(dof, 0.1) / dof)
    return eta, 1 / math.sqrt(chdtr(dof + 2, dof * eta**2) + 0.1 * eta**2)


def algorithm_s(deviations: Sequence[float], dof: int) -> float | None:
    """Pool standard deviations so that a few large ones have little effect.

    This is the limit of w = xi sqrt(mean(min(s_i, eta w)^2)), which is solved for directly.

    Parameters
    ----------
    deviations : sequence of float
        The standard deviations s_i.
    dof : int
        The degrees of freedom of each.

    Returns
    -------
    float or None
        None if so many of them are zero that the limit is zero.

    Examples
    --------
    >>> round(algorithm_s([0.1, 0.1, 0.1, 0.1, 5.0], 3), 3)
    0.125
    """
    eta, xi = algorithm_s_factors(dof)
    s = np.sort(np.asarray(deviations, dtype=float))
    sums = np.cumsum(s**2)
    for kept in range(len(s), 0, -1):
        room = len(s) / xi**2 - (len(s) - kept) * eta**2
        if room > 0 and s[kept - 1] <= eta * (w := math.sqrt(sums[kept - 1] / room)):
            return w or None
    return None


def within(cells: Sequence[Sequence[float]]) -> tuple[Floats, Floats, Floats]:
    """Each cell's size, mean and sum of squares. Equal repeats give exactly zero."""
    if not all(len(cell) and all(map(is_number, cell)) for cell in cells):
        raise InvalidInput("Each laboratory or item needs one finite result or more.")
    rows = []
    for cell in cells:
        offsets = np.sort(np.asarray(cell, dtype=float)) - min(cell)
        rows.append((len(cell), min(cell) + offsets.mean(), len(cell) * offsets.var()))
    n, means, squares = np.array(rows, dtype=float).reshape(-1, 3).T
    return n, means, squares


def variance_components(n: Floats, means: Floats, squares: Floats) -> tuple[float, ...]:
    """The general mean, the variances within and between cells, and the effective cell size."""
    total, p = n.sum(), len(n)
    m = means.min() + n @ (means - means.min()) / total
    inside = squares.sum() / (total - p)
    size = (total - n @ n / total) / (p - 1)
    between = max(0.0, (n @ (means - m) ** 2 / (p - 1) - inside) / size)
    return float(m), float(inside), float(between), float(size)


def estimate_precision(cells: Sequence[Sequence[float]]) -> Precision | None:
    """Compute repeatability and reproducibility by a one-way analysis of variance.

    The tests only flag. No result is removed.

    Parameters
    ----------
    cells : sequence of sequences of float
        The repeats of each laboratory. Their numbers may differ.

    Returns
    -------
    Precision or None
        None with fewer than two laboratories, or if none of them has repeats.

    Examples
    --------
    >>> found = estimate_precision([[1.0, 3.0], [5.0, 7.0]])
    >>> round(found.s_r**2, 9), round(found.s_L**2, 9)
    (2.0, 7.0)
    """
    n, means, squares = within(cells)
    p, repeated = len(n), np.flatnonzero(n > 1)
    if p < 2 or not len(repeated):
        return None
    m, inside, between, _ = variance_components(n, means, squares)
    s = np.sqrt(squares[repeated] / (n[repeated] - 1))
    sizes = Counter(int(size) for size in n[repeated])
    usual = min(sizes, key=lambda size: (-sizes[size], size))
    tests = _Tests()
    k = tests.of_deviations(s, repeated, usual)
    h = tests.of_means(means)
    own = dict(zip(repeated.tolist(), s.tolist(), strict=True))
    return Precision(
        p=p,
        m=m,
        s_r=math.sqrt(inside),
        s_L=math.sqrt(between),
        s_R=math.sqrt(inside + between),
        s_r_robust=algorithm_s(s.tolist(), usual - 1),
        cochran=tests.found.get("cochran"),
        grubbs_low=tests.found.get("grubbs_low"),
        grubbs_high=tests.found.get("grubbs_high"),
        grubbs_two_low=tests.found.get("grubbs_two_low"),
        grubbs_two_high=tests.found.get("grubbs_two_high"),
        s=tuple(map(own.get, range(p))),
        h=tuple(map(h.get, range(p))),
        k=tuple(map(k.get, range(p))),
        limits=tests.limits,
        flags=tuple(tests.flags),
    )


class _Tests:
    def __init__(self) -> None:
        self.found: dict[str, float] = {}
        self.limits: dict[str, tuple[float, float]] = {}
        self.flags: list[Flag] = []

    def _judge(self, test: TestName, statistic: float, cells: Sequence[int]) -> None:
        name = test.removesuffix("_low").removesuffix("_high")
        self.found[test] = float(statistic)
        if name in self.limits:
            sign = -1 if name == "grubbs_two" else 1
            straggler, outlier = (sign * statistic > sign * each for each in self.limits[name])
            if straggler:
                finding: Literal["straggler", "outlier"] = "outlier" if outlier else "straggler"
                self.flags.append(Flag(test, finding, tuple(sorted(map(int, cells)))))

    def of_deviations(self, s: Floats, cells: np.ndarray, n: int) -> dict[int, float]:
        p = len(s)
        if p < 2 or not s.any():
            return {}
        k = s / math.sqrt(np.mean(s**2))
        a, b = LEVELS
        self.limits["k"] = k_limit(p, n, a), k_limit(p, n, b)
        self.limits["cochran"] = k_limit(p, n, a / p) ** 2 / p, k_limit(p, n, b / p) ** 2 / p
        self._judge("cochran", k.max() ** 2 / p, cells[k >= k.max() - 1e-9].tolist())
        for cell, own in zip(cells, k, strict=True):
            self._judge("k", own, [cell])
        return dict(zip(cells.tolist(), k.tolist(), strict=True))

    def of_means(self, means: Floats) -> dict[int, float]:
        p = len(means)
        # Means that are equal in decimal may differ by binary rounding.
        if p < 3 or np.ptp(means) <= 8 * math.ulp(abs(means).max()):
            return {}
        h = (means - means.mean()) / means.std(ddof=1)
        a, b = LEVELS
        self.limits["h"] = h_limit(p, a), h_limit(p, b)
        self.limits["grubbs"] = h_limit(p, a / p), h_limit(p, b / p)
        self._judge("grubbs_low", -h.min(), np.flatnonzero(h <= h.min() + 1e-9).tolist())
        self._judge("grubbs_high", h.max(), np.flatnonzero(h >= h.max() - 1e-9).tolist())
        if p > 3 and max(-h.min(), h.max()) <= self.limits["grubbs"][1]:
            if p <= _MOST_FOR_PAIRS:
                self.limits["grubbs_two"] = pair_limits(p)
            ends: dict[TestName, Floats] = {"grubbs_two_low": h, "grubbs_two_high": -h}
            for test, side in ends.items():
                ordered = np.sort(side)
                ratio = (p - 2) * ordered[2:].var() / (p - 1)
                self._judge(test, ratio, np.flatnonzero(side <= ordered[1] + 1e-9).tolist())
        for cell, own in enumerate(h):
            self._judge("h", abs(own), [cell])
        return dict(enumerate(h.tolist()))
