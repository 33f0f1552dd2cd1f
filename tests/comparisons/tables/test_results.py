from datetime import date
from decimal import Decimal

import pytest

from comparisons.errors import Refused
from comparisons.tables import Column, Layout, Uncertainty, Unsettled, read_results, read_table

CLEAN = [("PTB", "0.5", "1.0200", "0.0136", "2"), ("计量院", "0.5", "-0.998", "0.010", "2")]


def read(text, layout=None, **answers):
    return read_results(text, layout, answers={k.replace("__", ":"): v for k, v in answers.items()})


def brief(reading):
    return [(r.lab, r.point, r.value, r.uncertainty.text, r.uncertainty.k) for r in reading.rows]


def asked(text, layout=None, **answers):
    with pytest.raises(Unsettled) as doubt:
        read(text, layout, **answers)
    return [question.key for question in doubt.value.questions]


def problems(text, layout=None):
    with pytest.raises(Refused) as refusal:
        read(text, layout)
    return {problem.place: problem.message for problem in refusal.value.problems}


@pytest.mark.parametrize(
    "text",
    [
        "lab;point;value;U;k\rPTB;0,5;1,0200;0,0136;2\r计量院;0,50;−0,998;0,010;2",
        'sep=,\nlab,point,value,U,k\nPTB,"0,5","1,0200","0,0136",2\n计量院,"0,5","-0,998","0,010",2',
        "Results, first loop\nLaboratory:\tall\n\n Lab \tSet point\tResult\tU (k=2)\n"
        "\t[m/s]\t-\t-\n"
        "PTB\t0.5\t1.0200\t0.0136\n\nNIST\t0.5\tn/a\t–\n计量院\t0.5 m/s\t-0.998\t0.010\n"
        "\nNote: final",
        "Expanded uncertainty,Coverage factor,VALUE,Point / m s-1,Institute\n"
        "0.0136,2,1.0200,0.5,PTB\n0.010,2,-0.998,0.5,计量院\n",
        "| lab | point | value | U | k |\n|---|---|---|---|---|\n"
        "| PTB | 0.5 | 1.0200 | 0.0136 | 2 |\n| 计量院 | 0.5 | -0.998 | 0.010 | 2 |",
        "lab point value U k\nPTB 0,5 1,0200 0,0136 2\n计量院 0,5 -0,998 0,010 2",
        "lab,point,value,k\nPTB,0.5,1.0200 ± 0.0136,2\n计量院,0.5,-0.998 +/- 0.010,2\nMean,,0.011,",
        "point,PTB,U,计量院,U\n0.5,1.0200,0.0136,-0.998,0.010",
        ",PTB,,计量院,\npoint,value,U,value,U\n0.5,1.0200,0.0136,-0.998,0.010",
        "point;PTB;U(PTB);计量院;U(计量院)\n0,5;1,0200;0,0136;-0,998;0,010",
        "point,value_PTB,U_PTB,计量院 value,计量院 U (k=2)\n0.5,1.0200,0.0136,-0.998,0.010",
    ],
)
def test_ordinary_files_read_like_clean_ones(text):
    assert brief(read(text)) == CLEAN


def test_points_may_stand_side_by_side():
    reading = read(",5,,10,\nlab,value,u,value,u\nA,1.1,0.1,1.2,0.2\nB,-,-,1.4,0.4")
    assert brief(reading) == [
        ("A", "5", "1.1", "0.1", ""),
        ("A", "10", "1.2", "0.2", ""),
        ("B", "10", "1.4", "0.4", ""),
    ]


def test_labs_side_by_side_keep_their_own_kind_of_uncertainty():
    rows = read("point,A,U (k=3),B,u,C,U (%)\n1,1.0,0.3,1.1,0.2,1.2,0.5").rows
    assert [row.uncertainty for row in rows] == [
        Uncertainty("0.3", "3"),
        Uncertainty("0.2"),
        Uncertainty("0.5", "2", relative=True),
    ]


def test_every_column_of_the_command_line():
    (row,) = read(
        "artefact,lab,point,value,U_percent,k,dof,u_ts_percent,include,traceable_to,repeat,date\n"
        "lda,E+E,2,-4.0,1.0,2.5,12,0.9,no,PTB,1,2013-07-15"
    ).rows
    assert row.uncertainty.standard(row.value) == Decimal("0.016")
    assert row.u_ts == Uncertainty("0.9", relative=True)
    assert (row.artefact, row.dof, row.include, row.traceable_to) == ("lda", "12", False, "PTB")
    assert (row.repeat, row.date) == ("1", date(2013, 7, 15))


def test_the_decision_tree_headings():
    (row,) = read("Laboratory,MeasuredValues,StdUnc,DegreesOfFreedom\nA,34.30,1.03,Inf").rows
    assert (row.value, row.uncertainty, row.dof) == ("34.30", Uncertainty("1.03"), "")


