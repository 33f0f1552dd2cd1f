"""Synthetic budgets, worked out by hand. Most rest on 0.003² + 0.004² = 0.005²."""

import math
from pathlib import Path

import pytest

from comparisons.budgets.points import Points
from comparisons.budgets.reading import read_budgets
from comparisons.budgets.recomputing import by_gum
from comparisons.errors import Refused
from comparisons.tables import Unsettled

HERE = Path(__file__).parent
TWO = "Source,u\na,0.003\nb,0.004\n"
WIDE = "Source,Type,Distribution,Uncertainty,Divisor,Sensitivity,dof\n"
ROWS = WIDE + "a,B,normal,0.006,2,1,\nb,B,rectangular,0.0034641,√3,-2,\n"


def u_of(table, answers=None, **options):
    (lines,) = read_budgets(table, answers=answers, **options).budgets.values()
    return pytest.approx(by_gum(lines)["u"], rel=3e-4)


def asked(table, **options):
    with pytest.raises(Unsettled) as doubt:
        read_budgets(table, **options)
    assert not doubt.value.faults
    (question,) = doubt.value.questions
    return question.key


@pytest.mark.parametrize("name", ["budget-rss.csv", "budget-with-result-row.csv"])
def test_a_last_row_that_follows_is_asked_about(name):
    table = (HERE / name).read_bytes()
    assert asked(table) == "total:4"
    assert u_of(table, {"total:4": "total"}) == 0.005
    assert u_of(table, {"total:4": "source"}) == 0.005 * math.sqrt(2)
    assert "Left out as a total" in read_budgets(table, answers={"total:4": "total"}).notes[-1]


@pytest.mark.parametrize(
    "table",
    [
        *(TWO + f"合計,{u}" for u in ("0.0050", "0.0051", "0.010", "0.0098", "0.015", "5 µm")),
        TWO + ",0.005",
        TWO + "Yhteensä,0.005\nLaajennettu,0.010",
        TWO + "Samlet,0.005\nFrihedsgrader,50\nFaktor,2.3\nUdvidet,0.0115",
        TWO + "Rozšířená (k = 2.3),0.0115",
        TWO + "Samlet,0.005\nExpanded uncertainty,0.010",
        TWO + "Combined uncertainty (root sum square),0.005",
        ROWS + "y,,,0.005,,,",
        ROWS + "y,,normal,0.010,2,1,",
        ROWS + "y,B,rectangular,0.0050,1,1,",
        "Source,u,dof\na,0.003,\nb,0.004,2\ny,0.0133,",  # ν = 4.88, so k = 2.67
        "Source,u\na,0.0018\nb,0.0024\nA,0.0030\nc,0.0024\nd,0.0032\nB,0.0040\ny,0.0050",
    ],
    ids=lambda table: table[-25:],
)
def test_a_total_is_found_whatever_it_is_called(table):
    assert u_of(table, {asked(table, unit="mm"): "total"}, unit="mm") == 0.005


@pytest.mark.parametrize(
    ("table", "u"),
    [
        (TWO + "c,0.012", 0.013),
        (TWO + "c,0.0056", math.hypot(0.005, 0.0056)),
        (TWO + "c,0.005\nd,0.001", math.sqrt(51e-6)),
        ("Source,u\na,0.003\nb,0.003", math.sqrt(18e-6)),
        ("Source,u\na,0.003\nb,0\nc,0.006", math.sqrt(45e-6)),
        (ROWS + "c,A,normal,0.005,1,1,9", math.sqrt(50e-6)),
    ],
)
def test_an_ordinary_last_row_is_not_asked_about(table, u):
    assert u_of(table) == u


def test_a_source_that_only_looks_like_a_total_stays_above_the_real_one():
    table = TWO + "c,0.005\ny,0.0071"
    assert u_of(table, {asked(table): "total"}) == math.sqrt(50e-6)


def test_a_total_of_correlated_rows():
    assert asked(TWO + "y,0.0070", correlations=[["a", "b", "1"]]) == "total:4"


@pytest.mark.parametrize(
    "table",
    [
        "Source,1,2\na,0.003,0.006\nb,0.004,0.008\ny,0.005,0.010",
        "Point,Source,u\n1,a,0.003\n1,b,0.004\n1,y,0.005\n2,a,0.006\n2,b,0.008\n2,y,0.010",
        "Point,Source,u\n1-2,a,0.003\n1,b,0.004\n1,y,0.005\n2,b,0.00954\n2,y,0.010",
    ],
)
def test_the_totals_of_several_points_are_one_question(table):
    options = {"points": Points(["1", "2"]), "answers": {"divisor": "standard"}}
    options["answers"][asked(table, **options)] = "total"
    budgets = read_budgets(table, **options).budgets.values()
    assert [by_gum(lines)["u"] for lines in budgets] == pytest.approx([0.005, 0.010], rel=1e-3)


