"""The transfer standard's stability: what the pilot's repeats show, and what is needed of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import chdtrc, fdtrc

from .consistency import chi_squared_test
from .evaluation import evaluate
from .inputs import InvalidInput, Options, Point, Result, TransferStandard
from .methods.dark import cochran_q
from .outputs import Consistency
from .sample import Floats
from .transfer import transfer_uncertainty
from .validation import check_options, is_number, is_positive
from .verdicts import NOISE, slack

Finding = Literal["stable", "drift", "step", "scatter", "negligible", "too-few"]

NEGLIGIBLE = 0.3  # of the smallest standard uncertainty of a participant

TEXTS: dict[Finding, str] = {
    "stable": "The runs show no significant drift or step.",
    "drift": "The runs drift with time.",
    "step": "The runs change in a step.",
    "scatter": "The runs differ by more than their uncertainties explain.",
    "negligible": "The runs change with time, but the change is negligible: it is below "
    f"{NEGLIGIBLE} of the smallest standard uncertainty of a participant.",
    "too-few": "There are too few runs, or dates, to look for a drift or a step.",
}
NO_STEP_TEST = "The runs show no significant drift. There are too few of them to look for a step."


@dataclass(frozen=True, slots=True)
class Stability:
    finding: Finding
    text: str
    u_range: float | None = None
    u_sd: float | None = None
    slope: float | None = None
    u_slope: float | None = None
    p_drift: float | None = None
    step: float | None = None
    """The likeliest step: the mean after it less the mean before it."""
    step_after: int | None = None
    """The position, as given, of the last run before that step."""
    p_step: float | None = None
    agreement: Consistency | None = None
    """The chi-squared test of the runs with `u_reported`, about their weighted mean."""


@dataclass(frozen=True, slots=True)
class Forecast:
    """What the comparison could say about one laboratory."""

    lab: str
    ratio: float
    """u_comp / u_base."""
    conclusive: bool
    U_d: float | None
    detectable_bias: float | None
    """The error in this laboratory alone at which its En would reach the pass limit."""
    largest_u_ts: float | None
    """The most that u_ts can be for a conclusive result; None if even zero is too much."""


@dataclass(frozen=True, slots=True)
class _Change:
    size: float
    u: float
    p: float
    residual: float


def _fit_change(shape: Floats, x: Floats, w: Floats, known: bool, alpha: float) -> _Change:
    """Fit x = a + size * shape, and test the size against zero.

    The test rests on the stated uncertainties while they explain the residuals, and otherwise on
    the residuals themselves.
    """
    shape, x = shape - np.average(shape, weights=w), x - np.average(x, weights=w)
    information = float(w @ shape**2)
    size = float(w @ (shape * x)) / information
    explained, residual = size**2 * information, float(w @ (x - size * shape) ** 2)
    dof = len(x) - 2
    if known and (dof == 0 or chdtrc(dof, residual) >= alpha):
        return _Change(size, information**-0.5, float(chdtrc(1, explained)), residual)
    p = float(fdtrc(1, dof, explained * dof / residual)) if residual else float(explained == 0)
    return _Change(size, math.sqrt(residual / dof / information), p, residual)


def examine_repeats(
    times: Sequence[float],
    values: Sequence[float],
    u: Sequence[float] | None = None,
    alpha: float = 0.05,
    *,
    u_reported: Sequence[float] | None = None,
    u_smallest: float | None = None,
) -> Stability:
    """Look for a linear drift, or for one step, in the repeated runs of one laboratory.

    Parameters
    ----------
    times, values : sequence of float
        When each run was measured, in any one unit, and its result.
    u : sequence of float, optional
        The standard uncertainty of each run, without the part that all runs share. Without it the
        scatter about the fit is used. A drift then needs three runs, and a step needs four.
    alpha : float, optional
        The significance level of the tests.
    u_reported : sequence of float, optional
        The whole standard uncertainty of each run. Runs that fail the chi-squared test with it are
        never called stable.
    u_smallest : float, optional
        The smallest standard uncertainty of a participant. A drift or a step is called negligible
        if its whole change is below 0.3 of it.

    Returns
    -------
    Stability
        The finding, with the slope and the step that were fitted.

    Raises
    ------
    InvalidInput
        If the lengths differ, a number is not finite, or an uncertainty is not above zero.

    Notes
    -----
    The p of the step is multiplied by the number of places at which a step was tried. If both the
    drift and the step are significant, the one that fits better is reported.

    Examples
    --------
    >>> found = examine_repeats([0, 1, 2, 3], [1.0, 1.5, 2.0, 2.5], u=[0.01] * 4)
    >>> found.finding, round(found.slope, 6)
    ('drift', 0.5)
    """
    stated = [each for each in (u, u_reported) if each is not None]
    if any(len(each) != len(values) for each in (times, *stated)):
        raise InvalidInput("Each run needs a time and a value, and all or none an uncertainty.")
    check_options(Options(alpha=alpha))
    for index, (time, value) in enumerate(zip(times, values, strict=True)):
        positive = all(is_positive(each[index]) for each in stated)
        if not (is_number(time) and is_number(value) and positive):
            fault = "A run needs a finite time and value, and an uncertainty above zero."
            raise InvalidInput(fault, result=index)
    if u_smallest is not None and not is_positive(u_smallest):
        raise InvalidInput("The smallest uncertainty of a participant must be above zero.")
    found = _drift_or_step(times, values, u, alpha)
    slope, u_slope = found.slope, found.u_slope
    if u_smallest is not None and slope is not None and u_slope is not None:
        span = max(times) - min(times)
        change = (found.step or 0.0) if found.finding == "step" else slope * span
        if found.finding in ("drift", "step") and abs(change) < NEGLIGIBLE * u_smallest:
            found = replace(found, finding="negligible", text=TEXTS["negligible"])
        # Runs that lie exactly on a line leave only the rounding of their floats.
        floor = NOISE * u_smallest / span
        slope, u_slope = (x if abs(x) > floor else 0.0 for x in (slope, u_slope))
        found = replace(found, slope=slope, u_slope=u_slope)
    if u_reported is not None and len(values) > 1:
        least = min(u_reported)
        x, w = (np.array(values) - values[0]) / least, (least / np.array(u_reported)) ** 2
        test = chi_squared_test(float(cochran_q(x, w)), len(x) - 1, alpha)
        found = replace(found, agreement=test)
        if not test.consistent and found.finding not in ("drift", "step"):
            found = replace(found, finding="scatter", text=TEXTS["scatter"])
    return found


def _drift_or_step(
    times: Sequence[float], values: Sequence[float], u: Sequence[float] | None, alpha: float
) -> Stability:
    found = Stability(
        "too-few",
        TEXTS["too-few"],
        u_range=transfer_uncertainty(TransferStandard("range", repeats=tuple(values))),
        u_sd=transfer_uncertainty(TransferStandard("sd", repeats=tuple(values))),
    )
    known = u is not None
    if len(set(times)) < 2 or len(values) < (2 if known else 3):
        return found
    order = np.lexsort((values, times))
    t, x = np.array(times, dtype=float)[order], np.array(values, dtype=float)[order]
    scale = float(np.ptp(x)) or 1.0 if u is None else min(u)
    w = np.ones(len(x)) if u is None else (scale / np.array(u, dtype=float)[order]) ** 2
    span, x = float(np.ptp(t)), (x - x[0]) / scale

    drift = _fit_change((t - t[0]) / span, x, w, known, alpha)
    found = replace(
        found, slope=drift.size * scale / span, u_slope=drift.u * scale / span, p_drift=drift.p
    )
    finding: Finding = "drift" if drift.p < alpha else "stable"
    if len(x) >= (3 if known else 4):
        steps = {
            int(last): _fit_change(1.0 * (t > t[last]), x, w, known, alpha)
            for last in np.flatnonzero(np.diff(t))
        }
        last = min(steps, key=lambda place: steps[place].residual)
        step, p = steps[last], min(1.0, steps[last].p * len(steps))
        found = replace(found, step=step.size * scale, step_after=int(order[last]), p_step=p)
        if p < alpha and (finding == "stable" or step.residual < drift.residual * (1 - 1e-9)):
            finding = "step"
    about_mean = w @ (x - np.average(x, weights=w)) ** 2
    if finding == "stable" and known and chdtrc(len(x) - 1, about_mean) < alpha:
        finding = "scatter"
    partly = finding == "stable" and found.p_step is None
    return replace(found, finding=finding, text=NO_STEP_TEST if partly else TEXTS[finding])


def forecast(
    results: Sequence[Result], u_ts: float, options: Options | None = None
) -> tuple[Forecast, ...]:
    """Predict, before any measurement, whether a comparison can give conclusive results.

    A result is conclusive if sqrt(u_ts^2 + u_repeatability^2) / u_base is not above
    `options.ratio_limit` [1]_. Where u_base is not given, it is sqrt(u^2 - u_repeatability^2).

    Parameters
    ----------
    results : sequence of Result
        The uncertainties that the laboratories claim. The values are ignored.
    u_ts : float
        The standard uncertainty of the transfer standard.
    options : Options, optional
        U(d) is that of the weighted mean, unless the method is `reference-lab`.

    Returns
    -------
    tuple of Forecast
        One for each result, in the same order.

    Raises
    ------
    InvalidInput
        If a repeatability is not less than the uncertainty that it is a part of.

    References
    ----------
    .. [1] J. Wright et al., Transfer standard uncertainty can cause inconclusive inter-laboratory
       comparisons, Metrologia 53 (2016) 1243-1258.

    Examples
    --------
    >>> planned = [Result("a", 0.0, 0.1), Result("b", 0.0, 0.3)]
    >>> [(round(each.ratio, 2), each.conclusive) for each in forecast(planned, u_ts=0.3)]
    [(3.0, False), (1.0, True)]
    """
    options = options or Options()
    if options.method != "reference-lab":
        options = replace(options, method="weighted-mean")
    options = replace(options, drift=False, exclusion="none", pairwise=False)
    planned = tuple(replace(result, value=0.0, u_ts=None) for result in results)
    (evaluation,) = evaluate([Point(planned, TransferStandard("absolute", u_ts))], options)
    forecasts = []
    for index, (result, expected) in enumerate(zip(planned, evaluation.equivalences, strict=True)):
        repeatability = result.u_repeatability
        if result.u_base is None and repeatability >= result.own_u:
            fault = "The repeatability must be less than the uncertainty that it is part of."
            raise InvalidInput(fault, result=index)
        u_base = result.u_base or math.sqrt(result.own_u**2 - repeatability**2)
        ratio = math.hypot(u_ts, repeatability) / u_base
        room = (options.ratio_limit * u_base) ** 2 - repeatability**2
        bias = None
        # A laboratory's error pulls the reference value after it, by its weight.
        if expected.U_score and (rest := 1 - (expected.weight or 0)):
            bias = options.pass_limit * expected.U_score / rest
        conclusive = ratio <= options.ratio_limit * slack(options)
        largest = math.sqrt(room) if room >= 0 else None
        forecasts.append(Forecast(result.lab, ratio, conclusive, expected.U_d, bias, largest))
    return tuple(forecasts)
