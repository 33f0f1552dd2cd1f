"""A result that is traceable to another laboratory shares that laboratory's error with y."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .inputs import Options
from .sample import Fit, Floats, Mask, Sample, is_scored

Concerned = Mapping[str, list[int]]
"""For the code of each note, the positions of the results that it concerns."""


def allow_for_sources(
    sample: Sample, fit: Fit, members: Mask, options: Options, concerned: Concerned
) -> Fit:
    """The fit with u^2(d) of such results corrected. They get no interval."""
    sources = {}
    for row, result in enumerate(sample.results):
        if result.traceable_to is not None and result.u and is_scored(result) and not members[row]:
            source = _source(sample, row, members, options, concerned)
            if source is not None and sample.stated[source]:
                sources[row] = source

    def variances(independent: Floats) -> Floats:
        corrected = independent.copy()
        for row, source in sources.items():
            corrected[row] = _variance(sample, fit, independent, row, source)
        return corrected

    def intervals(independent: Floats | None) -> Floats | None:
        if independent is None:
            return None
        kept = independent.copy()
        kept[list(sources)] = np.nan
        return kept

    bare = fit.variance_d_without_tau
    return replace(
        fit,
        variance_d=variances(fit.variance_d),
        variance_d_without_tau=None if bare is None else variances(bare),
        intervals_d=intervals(fit.intervals_d),
        intervals_d_without_tau=intervals(fit.intervals_d_without_tau),
    )


def _source(
    sample: Sample, row: int, members: Mask, options: Options, concerned: Concerned
) -> int | None:
    """The row at the head of this row's chain of traceability, if its error reaches y."""
    result, position = sample.results[row], sample.order[row]
    rows: dict[str | None, int] = {
        other.lab: index
        for index, other in enumerate(sample.results)
        if other.loop == result.loop and other.role != "repeat"
    }
    direct = rows.get(result.traceable_to)
    if direct is not None and result.own_u < sample.results[direct].own_u:
        concerned["below-source"].append(position)
    if sample.covariance is not None and np.count_nonzero(sample.covariance[row]) > 1:
        return None  # What the pilot states replaces the default.
    if options.pairwise:
        concerned["dependent-pairs"].append(position)
    if direct is None:
        concerned["source-absent"].append(position)
        return None
    while not members[direct] and (lab := sample.results[direct].traceable_to) in rows:
        direct = rows[lab]
    return direct if members[direct] else None


def _variance(sample: Sample, fit: Fit, independent: Floats, row: int, source: int) -> float:
    """Zero where nothing but rounding is left of it."""
    own, shared = sample.u[row], sample.u[source]
    if fit.covariance_y is not None:
        variance = independent[row] - 2 * fit.covariance_y[row, source]
    else:
        # With cov(x_i, y) = cov(x_source, y), only the first term of u^2(d) differs.
        variance = independent[source] + (own - shared) * (own + shared)
        if own == shared:
            return float(variance)
    return float(variance) if variance > 1e-14 * own**2 else 0.0
