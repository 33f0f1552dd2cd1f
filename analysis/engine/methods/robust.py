"""The median, Algorithm A and Q/Hampel, which take their uncertainty from the scatter alone."""

import math

import numpy as np

from ..inputs import Options
from ..outputs import Note
from ..q_hampel import hampel, q_method
from ..sample import Fit, Floats, Mask, NoReference, Sample
from .means import NO_SCATTER, independent_fit

CLIP = 1.5
CORRECTION = 1.134
MAX_STEPS = 20_000


def mad(x: Floats) -> float:
    """The median absolute deviation from the median, unscaled."""
    return float(np.median(np.abs(x - np.median(x))))


def _fallback_spread(sample: Sample, members: Mask) -> tuple[float, Note]:
    """A standard deviation for results whose robust one is zero."""
    x = sample.x[members]
    if x[0] == x[-1] and not sample.stated[members].all():
        return 0.0, NO_SCATTER
    if x[0] == x[-1]:
        text = (
            "The results are all equal, so the root mean square of their stated uncertainties "
            "replaces their standard deviation."
        )
        return math.sqrt(np.mean(sample.u[members] ** 2)), Note("no-scatter", text)
    text = (
        "Most results are equal, which makes the robust standard deviation zero. "
        "The ordinary standard deviation is used instead."
    )
    return float(x.std(ddof=1)), Note("zero-mad", text)


def median(sample: Sample, members: Mask, options: Options) -> Fit:
    """u(y) = 1.858 MAD / sqrt(n - 1)."""
    x = sample.x[members]
    spread, notes = mad(x), []
    if spread == 0:
        deviation, note = _fallback_spread(sample, members)
        spread, notes = deviation / 1.4826, [note]
    fit = independent_fit(sample, float(np.median(x)), 1.858 * spread / math.sqrt(len(x) - 1))
    fit.notes = notes
    return fit


def _fixed_point(x: Floats, y: float, s: float) -> tuple[float, float] | None:
    """The limit of Algorithm A, if it clips the same results as (y, s) does."""
    low, high = x < y - CLIP * s, x > y + CLIP * s
    inside = x[~(low | high)]
    if len(inside) == 0:
        return None
    excess, clipped = int(high.sum()) - int(low.sum()), len(x) - len(inside)
    room = (len(x) - 1) / CORRECTION**2 - CLIP**2 * (clipped + excess**2 / len(inside))
    if room <= 0:
        return None
    offsets = inside - inside[0]
    s = math.sqrt(len(inside) * offsets.var() / room)
    y = float(inside[0] + offsets.mean() + CLIP * s * excess / len(inside))
    reach, slack = CLIP * s, 1e-12 * s
    holds = (
        np.all(np.abs(inside - y) <= reach + slack)
        and np.all(y - x[low] >= reach - slack)
        and np.all(x[high] - y >= reach - slack)
    )
    return (y, s) if holds else None


def algorithm_a(sample: Sample, members: Mask, options: Options) -> Fit:
    """Clip the results to y ± 1.5 s; y is their mean and s 1.134 times their deviation; repeat.

    The steps can creep for hundreds of rounds, so each is followed by an attempt to solve for
    their limit. u(y) = 1.25 s / sqrt(n).
    """
    x = sample.x[members]
    y, s, notes = float(np.median(x)), 1.483 * mad(x), []
    if s == 0:
        s = float(x.std(ddof=1))
        text = (
            "Most results are equal, so Algorithm A starts from their ordinary standard deviation."
        )
        notes = [Note("zero-mad", text)]
    for _ in range(MAX_STEPS):
        if limit := _fixed_point(x, y, s):
            break
        clipped = np.clip(x, y - CLIP * s, y + CLIP * s)
        y, s = float(clipped.mean()), CORRECTION * float(clipped.std(ddof=1))
    else:
        raise NoReference("no-convergence", "Algorithm A did not converge. Try the median.")
    fit = _robust_fit(sample, members, *limit)
    fit.notes = fit.notes or notes
    return fit


def _robust_fit(sample: Sample, members: Mask, y: float, s: float) -> Fit:
    """u(y) = 1.25 s / sqrt(n)."""
    notes = []
    if s == 0:
        s, note = _fallback_spread(sample, members)
        notes = [note]
    fit = independent_fit(sample, y, 1.25 * s / math.sqrt(members.sum()))
    fit.s, fit.notes = s, notes
    return fit


def median_made(sample: Sample, members: Mask, options: Options) -> Fit:
    """s = 1.483 MAD."""
    x = sample.x[members]
    return _robust_fit(sample, members, float(np.median(x)), 1.483 * mad(x))


def median_niqr(sample: Sample, members: Mask, options: Options) -> Fit:
    """s = 0.7413 (Q3 - Q1), with quartiles by linear interpolation."""
    low, middle, high = np.quantile(sample.x[members], (0.25, 0.5, 0.75)).tolist()
    return _robust_fit(sample, members, middle, 0.7413 * (high - low))


def q_hampel(sample: Sample, members: Mask, options: Options) -> Fit:
    """s from all repeats by the Q method, and y from the laboratories' means."""
    results = (sample.results[row] for row in np.flatnonzero(members))
    # Not in working units: the size of the values tells which differences are ties.
    s = q_method([[r.value + each for each in r.deviations or (0.0,)] for r in results])
    s /= sample.scale
    return _robust_fit(sample, members, hampel(sample.x[members], s), s)
