"""What the pilot may want to know before settling on an evaluation. None of it changes one."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from .evaluation import batches_of, evaluate, tested
from .inputs import Method, Options, Point
from .methods.dark import mandel_paule
from .outputs import Verdict
from .sample import Floats, counts, kept_out


@dataclass(frozen=True, slots=True)
class Advice:
    method: Method | None
    """None where no method would give a reference value."""
    reason: str
    effects: Literal["gaussian", "laplace"] | None = None
    p_homogeneity: float | None = None
    p_symmetry: float | None = None
    p_normality: float | None = None


@dataclass(frozen=True, slots=True)
class Dependence:
    """The verdict on `result` changes if laboratory `without` is kept out of the reference."""

    result: int
    without: str
    verdict: Verdict
    verdict_without: Verdict | None
    En_without: float | None


def _p_symmetry(x: Floats) -> float:
    """The test of Miao, Gel and Gastwirth, with its large-sample distribution.

    sqrt(n) (mean - median) / J has variance pi/2 - 1, where J = sqrt(pi/2) mean|x - median|.
    """
    offsets = x - np.median(x)
    spread = math.sqrt(math.pi / 2) * np.abs(offsets).mean()
    return float(2 * ndtr(-abs(offsets.mean()) / spread * math.sqrt(len(x) / (math.pi / 2 - 1))))


def _p_normality(x: Floats, v: Floats) -> float:
    """Shapiro-Wilk, on the deviations from the median over sqrt(u^2 + tau^2)."""
    from scipy.stats import shapiro  # slow to import, and needed only here

    z = (x - np.median(x)) / np.sqrt(v + mandel_paule(x, v))
    return float(shapiro(z / np.ptp(z)).pvalue)


def advise(point: Point, options: Options | None = None) -> Advice:
    """Suggest a method for one point.

    Three tests are made before any result is excluded. They ask whether the results agree
    (chi-squared), whether they lie symmetrically, and whether their scatter is Gaussian.

    Parameters
    ----------
    point : Point
        The results. A link to a parent comparison is ignored.
    options : Options, optional
        Each test uses the significance level `options.alpha`.

    Returns
    -------
    Advice
        The method, the reason, and the p of each test. The method is None if none can help.

    Examples
    --------
    >>> from analysis.engine import Result
    >>> advise(Point((Result("a", 10.0, 0.3), Result("b", 10.5, 0.4)))).method
    'weighted-mean'
    """
    options = options or Options()
    if options.drift or len({r.loop for r in point.results if r.role != "invalid"}) > 1:
        return Advice("gls", "Only generalised least squares fits a drift or joins loops.")
    if any(result.u is None for result in point.results if counts(result)):
        return Advice("algorithm-a", "Not all results have an uncertainty.")
    options = replace(options, method="weighted-mean", exclusion="none", pairwise=False)
    found = tested(replace(point, link=None), options)
    if found.trial is None:
        return Advice(None, found.notes[0].text)
    test, sample = found.trial.consistency, found.sample
    x, v = sample.x[sample.counting], sample.u[sample.counting] ** 2
    p_symmetry = p_normality = None
    if len(x) > 2 and x[0] != x[-1]:
        p_symmetry, p_normality = _p_symmetry(x), _p_normality(x, v)
    symmetric = p_symmetry is None or p_symmetry >= options.alpha
    gaussian = p_normality is None or p_normality >= options.alpha

    scatter = "The results scatter more than their uncertainties explain."
    if test.consistent and sample.covariance is not None:
        advice = Advice("gls", "The results agree, and some of them are correlated.")
    elif test.consistent and gaussian:
        advice = Advice("weighted-mean", "The results agree within their uncertainties.")
    elif test.consistent:
        advice = Advice("median-mc", "The results agree, but their scatter is not Gaussian.")
    elif len(x) == 2:
        advice = Advice(None, "The two results disagree, and no method can decide which is right.")
    elif not symmetric:
        reason = "The results disagree, and lie unevenly about their median. Look for outliers."
        advice = Advice("median-mc", reason)
    elif gaussian:
        reason = f"{scatter} A Gaussian distribution fits them."
        advice = Advice("bayes", reason, "gaussian")
    else:
        reason = f"{scatter} A Gaussian distribution does not fit them."
        advice = Advice("bayes", reason, "laplace")
    if advice.method == "bayes":
        caution = " Scoring with the dark uncertainty widens every U(d), so that few results fail."
        advice = replace(advice, reason=advice.reason + caution)
    if 2 < len(x) < 6:
        caution = " With so few results, the tests of symmetry and normality are weak."
        advice = replace(advice, reason=advice.reason + caution)
    return replace(advice, p_homogeneity=test.p, p_symmetry=p_symmetry, p_normality=p_normality)


def single_lab_dependence(point: Point, options: Options | None = None) -> tuple[Dependence, ...]:
    """Find the verdicts that depend on one other laboratory.

    The point is evaluated once more for each laboratory in the reference value, with that
    laboratory left out of it.

    Parameters
    ----------
    point : Point
        The results.
    options : Options, optional
        The options of the evaluation.

    Returns
    -------
    tuple of Dependence
        One for each verdict that changes. `verdict_without` is None if there is no reference
        value without that laboratory.

    Examples
    --------
    The result of c moves the mean from 0 to 3, so a and b do not pass unless c is left out.

    >>> from analysis.engine import Result
    >>> point = Point((Result("a", 0.0, 1.0), Result("b", 0.0, 1.0), Result("c", 9.0, 1.0)))
    >>> [(each.verdict, each.verdict_without) for each in single_lab_dependence(point)]
    [('fail', 'pass'), ('fail', 'pass')]
    """
    options = replace(options or Options(), pairwise=False)
    (whole,) = evaluate([point], options)
    found = []
    included = dict.fromkeys(e.lab for e in whole.equivalences if e.included)
    for labs in batches_of(included, lambda _: len(point.results)):
        answers = evaluate([_without(point, lab) for lab in labs], options)
        for lab, reduced in zip(labs, answers, strict=True):
            for index, before in enumerate(whole.equivalences):
                after = reduced.equivalences[index]
                if before.lab != lab and before.verdict and after.verdict != before.verdict:
                    found.append(Dependence(index, lab, before.verdict, after.verdict, after.En))
    return tuple(found)


def _without(point: Point, lab: str) -> Point:
    results = tuple(kept_out(r) if r.lab == lab else r for r in point.results)
    return replace(point, results=results)
