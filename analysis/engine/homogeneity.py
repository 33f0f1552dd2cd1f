"""Whether the test items of a proficiency test are alike enough, and stay so."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, fdtri

from .inputs import InvalidInput
from .precision import variance_components, within
from .validation import is_positive
from .verdicts import NOISE

NEGLIGIBLE = 0.3  # A share of sigma_pt that adds less than a tenth to its square.


@dataclass(frozen=True, slots=True)
class ItemScatter:
    """The scatter of `g` items with `m` repeats: of their means, within, and between them."""

    g: int
    m: float
    """The effective number, where the items have different numbers of repeats."""
    mean: float
    u_mean: float
    s_x: float
    s_w: float
    s_s: float
    dof_within: int


@dataclass(frozen=True, slots=True)
class Homogeneity:
    """`limit` is 0.3 sigma_pt. `expanded_limit` allows for the uncertainty of s_s itself."""

    limit: float
    expanded_limit: float
    homogeneous: bool
    within_expanded_limit: bool
    F: float | None
    F_critical: float


@dataclass(frozen=True, slots=True)
class ItemStability:
    """`difference` is the size of the change. `expanded_limit` allows for its uncertainty."""

    mean: float
    difference: float
    limit: float
    expanded_limit: float | None
    stable: bool
    within_expanded_limit: bool | None


def item_scatter(items: Sequence[Sequence[float]]) -> ItemScatter:
    """Split the scatter of a homogeneity study into its parts within and between the items.

    Parameters
    ----------
    items : sequence of sequences of float
        The repeats of each item.

    Returns
    -------
    ItemScatter
        With equal numbers m of repeats, s_s^2 = s_x^2 - s_w^2 / m, but not below zero.

    Raises
    ------
    InvalidInput
        If there are fewer than two items, or none has repeats.

    Examples
    --------
    >>> round(item_scatter([[1.0, 3.0], [5.0, 7.0]]).s_s ** 2, 9)
    7.0
    """
    n, means, squares = within(items)
    if len(n) < 2 or n.max() < 2:
        raise InvalidInput("The check needs two items or more, and repeated results of an item.")
    mean, inside, between, m = variance_components(n, means, squares)
    s_x = float((means - means.min()).std(ddof=1))
    s_w, s_s, g = math.sqrt(inside), math.sqrt(between), len(n)
    return ItemScatter(g, m, mean, s_x / math.sqrt(g), s_x, s_w, s_s, int(n.sum()) - g)


def check_homogeneity(scatter: ItemScatter, sigma_pt: float) -> Homogeneity:
    """Compare the scatter between the items with sigma_pt.

    Parameters
    ----------
    scatter : ItemScatter
        From `item_scatter`.
    sigma_pt : float
        The standard deviation for proficiency assessment.

    Returns
    -------
    Homogeneity
        The expanded limit is sqrt(F1 (0.3 sigma_pt)^2 + F2 s_w^2).

    Examples
    --------
    >>> check_homogeneity(item_scatter([[1.0, 3.0], [5.0, 7.0]]), 10.0).homogeneous
    True
    """
    limit, g, m, s_w = _limit(sigma_pt), scatter.g, scatter.m, scatter.s_w
    critical = float(fdtri(g - 1, scatter.dof_within, 0.95))
    first = chdtri(g - 1, 0.05) / (g - 1)
    expanded = math.sqrt(first * limit**2 + (critical - 1) / m * s_w**2)
    return Homogeneity(
        limit=limit,
        expanded_limit=expanded,
        homogeneous=scatter.s_s <= limit * (1 + NOISE),
        within_expanded_limit=scatter.s_s <= expanded * (1 + NOISE),
        F=m * (scatter.s_x / s_w) ** 2 if s_w else None,
        F_critical=critical,
    )


def later_mean(items: Sequence[Sequence[float]]) -> tuple[float, float | None]:
    """The mean of all results, and its uncertainty from the items' means, or one item's repeats."""
    n, means, _ = within(items)
    if not len(n):
        raise InvalidInput("The check of stability needs one result or more.")
    x = means if len(n) > 1 else np.asarray(items[0], dtype=float)
    u = float(x.std(ddof=1)) / math.sqrt(len(x)) if len(x) > 1 else None
    return float(n @ means / n.sum()), u


def check_stability(
    scatter: ItemScatter, later: Sequence[Sequence[float]], sigma_pt: float
) -> ItemStability:
    """Compare the change of the items since the homogeneity study with sigma_pt.

    Parameters
    ----------
    scatter : ItemScatter
        Of the homogeneity study.
    later : sequence of sequences of float
        The repeats of each item that was measured later.
    sigma_pt : float
        The standard deviation for proficiency assessment.

    Returns
    -------
    ItemStability
        The expanded limit adds twice the standard uncertainty of the difference.

    Examples
    --------
    >>> check_stability(item_scatter([[1.0, 3.0], [5.0, 7.0]]), [[0.0, 1.0]], 10.0).stable
    False
    """
    limit, (mean, u) = _limit(sigma_pt), later_mean(later)
    difference = abs(mean - scatter.mean)
    expanded = None if u is None else limit + 2 * math.hypot(u, scatter.u_mean)
    return ItemStability(
        mean=mean,
        difference=difference,
        limit=limit,
        expanded_limit=expanded,
        stable=difference <= limit * (1 + NOISE),
        within_expanded_limit=None if expanded is None else difference <= expanded * (1 + NOISE),
    )


def _limit(sigma_pt: float) -> float:
    if not is_positive(sigma_pt):
        raise InvalidInput("The standard deviation for proficiency assessment must be above zero.")
    return NEGLIGIBLE * sigma_pt
