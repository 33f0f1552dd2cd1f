from datetime import date

import pytest

from comparisons.errors import Refused
from comparisons.tables import point_key, read_number, units
from comparisons.tables.dates import readings


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("0,50", "0.50"),
        (" +.5 ", "0.5"),
        ("−1.20E-03", "-1.20e-3"),
        ("– 3", "-3"),
        ("1.2×10⁻³", "1.2e-3"),
        ("1,2 · 10^3", "1.2e3"),
        ("1.002", "1.002"),
        ("0,002", "0.002"),
        ("1 234,5", "1234.5"),
        ("1\u202f000.000\u202f123\u202f4", "1000.0001234"),
        ("1,234.50", "1234.50"),
        ("1.234,50", "1234.50"),
        ("1'234.5", "1234.5"),
        ("1,234,567", "1234567"),
        ("１２．５０", "12.50"),
        ("9192631770.000000000123", "9192631770.000000000123"),
    ],
)
def test_a_number_keeps_every_digit(typed, text):
    assert read_number(typed) == text


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "abc",
        "1,002",
        "10²",
        "1.2.3",
        "12,34.5",
        "1 2",
        "1_000",
        "nan",
        "inf",
        "1e999",
        "1.O2",
        "<0.1",
        "1-2",
        "--1",
        "1/2",
        "5 %",
        "1e",
        "0x10",
        "1.5, 2",
    ],
)
def test_what_is_not_clearly_one_number_is_refused(typed):
    with pytest.raises(Refused):
        read_number(typed)


def test_a_number_may_carry_the_expected_unit_only():
    assert read_number("3.0 m s⁻¹", unit="m/s") == "3.0"
    with pytest.raises(Refused, match="give it in m/s"):
        read_number("3.0 km/h", unit="m/s")


def test_spellings_of_one_point_share_a_key():
    assert {point_key(p) for p in ("0.5", "0,50", "5e-1", ".5")} == {"0.5"}
    assert point_key("100") == point_key("1e2") == "100"
    assert point_key("N2, 10.0") == point_key("n2, 10") != point_key("N2, 100")
    assert point_key("10000000.000000000000000000000001") != point_key("10000000")


@pytest.mark.parametrize(
    ("source", "target", "power"),
    [
        ("mg", "kg", -6),
        ("cm/s", "m/s", -2),
        ("µm", "um", 0),
        ("kPa", "hPa", 1),
        ("MHz", "mHz", 9),
        ("ppm", "%", -4),
        ("km/h", "m/s", None),
        ("mm2", "m2", -6),
        ("min", "in", None),
        ("K", "°C", None),
    ],
)
def test_only_powers_of_ten_convert(source, target, power):
    assert units.shift(source, target) == power


@pytest.mark.parametrize(
    "typed",
    [
        "2024-03-15",
        "15.03.2024",
        "3/15/2024",
        "15 March 2024",
        "Mar 15th, 2024",
        "15-Mar-24",
        "15. März 2024",
        "2024年3月15日",
        "20240315",
        "2024-03-15T23:30:00+01:00",
        "Fri, 15 Mar 2024 10:00",
    ],
)
def test_usual_date_spellings(typed):
    assert set(readings(typed).values()) == {date(2024, 3, 15)}


def test_a_date_that_reads_two_ways_gives_both():
    assert readings("01/02/2024") == {"dmy": date(2024, 2, 1), "mdy": date(2024, 1, 2)}
    assert readings("2024-02-30") == readings("March 2024") == {}
