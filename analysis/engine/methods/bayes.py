"""The hierarchical Bayesian model of the NIST Consensus Builder, integrated by quadrature.

x_i = y + effect_i + error_i. Effects are Gaussian or Laplace with standard deviation tau. Errors
are Gaussian with standard deviation sigma_i, which is u_i if the degrees of freedom are infinite.
Given y and tau the laboratories are independent, so each sigma_i is summed out by itself and
only a grid in (tau, y) remains. The axes are uniform in asinh or log, which follow long tails, and
on which the trapezoidal rule converges very fast.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, sici

from ..inputs import Options
from ..outputs import Note
from ..sample import Fit, Floats, Mask, NoReference, Sample
from .robust import mad

# Each axis of y is wider and finer than the last; the first that is good enough is used.
Y_AXES = [np.linspace(-end, end, n) for end, n in ((3.6, 61), (5, 141), (6.5, 361), (8, 1001))]
# Values of tau whose share is below exp(-NEGLIGIBLE) of the greatest are left out.
NEGLIGIBLE = 14
SIGMA_STEP = 0.45


def _sigma_nodes(u: float, dof: float, prior_scale: float, reach: float) -> tuple[Floats, Floats]:
    """Values of sigma and their weights: a half-Cauchy prior, and dof u^2 / sigma^2 ~ chi^2.

    They go beyond `reach`, the spread of the results, since a large sigma can explain an outlier.
    """
    if dof > 1e9:
        return np.array([u]), np.ones(1)
    width = min(1 / math.sqrt(2 * dof), 0.5)
    highest = min(math.log(reach / u) + min(1 + 8 / dof, 20), 80 / dof + 14 * width)
    logs = np.arange(-8 * width, highest, 2 * width * SIGMA_STEP)
    sigma = u * np.exp(logs)
    likelihood = np.exp(-dof * (logs + np.expm1(-2 * logs) / 2))
    weights = likelihood * sigma / (1 + (sigma / prior_scale) ** 2)
    kept = weights * (sigma / u) ** 2 > np.where(logs < 0, 1e-8, 1e-25) * weights.max()
    return sigma[kept], weights[kept] / weights.sum()


def _gaussian(distance: Floats, tau: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """The density of effect plus error, but for a constant, as exp(first) * second."""
    variance = tau**2 + sigma**2
    return distance**2 * (-0.5 / variance), variance**-0.5


def _laplace(distance: Floats, tau: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """As `_gaussian`, for a Laplace effect: the convolution, in a form that cannot overflow."""
    ratio, z = sigma / tau, distance / (sigma * math.sqrt(2))
    gap = ratio - z
    near, far = erfcx(np.abs(gap)), erfcx(ratio + z)
    in_tail = gap < 0
    exponent = np.where(in_tail, ratio * (ratio - 2 * z), -(z**2))
    factor = np.where(in_tail, 2 + np.exp(-(gap**2)) * (far - near), near + far)
    return exponent, factor / tau


@dataclass(slots=True)
class _Grid:
    """The posterior on y = centre(tau) + width(tau) sinh(axis); rows are values of tau."""

    axis: Floats
    tau: Floats
    centre: Floats
    width: Floats
    y: Floats
    log_mass: Floats
    sigma2: list[Floats]
    """For each laboratory, the mean of sigma^2 given y and tau."""

    def mass(self) -> Floats:
        mass = np.exp(self.log_mass - self.log_mass.max())
        return mass / mass.sum()

    def resolves_y(self) -> bool:
        """Whether the axis holds the tails, and every second node gives the same moments."""
        mass = self.mass()
        z = self.y - (mass * self.y).sum()
        z /= math.sqrt((mass * z**2).sum())
        moments = np.array([(mass * z**power).sum(axis=0) for power in range(3)])
        halved = 2 * moments[:, ::2].sum(axis=1) - (1, 0, 1)
        return bool(abs(halved).max() < 3e-3 and moments[2, [0, -1]].sum() < 1e-4)


class _Model:
    def __init__(self, x: Floats, u: Floats, dof: Floats, tau_scale: float, laplace: bool) -> None:
        self.x, self.u, self.dof, self.tau_scale, self.laplace = x, u, dof, tau_scale, laplace
        typical = float(np.median(u))
        self.reach = max(float(np.ptp(x)), float(u.max()), tau_scale)
        self.nodes = [_sigma_nodes(s, n, typical, self.reach) for s, n in zip(u, dof, strict=True)]
        self.tau_unit = min(float(u.min()), tau_scale) / 2

    def _locate(self, tau: Floats) -> tuple[Floats, Floats]:
        """Roughly where y lies given each tau, and how widely, by reweighted means."""
        dark = tau[:, None] ** 2
        precision = 1 / (self.u**2 + dark)
        width = precision.sum(axis=1) ** -0.5
        for _ in range(25):
            centre = precision @ self.x / precision.sum(axis=1)
            distance = np.abs(self.x - centre[:, None])
            # Long tails discount a distant result, as a larger variance would.
            variance = self.u**2 + distance**2 / (self.dof + 1)
            effect = tau[:, None] * (distance + width[:, None]) / 2**0.5 if self.laplace else dark
            precision = 1 / (variance + effect)
        return centre, width

    def grid(self, steps: Floats, axis: Floats) -> _Grid:
        tau = self.tau_unit * np.sinh(steps)
        centre, width = self._locate(tau)
        y = centre[:, None] + width[:, None] * np.sinh(axis)
        prior = np.cosh(steps) / (1 + (tau / self.tau_scale) ** 2)
        log_mass = np.log(np.outer(prior * width, np.cosh(axis)))
        density, sigma2 = _laplace if self.laplace else _gaussian, []
        for x, (sigma, weights) in zip(self.x, self.nodes, strict=True):
            exponent, factor = density(np.abs(x - y)[..., None], tau[:, None, None], sigma)
            greatest = exponent[..., -1]  # that of the largest sigma
            terms = np.exp(np.clip(exponent - greatest[..., None], -600, 0)) * factor
            likelihood = terms @ weights
            log_mass += greatest + np.log(likelihood)
            sigma2.append(terms @ (weights * sigma**2) / likelihood)
        return _Grid(axis, tau, centre, width, y, log_mass, sigma2)

    def posterior(self) -> _Grid:
        """A coarse grid finds the range of tau that matters, and a fine one covers it."""
        steps = np.arange(0.25, math.asinh(self.reach / self.tau_unit) + NEGLIGIBLE, 0.5)
        coarse = self.grid(steps, Y_AXES[1][::5])
        mass = np.logaddexp.reduce(coarse.log_mass, axis=1)
        # Large values of tau matter to the variances long after they cease to matter to y.
        share = mass + np.log1p((coarse.tau / coarse.tau[mass.argmax()]) ** 2)
        kept = steps[(mass > mass.max() - NEGLIGIBLE) | (share > share.max() - NEGLIGIBLE)]
        low, high = max(kept[0] - 0.5, 0), kept[-1] + 0.5
        count = max(32, math.ceil((high - low) / min(0.3, 0.7 / math.sqrt(len(self.x)))))
        steps = low + (np.arange(count) + 0.5) * (high - low) / count
        for axis in Y_AXES:
            if (grid := self.grid(steps, axis)).resolves_y():
                return grid
        raise NoReference(
            "no-convergence",
            "The Bayesian model could not be integrated accurately: its posterior has narrow peaks "
            "far apart. Try another method.",
        )


def _quantile(grid: _Grid, mass: Floats, level: float, y: float, u: float) -> float:
    """Solve for the distribution function, which sinc interpolation gives between the nodes."""
    step = grid.axis[1] - grid.axis[0]
    low, high = y - 7 * u, y + 7 * u
    guess = y + math.copysign(1.9 * u, level - 0.5)
    for _ in range(60):
        z = (guess - grid.centre) / grid.width
        offsets = (np.arcsinh(z)[:, None] - grid.axis) / step
        excess = 0.5 + float((mass * sici(np.pi * offsets)[0]).sum()) / np.pi - level
        if abs(excess) < 1e-11:
            break
        low, high = (low, guess) if excess > 0 else (guess, high)
        density = (mass * np.sinc(offsets)).sum(axis=1) @ (1 / (step * grid.width * np.hypot(1, z)))
        newton = guess - excess / density if density > 0 else math.inf
        guess = newton if low < newton < high else (low + high) / 2
    return float(guess)


def bayes(sample: Sample, members: Mask, options: Options) -> Fit:
    """y, u(y) and tau are posterior moments. u^2(d_i) = E sigma_i^2 + E tau^2 + u^2(y).

    That is the posterior predictive variance of a further result from the laboratory.
    """
    x, u = sample.x[members], sample.u[members]
    if len(x) < 3:
        raise NoReference(
            "too-few-results",
            "The Bayesian model needs at least three results: with two, u(y) is infinite.",
        )
    tau_scale, notes = 1.4826 * mad(x), []
    if tau_scale == 0:
        tau_scale = float(np.median(u))
        text = "Most results are equal, so the median uncertainty sets the scale of tau's prior."
        notes.append(Note("zero-mad", text))
    model = _Model(x, u, sample.dof()[members], tau_scale, options.effects == "laplace")
    grid = model.posterior()
    mass = grid.mass()
    y = float((mass * grid.y).sum())
    variance = float((mass * (grid.y - y) ** 2).sum())
    own = sample.u**2
    own[members] = [(mass * sigma2).sum() for sigma2 in grid.sigma2]
    u_y, of_tau = math.sqrt(variance), mass.sum(axis=1)
    dark_variance = float(of_tau @ grid.tau**2)
    return Fit(
        y,
        u_y,
        sample.x - y,
        own + variance + dark_variance,
        interval=(_quantile(grid, mass, 0.025, y, u_y), _quantile(grid, mass, 0.975, y, u_y)),
        tau=float(of_tau @ grid.tau),
        dark_variance=dark_variance,
        variance_d_without_tau=own + variance,
        covariance_y=np.zeros((len(own), len(own))),
        notes=notes,
    )
