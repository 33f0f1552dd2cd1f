"""The chi-squared test of a set of results (Cox, Metrologia 39, 2002, 589)."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import repeat

import numpy as np
from scipy.special import chdtrc, chdtri

from .columns import records
from .linear import deviations, normalised
from .outputs import Consistency, Round
from .sample import Floats, Indices, Sample, Stack


@lru_cache(maxsize=4096)
def critical_value(dof: int, alpha: float) -> float:
    return float(chdtri(dof, alpha))


def chi_squared_tests(chi2: Floats, dof: int, alpha: float) -> list[Consistency]:
    p = chdtrc(dof, chi2)
    return records(
        Consistency,
        chi2=chi2.tolist(),
        dof=repeat(dof),
        p=p.tolist(),
        critical=repeat(critical_value(dof, alpha)),
        consistent=(p >= alpha).tolist(),
    )


def chi_squared_test(chi2: float, dof: int, alpha: float) -> Consistency:
    return chi_squared_tests(np.array([chi2], dtype=float), dof, alpha)[0]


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


def _independent(x: Floats, u: Floats) -> tuple[Floats, Floats, Floats]:
    """The weighted mean, the precisions and the terms of chi2, along the last axis."""
    precision = u**-2
    y, residuals = deviations(x, normalised(precision))
    return y, precision, precision * residuals**2


def about_means(stack: Stack, alpha: float) -> list[Trial]:
    """`about_mean` for the members of each sample, which must be independent and two or more."""
    y, precision, terms = _independent(stack.of_members(stack.x), stack.of_members(stack.u))
    rows = np.nonzero(stack.members)[1].reshape(terms.shape)
    u = [total**-0.5 for total in precision.sum(axis=1).tolist()]
    tests = chi_squared_tests(terms.sum(axis=1), terms.shape[1] - 1, alpha)
    return list(map(Trial, rows, y.tolist(), u, terms, tests))


def about_mean(sample: Sample, rows: Indices, alpha: float) -> Trial | None:
    """chi2 = r' V^-1 r about the mean that minimises it; term i is r_i (V^-1 r)_i."""
    if len(rows) < 2:
        return None
    if sample.covariance is None:
        y, precision, terms = _independent(sample.x[rows], sample.u[rows])
    else:
        u = sample.u[rows]
        scales = np.outer(u, u)
        inverse = np.linalg.inv(sample.covariance[np.ix_(rows, rows)] / scales) / scales
        precision = inverse.sum(axis=1)
        y, residuals = deviations(sample.x[rows], precision / precision.sum())
        terms = residuals * (inverse @ residuals)
    test = chi_squared_test(max(terms.sum(), 0.0), len(rows) - 1, alpha)
    return Trial(rows, float(y), float(precision.sum() ** -0.5), terms, test)
