"""Rules that hold for words that the reader has never seen. All tables are synthetic."""

import pytest

from comparisons.errors import Refused
from comparisons.tables import Column, Layout, Uncertainty
from tests.comparisons.tables.test_results import asked, problems, read

# The mean is 10.167, so the third column is the deviation from it.
WITH_D = "\nA,10.00,0.10,-0.17,0.16\nB,10.10,0.10,-0.07,0.16\nC,10.40,0.10,0.23,0.16"
ONLY_D = "\nA,10.00,-0.17,0.16\nB,10.10,-0.07,0.16\nC,10.40,0.23,0.16"
OWN = [("A", "", "10.00", "0.10"), ("B", "", "10.10", "0.10"), ("C", "", "10.40", "0.10")]
ANALYTES = (
    "lab,Stoff,replicate,value,u\n"
    "A,Pb,1,2.01,0.05\nA,Cd,2,0.50,0.02\nB,Pb,1,2.05,0.05\nB,Cd,2,0.52,0.02"
)
THREE = "lab,value,U\nA,10.00,0.20\nB,10.10,0.30\nC,10.40,0.20\n"


def figures(text, **answers):
    return [(r.lab, r.point, r.value, r.uncertainty.text) for r in read(text, **answers).rows]


def labs(text, layout=None, **answers):
    return [row.lab for row in read(text, layout, **answers).rows]


def under(title, **answers):
    return read(f"lab;value;{title}\nA;10.0;0.2", **answers).rows[0].uncertainty


@pytest.mark.parametrize(
    "title",
    [
        *("±U", "± U", "+/- U", "+-U", "(U)", "[U]", "(±U)", "U (±)", "*U", "(U, k=2)", "U(x)"),
        *("U (95 %)", "U (k=2, 95 % confidence)", "Expanded uncertainty (U)", "U (absolute)"),
    ],
)
def test_a_capital_U_is_expanded_however_it_is_dressed(title):
    assert under(title) == Uncertainty("0.2", "2")


@pytest.mark.parametrize("title", ["±u", "(u)", "u(x_i)", "u (1σ)", "u (standard)"])
def test_a_small_u_is_standard(title):
    assert under(title) == Uncertainty("0.2")


@pytest.mark.parametrize(
    "title", ["U(Δ)", "U(KCRV)", "u (expanded)", "U (1σ)", "U (foo) (k=2)", "u/x", "u (тип А)"]
)
def test_an_unknown_part_of_an_uncertainty_is_asked_about(title):
    table = f"lab;value;{title}\nA;10.0;0.2"
    (key,) = asked(table)
    assert under(title, **{key: "expanded"}) == Uncertainty("0.2", "2")
    assert under(title, **{key: "standard"}) == Uncertainty("0.2")
    with pytest.raises(Refused, match="own uncertainties are missing"):
        under(title, **{key: "other"})


def test_a_coverage_probability_is_not_dropped():
    assert asked("lab,value,u (95 %)\nA,1,0.2") == ["uncertainty"]
    assert asked("lab,value,U (99 %)\nA,1,0.2") == ["k"]


def test_a_part_of_the_uncertainty_is_not_taken_for_the_whole():
    reading = read("lab,value,u (type A),U\nA,1,0.01,0.2")
    assert reading.rows[0].uncertainty == Uncertainty("0.2", "2")
    assert "u (type A)" in reading.notes[0]


def test_an_unknown_part_of_the_result_is_asked_about_where_it_may_be_a_unit():
    table = "lab,value (thou),u\nA,1,0.2"
    assert "“thou”" in read(table).notes[0]
    assert asked(table, Layout(unit="mm")) == ["heading:valuethou"]
    assert read(table, Layout(unit="mm"), heading__valuethou="read").rows[0].unit == "mm"
    assert read(table, Layout(unit="thou")).notes == []


def test_a_letter_in_brackets_is_a_unit_or_the_result():
    assert read("lab,value (d),U (d)\nA,5.2,0.3").rows[0].unit == "d"
    (row,) = read("lab,m / g,u(m)\nA,5.2,0.3", Layout(value_names=("m",))).rows
    assert (row.unit, row.uncertainty.text) == ("g", "0.3")
    (row,) = read("lab,d,U(d)\nA,5.2,0.3", Layout(unit="mm", value_names=("d",))).rows
    assert (row.unit, row.uncertainty.text) == ("mm", "0.3")


@pytest.mark.parametrize(
    "titles",
    ["Lab i,xi,ui,Di,Ui", "lab,x,u(x),D,U(D)", "lab,value,u,Abw,U", "lab,x,u,偏差,U(偏差)"],
)
def test_results_of_an_evaluation_are_not_read(titles):
    assert figures(titles + WITH_D) == OWN
    deviation, size = titles.split(",")[3:]
    assert f"results of an evaluation: “{deviation}”, “{size}”" in read(titles + WITH_D).notes[0]


