"""Weighted means that allow for dark uncertainty tau."""

import math

import numpy as np
from scipy.special import stdtrit

from ..inputs import Options
from ..linear import WeightedMeans, deviations, normalised, sum_of_others
from ..sample import Fit, Floats, Mask, Sample, Stack
from .dark import TAU_SQUARED, cochran_q, mandel_paule, q_slope, reml
from .draws import Errors, blocks, stream

REPLICATES = 10_000
BLOCK = 2048


def random_effects(stack: Stack, options: Options) -> list[Fit]:
    """Weights 1 / (u_i^2 + tau^2), propagated with V + tau^2 I.

    Without tau, a result's own dark term is left out of u^2(d_i); those that reach it through
    the other results in y stay.
    """
    estimate, v = TAU_SQUARED[options.method], stack.u**2
    given = stack.of_members(stack.x), stack.of_members(v)
    # The scan of REML is as fine as its hardest row needs, and no point may depend on another.
    tau2 = np.array(list(map(estimate, *given))) if estimate is reml else estimate(*given)
    means = WeightedMeans(stack.x, v, tau2, stack.members, stack.covariance)
    bare = means.variances(0 * tau2)[1] + tau2[:, None] * sum_of_others(means.weights**2)
    fits = means.fits()
    for row, (fit, dark) in enumerate(zip(fits, tau2.tolist(), strict=True)):
        fit.tau, fit.dark_variance, fit.variance_d_without_tau = math.sqrt(dark), dark, bare[row]
        if options.tau_uncertainty == "knapp-hartung":
            dof = int(stack.members[row].sum()) - 1
            added = fit.u**2 * max(float(means.precision[row] @ fit.d**2) / dof - 1, 0)
            fit.u = math.sqrt(fit.u**2 + added)
            fit.variance_d, fit.variance_d_without_tau = fit.variance_d + added, bare[row] + added
            half = float(stdtrit(dof, 0.975)) * fit.u
            fit.interval = (fit.y - half, fit.y + half)
        elif options.tau_uncertainty == "bootstrap":
            _bootstrap(stack.samples[row], stack.members[row], options, fit)
    return fits


def _draw_tau(
    x: Floats, v: Floats, estimate: float, generator: np.random.Generator, size: int
) -> Floats:
    """tau from a gamma distribution for Q, with the mean and variance that Q has given tau^2.

    That tau^2 is the method's own `estimate`. Where it is zero, the observed Q says how firmly.
    """
    precision, dof = 1 / v, len(x) - 1
    slope = float(q_slope(precision))
    q = dof + estimate * slope if estimate else min(float(cochran_q(x, precision)), dof)
    tau2 = (q - dof) / slope
    # Q = x'Px, and its variance is twice the trace of (P (V + tau^2 I))^2.
    weights = normalised(precision)
    projector = -np.outer(precision, weights)
    np.fill_diagonal(projector, precision * sum_of_others(weights))
    spread = projector * (v + tau2)
    variance = 2 * float((spread * spread.T).sum())
    if q <= 1e-12 or variance <= 0:
        return np.zeros(size)
    drawn = generator.gamma(q**2 / variance, variance / q, size)
    return np.sqrt(np.maximum(drawn - dof, 0) / slope)


def _bootstrap(sample: Sample, members: Mask, options: Options, fit: Fit) -> None:
    """Replace the fit's uncertainties by those of refits to simulated comparisons.

    Each replicate draws tau, each laboratory's effect and error, and, where the degrees of freedom
    are finite, the uncertainty that it would state.
    """
    trials, count = options.trials or REPLICATES, len(sample.x)
    v, dof, rows = sample.u**2, sample.dof(), np.flatnonzero(members)
    errors = Errors(sample, members, options.seed, np.full(count, np.inf))
    taus = _draw_tau(sample.x[rows], v[rows], fit.dark_variance, stream(options.seed, 1), trials)
    means, with_tau, without_tau = np.empty(trials), *np.empty((2, count, trials))
    for block, part in enumerate(blocks(trials, BLOCK)):
        size = part.stop - part.start
        effects, x, stated = np.empty((3, count, size))
        for row in range(count):
            generator = stream(options.seed, 2, int(errors.rank[row]), block)
            effects[row] = taus[part] * generator.standard_normal(size)
            x[row] = effects[row] + errors.draw(row, block, size)
            stated[row] = v[row]
            if math.isfinite(dof[row]):
                stated[row] *= np.maximum(generator.chisquare(dof[row], size) / dof[row], 1e-12)
        tau2 = TAU_SQUARED[options.method](x[rows].T, stated[rows].T)
        weights = normalised(members / (stated + tau2).T)
        means[part], d = deviations(x.T, weights)
        with_tau[:, part] = d.T
        without_tau[:, part] = d.T - sum_of_others(weights).T * effects

    def intervals(centre: Floats | float, replicates: Floats) -> Floats:
        # The replicates are symmetric about zero, so both tails estimate the same half-width.
        half = np.quantile(np.abs(replicates), 0.95, axis=-1)
        return np.stack([centre - half, centre + half], axis=-1)

    squares = means**2
    fit.u = math.sqrt(squares.mean())
    fit.interval = tuple(intervals(fit.y, means).tolist())
    fit.variance_d, fit.intervals_d = (with_tau**2).mean(axis=1), intervals(fit.d, with_tau)
    fit.variance_d_without_tau = (without_tau**2).mean(axis=1)
    fit.intervals_d_without_tau = intervals(fit.d, without_tau)
    fit.trials = trials
    fit.numerical_error = float(squares.std()) / (2 * fit.u * math.sqrt(trials))


def power_moderated(sample: Sample, members: Mask, options: Options) -> Fit:
    """The power-moderated mean of Pommé and Keightley, Metrologia 52 (2015) S200.

    With a = 2 - 3/n and S^2 = n max(var(x)/n, u^2_MP), weights go as
    g_i = (u_i^2 + tau^2)^(-a/2) S^(a-2); u^2(y) = 1/sum(g); u^2(d_i) = (1 - 2 w_i) u_i^2 + u^2(y).
    """
    x, v = sample.x[members], sample.u**2
    tau2, power = float(mandel_paule(x, v[members])), 2 - 3 / len(x)
    typical = max(x.var(ddof=1), len(x) / (1 / (v[members] + tau2)).sum())
    g = members * ((v + tau2) / typical) ** (-power / 2) / typical
    weights, variance = normalised(g), 1 / g.sum()
    y, d = deviations(sample.x, weights)
    variance_d = (1 - 2 * weights) * v + variance
    return Fit(float(y), math.sqrt(variance), d, variance_d, weights, tau=math.sqrt(tau2))
