"""The propagation of uncertainty through any weighted sum y = w'x (JCGM 100, 5.2).

u^2(d_i) = V_ii - 2 (Vw)_i + w'Vw loses every digit when one result carries nearly all the weight.
It is computed here as c'Vc with c = e_i - w, and with 1 - w_i summed from the other weights.
"""

import numpy as np

from .sample import Fit, Floats, Mask


def sum_of_others(terms: Floats) -> Floats:
    """For each entry along the last axis the sum of the rest, without a subtraction."""
    others = np.zeros_like(terms)
    terms[..., :-1].cumsum(axis=-1, out=others[..., 1:])
    others[..., :-1] += terms[..., :0:-1].cumsum(axis=-1)[..., ::-1]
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


def correlated_variances(weights: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """u^2(y) and u^2(d) at one point, for a full V."""
    contrasts = np.tile(-weights, (len(weights), 1))
    np.fill_diagonal(contrasts, sum_of_others(weights))
    return weights @ covariance @ weights, (contrasts @ covariance * contrasts).sum(axis=1)


def linear_fit(x: Floats, weights: Floats, covariance: Floats) -> Fit:
    """The fit for weights that sum to 1. `covariance` is V, or its diagonal if that is all."""
    y, d = deviations(x, weights)
    propagate = independent_variances if covariance.ndim == 1 else correlated_variances
    variance, variance_d = propagate(weights, covariance)
    return Fit(float(y), float(np.sqrt(variance)), d, variance_d, weights)


class WeightedMeans:
    """The means of many points with weights 1 / (v + tau^2), propagated with V + tau^2 I.

    `x` and `v` have a row for each point. A full `covariance` V is for a single point.
    """

    def __init__(
        self,
        x: Floats,
        v: Floats,
        tau2: Floats,
        members: Mask | bool = True,
        covariance: Floats | None = None,
    ) -> None:
        self.v, self.covariance = v, covariance
        self.precision = members / (v + tau2[:, None])
        self.weights = normalised(self.precision)
        self.y, self.d = deviations(x, self.weights)
        variance, self.variance_d = self.variances(tau2)
        self.u = np.sqrt(variance)

    def variances(self, tau2: Floats) -> tuple[Floats, Floats]:
        if self.covariance is None:
            return independent_variances(self.weights, self.v + tau2[:, None])
        matrix = self.covariance + tau2 * np.eye(len(self.covariance))
        variance, variance_d = correlated_variances(self.weights[0], matrix)
        return variance[None], variance_d[None]

    def fits(self) -> list[Fit]:
        y, u = self.y.tolist(), self.u.tolist()
        return list(map(Fit, y, u, self.d, self.variance_d, self.weights))


def normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
