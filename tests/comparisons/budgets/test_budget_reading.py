import io
import math

import openpyxl
import pytest

from comparisons.budgets.curve_fit import fitted
from comparisons.budgets.lines import agrees
from comparisons.budgets.points import Points
from comparisons.budgets.reading import read_budgets
from comparisons.budgets.recomputing import by_gum, read_correlations
from comparisons.errors import Refused
from comparisons.tables import Unsettled

POINTS = Points(["0.5", "1.0", "2", "5"], "m/s")
# By hand: 0.006/2 = 0.003, and 2 × 0.002·√3/√3 = 0.004, so u = 0.005.
CLEAN = (
    "Source,Type,Distribution,Uncertainty,Divisor,Sensitivity,Degrees of freedom\n"
    "Reference,B,normal,0.006,2,1,\n"
    "Position,B,rectangular,0.0034641016,√3,-2,16\n"
)


def u_of(source, **options):
    return {
        points: by_gum(lines)["u"]
        for points, lines in read_budgets(source, **options).budgets.items()
    }


@pytest.mark.parametrize(
    "source",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").encode("utf-16"),
        "Our budget\n\n" + CLEAN.replace(",", "\t").replace("√3", "sqrt(3)").replace("-", "−"),
        CLEAN + "Combined standard uncertainty,,,0.005,,,\nExpanded uncertainty (k=2),,,0.01,,,\n",
        CLEAN.replace("Reference", "Expanded uncertainty of the reference"),
        "Source of uncertainty,Value,Probability distribution,Divisor,ci\n"
        "a,0.006,Gaussian,k=2,1\nb,0.0138564065,uniform,2√3,1",
        "Quantity,Value,u(xi),ci\na,20.0,0.003,1\nb,1013,0.04,0.1",
        "Source,u,dof\nStandard deviation,0.003,9\nReference value,0.004,\nSum,0.005,",
        "Source,u,dof\nSource drift,0.003,\n*Position:,0.004,",
        "Source,Contribution\na,0.003\nb,-0.004",
        "Source,U (k=2)\na,0.006\nb,0.008",
        "Source,Distribution,Half-width\na,triangular,0.0073484692\nb,U-shaped,0.0056568542",
        "Einflussgröße;Standardunsicherheit\na;0,003\nb;0,004".encode("cp1252"),
    ],
)
def test_layouts_give_the_same_uncertainty(source):
    assert u_of(source) == {(): pytest.approx(0.005, rel=1e-7)}


def test_a_workbook_with_per_cent_cells():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Source", "u"], ["a", 0.003], ["b", 0.004]):
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "0.0%"
    book.save(content)
    assert u_of(content.getvalue(), unit="%") == {(): pytest.approx(0.5)}
    with pytest.raises(Refused, match="is in %, but the budget is absolute"):
        u_of(content.getvalue())


def test_a_source_that_sounds_like_a_summary_keeps_its_name():
    (line,) = read_budgets("Source,u\nStandard deviation,0.003").budgets[()]
    assert line["source"] == "Standard deviation"


def test_a_source_that_sounds_like_a_summary_counts_in_a_column_that_the_user_chose():
    table = "Empty,What,u\n,Standard deviation,0.003\n,Drift,0.004"
    assert u_of(table, answers={"column:source": "B"}) == {(): pytest.approx(0.005)}


def test_units_are_converted():
    assert u_of("Source,u\na,3 mm/s\nb,0.004 m/s", unit="m/s") == {(): pytest.approx(0.005)}


@pytest.mark.parametrize(
    ("answer", "u"), [("standard", 0.01), ("k2", 0.005), ("limits", math.sqrt(9e-6 + 64e-6 / 3))]
)
def test_u_or_U_is_asked_and_never_guessed(answer, u):
    table = "Source,Distribution,Uncertainty\na,normal,0.006\nb,rectangular,0.008"
    with pytest.raises(Unsettled, match="no divisors"):
        read_budgets(table)
    assert u_of(table, answers={"divisor": answer}) == {(): pytest.approx(u)}


def test_unknown_headings_are_mapped():
    table = "Kilde,Usikkerhet\na,0.003\nb,0.004"
    with pytest.raises(Unsettled) as asked:
        read_budgets(table)
    assert {question.key for question in asked.value.questions} == {"column:source", "column:U"}
    answers = {"column:source": "A", "column:U": "B", "divisor": "standard"}
    assert u_of(table, answers=answers) == {(): pytest.approx(0.005)}