def test_a_deviation_that_could_be_a_second_point_is_asked_about():
    table = "lab,x,U,Foo,U" + WITH_D
    assert asked(table) == ["derived:Foo"]
    assert figures(table, derived__Foo="evaluation") == OWN
    assert ("C", "Foo", "0.23", "0.16") in figures(table, derived__Foo="results")


@pytest.mark.parametrize("titles", ["d,U(d)", "D,U_D", "Abw,U(Abw)", "DoE,U (DoE) / mg"])
def test_the_uncertainty_of_a_deviation_is_not_the_labs_own(titles):
    assert "own uncertainties are missing" in problems(f"lab,value,{titles}{ONLY_D}")["row 1"]


@pytest.mark.parametrize("title", ["Di", "poikkeama"])
def test_an_uncertainty_after_a_deviation_may_be_either(title):
    table, key = f"lab,xi,{title},Ui{ONLY_D}", f"derived:{title}"
    assert asked(table) == [key]
    assert figures(table, **{key: "results"})[0] == ("A", "", "10.00", "0.16")
    with pytest.raises(Refused, match="own uncertainties are missing"):
        read(table, **{key: "evaluation"})


def test_in_reverse_order_the_place_of_an_uncertainty_settles_nothing():
    lines = f"lab,xi,ui,Di,Ui{WITH_D}".splitlines()
    table = "\n".join(",".join(reversed(line.split(","))) for line in lines)
    assert asked(table) == ["derived:Di"]
    assert figures(table, derived__Di="results") == OWN


def test_labs_and_points_may_be_called_D_and_Z():
    assert labs("point,X,U(X),D,U(D),Z,U(Z)\n1,1,0.1,2,0.1,3,0.1") == ["X", "D", "Z"]
    table = "lab,X,U,Z,U\nA,1.0,0.1,2.0,0.1\nB,1.1,0.1,2.1,0.1"
    assert [row.point for row in read(table).rows] == ["X", "Z", "X", "Z"]


@pytest.mark.parametrize("meaning", ["measurand", "artefact", "point"])
def test_a_column_that_splits_the_labs_alike_is_asked_about(meaning):
    assert asked(ANALYTES) == ["split:Stoff"]
    rows = read(ANALYTES, split__Stoff=meaning).rows
    assert [getattr(row, meaning) for row in rows] == ["Pb", "Cd", "Pb", "Cd"]
    assert {getattr(row, meaning) for row in read(ANALYTES, split__Stoff="repeats").rows} == {""}


def test_a_split_is_found_in_numbers_without_a_heading_and_in_one_labs_form():
    assert asked(ANALYTES.replace("Pb", "50").replace("Cd", "1000")) == ["split:Stoff"]
    assert asked(ANALYTES.replace("Stoff", "")) == ["split:B"]
    form = ANALYTES.replace("lab,", "point,")
    assert asked(form, Layout(needs_lab=False)) == ["split:Stoff"]


def test_a_varying_comment_or_temperature_gets_a_note_at_most():
    close = ANALYTES.replace("0.50,", "2.00,").replace("0.52,", "2.02,")
    assert read(close).notes == ["Columns not read: “Stoff”."]
    for cells in (["ok", "windy", "fine", "late"], ["20.1", "20.3", "20.2", "20.1"]):
        table = ANALYTES.replace("Pb", "{}").replace("Cd", "{}").format(*cells)
        assert "differs between repeats" in read(table).notes[1]


@pytest.mark.parametrize(
    "row",
    [
        "CRV,10.18,0.13",  # weights 100, 44.4 and 100: 10.182, U = 2 / sqrt(244.4) = 0.128
        "x_ref,10.17,0.24",  # the mean; s = 0.208, U = 2 s / sqrt(3)
        "参考值,10.03,0.17",  # without C: 10.031, U = 2 / sqrt(144.4) = 0.166
        "SCRV,10.10,0.26",  # the median; MAD = 0.1, U = 2 * 1.858 * MAD / sqrt(2)
    ],
)
def test_a_last_row_that_follows_from_the_others_is_asked_about(row):
    name = row.split(",")[0]
    key = f"reference:{name}"
    assert asked(THREE + row) == [key]
    assert labs(THREE + row, **{key: "reference"}) == ["A", "B", "C"]
    assert labs(THREE + row, **{key: "lab"}) == ["A", "B", "C", name]
    assert labs(THREE + row, Layout(labs=(name,))) == ["A", "B", "C", name]


