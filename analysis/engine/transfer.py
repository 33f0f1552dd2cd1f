"""The transfer standard's uncertainty, and the pilot's runs taken as one result."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace

from .inputs import InvalidInput, Result, TransferStandard


def transfer_uncertainty(standard: TransferStandard, base: float = 0.0) -> float | None:
    """u_ts: as stated, a per cent of `base`, range / sqrt(12), or the standard deviation.

    The range is read as the width of a rectangular distribution (JCGM 100, 4.3.7).
    None if it is to come from repeats and there are fewer than two.
    """
    if standard.source == "absolute":
        return float(standard.u)
    if standard.source == "percent":
        return abs(base) * standard.u / 100
    if len(standard.repeats) < 2:
        return None
    if standard.source == "range":
        return (max(standard.repeats) - min(standard.repeats)) / math.sqrt(12)
    return statistics.stdev(map(float, standard.repeats))


def mean_of_runs(runs: Sequence[Result]) -> Result:
    """One laboratory's runs as one result; what is not averaged comes from the first run.

    Its u is the mean of theirs. The runs share one reference standard, so they are taken as fully
    correlated, and averaging gains nothing.
    """
    if not runs:
        raise InvalidInput("There is no run to average.")
    times = [run.time for run in runs if run.time is not None]
    return replace(
        runs[0],
        value=statistics.fmean(run.value for run in runs),
        u=statistics.fmean(run.u for run in runs),
        dof=min(run.dof for run in runs),
        time=statistics.fmean(times) if len(times) == len(runs) else None,
    )