def test_rows_of_a_range_join_those_of_each_point():
    table = "Point;Source;u\n0,5 to 2 m/s;a;0,003\n0,50;b;0,004\n5;a;0,001"
    assert u_of(table, points=POINTS) == pytest.approx({(0,): 0.005, (1, 2): 0.003, (3,): 0.001})


def test_points_side_by_side():
    table = "Source,Sensitivity,0.5 m/s,1-5\na,1,0.003,0.0012\nb,2,0.002,-\nc,1,0,0.0005"
    assert u_of(table, points=POINTS, answers={"by-point": "inputs", "divisor": "standard"}) == (
        pytest.approx({(0,): 0.005, (1, 2, 3): 0.0013})
    )
    contributions = u_of(table, points=POINTS, answers={"by-point": "contributions"})
    assert contributions[0,] == pytest.approx(math.sqrt(13e-6))


def test_a_slip_in_the_labs_own_arithmetic_is_named():
    reading = read_budgets("Source,Uncertainty,Divisor,Standard uncertainty\na,0.006,2,0.006")
    assert reading.budgets[()][0]["u"] == 0.003
    assert "row 2, column Standard uncertainty: it says 0.006" in reading.notes[0]


@pytest.mark.parametrize(("answer", "u"), [("relative", 1), ("own", 2)])
def test_per_cent_beside_a_model_is_asked(answer, u):
    table = "Symbol,Estimate,u\nh,50,2 %"
    with pytest.raises(Unsettled, match="What does 2 % mean"):
        read_budgets(table, has_model=True)
    reading = read_budgets(table, has_model=True, answers={"relative:2": answer})
    assert reading.budgets[()][0]["u"] == u


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (CLEAN.replace("√3", ""), "row 3, column Divisor: Give the divisor"),
        (CLEAN.replace("√3", "0"), "not a divisor"),
        (CLEAN.replace("-2", ""), "row 3, column Sensitivity: The cell is empty"),
        (CLEAN.replace("0.006", "-0.006"), "cannot be negative"),
        (CLEAN.replace("0.006", ""), "row 2: The row has no uncertainty"),
        (CLEAN.replace("rectangular", "trapezoid"), "is not normal"),
        (CLEAN.replace(",B,", ",C,"), "neither A nor B"),
        ("Point,Source,u\n7,a,0.1", "“7” is not a point"),
        ("Point,Source,u\n5,a,0.1\n,b,0.1", "row 3, column Point: Give every row"),
        ("Point,Source,u\n0.5-2,a,0.1\n2-5,a,0.1", "two ranges that share a point"),
        ("Source,u\n" + "a,0.1\n" * 201, "at most 200 rows"),
        ("Source,0.5,1,2,5\n" + "a,1,1,1,1\n" * 2501, "at most 10000 rows in all"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_fault_is_named_with_its_place(table, words):
    with pytest.raises(Refused, match=words):
        read_budgets(table, points=POINTS)


def test_correlated_rows_add_linearly():
    lines = read_budgets("Source,u\na,0.003\nb,0.004").budgets[()]
    assert by_gum(lines, correlations=read_correlations("r(a, b) = 1"))["u"] == pytest.approx(0.007)


@pytest.mark.parametrize(
    ("stated", "computed", "expected"),
    [
        ("0.012", 0.0111, True),
        ("0.012", 0.0124, True),
        ("0.012", 0.013, False),
        ("0.012", 0.0106, False),
        ("0.01", 0.019, False),
        ("0.005", 0.00411, False),
    ],
)
def test_rounding_up_agrees_but_understating_does_not(stated, computed, expected):
    assert agrees(stated, computed) is expected


def test_a_pasted_curve():
    # By hand: slope 0.8, intercept 1.3, s² = 1.8/2, and at the mean of x, u = s/2 = 0.474.
    result = fitted("x;y\n0;1\n1;3\n2;2\n3;4", degree=1, at="1,5; 9")
    assert [row[1] for row in result.coefficients.rows] == ["1.3", "0.8"]
    assert result.points.rows[4][:5] == ["1.5", "", "2.50", "", "0.47"]
    assert result.notes == ["9 lies outside the points: the curve is extrapolated."]
    with pytest.raises(Refused, match="standard uncertainty"):
        fitted("x,y,U\n0,1,1\n1,3,1\n2,2,1", degree=1)


@pytest.mark.parametrize(("stated", "is_noted"), [("0.000", False), ("0.01", True)])
def test_a_contribution_may_be_rounded_to_the_decimals_of_the_largest(stated, is_noted):
    text = f"Source,u,Sensitivity,Contribution\na,0.020,1,0.020\nb,0.0004,1,{stated}"
    assert any("Check row 3" in note for note in read_budgets(text).notes) == is_noted
