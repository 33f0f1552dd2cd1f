import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import f_oneway, gaussian_kde

from analysis import engine
from analysis.engine.precision import algorithm_s_factors, pair_limits
from analysis.engine.q_hampel import hampel, q_method
from tests.analysis.engine import proficiency
from tests.analysis.engine.agreement import surprises


@pytest.mark.parametrize("source", proficiency.SOURCES)
def test_agrees_with_the_worked_example(shared, source):
    figures = list(source(shared))
    assert figures
    assert surprises(figures) == []


@pytest.mark.parametrize(
    ("example", "flagged"),
    [
        (
            "sulfur-in-coal",
            {
                ("3", "cochran", "straggler", ("5",)),
                ("2", "grubbs_two_high", "straggler", ("3", "6")),
            },
        ),
        (
            "creosote",
            {
                ("3", "grubbs_high", "outlier", ("1",)),
                ("4", "grubbs_high", "outlier", ("1",)),
                ("4", "cochran", "straggler", ("7",)),
            },
        ),
    ],
)
def test_flags_the_laboratories_that_the_example_flags(shared, example, flagged):
    assert flagged == {
        (level, flag.test, flag.finding, flag.labs)
        for level, pairs in proficiency.levels(shared / f"examples/iso5725-2-{example}").items()
        for flag in proficiency.evaluated(pairs, precision=True).precision.flags
        if flag.test not in "hk"
    }


def q_by_definition(cells):
    """Every difference, in exact fractions."""
    weights, p = Counter(), len(cells)
    for one, other in combinations(cells, 2):
        for a, b in product(one, other):
            weights[abs(a - b)] += Fraction(2, p * (p - 1) * len(one) * len(other))
    h = ties = weights.pop(0, 0)
    xs, gs = [0], [0]
    for x in sorted(weights):
        xs, gs, h = [*xs, x], [*gs, h + weights[x] / 2], h + weights[x]
    quantile = np.interp(0.25 + 0.75 * ties, list(map(float, gs)), list(map(float, xs)))
    return quantile / math.sqrt(2) / NormalDist().inv_cdf(0.625 + 0.375 * ties)


@pytest.mark.parametrize("spread", [1, 3, 40, 10_000])
def test_the_q_method_equals_its_definition_also_with_many_ties(spread):
    rng = np.random.default_rng(spread)
    for p in (2, 3, 4, 5, 7, 12, 20) * 3:
        counts = [rng.integers(0, spread + 1, rng.integers(1, 4)).tolist() for _ in range(p)]
        counts[0][0] = spread + 1
        cells = [[Fraction(31_700 + n, 100) for n in cell] for cell in counts]
        found = q_method([list(map(float, cell)) for cell in cells])
        assert found == approx(q_by_definition(cells), rel=1e-9)


def test_the_hampel_mean_ignores_a_blunder_and_limits_a_far_result():
    assert hampel(np.array([0.0, 0.1, 0.5, 90.0]), 1.0) == approx(0.2)
    # (0 − y) + (0.1 − y) + (0.5 − y) + 1.5 = 0
    assert hampel(np.array([0.0, 0.1, 0.5, 3.0]), 1.0) == approx(0.7)
    assert hampel(np.array([0.0, 0.1, 20.0, 20.1]), 1.0) == approx(10.05)


def test_unbalanced_precision_equals_an_analysis_of_variance():
    cells = [[1.0, 1.2, 1.1], [1.6, 1.5], [0.9], [1.3, 1.2, 1.5, 1.4]]
    found = engine.estimate_precision(cells)
    size = (10 - 30 / 10) / 3
    assert found.s_r**2 == approx((0.02 + 0.005 + 0.05) / 6)
    assert 1 + size * (found.s_L / found.s_r) ** 2 == approx(f_oneway(*cells).statistic)
    assert found.k[2] is None
    assert engine.estimate_precision([[1.0], [2.0]]) is None


def test_equal_results_have_no_test_statistics():
    found = engine.estimate_precision([[0.1, 0.1, 0.1]] * 4)
    assert (found.s_R, found.cochran, found.grubbs_low, found.flags) == (0, None, None, ())
    assert engine.estimate_precision([[0.1, 0.5], [0.2, 0.4], [0.3, 0.3]]).grubbs_high is None


def test_algorithm_s_is_the_limit_of_its_iteration():
    s, (eta, xi) = np.array([0.0, 0.1, 0.15, 0.2, 0.3, 0.9, 4.0]), algorithm_s_factors(2)
    w = np.median(s)
    for _ in range(2000):
        w = xi * math.sqrt(np.mean(np.minimum(s, eta * w) ** 2))
    assert engine.algorithm_s(s.tolist(), 2) == approx(w)


@pytest.mark.parametrize("p", [4, 5, 6, 7, 10, 11, 25, 40])
def test_the_limits_for_two_outliers_have_their_level(p):
    x = np.sort(np.random.default_rng(p).standard_normal((100_000, p)))
    ratios = (p - 2) * x[:, 2:].var(axis=1) / (p * x.var(axis=1))
    for limit, level in zip(pair_limits(p), (0.025, 0.005), strict=True):
        assert np.mean(ratios < limit) == approx(level, abs=4 * math.sqrt(level / len(x)))


def test_kernel_density_and_youden_pairs():
    x, y, at = [1.0, 1.4, 2.0, 5.0], [1.2, 1.3, 2.4, 4.0], np.linspace(-1, 7, 8001)
    theirs = gaussian_kde(x, 0.5 / np.std(x, ddof=1))(at)
    assert engine.kernel_density(x, 0.5, at) == approx(theirs)
    assert engine.kernel_mode([*x, 1e9], 0.5) == approx(at[theirs.argmax()], abs=0.001)
    pairs = engine.youden(x, y)
    assert pairs.correlation == approx(np.corrcoef(x, y)[0, 1])
    assert pairs.s_within**2 + pairs.s_between**2 == approx(np.var([x, y], axis=1, ddof=1).mean())
    assert engine.youden(x, [1.0] * 4) is None


def test_a_method_that_weights_by_uncertainty_names_the_results_without_one():
    results = (engine.Result("a", 1.0, 0.1), engine.Result("b", 1.2, 0.1))
    (found,) = engine.evaluate([engine.Point((*results, engine.Result("c", 3.0, None)))])
    assert (found.reference, found.notes[0].code, found.notes[0].results) == (
        None,
        "no-uncertainty",
        (2,),
    )
    aside = engine.Result("c", 3.0, None, role="withheld")
    (found,) = engine.evaluate([engine.Point((*results, aside))])
    assert (found.equivalences[2].d, found.equivalences[2].En) == (approx(1.9), None)
    assert len(found.pairs) == 1