def test_a_row_that_fits_at_one_point_of_three_is_a_source():
    table = "Source,1,2,3\na,3,3,3\nb,4,4,4\nc,5,1,2"
    reading = read_budgets(table, points=Points(["1", "2", "3"]), answers={"divisor": "standard"})
    assert [len(lines) for lines in reading.budgets.values()] == [3, 3, 3]


def test_the_uncertainty_of_a_named_thing_is_a_source():
    assert u_of("Source,u\nCombined uncertainty (reference),0.003\nb,0.004") == 0.005


def test_qualified_distributions():
    assert u_of((HERE / "budget-qualified-distributions.csv").read_bytes()) == 0.005


@pytest.mark.parametrize(
    ("cell", "name", "divisor"),
    [
        ("Normal, k = 2,5", "normal", 2.5),
        ("Gaussian (1σ)", "normal", 1),
        ("Normalverteilung (k=2; 95 %)", "normal", 2),
        ("loi normale 3 sigma", "normal", 3),
        ("Student's t (k=2.26)", "normal", 2.26),
        ("N (k=2, from the certificate)", "normal", 2),
        ("rect. / √3", "rectangular", math.sqrt(3)),
        ("Rechteckverteilung (k = √3)", "rectangular", math.sqrt(3)),
        ("uniform [2√3]", "rectangular", math.sqrt(12)),
        ("Triangular distribution, semi-range", "triangular", math.sqrt(6)),
        ("U-shaped (sqrt(2))", "U-shaped", math.sqrt(2)),
    ],
)
def test_a_distribution_can_give_its_divisor(cell, name, divisor):
    (line,) = read_budgets(f"Source\tDistribution\tUncertainty\na\t{cell}\t6").budgets[()]
    assert (line["distribution"], line["u"]) == (name, pytest.approx(6 / divisor))


@pytest.mark.parametrize(
    ("cell", "answer", "divisor"),
    [("rectangular (volle Breite)", "2√3", math.sqrt(12)), ("normal (95 %)", "1.96", 1.96)],
)
def test_a_qualifier_that_gives_no_divisor_is_asked_about(cell, answer, divisor):
    table = f"Source,Distribution,Uncertainty\na,{cell},6"
    assert u_of(table, {asked(table): answer}) == 6 / divisor
    assert u_of(f"Source,Distribution,Uncertainty,Divisor\na,{cell},6,2") == 3


@pytest.mark.parametrize(
    ("cell", "words"),
    [("normal (k=3)", "The divisor is 2, but"), ("normal or rectangular", "is not normal")],
)
def test_a_distribution_that_contradicts_is_refused(cell, words):
    with pytest.raises(Refused, match=words):
        read_budgets(f"Source,Distribution,Uncertainty,Divisor\na,{cell},6,2")


PPM = "Source,u,Sensitivity\na,0.16 %,1\nb,100 ppm,1\nc,200 ppm,0.5"


def test_a_sensitivity_may_or_may_not_carry_the_conversion():
    key = asked(PPM, unit="%")
    assert u_of(PPM, {key: "convert"}, unit="%") == math.sqrt(0.16**2 + 2 * 0.01**2)
    assert u_of(PPM, {key: "included"}, unit="%") == 100
    notes = read_budgets(PPM, unit="%", answers={key: "included"}).notes
    assert notes == [
        "“b” was converted from ppm to %.",
        "The sensitivity of “c” includes the step from ppm to %.",
    ]


@pytest.mark.parametrize(
    "row",
    [
        "0.4 mm,10 µm/mm,",
        "4 mm,1 µm/mm,",
        "0.008 mm,0.5 mm/mm,",
        "0.4 mm,10,4",
        "0.4 mm,10,0.004 mm",
        "0.008 mm,0.5,4.0",
        "0.004 mm,-1,",
        "0.04 K,100 nm/mK,",
        "40 mK,100 µm/°C,4",
        "0.4 K,10,",
    ],
)
def test_a_unit_or_a_contribution_settles_the_conversion(row):
    table = f"Source,u,Sensitivity,Contribution\na,3 µm,1,3\nb,{row}"
    assert u_of(table, unit="µm") == 5
    assert not [note for note in read_budgets(table, unit="µm").notes if "Check" in note]


@pytest.mark.parametrize(
    ("rows", "unit"),
    [("a,3 mg,1,3\nb,8 mg,0.5,4", "g"), ("a,0.16 %,1,0.16\nb,200 ppm,0.5,100", "%")],
)
def test_a_contribution_that_may_be_in_its_rows_unit_settles_nothing(rows, unit):
    assert asked(f"Source,u,Sensitivity,Contribution\n{rows}", unit=unit) == "conversion:3"


