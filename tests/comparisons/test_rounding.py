from decimal import ROUND_HALF_EVEN, Context, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from comparisons.rounding import (
    as_typed,
    beside_limits,
    fixed,
    places_of,
    plain,
    significant,
    with_uncertainty,
)


@pytest.mark.parametrize(
    ("value", "uncertainty", "shown"),
    [
        (0.99928, 0.00341, ("0.9993", "0.0034")),
        (1.02534, 0.00996, ("1.025", "0.010")),
        (-0.00004, 0.0132, ("0.000", "0.013")),
        (-0.0051, 0.02, ("−0.005", "0.020")),
        (70623.0, 234.0, ("70620", "230")),
        (Decimal("10000000.000000123456"), 2.1e-11, ("10000000.000000123456", "0.000000000021")),
    ],
)
def test_a_value_is_rounded_to_the_second_digit_of_its_uncertainty(value, uncertainty, shown):
    assert with_uncertainty(value, uncertainty) == shown


@pytest.mark.parametrize(
    ("en", "shown"),
    [(0.5, "0.50"), (1.0, "1.00"), (1.003, "1.003"), (-1.20004, "−1.20004"), (0.9996, "0.9996")],
)
def test_a_rounded_score_stays_on_its_side_of_each_limit(en, shown):
    assert beside_limits(en, (1.0, 1.2)) == shown


def test_typed_digits_are_kept_and_zero_has_no_sign():
    assert as_typed("-1.0200") == "−1.0200"
    assert fixed(-0.0001, 3) == "0.000"
    assert significant(0.0) == "0"


def test_a_tie_goes_to_even_whatever_the_binary_error():
    assert [fixed(x - 1, 3) for x in (1.0005, 1.0015, 1.0025, 1.0035)] == [
        "0.000",
        "0.002",
        "0.002",
        "0.004",
    ]
    assert beside_limits(1.00500000000001, (1,)) == "1.005"  # 1.00 would be on the limit


@pytest.mark.parametrize("error", [-3e-16, 0, 3e-16])
def test_every_function_rounds_the_decimal_and_not_its_float(error):
    def near(x):
        return x * (1 + error)

    assert [significant(near(x), 3) for x in (0.1375, 0.1385)] == ["0.138", "0.138"]
    assert [beside_limits(near(x), (1,)) for x in (0.125, -0.135)] == ["0.12", "−0.14"]
    assert places_of(near(0.0995)) == 2
    assert with_uncertainty(near(1.125), near(0.0995)) == ("1.12", "0.10")
    assert with_uncertainty(near(0.3), 0) == ("0.3", "0")
    assert plain(near(1200.0)) == "1200"


def test_a_score_within_a_billionth_of_a_limit_is_on_it():
    assert beside_limits(1.000000000000002, (1, 1.2)) == "1.00"
    assert beside_limits(-0.9999999999999982, (1, 1.2)) == "−1.00"
    assert beside_limits(1.2000000009, (1, 1.2)) == "1.20"
    assert beside_limits(1.000000002, (1, 1.2)) == "1.000000002"


@given(st.integers(-(10**9), 10**9), st.integers(0, 9), st.integers(-2, 12))
def test_a_float_is_rounded_as_the_decimal_that_it_stands_for(digits, decimals, places):
    meant = Decimal(digits).scaleb(-decimals)
    if decimals - places <= 7:  # Further digits count as the binary error.
        assert fixed(float(meant), places) == fixed(meant, places)
    if digits and abs(digits) < 10**7:
        rounded = Context(prec=2, rounding=ROUND_HALF_EVEN).plus(meant)
        assert places_of(float(meant)) == 1 - rounded.adjusted()
