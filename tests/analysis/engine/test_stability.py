import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from analysis.engine import InvalidInput, Result, examine_repeats, forecast
from tests.analysis.engine.cases import point_of, run

TIMES = [0, 30, 70, 100, 160, 200]
NOISE = np.array([0.1, -0.1, 0.05, -0.08, 0.12, -0.03])


def test_a_drift_is_the_regression_line():
    values = 0.01 * np.array(TIMES) + NOISE
    found, line = examine_repeats(TIMES, values), stats.linregress(TIMES, values)
    assert found.finding == "drift"
    assert (found.slope, found.u_slope, found.p_drift) == approx(
        (line.slope, line.stderr, line.pvalue)
    )


def test_a_step_is_placed_whatever_the_order_of_the_runs():
    values = NOISE + np.array([0, 0, 0, 0, 2, 2])
    found = examine_repeats(TIMES[::-1], values[::-1])
    assert (found.finding, found.step_after) == ("step", 2)
    assert found.step == approx(values[4:].mean() - values[:4].mean())
    assert found.p_step == approx(5 * stats.ttest_ind(values[4:], values[:4]).pvalue)


@pytest.mark.parametrize(
    ("times", "values", "u", "finding"),
    [
        (TIMES, NOISE, None, "stable"),
        (TIMES, [1] * 6, None, "stable"),
        (TIMES, NOISE, [0.01] * 6, "scatter"),
        ([0, 1], [0, 1], None, "too-few"),
        ([0, 1], [0, 1], [0.1, 0.1], "drift"),
        ([1, 1, 1], [0, 1, 2], None, "too-few"),
        ([], [], None, "too-few"),
    ],
)
def test_findings(times, values, u, finding):
    assert examine_repeats(times, values, u).finding == finding


@pytest.mark.parametrize("u", [None, [1] * 6])
def test_a_stable_standard_seldom_raises_an_alarm(u):
    runs = np.random.default_rng(2).normal(size=(500, 6))
    alarms = np.mean([examine_repeats(TIMES, x, u).finding in ("drift", "step") for x in runs])
    assert 0.03 < alarms < 0.11  # two tests at 5 % each


def test_a_bad_run_is_named():
    with pytest.raises(InvalidInput, match="result 1"):
        examine_repeats([0, 1, 2], [1, math.nan, 2])


def test_the_forecast_applies_the_ratio_rule():
    fine, coarse = forecast([Result("a", 0, 1), Result("b", 0, 5, u_repeatability=3)], u_ts=4)
    assert (fine.ratio, fine.conclusive, fine.largest_u_ts) == (4, False, 2)
    assert (coarse.ratio, coarse.conclusive) == (1.25, True)
    assert coarse.largest_u_ts == approx(math.sqrt(64 - 9))


def test_the_detectable_bias_puts_en_at_the_limit():
    u = [1, 2, 0.5]
    bias = forecast(point_of([0, 0, 0], u).results, u_ts=0)[0].detectable_bias
    assert run(point_of([bias, 0, 0], u)).equivalences[0].En == approx(1)
