"""Reference values that are weighted sums of the results, or that come from outside them."""

from dataclasses import replace

import numpy as np

from ..consistency import Trial, about_mean
from ..inputs import Options
from ..linear import WeightedMeans, linear_fit, normalised
from ..outputs import Note
from ..sample import Fit, Floats, Indices, Mask, NoReference, Sample, Stack

NO_SCATTER = Note(
    "no-scatter", "The results are all equal, so their standard deviation and u(y) are zero."
)


def weighted_fit(sample: Sample, weights: Floats) -> Fit:
    covariance = sample.u**2 if sample.covariance is None else sample.covariance
    return linear_fit(sample.x, normalised(weights), covariance)


def independent_fit(sample: Sample, y: float, u: float) -> Fit:
    """A reference value taken as uncorrelated with every result: u^2(d_i) = u_i^2 + u^2(y)."""
    return Fit(float(y), float(u), sample.x - y, sample.u**2 + u**2)


def weighted_mean(stack: Stack, options: Options) -> list[Fit]:
    """Weights 1 / u_i^2: procedure A of Cox, Metrologia 39 (2002) 589."""
    no_tau = np.zeros(len(stack.x))
    return WeightedMeans(stack.x, stack.u**2, no_tau, stack.members, stack.covariance).fits()


def _adjusted(sample: Sample, rows: Mask | Indices, options: Options) -> tuple[float, Floats]:
    """The cut-off of these rows, and every result's uncertainty once it is applied."""
    own, added = sample.u, np.zeros_like(sample.u)
    if options.cutoff_before_u_ts and options.u_ts_in == "labs":
        own, added = (
            np.array([result.own_u for result in sample.results]) / sample.scale,
            sample.u_ts,
        )
    u = own[rows]
    least = float(u[u <= np.median(u) * (1 + 1e-12)].mean())
    return least, np.hypot(np.maximum(own, least), added)


def cutoff_test(sample: Sample, options: Options, rows: Indices) -> Trial | None:
    """The chi-squared test with the adjusted uncertainties."""
    if len(rows) < 2:
        return None
    u = _adjusted(sample, rows, options)[1]
    covariance = sample.covariance
    if covariance is not None:
        covariance = covariance + np.diag(u**2 - sample.u**2)
    return about_mean(replace(sample, u=u, covariance=covariance), rows, options.alpha)


def cutoff(sample: Sample, members: Mask, options: Options) -> Fit:
    """Weights 1 / max(u_i, c)^2, where c is the mean of the u_i up to their median."""
    least, adjusted = _adjusted(sample, members, options)
    fit = weighted_fit(sample, members / adjusted**2)
    fit.cutoff = least
    return fit


def mean(sample: Sample, members: Mask, options: Options) -> Fit:
    """Equal weights. From the scatter, u(y) = s / sqrt(n) takes the place of sqrt(w'Vw)."""
    fit = weighted_fit(sample, members.astype(float))
    if options.mean_uncertainty == "stated":
        return fit
    x = sample.x[members]
    if x[0] == x[-1] and not sample.stated[members].all():
        fit = independent_fit(sample, x[0], 0.0)
        fit.notes.append(NO_SCATTER)
        return fit
    if x[0] == x[-1]:
        text = "The results are all equal, so u(y) comes from their stated uncertainties."
        fit.notes.append(Note("no-scatter", text))
        return fit
    variance = x.var(ddof=1) / len(x)
    with_y = members * sample.u**2 if sample.covariance is None else sample.covariance @ members
    fit.variance_d = sample.u**2 - 2 * with_y / len(x) + variance
    fit.u = float(np.sqrt(variance))
    return fit


def reference_lab(sample: Sample, members: Mask, options: Options) -> Fit:
    """All the weight on one laboratory."""
    chosen = np.array(
        [r.lab == options.reference_lab and r.role == "counted" for r in sample.results], dtype=bool
    )
    if not chosen.any():
        raise NoReference(
            "no-reference-lab", "The reference laboratory has no result that counts at this point."
        )
    if not sample.stated[chosen].all():
        raise NoReference(
            "no-reference-lab", "The reference laboratory states no uncertainty here."
        )
    fit = weighted_fit(sample, chosen.astype(float))
    fit.members = chosen
    return fit


def assigned(sample: Sample, members: Mask, options: Options) -> Fit:
    """A stated value, independent of every result."""
    stated = sample.point.assigned
    if stated is None:
        raise NoReference("no-assigned-value", "No value has been assigned at this point.")
    fit = independent_fit(sample, sample.inward(stated.value), stated.u / sample.scale)
    fit.members = np.zeros_like(members)
    fit.stated = stated.value
    return fit
