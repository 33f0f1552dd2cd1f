import math

import pytest

from comparisons.errors import Refused
from comparisons.formulas import parse
from comparisons.metrology.gum import Budget, Input, combine
from comparisons.metrology.monte_carlo import compare, simulate


def test_pitot_check_value():
    budget = Budget(
        [
            Input("dp", 0.05, estimate=5),
            Input("rho", 0.012, estimate=1.18),
            Input("e", 2e-7, estimate=2e-5),
        ],
        parse("(1 - e) * sqrt(2*dp/rho)"),
    )
    result = simulate(budget, seed=1)
    # The last digit given; the simulation's standard error is a fifth of that.
    assert (result.mean, result.u) == pytest.approx((2.9111, 0.0207), abs=1e-4)
    assert compare(combine(budget), result, digits=1).verdict == "agree"


def test_mass_calibration_of_jcgm_101_clause_9_3():
    root_3 = math.sqrt(3)
    budget = Budget(
        [
            Input("m", 0.050, estimate=100_000),
            Input("dm", 0.020, estimate=1.234),
            Input("rho_a", 0.1 / root_3, distribution="rectangular", estimate=1.2),
            Input("rho_w", 1000 / root_3, distribution="rectangular", estimate=8000),
            Input("rho_r", 50 / root_3, distribution="rectangular", estimate=8000),
        ],
        parse("(m + dm) * (1 + (rho_a - 1.2)*(1/rho_w - 1/rho_r)) - 100000"),
    )
    gum, result = combine(budget), simulate(budget, seed=1, probability=0.95)
    assert gum.u == pytest.approx(0.0539, abs=0.00005)
    # The clause's figures are themselves simulated, to a numerical tolerance of 0.001.
    assert (result.mean, result.u) == pytest.approx((1.2341, 0.0754), abs=0.001)
    assert result.shortest == pytest.approx((1.0834, 1.3825), abs=0.002)
    assert compare(gum, result, digits=1).verdict == "differ"


@pytest.mark.parametrize(
    ("distribution", "dof", "quantile"),
    [
        ("normal", math.inf, 1.959964),
        ("normal", 5, 2.570582),
        ("rectangular", math.inf, 0.95 * math.sqrt(3)),
        ("triangular", math.inf, (1 - math.sqrt(0.05)) * math.sqrt(6)),
        ("U-shaped", math.inf, math.sin(0.475 * math.pi) * math.sqrt(2)),
    ],
)
def test_each_distribution_has_its_own_quantile(distribution, dof, quantile):
    budget = Budget([Input("a", 0.5, dof, distribution, sensitivity=-2)])
    result = simulate(budget, seed=2, trials=400_000, probability=0.95)
    assert result.numerical_error < 0.015
    assert result.interval == pytest.approx((-quantile, quantile), abs=4 * result.numerical_error)


def test_the_shortest_interval_of_a_sum_of_squares_starts_at_zero():
    budget = Budget([Input("a", 1), Input("b", 1)], parse("a^2 + b^2"))
    result = simulate(budget, seed=3, trials=200_000, probability=0.95)
    assert result.shortest == pytest.approx((0, -2 * math.log(0.05)), abs=0.08)


@pytest.mark.parametrize(("r", "u"), [(1, 7), (-0.5, math.sqrt(13))])
def test_correlated_inputs(r, u):
    budget = Budget([Input("a", 3), Input("b", 4)], None, {("a", "b"): r})
    assert simulate(budget, seed=4, trials=100_000).u == pytest.approx(u, rel=0.01)


def test_a_seed_repeats_and_few_trials_decide_nothing():
    budget = Budget([Input("a", 0.9)])
    result = simulate(budget, seed=5, trials=10_000)
    assert result == simulate(budget, seed=5, trials=10_000)
    assert compare(combine(budget), result).verdict == "undecided"


def test_two_degrees_of_freedom_give_an_interval_but_no_standard_deviation():
    result = simulate(Budget([Input("a", 1, 2)]), seed=6, trials=200_000, probability=0.95)
    assert result.u is None
    assert result.interval[1] == pytest.approx(4.303, abs=4 * result.numerical_error)


def test_trials_without_a_value_are_not_dropped_silently():
    budget = Budget([Input("dp", 0.05, estimate=0.1)], parse("sqrt(dp)"))
    with pytest.raises(Refused, match=r"no value in \d+ of 10000 trials"):
        simulate(budget, seed=7, trials=10_000)