def test_all_problems_come_at_once_with_row_and_column():
    found = problems(
        "lab,point,value,U,k\nA,1,abc,0.1,2\nB,1,1.0,0,2\nC,1,1.0,-0.1,2\nD,1,1,0.1,2\n"
        "d,1.0,1,0.1,2\n,2,1,,2\nE,1,1,0.1,95\nF,1,1,5,0,1,2\nG,#REF!,1,0.1,2\nH,1,oops,oops,x"
    )
    assert "not a number" in found["row 2, column value"]
    assert "greater than zero" in found["row 3, column U"]
    assert "greater than zero" in found["row 4, column U"]
    assert "Duplicate: row 5" in found["row 6, column point"]
    assert "no uncertainty" in found["row 7, column U"]
    assert "between 1 and" in found["row 8, column k"]
    assert "decimal comma" in found["row 9"]
    assert "#REF!" in found["row 10, column point"]
    assert "not a number" in found["row 11, column value"]


def test_a_missing_column_is_named_and_can_be_mapped():
    assert "“value” is missing" in problems("lab,u\nA,0.1")["row 1"]
    text = "Who,Faktor,Streuung\nA,1.5,0.1"
    assert asked(text) == ["column:lab", "column:value", "column:uncertainty"]
    mapping = {"column__lab": "A", "column__value": "B", "column__uncertainty": "C"}
    assert asked(text, **mapping) == ["uncertainty"]
    assert brief(read(text, uncertainty="standard", **mapping)) == [("A", "", "1.5", "0.1", "")]


@pytest.mark.parametrize(
    "text",
    [
        "LAB,VALUE,U\nA,1,0.1",
        "lab,value,uncertainty\nA,1,0.1",
        "lab,value,u,k\nA,1,0.1,2",
        "lab,value\nA,1 ± 0.1",
        "lab,value,k\nA,1.0(1),2",
    ],
)
def test_standard_or_expanded_is_never_guessed(text):
    assert asked(text) == ["uncertainty"]
    assert read(text, uncertainty="standard").rows[0].uncertainty == Uncertainty("0.1")
    assert read(text, uncertainty="expanded").rows[0].uncertainty == Uncertainty("0.1", "2")


def test_u_and_expanded_u_that_disagree_are_asked_about():
    assert read("lab,value,u,U,k\nA,1,0.10,0.21,2").rows[0].uncertainty == Uncertainty("0.10")
    assert asked("lab,value,u,U,k\nA,1,0.10,0.50,2") == ["use"]


def test_a_missing_k_is_stated_found_or_asked_for():
    text = "lab,value,U\nA,1,0.1"
    assert "k = 2" in read(text).notes[0]
    assert read(text + "\n\nAll U are for k = 3").rows[0].uncertainty.k == "3"
    assert asked(text, Layout(assume_k="")) == ["k"]
    assert read(text, Layout(assume_k=""), k="1,96").rows[0].uncertainty.k == "1.96"


@pytest.mark.parametrize(
    ("cell", "value", "u"),
    [
        ("1.0023(15)", "1.0023", "0.0015"),
        ("12.3(1.5)", "12.3", "1.5"),
        ("7077(8)", "7077", "8"),
        ("6.674 30(15)e-11", "6.67430e-11", "0.00015e-11"),
    ],
)
def test_concise_notation(cell, value, u):
    assert brief(read(f"lab,value\nA,{cell}")) == [("A", "", value, u, "")]


def test_a_mark_that_could_be_thousands_is_settled_by_the_table_or_asked_about():
    assert read("lab;value;u\nA;1,002;0,003").rows[0].value == "1.002"
    assert read("lab;value;u\nA;1,002;3\nB;1,000.5;3\nC;1,001.5;3").rows[0].value == "1002"
    assert read("lab;value;u\nA;1.002;3\nB;1.000,5;3\nC;1.001,5;3").rows[0].value == "1002"
    assert asked("lab;value;u\nA;1.001;0,1\nB;1.000,5;0,1") == ["dot"]
    assert asked("lab;value;u\nA;1,002;1,200.5") == ["comma"]
    assert asked("lab;value;u\nA;1,002;3") == ["comma"]
    assert asked("lab\tvalue\tu\nA\t1,002\t0.3") == ["comma"]
    assert asked("lab\tvalue\tu\nA\t1.002\t0,3") == ["dot"]
    assert read("lab;value;u\nA;1,002;3", comma="thousands").rows[0].value == "1002"
    assert read("lab;value;u\nA;1,002;3", comma="decimal").rows[0].value == "1.002"


