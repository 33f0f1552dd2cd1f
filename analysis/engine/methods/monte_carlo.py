"""The median by Monte Carlo: procedure B of Cox, Metrologia 39 (2002) 589."""

import math

import numpy as np

from ..inputs import Options
from ..sample import Fit, Floats, Mask, Sample
from .draws import Errors, blocks, tail_dof

TRIALS = 1_000_000
BLOCK = 16_384
# Beyond this many numbers (160 MB), draws are made a second time instead of being kept.
KEPT = 20_000_000


def shortest_interval(draws: Floats) -> tuple[float, float]:
    """The shortest interval that holds 95 % of the draws (JCGM 101, 7.7). Sorts them in place."""
    draws.sort()
    span = round(0.95 * len(draws))
    start = int((draws[span:] - draws[:-span]).argmin())
    return float(draws[start]), float(draws[start + span])


def median_mc(sample: Sample, members: Mask, options: Options) -> Fit:
    """y and u(y) are the mean and standard deviation of the trials' medians."""
    trials, count = options.trials or TRIALS, len(sample.x)
    errors = Errors(sample, members, options.seed, tail_dof(sample))
    parts = blocks(trials, BLOCK)
    rows = np.flatnonzero(members).tolist()
    kept = np.empty((count, trials)) if count * trials <= KEPT else None

    def draw(row: int, block: int) -> Floats:
        return sample.x[row] + errors.draw(row, block, parts[block].stop - parts[block].start)

    medians = np.empty(trials)
    for block, part in enumerate(parts):
        drawn = np.array([draw(row, block) for row in rows])
        if kept is not None:
            kept[rows, part] = drawn
        ranked = np.ascontiguousarray(drawn.T)
        ranked.sort(axis=1)
        medians[part] = (ranked[:, (len(rows) - 1) // 2] + ranked[:, len(rows) // 2]) / 2

    variances, intervals = np.empty(count), np.empty((count, 2))
    for row in range(count):
        if kept is not None and members[row]:
            d = kept[row]
        else:
            d = np.concatenate([draw(row, block) for block in range(len(parts))])
        d -= medians
        variances[row] = d.var(ddof=1)
        intervals[row] = shortest_interval(d)
    # A result that is the median in 95 % of the trials has an interval of no width.
    variances[intervals[:, 0] == intervals[:, 1]] = 0
    y, u = float(medians.mean()), float(medians.std(ddof=1))
    return Fit(
        y,
        u,
        sample.x - y,
        variances,
        interval=shortest_interval(medians),
        intervals_d=intervals,
        trials=trials,
        numerical_error=u / math.sqrt(trials),
    )
