"""Exclusion, verdicts, capability claims and advice."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import norm

from analysis import engine
from analysis.engine import (
    Assigned,
    Options,
    Point,
    Result,
    TransferStandard,
    advise,
    check_claim,
    single_lab_dependence,
)
from tests.analysis.engine.cases import codes, column, point_of, run


def against_zero(result, u=0.0, u_ts=0.0, **fields):
    return Point((result,), TransferStandard("absolute", u_ts), assigned=Assigned(0, u), **fields)


def scored(point, **options):
    return run(point, method="assigned", **options).equivalences[0]


def test_nothing_is_excluded_unasked():
    found = run(point_of([0, 0, 0, 20], [1] * 4))
    assert (found.reference.value, codes(found)) == (approx(5), ["inconsistent"])


def test_sequential_exclusion_keeps_every_round():
    found = run(point_of([0, 0, 0, 20, -5], [1] * 5), exclusion="sequential")
    rounds = [(r.value, r.consistency.chi2, r.dropped) for r in found.rounds]
    assert rounds == [approx((3, 380, 3)), approx((-1.25, 18.75, 4)), (0, 0, None)]
    assert column(found, "status") == ["included"] * 3 + ["outlier"] * 2
    assert found.equivalences[3].u_d == approx(math.sqrt(1 + 1 / 3))


@pytest.mark.parametrize(("rule", "kept"), [("sequential", 3), ("lcs", 4)])
def test_the_pilot_learns_where_the_rules_differ(rule, kept):
    found = run(point_of([-4, -7, 3, -1, 2, -2], [0.5, 1.5, 1.5, 1.5, 1, 2.5]), exclusion=rule)
    assert sum(column(found, "included")) == kept
    assert codes(found) == ["rules-differ"]


def test_a_tie_between_subsets_is_told():
    assert "tied-subsets" in codes(run(point_of([-2, 0, 2], [1, 1, 1]), exclusion="lcs"))


@pytest.mark.parametrize(
    ("x", "verdict"),
    [(0.6, "pass"), (-0.600001, "warning"), (0.72, "warning"), (0.720001, "fail")],
)
def test_verdicts_at_their_limits(x, verdict):
    assert scored(against_zero(Result("a", x, 0.3))).verdict == verdict


def test_the_limits_can_be_changed():
    point = against_zero(Result("a", 3, 1))
    assert scored(point, pass_limit=1.5, warning_limit=2).verdict == "pass"


def test_the_independent_score_uses_the_labs_own_coverage_factor():
    found = run(Point((Result("a", 0, 1, k=3), Result("b", 2, 1))), score="independent")
    assert column(found, "En") == approx([-1 / math.sqrt(9 + 2), 1 / math.sqrt(4 + 2)])


def test_proficiency_scores():
    s = scored(against_zero(Result("a", 10, 3), u=4, sigma_pt=4, origin=200)).scores
    assert (s.z, s.z_prime, s.zeta, s.percent) == approx((2.5, 10 / math.sqrt(32), 2, 5))
    assert s.z_verdict == "warning"


@pytest.mark.parametrize(
    ("x", "u_base", "verdict"), [(1, 2.5, "pass"), (1, 2.4, "inconclusive"), (99, 1, "fail")]
)
def test_the_ratio_rule(x, u_base, verdict):
    result = Result("a", x, 4, u_base=u_base, u_repeatability=3)
    found = scored(against_zero(result, u_ts=4), inconclusive="ratio")
    assert (found.ratio, found.verdict) == (approx(5 / u_base), verdict)


@pytest.mark.parametrize(
    ("d", "limit", "verdict"), [(-3, 0.35, "inconclusive"), (3, 0.2, "pass"), (1.9, 0.9, "pass")]
)
def test_the_probability_rule(d, limit, verdict):
    point = against_zero(Result("a", d, 1, u_base=1), u=2, u_ts=3)
    found = scored(point, inconclusive="probability", probability_limit=limit)
    assert found.probability == approx(norm.cdf((d + 1.96) / 2) - norm.cdf((d - 1.96) / 2))
    assert found.verdict == verdict


def test_a_rule_that_cannot_be_applied_says_so():
    assert codes(run(point_of([0, 1], [1, 1]), inconclusive="ratio")) == ["no-u-base"]


@pytest.mark.parametrize(
    ("x", "claim", "support", "above", "smallest"),
    [
        (1, 2, "supported", False, 2),
        (1, 1.95, "supported", True, 2),
        (1, 1.9, "supported-at-reported", True, 2),
        (5, 6, "covers-deviation", False, 5),
        (1, None, "cannot-tell", False, 2),
        (2.2, 2, "cannot-tell", False, 2.2),
        (5, 2, "not-supported", False, 5),
    ],
)
def test_claims(x, claim, support, above, smallest):
    check = check_claim(against_zero(Result("a", x, 1)), Options(method="assigned"), 0, claim)
    assert (check.support, check.above_claim, check.smallest_U) == (
        support,
        above,
        approx(smallest),
    )


@pytest.mark.parametrize("rule", ["none", "lcs"])
def test_the_smallest_passing_uncertainty_in_a_weighted_mean(rule):
    # Inside or outside the mean, En = (x - y') / (2 sqrt(u^2 + u^2(y'))), with y' of the others.
    check = check_claim(point_of([0, 0, 0, 0, 6], [1] * 5), Options(exclusion=rule), 4, 2)
    assert check.smallest_U == approx(math.sqrt(36 - 4 / 4))


GAUSSIAN = norm.ppf((np.arange(12) + 0.5) / 12)


@pytest.mark.parametrize(
    ("x", "method", "effects"),
    [
        (GAUSSIAN, "weighted-mean", None),
        (4 * GAUSSIAN, "bayes", "gaussian"),
        ([-40, *GAUSSIAN, 40], "bayes", "laplace"),
        ([*GAUSSIAN, 30, 40, 50], "median-mc", None),
        ([0, 10], None, None),
        ([0], None, None),
    ],
)
def test_advice(x, method, effects):
    advice = advise(point_of(x, [1] * len(x)))
    assert (advice.method, advice.effects) == (method, effects)


def test_the_tests_of_shape_hold_their_level():
    samples = np.random.default_rng(4).normal(size=(500, 15))
    found = [advise(point_of(x, [1] * 15)) for x in samples]
    for name in ("p_homogeneity", "p_symmetry", "p_normality"):
        assert np.mean([getattr(each, name) < 0.05 for each in found]) == approx(0.05, abs=0.03)


def test_verdicts_that_hang_on_one_lab():
    # L3 draws the mean to 2.91; without it the mean is 0, and the others are at it.
    found = single_lab_dependence(point_of([0, 0, 0, 3], [1, 1, 1, 0.1]))
    changed = {(f.result, f.verdict, f.verdict_without) for f in found if f.without == "L3"}
    assert changed == {(index, "fail", "pass") for index in range(3)}
    assert single_lab_dependence(point_of([0, 0.1, 0.2], [1, 1, 1])) == ()


@pytest.mark.parametrize(("claim", "support"), [(0.5, "not-supported"), (0.95, "cannot-tell")])
def test_a_warning_does_not_leave_a_much_smaller_claim_open(claim, support):
    # Against an exact assigned value, En is 1.1 / U: 2.2 with 0.5, and 1.16 with 0.95.
    point = engine.Point((engine.Result("a", 1.1, 0.5),), assigned=engine.Assigned(0.0, 0.0))
    assert engine.check_claim(point, engine.Options(method="assigned"), 0, claim).support == support
