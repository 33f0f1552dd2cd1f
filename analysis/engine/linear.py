"""The propagation of uncertainty through any weighted sum y = w'x (JCGM 100, 5.2).

u^2(d_i) = V_ii - 2 (Vw)_i + w'Vw loses every digit when one result carries nearly all the weight.
It is computed here as c'Vc with c = e_i - w, and with 1 - w_i summed from the other weights.
"""

import numpy as np

from .sample import Fit, Floats


def sum_of_others(terms: Floats) -> Floats:
    """For each entry along the last axis the sum of the rest, without a subtraction."""
    others = np.zeros_like(terms)
    np.cumsum(terms[..., :-1], axis=-1, out=others[..., 1:])
    others[..., :-1] += np.cumsum(terms[..., :0:-1], axis=-1)[..., ::-1]
    return others


def deviations(x: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """y and x - y along the last axis, measured from the heaviest result to keep its small d."""
    heaviest = weights.argmax(axis=-1)
    anchor = x[heaviest] if x.ndim == 1 else np.take_along_axis(x, heaviest[..., None], axis=-1)
    offsets = x - anchor
    shift = (weights * offsets).sum(axis=-1, keepdims=True)
    return (anchor + shift)[..., 0], offsets - shift


def independent_variances(weights: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """u^2(y) and u^2(d) along the last axis, for a diagonal V."""
    shares = weights**2 * variances
    return shares.sum(axis=-1), sum_of_others(weights) ** 2 * variances + sum_of_others(shares)


def linear_fit(x: Floats, weights: Floats, covariance: Floats) -> Fit:
    """The fit for weights that sum to 1. `covariance` is V, or its diagonal if that is all."""
    y, d = deviations(x, weights)
    if covariance.ndim == 1:
        variance, variance_d = independent_variances(weights, covariance)
    else:
        contrasts = np.tile(-weights, (len(x), 1))
        np.fill_diagonal(contrasts, sum_of_others(weights))
        variance = weights @ covariance @ weights
        variance_d = (contrasts @ covariance * contrasts).sum(axis=1)
    return Fit(float(y), float(np.sqrt(variance)), d, variance_d, weights)


def normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
