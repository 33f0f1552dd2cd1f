"""Estimators of tau^2, the variance that the stated uncertainties leave unexplained.

Each takes values `x` and variances `v` with the results along the last axis, and works on all
points, or all bootstrap replicates, at once.
"""

from collections.abc import Callable

import numpy as np

from ..linear import deviations, normalised
from ..sample import Floats, Mask, NoReference

NEWTON_STEPS = 12


def _residuals(x: Floats, precision: Floats) -> Floats:
    return deviations(x, normalised(precision))[1]


def cochran_q(x: Floats, precision: Floats) -> Floats:
    return (precision * _residuals(x, precision) ** 2).sum(axis=-1)


def q_slope(precision: Floats) -> Floats:
    """S1 - S2 / S1, with Sk the sum of the k-th powers, in a form that does not cancel."""
    running = precision.cumsum(axis=-1)
    return 2 * (precision[..., 1:] * running[..., :-1]).sum(axis=-1) / running[..., -1]


def dersimonian_laird(x: Floats, v: Floats) -> Floats:
    """tau^2 = max(0, (Q - n + 1) / (S1 - S2 / S1)), with weights 1 / v."""
    precision = 1 / v
    return np.maximum(cochran_q(x, precision) - (x.shape[-1] - 1), 0) / q_slope(precision)


def mandel_paule(x: Floats, v: Floats) -> Floats:
    """The tau^2 at which Q, with weights 1 / (v + tau^2), falls to n - 1.

    1 / Q is concave in tau^2, so Newton's steps on it rise to the root from zero and never pass it.
    """
    dof = x.shape[-1] - 1
    tau2 = np.zeros(x.shape[:-1])
    for _ in range(200):
        precision = 1 / (v + tau2[..., None])
        residuals = _residuals(x, precision)
        pulls = precision * residuals
        q = (pulls * residuals).sum(axis=-1)
        above = q > dof * (1 + 1e-13)
        if not above.any():
            return tau2
        slope = np.where(above, (pulls * pulls).sum(axis=-1), np.inf)
        tau2 = tau2 + (q / dof - 1) * q / slope
    raise NoReference("no-convergence", "The Mandel-Paule estimate of tau did not converge.")


def _height(x: Floats, precision: Floats) -> Floats:
    """Twice the restricted log-likelihood, with weights 1 / (v + tau^2)."""
    return np.log(precision).sum(axis=-1) - np.log(precision.sum(axis=-1)) - cochran_q(x, precision)


def _rising(x: Floats, v: Floats, grid: Floats) -> Mask:
    """Whether each row's restricted likelihood rises at each tau^2 of its grid.

    This is most of the work of a bootstrap, so it goes result by result over whole planes.
    """
    x = x - np.take_along_axis(x, v.argmin(axis=-1)[:, None], axis=-1)
    precisions = [1 / (column[:, None] + grid) for column in v.T]
    total, products, moment, pulls = np.zeros((4, *grid.shape))
    for precision, column in zip(precisions, x.T, strict=True):
        products += precision * total
        total += precision
        moment += precision * column[:, None]
    mean = moment / total
    for precision, column in zip(precisions, x.T, strict=True):
        pulls += (precision * (column[:, None] - mean)) ** 2
    return pulls > 2 * products / total


def _climb(x: Floats, v: Floats, low: Floats, high: Floats) -> Floats:
    """The peak of each row's restricted likelihood between `low` and `high`.

    Newton's steps on its derivative, with bisection where they leave the bracket or are slow.
    """
    tau2, least = (low + high) / 2, v.min(axis=-1)
    rows = np.arange(len(x))
    for step in range(NEWTON_STEPS + 64):
        at = tau2[rows]
        # Sums over a short last axis are several times faster in Fortran order.
        precision = 1 / np.asfortranarray(v[rows] + at[:, None])
        pulls = precision * _residuals(np.asfortranarray(x[rows]), precision)
        total, weights = precision.sum(axis=-1), normalised(precision)
        rise = (pulls * pulls).sum(axis=-1) - q_slope(precision)
        typical = (weights * precision).sum(axis=-1)
        bend = (
            2 * (precision * pulls * pulls).sum(axis=-1)
            - 2 * (precision * pulls).sum(axis=-1) ** 2 / total
            - (precision * precision * (1 - 2 * weights)).sum(axis=-1)
            - typical**2
        )
        low, high = np.where(rise > 0, at, low), np.where(rise > 0, high, at)
        newton = at + rise / np.where(bend > 0, bend, np.inf)
        trusted = (bend > 0) & (low <= newton) & (newton <= high) & (step < NEWTON_STEPS)
        tau2[rows] = np.where(trusted, newton, (low + high) / 2)
        moving = abs(tau2[rows] - at) > 1e-13 * (at + least[rows])
        rows, low, high = rows[moving], low[moving], high[moving]
        if len(rows) == 0:
            break
    return tau2


def reml(x: Floats, v: Floats) -> Floats:
    """The tau^2 of greatest restricted likelihood.

    That can have several peaks, so a scan finds them all before the highest is taken.
    """
    shape = x.shape[:-1]
    x, v = x.reshape(-1, x.shape[-1]), v.reshape(-1, x.shape[-1])
    top = 2 * np.ptp(x, axis=-1) ** 2 + 2 * v.max(axis=-1)
    least = v.min(axis=-1)
    steps = np.linspace(0, 1, 8 + int(2 * np.log(top / least).max()))
    grid = least[:, None] * np.expm1(np.log1p(top / least)[:, None] * steps)
    rising = _rising(x, v, grid)
    rows, cells = np.nonzero(rising[:, :-1] & ~rising[:, 1:])
    peaks = _climb(x[rows], v[rows], grid[rows, cells], grid[rows, cells + 1])
    # Column 0 stands for tau = 0, and column c + 1 for a peak in cell c.
    heights = np.full_like(grid, -np.inf)
    heights[:, 0] = np.where(rising[:, 0], -np.inf, _height(x, 1 / v))
    heights[rows, cells + 1] = _height(x[rows], 1 / (v[rows] + peaks[:, None]))
    grid[rows, cells + 1] = peaks
    return grid[np.arange(len(grid)), heights.argmax(axis=1)].reshape(shape)


TAU_SQUARED: dict[str, Callable[[Floats, Floats], Floats]] = {
    "dersimonian-laird": dersimonian_laird,
    "mandel-paule": mandel_paule,
    "reml": reml,
}
