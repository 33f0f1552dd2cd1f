import math

import pytest

from comparisons.formulas import FormulaError, parse
from comparisons.metrology.air_speed import MODELS

DENSITY = parse("air_density(t, p, h)")


# CoolProp 8.1.0, 1 / HAPropsSI("Vha", ...): another equation of state, hence the tolerance.
@pytest.mark.parametrize(
    ("t", "p", "h", "expected"),
    [(20, 1013.25, 50, 1.199359), (15, 600, 0, 0.725599), (27, 1100, 90, 1.263155)],
)
def test_air_density_agrees_with_coolprop(t, p, h, expected):
    assert DENSITY.evaluate({"t": t, "p": p, "h": h}) == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(("t", "p"), [(293.15, 1013), (20, 101325), (20, 101.3)])
def test_air_density_refuses_other_units(t, p):
    with pytest.raises(FormulaError, match="hPa"):
        DENSITY.evaluate({"t": t, "p": p, "h": 50})


def example(key):
    model = MODELS[key]
    return model.formula.evaluate({each.symbol: each.estimate for each in model.quantities})


def test_compressible_pitot_agrees_with_the_series_in_dp_over_p():
    ratio, gamma = 540 / 101325, 1.4
    series = 1 - ratio / (2 * gamma) + (gamma + 1) / (6 * gamma**2) * ratio**2
    expected = math.sqrt(2 * 540 / example("air-density") * series)
    assert example("pitot-compressible") == pytest.approx(expected, rel=ratio**3)


@pytest.mark.parametrize(
    ("key", "by_hand"),
    [("pitot", 2.91105), ("lda", 10.001916), ("magnitude", 9.98293), ("blockage", 10.048)],
)
def test_examples(key, by_hand):
    assert example(key) == pytest.approx(by_hand, abs=1e-5)