def test_reference_values_side_by_side_or_several():
    beside = "point,A,U,B,U,C,U,R,U\n1,10.00,0.20,10.10,0.30,10.40,0.20,10.18,0.13"
    assert asked(beside) == ["reference:R"]
    assert asked(THREE + "M,10.17,0.24\nW,10.18,0.13") == ["reference:M", "reference:W"]


@pytest.mark.parametrize(
    "table",
    [
        THREE + "D,10.18,0.20",
        THREE + "D,10.30,0.13",
        "lab,value,u\nA,10.0,0.1\nB,10.2,0.1\nC,10.1,0.1",
    ],
)
def test_a_lab_that_agrees_in_one_figure_is_a_lab(table):
    assert len(labs(table)) == table.count("\n")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Northlab", "Northlab."),
        ("North Lab", "north-lab"),
        ("Northlab", "Nortlab"),
        ("NIST", "NSIT"),
        ("Lab 1", "Lab01"),
        ("TÜBİTAK", "TUBITAK"),
        ("PTB", "РТВ"),
    ],
)
def test_two_spellings_may_be_one_lab(first, second):
    table, key = f"lab,point,value,u\n{first},1,1,0.1\n{second},2,2,0.1", f"same-lab:{second}"
    assert asked(table) == [key]
    assert labs(table, **{key: "yes"}) == [first, first]
    assert labs(table, **{key: "no"}) == [first, second]
    assert labs(table, Layout(labs=(first, second))) == [first, second]
    assert asked(f"lab,value,u\n{second},2,0.1", Layout(labs=(first,))) == [key]


@pytest.mark.parametrize(
    "names",
    [
        "Lab 1,Lab 2,Lab 11,Lab 1.1",
        "NMIA,NMIJ,NMISA,NIM,NMi,NIMT,NIST",
        "Laboratory A,Laboratory B,NorthlabA,NorthlabB,Institute I,Institute II",
    ],
)
def test_codes_and_acronyms_are_different_labs(names):
    rows = [f"{name},{point},1,0.1" for point, name in enumerate(names.split(","))]
    assert labs("\n".join(["lab,point,value,u", *rows])) == names.split(",")


@pytest.mark.parametrize(
    ("title", "high", "low"),
    [("value (°)", 179.8, -179.9), ("value (degrees)", 359.9, 0.1), ("value / rad", 3.14, -3.13)],
)
def test_angles_on_both_sides_of_the_cut_are_refused(title, high, low):
    table = f"lab,{title},U\nA,{high},0.3\nB,{low},0.3"
    assert "half a turn" in problems(table)[f"row 3, column {title}"]


def test_numbers_that_may_be_angles_are_asked_about():
    table = "lab,value,U\nA,179.8,0.3\nB,-179.9,0.3"
    assert asked(table) == ["angles"]
    assert labs(table, angles="no") == labs(table, Layout(unit="mV")) == ["A", "B"]
    with pytest.raises(Refused, match="half a turn"):
        read(table, angles="yes")
    assert labs("lab,point,value (°),U\nA,1,179.8,0.3\nA,2,-179.9,0.3") == ["A", "A"]


def test_only_an_import_is_told_about_visits():
    table = "lab,value,u\nA,1,0.1\nA,1,0.1"
    assert "“visit”" in str(problems(table, Layout(extras=(Column("visit", "text"),))))
    assert "“visit”" not in str(problems(table))


def test_a_file_of_the_consensus_builder():
    text = "NICOB version=1.4\r\nlablabels=A, -B\r\nmean=1.001, 2\r\nse=0.1,0.2\r\ndf=Inf,3\r\n"
    rows = read(f"{text}units=µg\r\ncoverage=0.95\r\n".encode("cp1252")).rows
    assert [(r.lab, r.value, r.uncertainty, r.dof, r.include, r.unit) for r in rows] == [
        ("A", "1.001", Uncertainty("0.1"), "", True, "μg"),
        ("B", "2", Uncertainty("0.2"), "3", False, "μg"),
    ]
    assert labs("lablabels=\nmean=1,2\nse=1,1\ndf=") == ["L1", "L2"]
    with pytest.raises(Refused, match=r"NICOB.*2 items under “mean”, but 1 under “se”"):
        read(text.replace("0.1,0.2", "0.1"))


def test_a_reference_value_in_the_first_row_is_asked_about():
    # The weights are 25, 6.25 and 11.1: the mean is 10.089, and 42.36 ** -0.5 is 0.154.
    text = "lab,value,u\nBezugswert,10.089,0.154\nA,10.1,0.2\nB,10.2,0.4\nC,10.0,0.3"
    with pytest.raises(Refused, match="weighted mean of the other results"):
        read(text)
    assert labs(text, **{"reference:Bezugswert": "reference"}) == ["A", "B", "C"]
    assert labs(text.replace("10.089", "10.189")) == ["Bezugswert", "A", "B", "C"]
