"""Rows and headings that could be misread, or dropped."""

import pytest

from comparisons.tables import Layout
from tests.comparisons.tables.test_results import asked, problems, read

TWO = "lab,value,u\nA,10.00,0.1\nB,10.50,0.2\n"  # mean 10.25, weighted mean 10.10


def labs(text):
    return [row.lab for row in read(text).rows]


@pytest.mark.parametrize("name", ["Mean", "TOTAL", "Median", "NA", "Nan", "none", "001", "E+E"])
def test_a_lab_keeps_its_result_whatever_its_name(name):
    assert labs(f"{TWO}{name},10.40,0.1") == ["A", "B", name]
    assert labs(TWO.replace("A,", f"{name},")) == [name, "B"]
    beside = f"point,A value,A U,{name} value,{name} U\n1,10.00,0.1,10.40,0.2"
    assert [(row.lab, row.value) for row in read(beside).rows] == [("A", "10.00"), (name, "10.40")]


@pytest.mark.parametrize(
    "row", ["Mean,10.25,0.25", "Mean,10.10,0.09", "Total,20.5,0.2", "Mean,9,", "KCRV,9,0.1"]
)
def test_a_summary_is_no_lab(row):
    assert labs(TWO + row) == ["A", "B"]
    assert read(TWO + row).notes[0].startswith("Not read as data")


@pytest.mark.parametrize("name", ["Mean", "KCRV"])
def test_a_summary_beside_the_labs_is_no_lab(name):
    assert labs(f"point,A,U(A),B,U(B),{name},U({name})\n1,10.0,0.2,10.6,0.2,10.3,0.1") == ["A", "B"]


@pytest.mark.parametrize(
    "title", ["u (10^-3)", "u (×10⁻³)", "u / 10⁻⁶", "u x 1000", "u·10³", "u [1e-6]", "u\n,,10^-3"]
)
def test_a_power_of_ten_in_a_heading_is_never_ignored(title):
    (message,) = problems(f"lab,value,{title}\nA,1.002,3\nB,1.004,4").values()
    assert "power of ten" in message


@pytest.mark.parametrize("title", ["u (10^-6)", "u / 10⁻⁶", "u"])
def test_the_results_own_power_of_ten_is_its_unit(title):
    scale = " / 10⁻⁶" if "/" in title else " (10⁻⁶)"
    table = f"lab,value{scale},{title}\nA,12,3"
    assert [(row.value, row.uncertainty.text) for row in read(table).rows] == [("12", "3")]
    assert "power of ten" in str(problems(table, Layout(unit="1")))


def test_an_unknown_or_lone_unit_is_pointed_out():
    table = "lab,value (mm),u (mil)\nA,1,2"
    assert asked(table) == ["heading:umil"]
    assert "not a known unit" in read(table, heading__umil="standard").notes[0]
    assert "taken to be in mm" in read("lab,value,u (mm)\nA,1,2").notes[0]
    assert read("lab,value,u(x)\nA,1,2").notes == []


@pytest.mark.parametrize("row", ["C;10.3;0.1", "C 10.3 0.1"])
def test_a_row_with_another_delimiter_is_no_note(row):
    assert "one cell" in problems(TWO + row)["row 4"]


@pytest.mark.parametrize("table", ["U,k\nA,1,±0.3,k = 3", "U_k3\nA,1,+/-0.3", "U_i,k_i\nA,1,0.3,3"])
def test_spellings_of_U_and_k(table):
    (row,) = read("lab,value," + table).rows
    assert (row.uncertainty.text, row.uncertainty.k) == ("0.3", "3")


def test_a_capital_U_of_a_component_is_a_doubt():
    table = "lab,value,u,U_ts\nA,1,0.1,0.4"
    assert asked(table) == ["kind:u_ts"]
    assert read(table, kind__u_ts="expanded").rows[0].u_ts.standard("1") * 10 == 2


def test_one_point_in_two_units():
    table = "lab,point,value,u\nA,1 kg,1,1\nB,1000 g,1,1\nB,1 g,1,1"
    assert [row.point for row in read(table).rows] == ["1 kg", "1 kg", "1 g"]


def test_an_artefact_without_points_needs_none():
    table = "artefact,lab,point,value,u\nlda,A,1,1,1\nwheel,A,,1,1\n"
    assert [row.point for row in read(table).rows] == ["1", ""]
    assert asked(table + "lda,A,2,1,1\nwheel,A,,1,1") == ["blank:point"]


