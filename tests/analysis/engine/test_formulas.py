"""What no peer computes, against hand calculation or a separate, plain derivation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from analysis.engine import (
    Assigned,
    Covariance,
    Link,
    LinkLab,
    Point,
    Result,
    TransferStandard,
    evaluate_arrays,
    mean_of_runs,
    transfer_uncertainty,
)
from tests.analysis.engine.cases import codes, column, point_of, results_of, run

X, U = np.array([10.0, 12.0, 9.0, 17.0, 11.0]), np.array([0.2, 1.0, 0.6, 2.0, 1.5])


def test_a_correlated_weighted_mean_and_least_squares():
    matrix = np.diag(U**2)
    matrix[1, 2] = matrix[2, 1] = 0.3
    point = point_of(X, U, covariances=(Covariance(1, 2, 0.3, "covariance"),))
    for method, w in (("weighted-mean", U**-2), ("gls", np.linalg.inv(matrix).sum(axis=1))):
        w, found = w / w.sum(), run(point, method=method)
        assert (found.reference.value, found.reference.u**2) == approx((w @ X, w @ matrix @ w))
        assert column(found, "u_d") == approx(np.sqrt(U**2 - 2 * matrix @ w + w @ matrix @ w))
        (pair,) = [pair for pair in found.pairs if (pair.first, pair.second) == (1, 2)]
        assert (pair.d, pair.U_d) == approx((3, 2 * math.sqrt(1 + 0.36 - 0.6)))


def test_cutoff_limits_weights_but_not_uncertainties():
    found, w = run(point_of(X, U), method="cutoff"), np.array([0.6, 1, 0.6, 2, 1.5]) ** -2
    w /= w.sum()
    y = found.reference
    assert (y.cutoff, y.value, y.u**2) == approx((0.6, w @ X, w**2 @ U**2))
    assert column(found, "u_d") == approx(np.sqrt((1 - 2 * w) * U**2 + w**2 @ U**2))


def test_one_result_with_nearly_all_the_weight_keeps_its_digits():
    # For two results, both have |En| = |x1 - x2| / (2 sqrt(u1^2 + u2^2)).
    for method in ("weighted-mean", "gls"):
        assert column(run(point_of([0, 1], [1e-9, 1]), method=method), "En") == approx([-0.5, 0.5])


def test_a_reference_lab_and_an_assigned_value():
    point = point_of([10, 11], [0.3, 0.4], assigned=Assigned(9, 0.4))
    by_lab = run(point, method="reference-lab", reference_lab="L0")
    assert column(by_lab, "En") == [None, approx(1)]
    assert column(run(point, method="assigned"), "En") == approx([1, 2 / math.hypot(0.8, 0.8)])


@pytest.mark.parametrize(
    ("standard", "u_ts"),
    [
        (TransferStandard("absolute", 0.3), 0.3),
        (TransferStandard("percent", 2), 0.8),
        (TransferStandard("range", repeats=(1, 4, 7)), math.sqrt(3)),
        (TransferStandard("sd", repeats=(1, 4, 7)), 3),
        (TransferStandard("sd", repeats=(1,)), None),
    ],
)
def test_sources_of_the_transfer_uncertainty(standard, u_ts):
    assert transfer_uncertainty(standard, base=-40) == approx(u_ts)


def test_too_few_repeats_are_reported():
    point = point_of([0, 1], [1, 1], transfer_standard=TransferStandard("range", repeats=(0,)))
    assert codes(run(point)) == ["too-few-repeats"]


@pytest.mark.parametrize(
    ("place", "variance_y", "variance_en"),
    [("labs", 25 / 2, 25 / 2), ("reference", 9 / 2 + 16, 9 / 2 + 16), ("en", 9 / 2, 25)],
)
def test_the_transfer_uncertainty_enters_in_one_place(place, variance_y, variance_en):
    point = point_of([0, 2], [3, 3], transfer_standard=TransferStandard("absolute", 4))
    found = run(point, u_ts_in=place)
    assert found.reference.u**2 == approx(variance_y)
    assert found.equivalences[1].En == approx(1 / (2 * math.sqrt(variance_en)))


def test_a_per_cent_figure_is_taken_of_the_base_or_of_the_whole_value():
    results = (Result("a", 0.01, 0.1, base=20), Result("b", 0, 0.1))
    found = run(Point(results, TransferStandard("percent", 1), origin=50))
    assert column(found, "u_ts") == approx([0.2, 0.5])


def test_the_mean_of_runs_gains_no_certainty():
    mean = mean_of_runs([Result("p", 1, 0.2, time=0), Result("p", 2, 0.4, time=10)])
    assert (mean.value, mean.u, mean.time) == approx((1.5, 0.3, 5))


def test_the_sign_for_a_result_inside_outside_and_traceable():
    others = (
        Result("out", 1, 2, role="withheld"),
        Result("child", 1, 2, traceable_to="L0"),
        Result("grandchild", 1, 3, traceable_to="child"),
        Result("bold", 1, 0.5, traceable_to="L0"),
        Result("gone", 99, 1, role="invalid"),
    )
    found = run(Point(results_of([0, 1], [1, 1]) + others))
    variances = [u and u**2 for u in column(found, "u_d")]
    assert variances == approx([1 - 0.5, 1 - 0.5, 4 + 0.5, 4 - 0.5, 9 - 0.5, None, None])
    assert {note.code: note.results for note in found.notes} == {
        "below-source": (5,),
        "dependent-no-en": (5,),
        "dependent-pairs": (3, 4, 5),
    }


def test_degrees_of_equivalence_with_and_without_tau():
    # Equal u = 1 and a variance of 4 give tau^2 = 3 and weights of 1/3.
    point = point_of([-2, 0, 2], [1, 1, 1])
    for with_tau, variance, between in ((True, 4 * 2 / 3, 8), (False, 2 / 3 + 3 * 2 / 9, 2)):
        found = run(point, method="mandel-paule", score_with_tau=with_tau)
        assert found.equivalences[0].U_d == approx(2 * math.sqrt(variance))
        assert found.pairs[0].U_d == approx(2 * math.sqrt(between))


@pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule", "reml"])
def test_the_bootstrap_is_centred_on_the_methods_own_tau(method):
    # Imprecise outliers, to which the estimators of tau give very different weight.
    point = point_of([0, 0.1, -0.1, 0.05, 0, 9, -9, 8], [0.05] * 5 + [1] * 3)
    formula = run(point, method=method).reference
    drawn = run(point, method=method, tau_uncertainty="bootstrap", trials=2000).reference
    assert drawn.u == approx(formula.u, rel=0.15)


def test_reml_takes_the_highest_of_its_peaks():
    rng = np.random.default_rng(5)
    u = np.exp(rng.normal(0, 2, (300, 5)))
    x = rng.normal(0, u) * rng.choice([1, 6], u.shape)

    def height(tau):
        w = 1 / (u**2 + tau[:, None] ** 2)
        mean = (w * x).sum(axis=1, keepdims=True) / w.sum(axis=1, keepdims=True)
        return (np.log(w) - w * (x - mean) ** 2).sum(axis=1) - np.log(w.sum(axis=1))

    scan = np.max([height(np.full(len(x), t)) for t in np.geomspace(1e-4, 1e4, 1500)], axis=0)
    assert (height(evaluate_arrays(x, u, "reml").tau) >= scan - 1e-9).all()


def test_median_mc_against_a_plain_simulation():
    dof = np.array([5, 1e9, 1e9, 8, 1e9])
    draws = X + U * np.sqrt(1 - 2 / dof) * np.random.default_rng(1).standard_t(dof, (200_000, 5))
    medians = np.median(draws, axis=1)
    found = run(point_of(X, U, dof), method="median-mc", trials=200_000)
    assert (found.reference.value, found.reference.u) == approx(
        (medians.mean(), medians.std()), abs=0.01
    )
    for mine, d in zip(found.equivalences, (draws - medians[:, None]).T, strict=True):
        low, high = mine.interval
        starts = np.linspace(0, 0.05, 101)
        shortest = (np.quantile(d, starts + 0.95) - np.quantile(d, starts)).min()
        assert ((low <= d) & (d <= high)).mean() == approx(0.95, abs=0.003)
        assert 2 * mine.U_d == approx(shortest, rel=0.02)


@pytest.mark.parametrize("effects", ["gaussian", "laplace"])
def test_bayes_against_a_plain_grid(effects):
    y, tau = np.linspace(-25, 48, 2921), np.geomspace(1e-3, 200, 150)[:, None]
    mass = tau * stats.halfcauchy.pdf(tau, scale=1.4826 * stats.median_abs_deviation(X))
    for x, u in zip(X, U, strict=True):
        if effects == "gaussian":
            mass = mass * stats.norm.pdf(x, y, np.hypot(u, tau))
        else:  # a Laplace effect is an exponential one of either sign
            shape = tau / math.sqrt(2) / u
            mass = mass * sum(stats.exponnorm.pdf(sign * (x - y), shape, 0, u) for sign in (1, -1))
    mass /= mass.sum()
    of_y = mass.sum(axis=0)
    mean = of_y @ y
    u_y = math.sqrt(of_y @ (y - mean) ** 2)
    ends = np.interp([0.025, 0.975], of_y.cumsum() - of_y / 2, y)
    evaluation = run(point_of(X, U), method="bayes", effects=effects)
    found, dark = evaluation.reference, (mass * tau**2).sum()
    assert column(evaluation, "u_d") == approx(np.sqrt(U**2 + dark + u_y**2), rel=0.003)
    assert evaluation.pairs[0].U_d == approx(2 * math.sqrt(0.04 + 1 + 2 * dark), rel=0.003)
    assert (found.value, found.u, found.tau, *found.interval) == approx(
        (mean, u_y, (mass * tau).sum(), *ends), abs=0.003 * u_y
    )


@pytest.mark.parametrize(
    ("x", "u", "dof"),
    [
        ([0, 0.5, -0.4, 0.2, 30], [1, 0.5, 1, 0.7, 0.1], [30, 4, 9, 2, 1]),
        ([0, 0.3, 15, -0.2], [0.1, 1, 0.1, 0.3], [1, 1, 1, 1]),
    ],
)
def test_bayes_with_an_outlier_of_few_degrees_of_freedom(x, u, dof):
    axis = np.linspace(-7, 7, 281)
    y, tau = np.sinh(axis), np.geomspace(1e-4, 1e3, 70)[:, None]
    sigma = np.geomspace(1e-3, 1e6, 260)
    prior = tau * stats.halfcauchy.pdf(tau, scale=1.4826 * stats.median_abs_deviation(x))
    mass, variance = prior * np.cosh(axis), tau[..., None] ** 2 + sigma**2
    for value, stated, n in zip(x, u, dof, strict=True):
        weights = stats.gamma.pdf(stated**2, n / 2, scale=2 * sigma**2 / n)
        weights *= sigma * stats.halfcauchy.pdf(sigma, scale=np.median(u))
        density = np.exp(-((value - y[:, None]) ** 2) / variance / 2) / np.sqrt(variance)
        mass = mass * (density @ weights)
    last_sigma2 = density @ (weights * sigma**2) / (density @ weights)
    mass /= mass.sum()
    mean = (mass * y).sum()
    u_y = math.sqrt((mass * (y - mean) ** 2).sum())
    found = run(point_of(x, u, dof), method="bayes")
    assert (found.reference.value, found.reference.u) == approx((mean, u_y), abs=0.003 * u_y)
    u_d = math.sqrt((mass * (last_sigma2 + tau**2)).sum() + u_y**2)
    assert found.equivalences[-1].u_d == approx(u_d, rel=0.003)


@pytest.mark.parametrize("method", ["median", "linear-pool", "algorithm-a", "bayes"])
def test_methods_that_take_a_result_as_independent_of_the_reference(method):
    found = run(point_of(X, U), method=method, score_with_tau=False)
    assert column(found, "U_d") == approx(2 * np.hypot(U, found.reference.u))


def test_knapp_hartung_adds_its_increase_to_each_result():
    point = point_of([0, 0.1, -0.1, 9, -9], [0.05] * 3 + [1] * 2)
    plain = run(point, method="dersimonian-laird")
    wider = run(point, method="dersimonian-laird", tau_uncertainty="knapp-hartung")
    increase = wider.reference.u**2 - plain.reference.u**2
    assert increase > 0
    assert np.square(column(wider, "u_d")) == approx(np.square(column(plain, "u_d")) + increase)


def test_a_least_squares_link_against_the_joint_fit():
    # Four labs in the parent, of which the first two link; three labs here.
    u = np.array([0.5, 0.8, 0.6, 1.0, 0.7, 0.4, 0.9])
    x, rho = np.array([1.0, 2.0, 0.5, 1.5, 5.2, 6.5, 4.0]), (0.8, 0.5)
    matrix = np.diag(u**2)
    for i in (0, 1):
        matrix[i, i + 4] = matrix[i + 4, i] = rho[i] * u[i] * u[i + 4]
    parent = np.append(u[:4] ** -2, [0, 0, 0]) / (u[:4] ** -2).sum()
    # As rows of coefficients on x: the data less the parent's y, and the one unknown, y here.
    here, unit = np.array([0, 0, 0, 0, 1, 1]), np.eye(7)
    data = unit[:6] - np.outer(1 - here, parent)
    pull = np.linalg.solve(matrix[:6, :6], here)
    y = pull @ data / (pull @ here)

    def value_and_u(row):
        return row @ x, math.sqrt(row @ matrix @ row)

    labs = tuple(LinkLab(f"L{i}", x[i], u[i], rho[i]) for i in (0, 1))
    found = run(point_of(x[4:], u[4:], link=Link(*value_and_u(parent), labs, "gls")))
    assert (found.reference.value, found.reference.u) == approx(value_and_u(y))
    assert (found.link.D, found.link.u_D) == approx(value_and_u(parent - y))
    for mine, row in zip(found.equivalences, unit[4:], strict=True):
        assert (mine.d, mine.u_d) == approx(value_and_u(row - y))


def test_a_link_lists_its_labs_in_the_order_given():
    link = Link(0, 0.1, (LinkLab("L1", 1, 4), LinkLab("L0", 1, 3)))
    fit = run(point_of([5, 2], [4, 3], link=link)).link
    assert (fit.members, fit.differences, fit.u_differences) == ((0, 1), (-4, -1), (5, 5))
    assert fit.weights == approx((9 / 25, 16 / 25))


def test_a_weak_link_is_pointed_out():
    link = Link(0, 0.1, (LinkLab("L0", 0.2, 1),), "gls")
    assert codes(run(point_of([1, 2], [1, 1], link=link)))[:2] == [
        "one-link-lab",
        "link-uncorrelated",
    ]


def test_a_drift_is_taken_out_of_each_result():
    results = [Result(f"L{t}", 5 + 0.5 * t, 0.1, time=t) for t in (0, 3, 7)]
    results += [replace(results[0], value=10, time=10, role="repeat")]
    found = run(Point(tuple(results)), method="gls", drift=True)
    assert (found.loops[0].slope, found.consistency.dof) == (approx(0.5), 2)
    assert column(found, "reference") == approx([5, 6.5, 8.5, 10])
    assert column(found, "verdict") == ["pass", "pass", "pass", None]
    assert codes(found) == ["runs-independent"]
