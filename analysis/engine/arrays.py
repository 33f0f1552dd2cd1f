"""Many points of independent results at once, as arrays: for simulations and large studies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from .inputs import InvalidInput
from .linear import WeightedMeans
from .methods.dark import TAU_SQUARED, cochran_q
from .sample import WIDEST, Floats
from .validation import LARGEST


@dataclass(frozen=True, slots=True, eq=False)
class ArrayEvaluation:
    """The first five have an entry for each point; the rest have the shape of the input."""

    value: Floats
    u: Floats
    tau: Floats
    chi2: Floats
    p: Floats
    weights: Floats
    d: Floats
    U_d: Floats
    En: Floats


def evaluate_arrays(
    values: ArrayLike, u: ArrayLike, method: str = "weighted-mean"
) -> ArrayEvaluation:
    """Evaluate many points at once, from arrays.

    The numbers are those of `evaluate` with its default options. This function is faster, so use
    it for simulations. Every result enters the reference value, and U(d) includes the dark
    uncertainty tau.

    Parameters
    ----------
    values, u : array_like, shape (points, results)
        The results and their standard uncertainties. Each point needs two results or more.
    method : {"weighted-mean", "dersimonian-laird", "mandel-paule", "reml"}, optional
        The weights are proportional to 1 / (u^2 + tau^2). The weighted mean has tau = 0.

    Returns
    -------
    ArrayEvaluation
        Arrays with one row for each point.

    Raises
    ------
    InvalidInput
        If the shapes differ, a value is not finite, or an uncertainty is not above zero.

    Examples
    --------
    >>> evaluate_arrays([[1.0, 3.0], [5.0, 6.0]], [[1.0, 1.0], [1.0, 1.0]]).value.tolist()
    [2.0, 5.5]
    """
    if method != "weighted-mean" and method not in TAU_SQUARED:
        raise InvalidInput(f"The method must be one of weighted-mean, {', '.join(TAU_SQUARED)}.")
    x, s = np.asarray(values, dtype=float), np.asarray(u, dtype=float)
    if x.ndim != 2 or x.shape != s.shape or x.shape[0] < 1 or x.shape[1] < 2:
        raise InvalidInput(
            "Values and uncertainties need one shape: points by two or more results."
        )
    for point, result in np.argwhere(~((abs(x) <= LARGEST) & (s >= 1 / LARGEST) & (s <= LARGEST))):
        fault = "A result needs a finite value and an uncertainty above zero."
        raise InvalidInput(fault, int(point), int(result))
    best = s.argmin(axis=1)[:, None]
    centre, scale = np.take_along_axis(x, best, axis=1), np.take_along_axis(s, best, axis=1)
    x, s = (x - centre) / scale, s / scale
    for point, result in np.argwhere(np.maximum(abs(x), s) > WIDEST):
        fault = "The results differ by too many orders of magnitude."
        raise InvalidInput(fault, int(point), int(result))
    v = s**2
    chi2 = cochran_q(x, 1 / v)
    tau2 = TAU_SQUARED[method](x, v) if method in TAU_SQUARED else np.zeros(len(x))
    means = WeightedMeans(x, v, tau2)
    expanded = 2 * np.sqrt(means.variance_d)
    return ArrayEvaluation(
        value=centre[:, 0] + means.y * scale[:, 0],
        u=means.u * scale[:, 0],
        tau=np.sqrt(tau2) * scale[:, 0],
        chi2=chi2,
        p=chdtrc(x.shape[1] - 1, chi2),
        weights=means.weights,
        d=means.d * scale,
        U_d=expanded * scale,
        En=means.d / expanded,
    )
