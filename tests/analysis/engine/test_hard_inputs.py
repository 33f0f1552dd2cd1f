"""Inputs that break other programs, and inputs that can have no answer."""

import dataclasses
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from analysis.engine import (
    Covariance,
    InvalidInput,
    Link,
    LinkLab,
    Options,
    Point,
    Result,
    TransferStandard,
    evaluate,
    evaluate_arrays,
)
from analysis.engine.methods import robust
from tests.analysis.engine.cases import VARIANTS, codes, column, point_of, results_of, run
from tests.analysis.engine.peers import DATASETS, dataset

each_variant = pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)


def numbers_in(value):
    if dataclasses.is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    if isinstance(value, tuple):
        return [number for item in value for number in numbers_in(item)]
    assert value is None or type(value) in (float, int, bool, str), type(value)
    return [value] if isinstance(value, float) else []


def test_mandel_paule_finds_the_root_for_cobalt(shared):
    evaluation = run(Point(dataset(shared, "co60_bipm_ri_k1")), method="mandel-paule")
    assert evaluation.reference.tau == approx(11.96, abs=0.005)


def test_tau_is_never_negative(shared):
    y = run(Point(dataset(shared, "rf_power_ccem_rf_k25w")), method="dersimonian-laird").reference
    assert (y.tau, y.u) == (0, approx(0.00198, abs=5e-6))


@pytest.mark.parametrize("name", DATASETS)
@pytest.mark.parametrize(("factor", "shift"), [(1e-3, 0), (1, 1e9)])
def test_published_sets_in_another_unit_or_origin(shared, name, factor, shift):
    results = dataset(shared, name)
    moved = tuple(replace(r, value=r.value * factor + shift, u=r.u * factor) for r in results)
    for options in VARIANTS.values():
        options = {**options, "reference_lab": results[0].lab, "pairwise": False}
        y, again = run(Point(results), **options).reference, run(Point(moved), **options).reference
        within = y.u * (1e-4 if shift else 1e-8)
        assert (again.value - shift) / factor == approx(y.value, abs=within), options
        assert again.u / factor == approx(y.u, abs=within), options


@pytest.mark.parametrize("rule", ["lcs", "sequential"])
@pytest.mark.parametrize("x", [[0, 10, 20], [0, 10]])
def test_results_that_all_disagree_have_no_subset(x, rule):
    evaluation = run(point_of(x, [1] * len(x)), exclusion=rule)
    assert (evaluation.reference, codes(evaluation)) == (None, ["no-consistent-subset"])
    assert "outlier" not in column(evaluation, "status")


def test_two_that_disagree_are_explained_without_exclusion():
    assert "two results disagree" in run(point_of([0, 10], [1, 1])).notes[0].text


def test_three_results_have_two_degrees_of_freedom():
    test = run(point_of([-1.8, 0, 1.8], [1, 1, 1])).consistency
    assert (test.chi2, test.dof, test.consistent) == (approx(6.48), 2, False)
    assert test.critical == approx(5.99, abs=0.005)


@pytest.mark.parametrize(
    "fault",
    [
        *({"u": u} for u in (0, -1, math.nan, math.inf)),
        *({"value": value} for value in (math.nan, math.inf)),
        *({name: 0} for name in ("dof", "k", "u_base")),
        {"u_ts": -1},
        {"time": math.nan},
        {"role": "guest"},
        {"traceable_to": "L1"},
        {"lab": "L0"},
    ],
    ids=str,
)
def test_an_impossible_result_is_refused_with_its_place(fault):
    good = point_of([1, 2, 3], [1, 1, 1])
    first, second, third = good.results
    with pytest.raises(InvalidInput, match="point 1, result 1") as refusal:
        evaluate([good, Point((first, replace(second, **fault), third))])
    assert (refusal.value.point, refusal.value.result) == (1, 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "best"}, "must be one of"),
        ({"alpha": 1}, "significance"),
        ({"pass_limit": 2}, "pass limit"),
        ({"inconclusive": "probability"}, "needs a limit"),
        ({"method": "reference-lab"}, "needs a reference laboratory"),
        ({"drift": True}, "gls"),
        ({"trials": 10}, "trials"),
        ({"seed": -1}, "seed"),
    ],
)
def test_impossible_options_are_refused(options, words):
    with pytest.raises(InvalidInput, match=words):
        evaluate([], Options(**options))


def test_arrays_are_refused_with_the_place():
    with pytest.raises(InvalidInput, match="point 1, result 0"):
        evaluate_arrays([[1, 2], [3, 4]], [[1, 1], [0, 1]])


@each_variant
def test_whole_numbers_count_as_decimals(options):
    whole = run(point_of([10, 14, 9, 21], [1, 2, 3, 2]), **options)
    assert whole == run(point_of([10.0, 14.0, 9.0, 21.0], [1.0, 2.0, 3.0, 2.0]), **options)


@each_variant
def test_equal_results_still_have_an_uncertainty(options):
    y = run(point_of([1, 1, 1], [0.1, 0.2, 0.3]), **options).reference
    assert y.value == approx(1, abs=0.01)
    assert y.u > 0.08  # that of the weighted mean, the least possible, is 0.086


