"""The transfer standard's uncertainty, and the pilot's runs taken as one result."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace

from .inputs import InvalidInput, Result, TransferStandard


def transfer_uncertainty(standard: TransferStandard, base: float = 0.0) -> float | None:
    """Compute u_ts, the standard uncertainty of the transfer standard.

    Parameters
    ----------
    standard : TransferStandard
        Its `source` chooses the formula: u as it is stated, u per cent of `base`, the range of the
        repeats divided by sqrt(12), or the sample standard deviation of the repeats.
    base : float, optional
        The value that a per-cent figure refers to.

    Returns
    -------
    float or None
        None if u_ts is to come from repeats and there are fewer than two.

    Notes
    -----
    The range is read as the width of a rectangular distribution (JCGM 100:2008, 4.3.7).

    Examples
    --------
    >>> transfer_uncertainty(TransferStandard("sd", repeats=(1.0, 2.0, 3.0)))
    1.0
    >>> transfer_uncertainty(TransferStandard("percent", 0.5), base=200.0)
    1.0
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
    """Combine the runs of one laboratory into one result.

    The value is the mean of the values, and u is the mean of the uncertainties. The runs share one
    reference standard, so they are taken as fully correlated, and u does not get smaller.

    Parameters
    ----------
    runs : sequence of Result
        One run or more.

    Returns
    -------
    Result
        It has the mean time and the smallest degrees of freedom. Its other fields are those of the
        first run.

    Raises
    ------
    InvalidInput
        If there is no run.

    Examples
    --------
    >>> mean = mean_of_runs([Result("a", 1.0, 0.25), Result("a", 2.0, 0.75)])
    >>> mean.value, mean.u
    (1.5, 0.5)
    """
    if not runs:
        raise InvalidInput("There is no run to average.")
    times = [run.time for run in runs if run.time is not None]
    return replace(
        runs[0],
        value=statistics.fmean(run.value for run in runs),
        u=statistics.fmean(run.own_u for run in runs) if all(run.u for run in runs) else None,
        dof=min(run.dof for run in runs),
        time=statistics.fmean(times) if len(times) == len(runs) else None,
    )