def test_day_and_month_are_settled_by_other_rows_or_asked_about():
    text = "lab,value,u,date\nA,1,1,01/02/2024"
    assert asked(text) == ["dates"]
    assert read(text, dates="mdy").rows[0].date == date(2024, 1, 2)
    assert read(text + "\nB,1,1,25/02/2024").rows[0].date == date(2024, 2, 1)


def test_per_cent_is_absolute_where_the_result_is_in_per_cent():
    def uncertainty(text, layout=None, **answers):
        return read(text, layout, **answers).rows[0].uncertainty

    assert uncertainty("lab,value,u (%)\nA,2,0.5") == Uncertainty("0.5", relative=True)
    assert uncertainty("lab,value,u\nA,2,0.5 %") == Uncertainty("0.5", relative=True)
    assert uncertainty("lab,value,u (ppm)\nA,2,50") == Uncertainty("0.0050", relative=True)
    assert uncertainty("lab,error (%),u (%)\nA,2,0.5") == Uncertainty("0.5")
    assert uncertainty("lab,value,u (%)\nA,2,0.5", Layout(unit="%")) == Uncertainty("0.5")
    assert asked("lab,value,u_percent\nA,2,0.5", Layout(unit="%")) == ["relative"]
    assert asked("lab,value,u\nA,2,0.5 %\nB,2,0.5") == ["scale:u"]
    fraction = "lab,value,relative u\nA,2,0.005"
    assert asked(fraction) == ["scale:u_percent"]
    assert uncertainty(fraction, scale__u_percent="fraction") == Uncertainty("0.5", relative=True)


def test_units_convert_exactly_or_are_refused():
    (row,) = read("lab,value (g),u (µg)\nA,1000.000123456,12", Layout(unit="kg")).rows
    assert (row.value, row.uncertainty.text) == ("1.000000123456", "0.000000012")
    found = problems("lab,value,u\nA,3 m/s,0.1\nB,11 km/h,0.1")
    assert "km/h, where m/s" in found["row 3, column value"]


def test_the_sign_of_an_error_is_never_guessed():
    layout = Layout(
        difference="indicated - reference",
        extras=(Column("reference"), Column("indicated")),
        derive=lambda r: Decimal(r["indicated"]) - Decimal(r["reference"]) if r else None,
    )
    text = "lab,deviation,u\nA,0.10,0.1"
    assert asked(text, layout) == ["sign"]
    assert read(text, layout, sign="reverse").rows[0].value == "-0.10"
    assert read("lab,ref,reading,deviation,u\nA,5,5.1,0.10,0.1", layout).rows[0].value == "0.10"
    assert asked("lab,ref,reading,value,u\nA,5,5.1,-0.10,0.1", layout) == ["sign"]


def test_a_name_left_out_under_a_merged_cell_is_asked_about():
    text = "lab,point,value,u\nA,1,1.1,0.1\n,2,1.2,0.1"
    assert asked(text) == ["blank:lab"]
    assert [row.lab for row in read(text, blank__lab="above").rows] == ["A", "A"]


def test_a_point_with_two_coordinates():
    axes = (Column("axis1", "point", "Gas"), Column("axis2", "point", "Flow", unit="L/min"))
    (row,) = read("lab;Gas;Flow (L/min);value;u\nA;N2;10,0;1,5;0,1", Layout(axes=axes)).rows
    assert row.point == "N2, 10.0"


def test_whatever_is_left_out_is_said():
    notes = read("lab,value,u,colour\nA,1,1,red\nB,-,-,\nAverage,1,1,\nsigned by the head").notes
    for word in ("colour", "(B)", "Average", "signed"):
        assert any(word in note for note in notes), word


def test_a_small_table_with_its_own_columns():
    columns = [Column("point", "point", required=True), Column("u_ts"), Column("u_ts_percent")]
    rows = read_table("Point;u_ts\n0,5;0,9 %\n1;0,002", columns).rows
    assert [(r["point"], r["u_ts"], r["u_ts_percent"]) for r in rows] == [
        ("0.5", "", "0.9"),
        ("1", "0.002", ""),
    ]
    pasted = read_table("0,5\n1,0\n20", columns, headless=True).rows
    assert [row["point"] for row in pasted] == ["0.5", "1.0", "20"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 ...", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not a table"),
        (b'lab,value,u\n"A,1,1\nB,1,1', "quotation mark"),
        (b"lab,value,u\n" + b"A,1,1\n" * 50_001, "50000 rows"),
        (b"1," * 1_001 + b"\n" + b"1," * 1_001, "1000 columns"),
        (b" " * 10_000_001, "10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, message):
    with pytest.raises(Refused, match=message):
        read_results(data)


def test_a_lab_typed_in_full_width_letters_is_the_same_lab():
    reading = read_results("lab,point,value,u\nNIM,1,1.0,0.1\nＮＩＭ,2,1.0,0.1")
    assert [row.lab for row in reading.rows] == ["NIM", "NIM"]
