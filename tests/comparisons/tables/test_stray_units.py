"""Units and coverage factors that no known heading gives. All tables are synthetic."""

from decimal import Decimal

import pytest

from comparisons.errors import Refused
from comparisons.tables import Column, Layout, Unsettled, read_results

IN_UM = Layout(needs_lab=False, assume_k="", unit="µm")
IN_NM = "value,u\n1000,40"


def sizes(text, layout=None, answers=None):
    rows = read_results(text, layout, answers=answers).rows
    return [(float(row.value), float(row.uncertainty.standard(row.value))) for row in rows]


def questions(text, layout=None, answers=None):
    with pytest.raises(Unsettled) as doubt:
        read_results(text, layout, answers=answers)
    return [question.key for question in doubt.value.questions]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("All results in nm\n" + IN_NM, "unit:nm"),
        ("Wyniki [nm]\n" + IN_NM, "unit:nm"),
        ("Unit:,nm\n" + IN_NM, "unit:nm"),
        ("nm,nm\n" + IN_NM, "unit:nm"),
        (IN_NM + "\nNote: values are in nm.", "unit:nm"),
        ("value,u,Jednostka\n1000,40,nm", "units:C"),
        ("value,,u\n1000,[nm],40", "units:B"),
    ],
)
def test_a_multiple_of_the_protocols_unit_is_asked_about_wherever_it_is(text, key):
    assert questions(text, IN_UM) == [key]
    assert sizes(text, IN_UM, {key: "value"}) == [(1, 0.04)]
    assert sizes(text, IN_UM, {key: "uncertainty"}) == [(1000, 0.04)]
    assert sizes(text, IN_UM, {key: "none"}) == [(1000, 40)]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Uncertainties in %\nlab,value,u\nA,50,2", "unit:%"),
        (",,relative (%)\nlab,value,u\nA,50,2", "unit:%"),
        ("lab,value,u\nA,50,2\nu is in per cent of the reading", "unit:%"),
        ("lab,value,u,\nA,50,2,%", "units:D"),
    ],
)
def test_per_cent_outside_the_heading_is_asked_about(text, key):
    assert questions(text) == [key]
    assert sizes(text, None, {key: "uncertainty"}) == [(50, 1)]


def test_the_result_and_its_uncertainty_can_each_have_a_column_of_units():
    text = "lab,value,,u,\nA,10,g,2,mg\nB,11000,mg,0.003,g"
    assert questions(text) == ["units:C", "units:E"]
    answers = {"units:C": "value", "units:E": "uncertainty"}
    assert sizes(text, None, answers) == [(10, 0.002), (11, 0.003)]
    with pytest.raises(Refused, match="Both g and mg were chosen"):
        sizes(text, None, {"units:C": "value", "units:E": "value"})


def test_a_second_column_headed_unit_is_not_dropped():
    text, answers = "lab,value,unit,u,unit\nA,10,g,2,mg", {"column:unit": "C"}
    assert questions(text, None, answers) == ["units:E"]
    assert sizes(text, None, answers | {"units:E": "uncertainty"}) == [(10, 0.002)]


def test_a_column_of_units_that_cannot_be_converted_is_not_taken_for_the_protocols():
    text = "value,u,Jednostka\n1000,40,ft"
    assert questions(text, IN_UM) == ["units:C"]
    with pytest.raises(Refused, match="in ft, where µm is expected"):
        sizes(text, IN_UM, {"units:C": "value"})


@pytest.mark.parametrize(
    "text",
    [
        "All results in µm\n" + IN_NM,
        "Gauge block of 100 mm at 20 °C; coverage 68 %\n" + IN_NM,
        "Length (mm),100\n" + IN_NM,
        "Humidity (%),\n" + IN_NM,
        "Sizes in mm\nvalue (µm),u (µm)\n1000,40",
        "value,u,Jednostka\n1000,40,µm",
        "value,u,Typ\n1000,40,A",
        "value,u,Wilgotność,\n1000,40,45,%",
    ],
)
def test_a_unit_that_changes_no_number_is_no_question(text):
    layout = Layout(needs_lab=False, unit="µm", details=(Column("humidity", unit="%"),))
    assert sizes(text, layout) == [(1000, 40)]


def test_a_bare_uncertainty_among_others_in_a_smaller_unit_is_refused():
    with pytest.raises(Refused, match="Other cells of this column are in mg"):
        read_results("lab,value,u\nA,10.1 g,2 mg\nB,10.2 g,4")


def test_coverage_factors_under_an_unknown_heading_are_not_replaced_by_two():
    text = "lab,value,U,Faktor\nA,10,0.2,2\nB,11,0.5,2.5"
    assert questions(text) == ["column:k"]
    assert sizes(text, None, {"column:k": "D"}) == [(10, 0.1), (11, 0.2)]
    assert sizes(text, None, {"column:k": "none"}) == [(10, 0.1), (11, 0.25)]
    for other in ("2", "20.5"):
        (_, row) = read_results(text.replace("2.5", other)).rows
        assert row.uncertainty.standard(row.value) == Decimal("0.25")


def test_a_column_that_counts_the_rows_has_no_coverage_factors():
    table = "lab,value,U,Zahl\nA,10,0.2,{}\nB,11,0.4,{}\nC,12,0.6,{}"
    assert sizes(table.format(1, 2, 3)) == [(10, 0.1), (11, 0.2), (12, 0.3)]
    assert questions(table.format(2, 1, 3)) == ["column:k"]
