"""A polynomial calibration curve by least squares, with its uncertainty (JCGM 100, H.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from numpy.typing import NDArray

from comparisons.errors import Refused

MAX_DEGREE = 5
_NOISE = 4 * float(np.finfo(float).eps)  # of the largest number that enters a residual


@dataclass(frozen=True)
class Curve:
    """Held in z = (x − centre) / half_range, where powers of x would lose digits."""

    centre: float
    half_range: float
    in_z: NDArray[np.float64]
    covariance_in_z: NDArray[np.float64]
    residuals: tuple[float, ...]
    # Points less coefficients.
    dof: int
    residual_sd: float
    # Only where the points have stated uncertainties.
    chi2: float | None
    # How far the binary error of the points can move each coefficient of z.
    noise_in_z: tuple[float, ...] = ()

    def at(self, x: float) -> tuple[float, float]:
        """The curve's value and its standard uncertainty, without a new reading's scatter."""
        powers = ((x - self.centre) / self.half_range) ** np.arange(self.in_z.size)
        return float(powers @ self.in_z), math.sqrt(powers @ self.covariance_in_z @ powers)

    def noise_at(self, x: float) -> float:
        """A bound on the binary error of the curve's value."""
        z = abs(x - self.centre) / self.half_range
        return sum(noise * z**power for power, noise in enumerate(self.noise_in_z))

    def coefficients(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Of 1, x, x², and so on, with their covariance matrix."""
        change = self._from_z()
        return change @ self.in_z, change @ self.covariance_in_z @ change.T

    def noise_of_coefficients(self) -> list[float]:
        """A bound on the binary error of each."""
        return (abs(self._from_z()) @ np.array(self.noise_in_z)).tolist()

    def _from_z(self) -> NDArray[np.float64]:
        z = Polynomial([-self.centre / self.half_range, 1 / self.half_range])
        change = np.zeros_like(self.covariance_in_z)
        for power in range(self.in_z.size):
            change[: power + 1, power] = (z**power).coef
        return change


def fit(
    x: Sequence[float], y: Sequence[float], u: Sequence[float] | None = None, degree: int = 1
) -> Curve:
    """x counts as exact and the points as independent.

    With standard uncertainties `u` of y, the weights are 1/u² and the covariance follows from
    them alone. Without, it follows from the scatter about the curve.
    """
    if not 1 <= degree <= MAX_DEGREE:
        raise Refused(f"The degree is 1 to {MAX_DEGREE}.", field="degree")
    if len(set(x)) <= degree or len(x) < degree + 2:
        raise Refused(
            f"A curve of degree {degree} needs at least {degree + 2} points, "
            f"at {degree + 1} or more different values of x."
        )
    if u is not None and min(u) <= 0:
        raise Refused("Each point's uncertainty must be above zero.")
    centre, half_range = (max(x) + min(x)) / 2, (max(x) - min(x)) / 2
    design = polynomial.polyvander((np.array(x) - centre) / half_range, degree)
    weights = np.ones(len(x)) if u is None else 1 / np.array(u)
    weighted = design * weights[:, None]
    if np.linalg.cond(weighted) > 1e7:
        raise Refused("These points cannot settle so many coefficients. Lower the degree.")
    inverse = np.linalg.pinv(weighted)
    in_z = inverse @ (weights * y)
    in_z += inverse @ (weights * (y - design @ in_z))  # Removes the error of the inverse.
    residuals = y - design @ in_z
    steepest = float(abs(in_z) @ np.arange(degree + 1)) / half_range
    noise = _NOISE * (float(abs(in_z).sum()) + max(map(abs, y)) + steepest * max(map(abs, x)))
    if abs(residuals).max() <= noise:
        residuals = np.zeros(len(x))
    dof = len(x) - degree - 1
    variance = float(residuals @ residuals) / dof
    return Curve(
        centre=centre,
        half_range=half_range,
        in_z=in_z,
        covariance_in_z=inverse @ inverse.T * (variance if u is None else 1),
        residuals=tuple(residuals.tolist()),
        dof=dof,
        residual_sd=math.sqrt(variance),
        chi2=None if u is None else float(np.sum((weights * residuals) ** 2)),
        noise_in_z=tuple((abs(inverse) @ weights * noise).tolist()),
    )
