"""The linear opinion pool: an equal mixture of the results' distributions."""

import math

import numpy as np
from scipy.special import stdtr

from ..inputs import Options
from ..sample import Fit, Mask, Sample
from .draws import tail_dof
from .means import independent_fit


def linear_pool(sample: Sample, members: Mask, options: Options) -> Fit:
    """y = mean(x) and u^2(y) = mean(u^2) + mean((x - y)^2); the interval is equal-tailed.

    The mixture's distribution function is known, so nothing is simulated.
    """
    x, u, dof = sample.x[members], sample.u[members], tail_dof(sample)[members]
    fit = independent_fit(sample, float(x.mean()), math.sqrt(np.mean(u**2) + x.var()))
    widths = u * np.sqrt(1 - 2 / dof)
    # The upper end is found as the lower end of the mirror image, so that both are found alike.
    # By Chebyshev's inequality each lies within 7 u(y) of y.
    sides = np.array([1.0, -1.0])
    low, high = sides * fit.y - 7 * fit.u, sides * fit.y + 7 * fit.u
    for _ in range(52):
        middle = (low + high) / 2
        below = stdtr(dof, (middle[:, None] - np.outer(sides, x)) / widths).mean(axis=1) < 0.025
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    fit.interval = (float(high[0]), float(-high[1]))
    fit.weights = members / len(x)
    return fit
