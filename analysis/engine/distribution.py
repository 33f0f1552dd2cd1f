"""The shape of a round's results: their kernel density, and the pairs of a Youden plot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .inputs import InvalidInput
from .sample import Floats
from .validation import is_number, is_positive


def _checked(values: Sequence[float], bandwidth: float = 1.0) -> Floats:
    if not (len(values) and all(map(is_number, values)) and is_positive(bandwidth)):
        raise InvalidInput("It needs finite results, and a bandwidth above zero.")
    return np.asarray(values, dtype=float)


def kernel_density(values: Sequence[float], bandwidth: float, at: ArrayLike) -> Floats:
    """Compute the Gaussian kernel density of the results.

    Parameters
    ----------
    values : sequence of float
        The results.
    bandwidth : float
        The standard deviation h of each kernel.
    at : array_like
        Where the density is wanted.

    Returns
    -------
    ndarray
        sum(phi((t - x_i) / h)) / (n h) for each t.

    Examples
    --------
    >>> kernel_density([0.0], 1.0, [0.0]).round(4).tolist()
    [0.3989]
    """
    x = _checked(values, bandwidth)
    q = np.clip(np.subtract.outer(np.asarray(at, dtype=float), x) / bandwidth, -40, 40)
    return np.exp(-(q**2) / 2).mean(axis=-1) / (bandwidth * math.sqrt(2 * math.pi))


def kernel_mode(values: Sequence[float], bandwidth: float) -> float:
    """Find where the kernel density is highest.

    Parameters
    ----------
    values : sequence of float
        The results.
    bandwidth : float
        The standard deviation of each kernel.

    Returns
    -------
    float
        The mode, to a thousandth of the bandwidth.

    Examples
    --------
    >>> round(kernel_mode([1.0, 2.0, 9.0], 1.0), 2)
    1.5
    """
    x = _checked(values, bandwidth)
    centre = float(np.median(x))
    q = (x - centre) / bandwidth
    # A mode is within one bandwidth of a result, so a blunder adds few places to look at.
    places = np.unique(np.add.outer(np.unique(q.round()), np.arange(-24, 25) / 16))
    for width in (1 / 16, 0):
        heights = [
            kernel_density(q.tolist(), 1.0, part)
            for part in np.array_split(places, 1 + len(places) // 500)
        ]
        best = float(places[np.concatenate(heights).argmax()])
        places = best + np.linspace(-width, width, 129)
    return centre + bandwidth * best


@dataclass(frozen=True, slots=True)
class Youden:
    """Each laboratory's results on two similar items, as (x - mean) / sd of each item."""

    means: tuple[float, float]
    deviations: tuple[float, float]
    z: tuple[tuple[float, float], ...]
    correlation: float
    s_within: float
    """sd(first - second) / sqrt(2): the random scatter of one laboratory."""
    s_between: float
    """The root of the covariance, or zero: the errors that a laboratory's two results share."""


def youden(first: Sequence[float], second: Sequence[float]) -> Youden | None:
    """Describe the pairs of a Youden plot.

    Parameters
    ----------
    first, second : sequence of float
        The laboratories' results on each item, in the same order.

    Returns
    -------
    Youden or None
        None with fewer than three pairs, or if the results on an item are all equal.

    Examples
    --------
    >>> round(youden([1.0, 2.0, 3.0], [1.0, 3.0, 2.0]).correlation, 9)
    0.5
    """
    if len(first) != len(second):
        raise InvalidInput("Each laboratory needs a result on both items.")
    if len(first) < 3 or len(set(first)) == 1 or len(set(second)) == 1:
        return None
    a, b = _checked(first), _checked(second)
    s_a, s_b = float(a.std(ddof=1)), float(b.std(ddof=1))
    z_a, z_b = (a - a.mean()) / s_a, (b - b.mean()) / s_b
    r = float(np.clip(z_a @ z_b / (len(a) - 1), -1, 1))
    return Youden(
        means=(float(a.mean()), float(b.mean())),
        deviations=(s_a, s_b),
        z=tuple(zip(z_a.tolist(), z_b.tolist(), strict=True)),
        correlation=r,
        s_within=float((a - b).std(ddof=1)) / math.sqrt(2),
        s_between=math.sqrt(max(r * s_a * s_b, 0)),
    )