def test_NA_is_no_source_of_traceability_unless_a_lab_has_that_name():
    table = "lab,value,u,traceable_to\nA,1,1,NA\n"
    assert read(table).rows[0].traceable_to == ""
    assert read(table + "NA,1,1,").rows[0].traceable_to == "NA"


def test_marks_that_do_not_exclude_are_pointed_out():
    assert "minus sign" in read(TWO.replace("B", "-B")).notes[0]
    assert "is included" in read("lab,value,u,include\nA,1,1,x\nB,1,1,-").notes[0]


@pytest.mark.parametrize("pattern", ["# value,# U", "value_#,U_#", "#,U(#)", "#,U"])
def test_labs_side_by_side_can_be_named_like_units_or_columns(pattern):
    codes = [*"ABCFGHJLNKX", "L-1", "Lab 1", "NMi", "VSL (NL)", "Mean", "PTB"]
    heading = ",".join(pattern.replace("#", code) for code in codes)
    rows = read(f"point,{heading}\n1" + ",5.0,0.2" * len(codes)).rows
    assert [(row.lab, row.value, row.unit) for row in rows] == [(c, "5.0", "") for c in codes]


def test_the_ampere_is_still_a_unit_beside_the_labs():
    rows = read("point,PTB (A),U (A),NIST (A),U (A)\n1,5.0,0.2,5.1,0.2").rows
    assert [(row.lab, row.unit) for row in rows] == [("PTB", "A"), ("NIST", "A")]


@pytest.mark.parametrize("unit", ["", "1"])
def test_a_row_of_ones_is_a_row_of_units_only_beside_a_real_unit(unit):
    def values(table):
        reading = read(table, Layout(needs_lab=False, unit=unit))
        return [(row.point, row.value) for row in reading.rows], reading.point_unit

    assert values("point,value,u\n1,1,1") == ([("1", "1")], "")
    assert values("point,value,u,lab\n1,1,1,A") == ([("1", "1")], "")
    assert values("point,value,u\nm/s,1,1\n2,3,4") == ([("2", "3")], "m/s")
    assert values("point,value,u\nm/s,-,-\n2,3,4") == ([("2", "3")], "m/s")


def test_ppm_beside_a_result_in_millionths_is_refused():
    assert "power of ten" in str(problems("lab,value (10^-6),u (ppm)\nA,12,3"))


def test_a_mean_lies_among_the_results():
    assert labs(TWO + "Mean,11,1") == ["A", "B", "Mean"]


def test_few_digits_do_not_make_u_and_its_expansion_agree():
    assert read("lab,value,u,U,k\nA,1.0,0.0011,0.0020,2").rows
    assert "do not agree" in str(problems("lab,value,u,U,k\nA,1.0,0.01,0.04,2"))


def test_the_lowest_and_the_highest_result_are_no_labs():
    assert labs(f"{TWO}Min,10.00,0.1\nMax,10.50,0.2") == ["A", "B"]
    assert labs(f"{TWO}MAX,10.20,0.2") == ["A", "B", "MAX"]


@pytest.mark.parametrize("level", ["68%", "99 %", "0.9973", "68.3"])
def test_k_is_not_assumed_beside_a_column_of_coverage_probabilities(level):
    table = "lab,value,U,Niveau\nA,10.0,0.2,95\nB,10.1,0.1,{}\n"
    assert asked(table.format(level)) == ["coverage:D"]
    assert len(read(table.format(level), **{"coverage:D": "no"}).rows) == 2
    assert [len(read(table.format(other)).rows) for other in ("95.45", "41")] == [2, 2]


def test_repeats_under_different_titles_are_not_averaged_unasked():
    table = "lab,repeat,value,u\nLead,,,\nA,1,2.0,0.1\nB,1,2.1,0.1\nCadmium,,,\nA,2,{},0.1\n"
    assert asked(table.format("0.5")) == ["sections"]
    assert len(read(table.format("0.5"), sections="repeats").rows) == 3
    assert len(read(table.format("2.1")).rows) == 3


def test_a_decimal_comma_is_found_where_the_last_column_is_empty():
    table = "lab,value,U,remark\nA,10.0,0.2,\n{}\nC,10.4,0.3,warm\n"
    assert "A decimal comma" in problems(table.format("B,10,1,0.2"))["row 3"]
    assert labs(table.format("B,10,0.2,17")) == ["A", "B", "C"]