def test_algorithm_a_runs_to_its_limit():
    y = run(point_of([150.4, 28.8, 46.6, 40.2, 46.5], [1] * 5), method="algorithm-a").reference
    assert y.s == approx(26.56, abs=0.005)


@pytest.mark.parametrize("method", ["algorithm-a", "median", "bayes"])
def test_a_zero_mad_has_a_stated_fallback(method):
    evaluation = run(point_of([10, 10, 10, 10.1, 12], [0.1] * 5), method=method)
    assert "zero-mad" in codes(evaluation)
    assert 0 < evaluation.reference.u < 1


def test_an_outlier_does_not_hide_in_its_own_z_score():
    evaluation = run(point_of([39.5, 40, 40.5, 41, 80], [1] * 5), method="algorithm-a")
    assert [s.z_verdict == "pass" for s in column(evaluation, "scores")] == [True] * 4 + [False]


THREE = results_of([1, 2, 3], [1, 1, 1])
IMPOSSIBLE = (Covariance(0, 1, 0.9), Covariance(1, 2, 0.9), Covariance(0, 2, -0.9))


@pytest.mark.parametrize(
    ("point", "code", "concerned"),
    [
        (Point(()), "too-few-results", ()),
        (Point(THREE[:1]), "too-few-results", (0,)),
        (Point(THREE, link=Link(1, 1, (LinkLab("other", 1, 1),))), "no-link-lab", ()),
        (
            Point(THREE, covariances=(Covariance(0, 2, 1),)),
            "covariance-not-positive-definite",
            (0, 2),
        ),
        (Point(THREE, covariances=IMPOSSIBLE), "covariance-not-positive-definite", (0, 1, 2)),
        (point_of([1, 2, 1e60], [1, 1, 1]), "out-of-range", (2,)),
        (Point((*THREE, Result("x", 1, 1, loop="2"))), "several-loops", ()),
    ],
)
def test_a_point_without_an_answer_is_explained_and_the_rest_go_on(point, code, concerned):
    bad, good = evaluate([point, Point(THREE)])
    assert (bad.reference, bad.notes[0].code, bad.notes[0].results) == (None, code, concerned)
    assert good.reference.value == approx(2)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"method": "assigned"}, "no-assigned-value"),
        ({"method": "reference-lab", "reference_lab": "other"}, "no-reference-lab"),
        ({"method": "gls", "drift": True}, "no-date"),
    ],
)
def test_what_a_method_lacks_is_named(options, code):
    evaluation = run(Point(THREE), **options)
    assert (evaluation.reference, codes(evaluation)) == (None, [code])


def test_a_fit_that_does_not_converge_is_explained(monkeypatch):
    monkeypatch.setattr(robust, "MAX_STEPS", 1)
    evaluation = run(point_of([150.4, 28.8, 46.6, 40.2, 46.5], [1] * 5), method="algorithm-a")
    assert (evaluation.reference, codes(evaluation)) == (None, ["no-convergence"])


def wild_point(rng):
    count, decades = int(rng.integers(0, 7)), rng.choice([0, 1, 4, 12, 40])
    unit = 10.0 ** rng.uniform(-90, 90)

    def size():
        return float(unit * 10 ** rng.uniform(-decades, decades))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    results = tuple(
        Result(
            f"L{index}",
            pick(0.0, size(), -size()),
            size(),
            dof=pick(math.inf, math.inf, 0.5, 2, 2.01, 30, 1e300),
            role=pick(*["counted"] * 9, "withheld", "invalid", "repeat"),
            traceable_to=pick(*[None] * 8, "L0" if index else "other"),
            u_base=pick(None, size()),
            time=float(rng.integers(4)),
        )
        for index in range(count)
    )
    labs = tuple(LinkLab(f"L{i}", size(), size(), pick(0, 0.5, 1)) for i in range(2))
    return Point(
        results,
        pick(None, TransferStandard("percent", 1), TransferStandard("range", repeats=(size(),))),
        (Covariance(0, 1, pick(0, 0, 0.5, -0.99, 1)),) if count > 1 else (),
        link=pick(*[None] * 5, Link(size(), size(), labs, pick("gls", "weighted-difference"))),
    ), {
        "u_ts_in": pick("labs", "reference", "en"),
        "score": pick("equivalence", "independent"),
        "exclusion": pick("none", "none", "lcs", "sequential"),
        "inconclusive": pick("ratio", "probability"),
        "probability_limit": 0.5,
    }


@pytest.mark.parametrize(
    "options", [*VARIANTS.values(), {"method": "gls", "drift": True}], ids=[*VARIANTS, "drift"]
)
@pytest.mark.slow
def test_wild_inputs_give_finite_numbers_or_an_explanation(options):
    rng, answered = np.random.default_rng(11), 0
    for _ in range(80):
        point, more = wild_point(rng)
        evaluation = run(point, **{**more, **options})
        assert all(map(math.isfinite, numbers_in(evaluation))), point
        assert evaluation.reference or evaluation.notes, point
        answered += evaluation.reference is not None
    assert answered > 10
