import math

import GTC
import numpy as np
import pytest

from comparisons.errors import Refused
from comparisons.metrology.curve import fit

# JCGM 100, table H.6: thermometer readings less 20 °C, and their corrections.
X = [1.521, 2.012, 2.512, 3.003, 3.507, 3.999, 4.513, 5.002, 5.503, 6.010, 6.511]
Y = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]


def test_thermometer_of_gum_h3():
    curve = fit(X, Y)
    (a, b), covariance = curve.coefficients()
    u_a, u_b = np.sqrt(covariance.diagonal())
    assert [round(a, 4), round(u_a, 4), round(b, 5), round(u_b, 5)] == [
        -0.1712,
        0.0029,
        0.00218,
        0.00067,
    ]
    assert round(covariance[0, 1] / u_a / u_b, 3) == -0.930
    assert (round(curve.residual_sd, 4), curve.dof) == (0.0035, 9)
    assert [round(each, 4) for each in curve.at(10)] == [-0.1494, 0.0041]


def test_weighted_line_agrees_with_gtc():
    u = np.linspace(0.002, 0.006, len(X)).tolist()
    expected = GTC.type_a.line_fit_wls(X, Y, u)
    predicted = expected.intercept + 4 * expected.slope
    curve = fit(X, Y, u)
    assert curve.at(4) == pytest.approx((predicted.x, predicted.u), rel=1e-10)
    assert curve.chi2 == pytest.approx(expected.ssr, rel=1e-10)


def test_cubic_agrees_with_numpy_and_does_not_depend_on_the_origin():
    expected, expected_covariance = np.polyfit(X, Y, 3, cov=True)
    curve = fit(X, Y, degree=3)
    coefficients, covariance = curve.coefficients()
    np.testing.assert_allclose(coefficients, expected[::-1], rtol=1e-8)
    np.testing.assert_allclose(covariance, expected_covariance[::-1, ::-1], rtol=1e-8)
    shifted = fit([x + 1e6 for x in X], Y, degree=3)
    assert all(map(math.isclose, shifted.at(1e6 + 4), curve.at(4)))


@pytest.mark.parametrize("x", [[1, 2], [1, 1, 1]])
def test_too_few_points_are_refused(x):
    with pytest.raises(Refused, match="at least 3 points"):
        fit(x, x)
