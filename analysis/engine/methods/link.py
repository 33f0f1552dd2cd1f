"""A reference value carried over from a parent comparison by the laboratories in both."""

import numpy as np

from ..consistency import chi_squared_test
from ..inputs import Link, Options
from ..linear import deviations, linear_fit, normalised
from ..outputs import LinkFit, Note
from ..sample import SINGULAR, Fit, Floats, Indices, Mask, NoReference, Sample
from .dark import cochran_q


class _LinkLabs:
    """The link laboratories' results in both comparisons, in working units."""

    def __init__(self, sample: Sample, members: Mask, link: Link) -> None:
        parent = {lab.lab: lab for lab in link.labs}
        found = [r for r in np.flatnonzero(members) if sample.results[r].lab in parent]
        if not found:
            raise NoReference(
                "no-link-lab",
                "No laboratory has a result that counts at this point in both comparisons, "
                "so the point cannot be linked.",
            )
        self.rows: Indices = np.array(found)
        labs = [parent[sample.results[row].lab] for row in self.rows]
        self.x, self.u = sample.x[self.rows], sample.u[self.rows]
        self.d_parent = np.array([lab.value - link.value for lab in labs]) / sample.scale
        self.u_parent = np.array([lab.u for lab in labs]) / sample.scale
        stated = np.array([sample.results[row].own_u for row in self.rows]) / sample.scale
        self.covariance = np.array([lab.correlation for lab in labs]) * stated * self.u_parent

    def spread(self, values: Floats, count: int) -> Floats:
        """Values of the link laboratories among zeros for everybody else."""
        full = np.zeros(count)
        full[self.rows] = values
        return full


def _weighted_difference(sample: Sample, labs: _LinkLabs, u_parent: float) -> tuple[Fit, float]:
    """As in APMP.M.FF-K3.2020: weights 1 / u_i^2 here, u^2(d_i) = u_i^2 + u^2(y) + u^2(D)."""
    weights = normalised(labs.u**-2)
    y = float(deviations(labs.x - labs.d_parent, weights)[0])
    variance = 1 / (labs.u**-2).sum()
    variance_d = sample.u**2 + u_parent**2 + variance
    fit = Fit(y, u_parent, sample.x - y, variance_d, labs.spread(weights, len(sample.x)))
    fit.u_offset = float(np.sqrt(variance))
    return fit, fit.u_offset


def _least_squares(sample: Sample, labs: _LinkLabs, u_parent: float) -> tuple[Fit, float]:
    """Minimise the link laboratories' chi-squared in both comparisons, the parent's y held fixed.

    With b_i = cov_i / u_i,parent^2, each x_i - b_i d_i,parent estimates y, and what is left of its
    error, of variance u_i^2 - b_i cov_i, is independent of the whole parent comparison.
    """
    count = len(sample.x)
    slopes = labs.covariance / labs.u_parent**2
    left = labs.u**2 - slopes * labs.covariance
    if (singular := left <= SINGULAR * labs.u**2).any():
        raise NoReference(
            "covariance-not-positive-definite",
            "A least-squares link needs correlations between the two comparisons below 1.",
            sample.positions(labs.rows[singular]),
        )
    weights = normalised(1 / left)
    carried = labs.spread(slopes * labs.d_parent, count)
    variances = sample.u**2
    variances[labs.rows] = left
    matrix = variances
    if sample.covariance is not None:
        matrix = sample.covariance.copy()
        np.fill_diagonal(matrix, variances)
        if np.linalg.eigvalsh(matrix / np.outer(sample.u, sample.u))[0] <= SINGULAR:
            raise NoReference(
                "covariance-not-positive-definite",
                "The correlations stated within and between the comparisons contradict each other.",
                sample.positions(labs.rows),
            )
        weights = normalised(np.linalg.inv(matrix[np.ix_(labs.rows, labs.rows)]).sum(axis=1))
    fit = linear_fit(sample.x - carried, labs.spread(weights, count), matrix)
    share = float(weights @ slopes)
    # A link laboratory is taken to be in the parent's weighted mean.
    with_parent = np.minimum(u_parent, labs.u_parent) ** 2
    own = slopes * (labs.covariance - 2 * share * with_parent)
    fit.d = fit.d + carried
    fit.variance_d = fit.variance_d + labs.spread(own, count) + (share * u_parent) ** 2
    u_offset = float(np.hypot(fit.u, (1 - share) * u_parent))
    fit.u = float(np.hypot(fit.u, share * u_parent))
    return fit, u_offset


def linked(sample: Sample, members: Mask, options: Options, link: Link) -> Fit:
    """y = y_parent - D. The link laboratories' disagreement is reported, and changes nothing."""
    labs, scale = _LinkLabs(sample, members, link), sample.scale
    estimate = {"gls": _least_squares, "weighted-difference": _weighted_difference}[link.method]
    fit, u_offset = estimate(sample, labs, link.u / scale)
    assert fit.weights is not None
    fit.members = labs.spread(np.ones(len(labs.rows)), len(members)) > 0

    variances = np.maximum(labs.u**2 + labs.u_parent**2 - 2 * labs.covariance, 0)
    test = None
    if len(labs.rows) > 1 and variances.all():
        chi2 = float(cochran_q(labs.d_parent - labs.x, 1 / variances))
        test = chi_squared_test(chi2, len(labs.rows) - 1, options.alpha)
    positions = sample.positions(labs.rows)
    if len(labs.rows) == 1:
        text = "The link depends on one laboratory, so it cannot be checked."
        fit.notes.append(Note("one-link-lab", text, positions))
    elif test and not test.consistent:
        text = "The link laboratories disagree about the offset between the two comparisons."
        fit.notes.append(Note("link-inconsistent", text, positions))
    if link.method == "gls" and not labs.covariance.any():
        text = (
            "No correlation is stated between the link laboratories' results in the two "
            "comparisons, so least squares carries nothing over from the parent: the reference "
            "value is their weighted mean here. Give that correlation with the link."
        )
        fit.notes.append(Note("link-uncorrelated", text, positions))
    offset = link.value - sample.centre
    given = np.argsort([sample.order[row] for row in labs.rows])
    fit.link = LinkFit(
        D=offset - fit.y * scale,
        u_D=u_offset * scale,
        members=positions,
        differences=tuple((offset + (labs.d_parent - labs.x) * scale)[given].tolist()),
        u_differences=tuple((np.sqrt(variances) * scale)[given].tolist()),
        weights=tuple(fit.weights[labs.rows[given]].tolist()),
        consistency=test,
    )
    return fit
