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
