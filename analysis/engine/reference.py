"""A method's fit as a reference value, in the caller's unit."""

import math
from typing import Any

from .outputs import Reference
from .sample import Fit, Sample


def widened(ends: Any, extra: float) -> tuple[float, float]:
    """The interval, widened about its middle by a further standard uncertainty."""
    low, high = float(ends[0]), float(ends[1])
    widening = math.hypot((high - low) / 2, 2 * extra) - (high - low) / 2
    return low - widening, high + widening


def make_reference(sample: Sample, fit: Fit, extra: float) -> Reference:
    """`extra` is u_ts, in working units, where it enters the reference value."""

    def scaled(number: float | None) -> float | None:
        return None if number is None else float(number * sample.scale)

    u = math.hypot(fit.u, extra) * sample.scale
    expanded, interval = 2 * u, None
    if fit.interval is not None:
        low, high = widened(fit.interval, extra)
        expanded = (high - low) / 2 * sample.scale
        interval = (sample.outward(low), sample.outward(high))
    return Reference(
        value=sample.outward(fit.y) if fit.stated is None else float(fit.stated),
        u=u,
        U=expanded,
        interval=interval,
        tau=scaled(fit.tau),
        s=scaled(fit.s),
        cutoff=scaled(fit.cutoff),
        trials=fit.trials,
        numerical_error=scaled(fit.numerical_error),
    )