def test_other_units_of_a_row():
    assert u_of("Source,u,c\na,3 mK,1\nb,0.004 K,1", unit="°C") == 0.005
    assert u_of("Source,Contribution,Unit\na,3,mg\nb,4,mg", unit="g") == 0.005
    assert u_of("Source,u\na,30 µV/V\nb,0.004 %", unit="%", measurand_unit="V") == 0.005
    with pytest.raises(Refused, match="is in mg/kg, but the budget is in %"):
        u_of("Source,u\na,30 mg/kg", unit="%", measurand_unit="mg/kg")


@pytest.mark.parametrize(
    ("title", "unit", "answer", "u"),
    [
        ("Standard uncertainty (k=2)", "g", "expanded", 2.5),
        ("u (2σ)", "g", "expanded", 2.5),
        ("u (95 %)", "g", "read", 5),
        ("Contribution (erweitert)", "g", "expanded", 2.5),
        ("u (oz)", "g", "read", 5),
        ("u (expanded) (xi) [g]", "g", "expanded", 2.5),
        ("u(t)", "g", "symbol", 5),
        ("u(m)", "mm", "unit", 5000),
        ("Relative standard uncertainty", "%", "fraction", 500),
        ("u rel", "%", "percent", 5),
    ],
)
def test_a_heading_is_understood_only_if_all_of_it_is(title, unit, answer, u):
    table = f"Source,{title}\na,3\nb,4"
    assert u_of(table, {asked(table, unit=unit): answer}, unit=unit) == u


@pytest.mark.parametrize(
    "table",
    [
        "Source,Standard uncertainty (k=1),Sensitivity (∂f/∂xi)\na,3,1\nb,2,2",
        "Source,Standard uncertainty (ui),Sensitivity coefficient (ci)\na,3,1\nb,2,2",
        "Source,±U (k=2)\na,6\nb,8",
        "Source,u(mX)\na,3\nb,4",
        "Source,Contribution (k=2)\na,6\nb,8",
        "Source,u (%),Contribution (%)\na,3,36\nb,4,64",
        "No.,Source,u,u²,Index\n1,a,3,9,36\n2,b,4,16,64",
    ],
)
def test_a_heading_that_is_understood_is_not_asked_about(table):
    assert u_of(table, unit="%") == 5


def test_a_column_that_is_something_else_is_not_read():
    table = "Source,u,Contribution (squared)\na,3,9\nb,4,16"
    assert u_of(table, {asked(table): "other"}) == 5


def test_sensitivities_under_an_unknown_heading_are_not_ignored():
    table = "Source,u,Herkkyys\na,3,1\nb,8,0.5"
    assert u_of(table, {asked(table): "C"}) == 5
    assert u_of(table, {asked(table): "none"}) == math.sqrt(73)


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ("All values in nm\nSource,u\na,30\nb,40", "unit:nm"),
        (",nm\nSource,u\na,30\nb,40", "unit:nm"),
        ("Source,u,Jednostka\na,0.03,µm\nb,40,nm", "units:C"),
        ("Source,u,,Sensitivity\na,0.03,µm,1\nb,40,nm,1", "units:C"),
    ],
)
def test_a_unit_outside_the_known_columns_is_asked_about(table, key):
    assert asked(table, unit="µm") == key
    assert u_of(table, {key: "uncertainty"}, unit="µm") == 0.05


def test_the_sensitivities_can_have_a_column_of_units():
    table = "Source,u,Unit,Sensitivity,Unit\na,0.03,µm,1,\nb,20,mK,2,µm/K"
    assert u_of(table, {"column:unit": "C", "units:E": "sensitivity"}, unit="µm") == 0.05


@pytest.mark.parametrize(
    ("table", "key"),
    [
        # 0.030² + 0.040² + 0.120² = 0.130²
        ("Source,u\nGesamt,0.130\na,0.030\nb,0.040\nc,0.120", "total:2"),
        ("Source,u\na,0.030\nb,0.040\nTeil,0.050\nc,0.120\nCombined uncertainty,0.130", "total:4"),
        ("Source,u\na,0.030\nb,0.040\nTeil,0.050\nc,0.120\nExpanded uncertainty,0.260", "total:4"),
    ],
)
def test_a_total_that_is_not_the_last_row_is_asked_about(table, key):
    assert asked(table) == key
    assert u_of(table, {key: "total"}) == 0.13


def test_a_row_that_the_named_total_counts_is_a_source():
    table = "Source,u\na,0.030\nb,0.040\nc,0.050\nd,0.120\nCombined uncertainty,0.139"
    assert u_of(table) == math.hypot(0.13, 0.05)
