"""Random draws from the results' distributions (JCGM 101, 6.4)."""

import math

import numpy as np

from ..sample import Floats, Mask, Sample


def tail_dof(sample: Sample) -> Floats:
    """Degrees of freedom of each result's t distribution; infinite where it is Gaussian.

    With two or fewer, t has no standard deviation that could be scaled to u.
    """
    return np.where([result.dof > 2 for result in sample.results], sample.dof(), np.inf)


def stream(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


class Errors:
    """Measurement errors of standard deviation u, in blocks that can be drawn again at will.

    Each result has streams of its own, numbered with the members first, so that a result outside
    the reference value has no effect on it. Results with a stated covariance are jointly Gaussian.
    """

    def __init__(self, sample: Sample, members: Mask, seed: int, dof: Floats) -> None:
        self.seed, self.u = seed, sample.u
        self.rows = np.argsort(~members, kind="stable")
        self.rank = np.argsort(self.rows)
        self.dof, self.factor = dof, None
        if sample.covariance is not None:
            self.dof = np.where(np.count_nonzero(sample.covariance, axis=1) > 1, np.inf, dof)
            self.factor = np.linalg.cholesky(sample.covariance[np.ix_(self.rows, self.rows)])

    def _standard(self, rank: int, block: int, size: int) -> Floats:
        generator, dof = stream(self.seed, 0, int(rank), block), self.dof[self.rows[rank]]
        if math.isinf(dof):
            return generator.standard_normal(size)
        return generator.standard_t(dof, size) * math.sqrt(1 - 2 / dof)

    def draw(self, row: int, block: int, size: int) -> Floats:
        rank = self.rank[row]
        if self.factor is None:
            return self.u[row] * self._standard(rank, block, size)
        factors = self.factor[rank]
        parts = [factors[j] * self._standard(int(j), block, size) for j in np.flatnonzero(factors)]
        return np.sum(parts, axis=0)


def blocks(trials: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, trials)) for start in range(0, trials, size)]
