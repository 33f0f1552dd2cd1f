"""Generalised least squares: a value for each loop, and optionally a linear drift of each."""

from dataclasses import dataclass

import numpy as np

from ..consistency import Trial, chi_squared_test
from ..inputs import Options
from ..outputs import LoopFit, Note
from ..sample import Fit, Floats, Indices, Mask, NoReference, Sample


@dataclass(slots=True)
class _Solution:
    parameters: Floats
    estimator: Floats
    """A, with parameters = A x over the fitted rows."""
    projector: Floats
    """I - X A over the fitted rows, built without a subtraction."""
    residuals: Floats
    terms: Floats


class Model:
    """x = X b + error. Columns of X are the loops' values, then their slopes."""

    def __init__(self, sample: Sample, options: Options) -> None:
        self.sample, self.drift, self.alpha = sample, options.drift, options.alpha
        given = (r.loop for r in sample.point.results if r.role != "invalid")
        self.loops = list(dict.fromkeys(given))
        self.in_loop = np.array([[r.loop == loop for loop in self.loops] for r in sample.results])
        self.design = self.in_loop.astype(float)
        # Loops may lie far apart; each is measured from its own best result.
        self.anchors = sample.x[np.where(self.in_loop, sample.u[:, None], np.inf).argmin(axis=0)]
        self.x = sample.x - self.design @ self.anchors
        if self.drift:
            undated = np.flatnonzero([result.time is None for result in sample.results])
            if len(undated):
                text = "A drift cannot be fitted, as these results have no date."
                raise NoReference("no-date", text, sample.positions(undated))
            self.times = np.array([result.time for result in sample.results], dtype=float)
            self.epoch, self.span = float(np.median(self.times)), float(np.ptp(self.times)) or 1.0
            elapsed = (self.times - self.epoch) / self.span
            self.design = np.hstack([self.design, self.design * elapsed[:, None]])

    def _solve(self, rows: Indices) -> _Solution:
        sample, size = self.sample, self.design.shape[1]
        for in_loop in self.in_loop.T:
            fitted = rows[in_loop[rows]]
            if len(fitted) == 0:
                text = "None of the results in this loop can enter its reference value."
                raise NoReference("empty-loop", text, sample.positions(np.flatnonzero(in_loop)))
            if self.drift and np.ptp(self.times[fitted]) == 0:
                text = "A drift needs results from at least two dates in each loop."
                raise NoReference("one-date", text, sample.positions(fitted))
        u = sample.u[rows]
        factor = np.linalg.cholesky(sample.matrix()[np.ix_(rows, rows)] / np.outer(u, u))
        whiten = np.linalg.inv(factor) / u
        # Householder reflections keep the light rows' digits if the heavy rows come first.
        heavy_first = np.argsort(u, kind="stable")
        q, r = np.linalg.qr((whiten @ self.design[rows])[heavy_first], mode="complete")
        q = q[np.argsort(heavy_first)]
        estimator = np.linalg.solve(r[:size], q[:, :size].T @ whiten)
        contrasts = q[:, size:].T @ whiten
        projector = (u[:, None] * factor) @ q[:, size:] @ contrasts
        residuals = projector @ self.x[rows]
        terms = residuals * (contrasts.T @ (contrasts @ self.x[rows]))
        return _Solution(estimator @ self.x[rows], estimator, projector, residuals, terms)

    def test(self, rows: Indices) -> Trial | None:
        """Chi-squared about the fit, with a degree of freedom less for each parameter."""
        solution, dof = self._solve(rows), len(rows) - self.design.shape[1]
        if dof < 1:
            return None
        first = self._loop_fit(0, solution, self._covariance(rows, solution))[0]
        test = chi_squared_test(max(solution.terms.sum(), 0.0), dof, self.alpha)
        sample = self.sample
        return Trial(rows, sample.inward(first.value), first.u / sample.scale, solution.terms, test)

    def _covariance(self, rows: Indices, solution: _Solution) -> Floats:
        return solution.estimator @ self.sample.matrix()[np.ix_(rows, rows)] @ solution.estimator.T

    def _loop_fit(
        self, index: int, solution: _Solution, covariance: Floats
    ) -> tuple[LoopFit, Floats]:
        """The loop's line at the date where it is best known, and the results' weights there."""
        sample, at = self.sample, np.zeros(len(covariance))
        at[index] = 1
        time = slope = u_slope = None
        if self.drift:
            column = index + len(self.loops)
            at[column] = -covariance[index, column] / covariance[column, column]
            time = float(self.epoch + at[column] * self.span)
            slope = float(solution.parameters[column] * sample.scale / self.span)
            u_slope = float(np.sqrt(covariance[column, column]) * sample.scale / self.span)
        value = sample.outward(self.anchors[index] + at @ solution.parameters)
        u = float(np.sqrt(at @ covariance @ at) * sample.scale)
        return LoopFit(self.loops[index], value, u, time, slope, u_slope), at @ solution.estimator

    def fit(self, members: Mask) -> Fit:
        sample, rows = self.sample, np.flatnonzero(members)
        solution, matrix = self._solve(rows), sample.matrix()
        covariance = self._covariance(rows, solution)
        loops, weights = [], np.zeros(len(members))
        for index, in_loop in enumerate(self.in_loop.T):
            loop, shares = self._loop_fit(index, solution, covariance)
            loops.append(loop)
            weights[rows] += shares * in_loop[rows]
        predictor = np.zeros_like(matrix)
        predictor[:, rows] = self.design @ solution.estimator
        contrasts = np.eye(len(members)) - predictor
        contrasts[np.ix_(rows, rows)] = solution.projector
        d, covariance_d = contrasts @ self.x, contrasts @ matrix @ contrasts.T
        variance_d = covariance_d.diagonal().copy()
        exact = variance_d < 1e-28 * sample.u**2  # the line must pass through these
        d[exact] = variance_d[exact] = 0
        covariance_y = predictor @ matrix
        return Fit(
            sample.inward(loops[0].value),
            loops[0].u / sample.scale,
            d,
            variance_d,
            weights,
            u_each=np.sqrt((covariance_y * predictor).sum(axis=1)),
            variance_pairs=np.add.outer(variance_d, variance_d) - (covariance_d + covariance_d.T),
            covariance_y=covariance_y,
            loops=tuple(loops),
            notes=self._notes(rows),
        )

    def _notes(self, rows: Indices) -> list[Note]:
        sample, notes = self.sample, []
        in_loop, correlated = self.in_loop[rows], sample.matrix()[np.ix_(rows, rows)] != 0
        joined = in_loop.T @ correlated @ in_loop
        if len(self.loops) > 1 and (joined.sum(axis=1) == 1).any():
            text = (
                "A loop has no stated correlation with any other, so it is fitted by itself. "
                "To join the loops, give the correlation between one laboratory’s results in the "
                "settings of the method."
            )
            notes.append(Note("loops-not-joined", text))
        runs = [(sample.results[row].lab, sample.results[row].loop) for row in rows]
        repeated = np.array([runs.count(run) > 1 for run in runs]) & (correlated.sum(axis=1) == 1)
        if repeated.any():
            text = (
                "These runs of one laboratory are fitted as independent, which understates u(y) "
                "if they share a reference standard. The correlation between one laboratory’s "
                "results can be given in the settings of the method."
            )
            notes.append(Note("runs-independent", text, sample.positions(rows[repeated])))
        return notes


def gls(sample: Sample, members: Mask, options: Options) -> Fit:
    """b = (X' V^-1 X)^-1 X' V^-1 x; each result is compared with its own row of X b."""
    return Model(sample, options).fit(members)
