"""The chi-squared test of a set of results (Cox, Metrologia 39, 2002, 589)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import chdtrc, chdtri

from .linear import deviations
from .outputs import Consistency, Round
from .sample import Floats, Indices, Sample


@lru_cache(maxsize=4096)
def critical_value(dof: int, alpha: float) -> float:
    return float(chdtri(dof, alpha))


def chi_squared_test(chi2: float, dof: int, alpha: float) -> Consistency:
    p = float(chdtrc(dof, chi2))
    return Consistency(float(chi2), dof, p, critical_value(dof, alpha), p >= alpha)


@dataclass(slots=True)
class Trial:
    """Rows of a sample, tested together."""

    rows: Indices
    y: float
    u: float
    terms: Floats
    consistency: Consistency

    def as_round(self, sample: Sample, dropped: int | None = None) -> Round:
        positions = np.array(sample.order)[self.rows]
        given = positions.argsort()
        return Round(
            members=tuple(positions[given].tolist()),
            value=sample.outward(self.y),
            u=self.u * sample.scale,
            consistency=self.consistency,
            terms=tuple(self.terms[given].tolist()),
            dropped=None if dropped is None else sample.order[dropped],
        )


def about_mean(sample: Sample, rows: Indices, alpha: float) -> Trial | None:
    """chi2 = r' V^-1 r about the mean that minimises it; term i is r_i (V^-1 r)_i."""
    if len(rows) < 2:
        return None
    if sample.covariance is None:
        precision = sample.u[rows] ** -2
        y, residuals = deviations(sample.x[rows], precision / precision.sum())
        terms = precision * residuals**2
    else:
        u = sample.u[rows]
        scales = np.outer(u, u)
        inverse = np.linalg.inv(sample.covariance[np.ix_(rows, rows)] / scales) / scales
        precision = inverse.sum(axis=1)
        y, residuals = deviations(sample.x[rows], precision / precision.sum())
        terms = residuals * (inverse @ residuals)
    test = chi_squared_test(max(terms.sum(), 0.0), len(rows) - 1, alpha)
    return Trial(rows, float(y), float(precision.sum() ** -0.5), terms, test)
