import math

import GTC
import numpy as np
import pytest

from comparisons.errors import Refused
from comparisons.formulas import parse
from comparisons.metrology.gum import Budget, Input, combine

INF = math.inf


@pytest.mark.parametrize("unit", [1, 1e-100, 1e100])
def test_nimt_budget_of_apmp_m_ff_k3_2020_in_any_unit(unit):
    u = [0.00201, 0.00116, 0.000208, 0.00123, 0.0000612, 0.00498, 0.000647, 0.00161]
    dof = [INF, INF, 1257, 9, INF, 59, INF, 4]
    result = combine(Budget([Input("", a * unit, b) for a, b in zip(u, dof, strict=True)]))
    assert result.u / unit == pytest.approx(0.0059, abs=0.00005)
    assert result.dof == pytest.approx(98, abs=1)
    assert sum(result.shares) == pytest.approx(1)


def test_end_gauge_of_gum_h1():
    budget = Budget(
        [
            Input("l_s", 25, 18, estimate=50_000_623),
            Input("d", 5.8, 24, estimate=215),
            Input("d", 3.9, 5, estimate=215),
            Input("d", 6.7, 8, estimate=215),
            Input("alpha", 1.2e-6, estimate=11.5e-6),
            Input("theta", 0.41, estimate=-0.1),
            Input("d_alpha", 0.58e-6, 50),
            Input("d_theta", 0.029, 2),
        ],
        parse("l_s + d - l_s*(d_alpha*theta + alpha*d_theta)"),
    )
    result = combine(budget)
    assert (result.value, round(result.u), int(result.dof)) == (50_000_838, 32, 16)


@pytest.mark.parametrize(
    ("dof", "probability", "k"),
    [(4, 0.95, 2.78), (16, 0.99, 2.92), (10, 0.9545, 2.28), (INF, 0.9545, 2)],
)
def test_coverage_factors_of_gum_table_g2(dof, probability, k):
    assert combine(Budget([Input("a", 1, dof)])).k(probability) == pytest.approx(k, abs=0.005)


@pytest.mark.parametrize("seed", range(10))
def test_random_budgets_agree_with_gtc(seed):
    rng = np.random.default_rng(seed)
    inputs = [
        Input(name, rng.uniform(0.001, 0.1), dof, estimate=rng.uniform(1, 3))
        for name, dof in zip("abcd", [INF, INF, *rng.integers(2, 40, 2).tolist()], strict=True)
    ]
    r = rng.uniform(-1, 1)
    a, b, c, d = (GTC.ureal(i.estimate, i.u, i.dof, independent=i.dof < INF) for i in inputs)
    GTC.set_correlation(r, a, b)
    expected = GTC.sqrt(a / b) * GTC.exp(-c) + GTC.log(d) * GTC.cos(a) ** 2
    result = combine(Budget(inputs, parse("sqrt(a/b)*exp(-c) + ln(d)*cos(a)^2"), {("a", "b"): r}))
    assert (result.value, result.u, result.dof) == pytest.approx(
        (expected.x, expected.u, expected.df), rel=1e-11
    )
    assert result.k(0.95) == pytest.approx(GTC.reporting.k_factor(expected.df), rel=1e-4)


A, B, C = (Input(name, 1) for name in "abc")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([],), "no rows"),
        (([Input("a", -1)],), "a: An uncertainty"),
        (([Input("a", 1, 0)],), "at least 1"),
        (([Input("a", 0)],), "combine to zero"),
        (([A], parse("a*b")), "uses b, which has no row"),
        (([A, B], parse("a")), "b: The model does not use"),
        (([A, Input("a", 1, estimate=2)], parse("a")), "different estimates"),
        (([A, B], None, {("a", "b"): 1.1}), "between −1 and 1"),
        (([A, B], None, {("a", "z"): 0.5}), "exactly one row"),
        (([A, Input("b", 1, 4)], None, {("a", "b"): 0.5}), "Satterthwaite"),
        (
            ([A, B, C], None, {("a", "b"): 1, ("a", "c"): 1, ("b", "c"): -1}),
            "contradict each other",
        ),
    ],
)
def test_a_budget_that_makes_no_sense_is_refused(arguments, words):
    with pytest.raises(Refused, match=words):
        combine(Budget(*arguments))
