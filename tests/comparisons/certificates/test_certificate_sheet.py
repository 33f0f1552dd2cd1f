from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from comparisons.errors import Refused
from comparisons.tables import Column, Layout, Uncertainty, Unsettled, read_results
from comparisons.tables.certificate_sheet import certificate_sheet
from comparisons.tables.questions import Inquiry

DCC = (Path(__file__).parent / "synthetic_dcc.xml").read_bytes()
IEA = (Path(__file__).parent / "synthetic_iea.json").read_bytes()
RATIO = Layout(
    needs_lab=False,
    assume_k="",
    unit="1",
    point_unit="m/s",
    extras=(Column("reference", unit="m/s"), Column("indicated", unit="m/s")),
    details=(Column("first_day", "date"),),
    derive=lambda x: Decimal(x["reference"]) / Decimal(x["indicated"]),
)


def read(content, layout=RATIO, **answers):
    sheet = certificate_sheet(content, layout, Inquiry(answers))
    return read_results(sheet, layout, answers=answers)


def test_the_lab_is_asked_even_where_only_one_quantity_has_an_uncertainty():
    with pytest.raises(Unsettled) as caught:
        read(DCC)
    (question,) = caught.value.questions
    assert question.options == (("1.4", "Calibration factor (1), starting with 1.0020"),)


def test_the_chosen_quantity_comes_with_its_own_uncertainty_and_readings():
    reading = read(DCC, certificate="1.4")
    assert [(row.point, row.value, row.uncertainty) for row in reading.rows] == [
        ("1", "1.0020", Uncertainty("0.0100", "2")),
        ("2", "1.0050", Uncertainty("0.0080", "2")),
        ("5", "0.9980", Uncertainty("6.0e-3", "2")),
    ]
    assert reading.rows[0].extras == {"reference": "1.002", "indicated": "1.000"}
    assert reading.details == {"first_day": "2026-03-02"}


@pytest.mark.parametrize("unit", [rb"\kelvin", rb"\furlong"])
def test_a_result_in_another_unit_is_refused(unit):
    with pytest.raises(Refused, match="but the result has no unit"):
        read(DCC.replace(rb"\one", unit), certificate="1.4")


OHM = r"\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2}"


@pytest.mark.parametrize(
    ("written", "unit", "value", "expanded"),
    [
        (OHM, "Ω", "1.0020", "0.0100"),
        (OHM, "kΩ", "0.0010020", "0.0000100"),
        (r"\volt\per\ampere", "mΩ", "1002.0", "10.0"),
        (r"\arcsecond", "arcsec", "1.0020", "0.0100"),
        (r"\arcsecond", "″", "1.0020", "0.0100"),
        (r"\arcsecond", '"', "1.0020", "0.0100"),
        (r"\arcminute", "′", "1.0020", "0.0100"),
        (r"\one", "%", "100.20", "1.00"),
        (r"\percent", "1", "0.010020", "0.000100"),
        (r"\kilo\joule\per\kilogram\kelvin", "J/(kg·K)", "1002.0", "10.0"),
    ],
)
def test_a_result_comes_in_the_unit_of_the_protocol(written, unit, value, expanded):
    content = DCC.replace(rb"\one", written.encode())
    row = read(content, replace(RATIO, unit=unit), certificate="1.4").rows[0]
    assert (row.value, row.uncertainty, row.unit) == (value, Uncertainty(expanded, "2"), unit)


def test_kelvins_are_degrees_celsius_only_for_a_difference():
    content, layout = DCC.replace(rb"\one", rb"\kelvin"), replace(RATIO, unit="°C")
    with pytest.raises(Refused, match="is in K, but the result is in °C"):
        read(content, layout, certificate="1.4")
    layout = replace(layout, value_names=("Error",))
    assert read(content, layout, certificate="1.4").rows[0].value == "1.0020"


def test_one_result_beside_lists_of_readings_is_one_row():
    content = DCC.replace(b"1.0020 1.0050 0.9980", b"1.0020").replace(b" 0.0080 6.0E-3", b"")
    (row,) = read(content, certificate="1.4").rows
    assert (row.value, row.extras) == ("1.0020", {})


def test_a_result_can_be_worked_out_from_the_readings():
    layout = replace(RATIO, unit="", extras=(RATIO.extras[0], Column("indicated", unit="Hz")))
    content = IEA.replace(b'"value": 0.4', b'"value": 0.4, "coverage_factor": 2')
    rows = certificate_sheet(content, layout, Inquiry({"certificate": "1.formula"})).rows
    # 4.010/82.00 with U = 0.050/82.00; 8.100/171.30 with U/y = 2 hypot(0.03/8.1, 0.2/171.3).
    assert [[cell.text for cell in rows[n][2:5]] for n in (3, 4, 5)] == [
        ["value", "U", "k"],
        ["0.048902", "0.000610", "2"],
        ["0.047285", "0.000367", "2"],
    ]


def test_an_uncertainty_without_k_is_never_combined_or_assumed():
    layout = replace(RATIO, unit="", extras=(RATIO.extras[0], Column("indicated", unit="Hz")))
    with pytest.raises(Unsettled) as caught:
        read(IEA, layout)
    assert [key for key, _ in caught.value.questions[0].options] == ["1.1", "1.4"]
    with pytest.raises(Unsettled, match="standard or expanded"):
        read(IEA, layout, certificate="1.4")


def test_ptb_temperature_example_as_errors_in_kelvins(shared):
    content = (shared / "certificates/dcc_gp_temperature_typical_v12.xml").read_bytes()
    layout = Layout(
        needs_lab=False,
        unit="K",
        point_unit="°C",
        extras=(Column("reference", unit="°C"), Column("indicated", unit="°C")),
        difference="indicated - reference",
        derive=lambda x: Decimal(x["indicated"]) - Decimal(x["reference"]),
    )
    row = read(content, layout, certificate="1.7").rows[3]
    assert (row.point, row.value, row.uncertainty) == (
        "249.85",
        "-0.009",
        Uncertainty("0.061", "2"),
    )
