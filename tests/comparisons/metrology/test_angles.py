from decimal import Decimal

import pytest

from comparisons.metrology.angles import look_like_straddling_angles, straddles_the_cut


def numbers(text):
    return [Decimal(each) for each in text.split()]


@pytest.mark.parametrize(
    ("values", "unit", "expected"),
    [
        ("179.8 -179.9 179.9 -179.8", "°", True),
        ("179.8 -179.9", "º", True),
        ("359.9 0.1", "deg", True),
        ("359.9 0.1", "Degrés", True),
        ("3.141 -3.140", "rad", True),
        ("6282 1", "mrad", True),
        ("399.9 0.1", "gon", True),
        ("1295999 2", "″", True),
        ("179.8 180.1", "°", False),
        ("-0.2 0.1", "°", False),
        ("-80 80", "°", False),
        ("179.8 -179.9", "µrad", False),
        ("179.8 -179.9", "″", False),
        ("179.8 -179.9", "°C", False),
        ("179.8 -179.9", "", False),
        ("", "°", False),
    ],
)
def test_only_angles_more_than_half_a_turn_apart_straddle_the_cut(values, unit, expected):
    assert straddles_the_cut(numbers(values), unit) is expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("179.8 -179.9 179.9", True),
        ("359.9 0.1 0.0", True),
        ("3.141 -3.140", True),
        ("6.28 0.01", True),
        ("179.8 179.9", False),
        ("179.8 -179.9 20", False),
        ("150 -150", False),
    ],
)
def test_numbers_with_no_unit_look_like_angles_only_at_both_ends_of_a_turn(values, expected):
    assert look_like_straddling_angles(numbers(values)) is expected
