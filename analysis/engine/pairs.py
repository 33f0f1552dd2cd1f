"""The degrees of equivalence between two results."""

from itertools import combinations

import numpy as np

from .inputs import Options
from .outputs import Pair
from .sample import Fit, Sample, is_scored
from .verdicts import en_verdict


def make_pairs(sample: Sample, fit: Fit | None, options: Options) -> tuple[Pair, ...]:
    """u^2(x_i - x_j) = V_ii + V_jj - 2 V_ij, with 2 tau^2 more where tau is scored."""
    if fit is not None and fit.variance_pairs is not None:
        x, variances = fit.d, fit.variance_pairs
    elif options.drift or len({result.loop for result in sample.results}) > 1:
        return ()  # without the fit, results of different dates or loops cannot be compared
    else:
        x, variances = sample.x, np.add.outer(sample.u**2, sample.u**2)
        if sample.covariance is not None:
            variances -= 2 * sample.covariance
        if fit and options.score_with_tau:
            variances += 2 * fit.dark_variance
    variances = np.maximum(variances, 0)
    differences = (np.subtract.outer(x, x) * sample.scale).tolist()
    expanded = denominators = (2 * sample.scale * np.sqrt(variances)).tolist()
    if options.u_ts_in == "en":
        shared = np.add.outer(sample.u_ts**2, sample.u_ts**2) / 2
        denominators = (2 * sample.scale * np.sqrt(variances + shared)).tolist()
    scored = sorted(
        (position, row)
        for row, position in enumerate(sample.order)
        if is_scored(sample.results[row]) and sample.results[row].u
    )
    pairs = []
    for (first, i), (second, j) in combinations(scored, 2):
        d = differences[i][j]
        en = d / denominators[i][j] if expanded[i][j] else None
        verdict = None if en is None else en_verdict(en, options)
        pairs.append(Pair(first, second, d, expanded[i][j], en, verdict))
    return tuple(pairs)
