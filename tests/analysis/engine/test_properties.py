"""What must hold for any input, on seeded random ones."""

import doctest
import gc
import inspect
import pickle
from dataclasses import FrozenInstanceError, fields, replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import chi2

from analysis import engine
from analysis.engine import (
    Covariance,
    Link,
    LinkLab,
    Options,
    Point,
    Result,
    TransferStandard,
    evaluate,
    evaluate_arrays,
)
from tests.analysis.engine.cases import VARIANTS, column, point_of, run

CASES = {
    **VARIANTS,
    "drift": {"method": "gls", "drift": True},
    "link": {"link": "weighted-difference"},
    "link, gls": {"link": "gls"},
}
each_case = pytest.mark.parametrize("options", CASES.values(), ids=CASES)


def random_evaluation(seed, options, **changes):
    options = dict(options)
    return run(random_point(seed, options.pop("link", None), **changes), **options)


def random_point(seed, method_of_link=None, factor=1.0, shift=0.0, shuffled=False):
    """The same comparison for the same seed, in another unit, origin or order."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(5, 10))
    u = rng.uniform(0.3, 2, count)
    x = rng.normal(0, u * rng.choice([1, 2]))
    if seed % 2:  # coarse figures make ties
        x, u = np.round(x), np.ceil(u)
    results = [
        Result(f"L{i}", x[i] * factor + shift, u[i] * factor, rng.choice([5, np.inf]), time=i)
        for i in range(count)
    ]
    results[-1] = replace(
        results[-1], **[{}, {"role": "withheld"}, {"traceable_to": "L0"}][seed % 3]
    )
    order = list(rng.permutation(count)) if shuffled else list(range(count))
    link = None
    if method_of_link:
        labs = tuple(LinkLab(f"L{i}", i * factor + shift, factor, 0.6) for i in order if i < 3)
        link = Link(factor + shift, 0.4 * factor, labs, method_of_link)
    return Point(
        tuple(results[i] for i in order),
        TransferStandard("absolute", 0.2 * factor),
        (Covariance(order.index(1), order.index(2), 0.3),) if seed % 4 == 0 else (),
        link=link,
    )


def assert_same(first, second, factor=1.0, shift=0.0, within=1e-8):
    assert [note.code for note in first.notes] == [note.code for note in second.notes]
    y = first.reference
    close = {"abs": within * y.u}
    assert (second.reference.value - shift) / factor == approx(y.value, **close)
    assert second.reference.U / factor == approx(y.U, **close)
    others = {equivalence.lab: equivalence for equivalence in second.equivalences}
    for mine in first.equivalences:
        other = others[mine.lab]
        assert other.status == mine.status
        assert other.d / factor == approx(mine.d, **close)
        assert other.En == approx(mine.En, abs=within * 10)


@each_case
@pytest.mark.slow
def test_no_answer_depends_on_unit_origin_or_order(options):
    for seed in range(12):
        plain = random_evaluation(seed, options)
        for factor in (1e-9, 3.7e6):
            assert_same(plain, random_evaluation(seed, options, factor=factor), factor)
        assert_same(plain, random_evaluation(seed, options, shift=1e9), shift=1e9, within=1e-4)
        assert_same(plain, random_evaluation(seed, options, shuffled=True), within=0)


@each_case
def test_no_answer_depends_on_the_other_points(options, monkeypatch):
    monkeypatch.setattr("analysis.engine.evaluation.BATCH_RESULTS", 70)
    options = dict(options)
    link = options.pop("link", None)
    points = [random_point(seed, link) for seed in range(14)]
    points[3:3] = [
        Point(()),
        point_of([1.0], [1.0]),
        point_of([1.0, 2.0, 1e40], [1.0] * 3),
        replace(points[1], u_material=1e150, results=point_of([0, 1e-9], [1e-9] * 2).results),
    ]
    together = evaluate(points, Options(**options))
    assert together == tuple(run(point, **options) for point in points)
    assert sum(each.reference is not None for each in together) >= 14


def test_a_fault_is_placed_among_all_the_points():
    points = [point_of([1.0] * 10, [1.0] * 10)] * 500 + [point_of([1.0, 2.0], [1.0, 0.0])]
    with pytest.raises(engine.InvalidInput, match="above zero") as fault:
        evaluate(points)
    assert (fault.value.point, fault.value.result) == (500, 1)


def test_the_answers_are_frozen_and_can_be_pickled():
    found = run(point_of([1.0, 2.0], [1.0, 1.0]))
    assert pickle.loads(pickle.dumps(found)) == found
    for record in (found, found.consistency, found.equivalences[0], found.equivalences[0].scores):
        with pytest.raises(FrozenInstanceError):
            setattr(record, fields(record)[0].name, None)
    assert gc.isenabled()


@each_case
def test_pairs_are_antisymmetric(options):
    def table(evaluation):
        labs = column(evaluation, "lab")
        pairs = [*evaluation.pairs, *(pair.swapped() for pair in evaluation.pairs)]
        return {(labs[p.first], labs[p.second]): (p.d, p.U_d, p.En) for p in pairs}

    for seed in range(4):
        plain = random_evaluation(seed, options)
        mine, d = table(plain), dict(zip(column(plain, "lab"), column(plain, "d"), strict=True))
        assert len(mine) == len(d) * (len(d) - 1)
        # In another order, about half of the pairs are computed from their other side.
        for (a, b), (difference, expanded, en) in table(
            random_evaluation(seed, options, shuffled=True)
        ).items():
            assert mine[b, a] == (-difference, expanded, -en)
            assert difference == approx(d[a] - d[b], abs=1e-12)


def brute_force(x, matrix):
    for size in range(len(x), 1, -1):
        subsets = np.array(list(combinations(range(len(x)), size)))
        inverse, values = np.linalg.inv(matrix[subsets[:, :, None], subsets[:, None]]), x[subsets]
        means = (inverse.sum(axis=1) * values).sum(axis=1) / inverse.sum(axis=(1, 2))
        residuals = values - means[:, None]
        q = np.einsum("si,sij,sj->s", residuals, inverse, residuals)
        if (passing := q <= chi2.ppf(0.95, size - 1)).any():
            return dict(zip(map(tuple, subsets[passing].tolist()), q[passing], strict=True))
    return {}


@pytest.mark.slow
def test_the_exact_subset_equals_brute_force():
    rng, tied = np.random.default_rng(7), 0
    for trial in range(600):
        count = int(rng.integers(2, 11)) if trial % 20 else 14
        u = np.exp(rng.normal(0, rng.choice([0.2, 1]), count))
        x = rng.normal(0, rng.choice([1.5, 3, 8]), count)
        if trial % 3 == 0:
            x, u = np.round(x), np.ceil(u)
        matrix, covariances = np.diag(u**2), ()
        if trial % 10 == 1:
            matrix[0, 1] = matrix[1, 0] = 0.7 * u[0] * u[1]
            covariances = (Covariance(0, 1, 0.7),)
        truth = brute_force(x, matrix)
        found = run(point_of(x, u, covariances=covariances), exclusion="lcs", pairwise=False)
        assert {s.members: s.consistency.chi2 for s in found.subsets} == approx(truth, abs=1e-9)
        assert (found.reference is None) == (not truth)
        if truth:
            kept = tuple(np.flatnonzero(column(found, "included")).tolist())
            assert truth[kept] == approx(min(truth.values()), abs=1e-9)
        tied += len(truth) > 1
    assert tied > 100


@pytest.mark.parametrize("method", ["weighted-mean", "dersimonian-laird", "mandel-paule", "reml"])
def test_arrays_give_what_points_give(method):
    rng = np.random.default_rng(3)
    u = rng.uniform(0.2, 2, (30, 7))
    x = rng.normal(100, 1.3 * u)
    arrays = evaluate_arrays(x, u, method)
    for row, each in enumerate(evaluate(map(point_of, x, u), Options(method=method))):
        y, test = each.reference, each.consistency
        found = [getattr(arrays, name)[row] for name in ("value", "u", "tau", "chi2", "p")]
        assert found == approx([y.value, y.u, y.tau or 0, test.chi2, test.p], rel=1e-9)
        for name in ("d", "U_d", "En"):
            assert getattr(arrays, name)[row] == approx(column(each, name), rel=1e-8)


@pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)
def test_a_result_kept_out_has_no_effect_on_the_reference(options):
    point = point_of([1, 2.5, 0.3, 4], [1, 0.5, 2, 1])
    more = Point((*point.results, Result("out", -40, 0.1, role="withheld")))
    y, again = run(point, **options).reference, run(more, **options).reference
    assert (again.value, again.u) == approx((y.value, y.u), rel=1e-9)


@pytest.mark.parametrize("name", ["median-mc", "bootstrap"])
def test_the_numerical_error_is_the_scatter_between_seeds(name):
    point = point_of([1, 2.5, 0.3, 4, 6], [1, 0.5, 2, 1, 1])
    found = [run(point, **VARIANTS[name], seed=seed).reference for seed in range(100)]
    scatter = np.std([y.value if name == "median-mc" else y.u for y in found], ddof=1)
    assert np.mean([y.numerical_error for y in found]) == approx(scatter, rel=0.25)
    assert run(point, **VARIANTS[name], seed=5).reference == found[5]


def test_the_examples_run(pytestconfig):
    assert doctest.testmod(engine) == (0, 3)
    page = pytestconfig.rootpath / "docs/methods.md"
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8") == (0, 6)


@pytest.mark.parametrize(
    "function", [each for name in engine.__all__ if inspect.isfunction(each := vars(engine)[name])]
)
def test_each_public_function_has_an_example_that_runs(function):
    (example,) = doctest.DocTestFinder().find(function, globs=dict(function.__globals__))
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
    assert all(f"{name}\n---" in inspect.getdoc(function) for name in ("Parameters", "Returns"))
