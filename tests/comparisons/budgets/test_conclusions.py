"""Each sentence about a budget or a curve, once where it holds and once where it must not."""

import pytest

from comparisons.budgets.curve_fit import fitted
from comparisons.budgets.display import shown, shown_simulation
from comparisons.budgets.reading import read_budgets
from comparisons.budgets.recomputing import by_gum, by_monte_carlo
from comparisons.errors import Refused
from comparisons.formulas import parse
from tests.comparisons.budgets.test_budgets import SIMPLE, enter, lab_url


@pytest.mark.parametrize(
    ("row", "model", "verdict"),
    [
        ("x,5,0.1", "2*x", "Monte Carlo confirms"),
        # x² is skewed: its ends are 0 and 4, where the GUM gives −1 and 3.
        ("x,1,0.5", "x^2", "Monte Carlo does not confirm"),
    ],
)
def test_monte_carlo_confirms_only_a_model_that_is_near_linear(row, model, verdict):
    lines = read_budgets(f"Symbol,Estimate,u\n{row}", has_model=True).budgets[()]
    table = shown_simulation(by_gum(lines, model), by_monte_carlo(lines, model))
    assert dict(table.summary)["Verdict"].startswith(verdict)


@pytest.mark.parametrize(
    ("words", "table", "change"),
    [
        ("no degrees of freedom", "Source,Type,u,dof\na,A,3,", ("3,", "3,9")),
        ("Check row 2", "Source,u,c,Contribution\na,3,2,3", ("2,3", "2,6")),
        ("Check row 2", "Source,u,c,Contribution (mg)\na,3 g,2,6", (",6", ",6000")),
        ("does not give g", "Source,u,c\na,3 K,2 g/Pa", ("Pa", "K")),
        ("converted", "Source,u\na,3 mg", ("mg", "g")),
        ("not applied", "Source,u,Divisor\na,3,2", (",2", ",1")),
        ("is a total", "Source,u\na,3\nCombined uncertainty,3", ("Combined", "Drift")),
        ("contains shares", "Source,u,Contribution\na,3,36\nb,4,64", ("36\nb,4,64", "3\nb,4,4")),
    ],
)
def test_a_note_goes_when_its_cause_does(words, table, change):
    assert words in " ".join(read_budgets(table, unit="g").notes)
    assert words not in " ".join(read_budgets(table.replace(*change), unit="g").notes)


def badges(world, budget):
    client = world.client("Alpha")
    pages = (world.url("budgets:detail", budget.id), lab_url(world, "lab"))
    return [client.get(url).text for url in pages]


@pytest.mark.parametrize(("stated", "agrees"), [("0.0100", True), ("0.0080", False)])
def test_a_budget_agrees_only_with_the_uncertainty_that_it_gives(world, stated, agrees):
    (budget,) = enter(world)
    detail, lab = badges(world, budget)
    assert "Nothing to compare with yet" in lab
    assert "Agrees" not in detail + lab
    world.seal("Alpha", {"1": ("2.000", stated)})
    detail, lab = badges(world, budget)
    for page in (detail, lab):
        assert ("Agrees" in page, "Differs" in page) == (agrees, not agrees)
    assert ("does not give the stated uncertainty" in detail) != agrees
    assert "where it could be compared" not in lab


def test_a_point_that_cannot_be_compared_is_not_said_to_agree(world):
    world.seal("Alpha", {"1": ("2.000", "0.020"), "5": ("0.000", "0.020")})
    (budget,) = enter(world, "Source,u\na,0.5", points=["1", "5"], is_relative=True)
    detail, lab = badges(world, budget)
    assert (detail.count("Agrees"), detail.count("Cannot be compared")) == (1, 1)
    assert "where it could be compared" in lab
    assert "Cannot be compared" not in lab
    enter(world, "Source,u\na,0.6", points=["5"], is_relative=True, reason="Its own")
    assert "Cannot be compared" in badges(world, budget)[1]


@pytest.mark.parametrize(("dof", "is_low"), [(20, True), (30, False)])
def test_k_is_called_low_only_for_few_degrees_of_freedom(world, dof, is_low):
    # JCGM 100, table G.2: k is 2.13 at 20 degrees of freedom, and 2.09 at 30.
    world.seal("Alpha", {"1": ("2.000", "0.0100")})
    (budget,) = enter(world, f"Source,u,dof\na,0.005,{dof}")
    assert ("states a smaller k" in badges(world, budget)[0]) == is_low


def test_missing_given_and_replaced(world):
    def overview():
        page = world.client("pilot").get(world.url("budgets:index")).text
        return ">Missing<" in page, "is incomplete" in page, ">Agrees<" in page

    assert overview() == (False, False, False)
    world.seal("Alpha", {"1": ("2.000", "0.0100"), "5": ("2.000", "0.0100")})
    enter(world)
    assert overview() == (True, True, False)
    (old,) = enter(world, SIMPLE + "1", points=["1", "5"], reason="All points")
    assert overview() == (False, False, True)
    assert "has replaced" not in badges(world, old)[0]
    enter(world, SIMPLE + "2", reason="Again")
    assert "It is still valid at 5" in badges(world, old)[0]
    enter(world, SIMPLE + "3", points=["5"], reason="Again")
    assert "has replaced this one." in badges(world, old)[0]


def test_the_calculator_asks_and_converts(world):
    client = world.client("outsider")
    grid = {
        "grid-source": ["a", "b", "c"],
        "grid-uncertainty": ["0.16 %", "100 ppm", "200 ppm"],
        "grid-divisor": ["1", "1", "1"],
        "grid-sensitivity": ["1.0", "1", "0.5"],
    }
    asking = client.post("/calculator/own/", grid).context["asking"]
    (question,) = asking.questions
    answer = {"asked-about": asking.digest, f"answer-{question.key}": "convert"}
    table = client.post("/calculator/own/", grid | answer).context["table"]
    assert dict(table.summary)["Expanded uncertainty"] == "0.32 %"


@pytest.mark.parametrize(("u", "scatters"), [("0.5", True), ("0.6", False)])
def test_points_scatter_too_much_only_where_chi_squared_fails(u, scatters):
    # The squared residuals add up to 1.8, and the 95 % point of χ² with 2 degrees is 5.99.
    table = "x,y,u\n" + "".join(f"{x},{y},{u}\n" for x, y in enumerate((1, 3, 2, 4)))
    notes = fitted(table, degree=1, at="3").notes
    assert ["scatter more" in note for note in notes] == [True] * scatters


@pytest.mark.parametrize(
    ("points", "coefficients"),
    [
        ("1 2;2 4;3 6", ["0", "2"]),
        ("0.1 0.3;0.2 0.6;0.7 2.1;1.1 3.3", ["0", "3", "0"]),
        ("1000000.1 0.1;1000000.2 0.2;1000000.4 0.4", ["−1000000", "1"]),
        ("1e-9 5;2e-9 5;7e-9 5", ["5", "0"]),
        ("1 1;2 32;3 243;4 1024;5 3125;6 7776;7 16807", ["0", "0", "0", "0", "0", "1"]),
    ],
)
def test_an_exact_curve_shows_no_binary_error(points, coefficients):
    table = "x,y\n" + points.replace(" ", ",").replace(";", "\n")
    result = fitted(table, degree=len(coefficients) - 1)
    assert [row[1:3] for row in result.coefficients.rows] == [[c, "0"] for c in coefficients]
    assert [row[2:] for row in result.points.rows] == [
        [row[1], "0", "0", "0"] for row in result.points.rows
    ]
    assert "lie exactly on the curve" in result.notes[0]


def test_a_curve_keeps_small_scatter_and_loses_only_noise():
    assert fitted("x,y\n1,2\n2,4\n3,6", degree=1, at="0").points.rows[3][2] == "0"
    # The residuals 1, −2, 1 are at right angles to every line, and give s = √6.
    result = fitted("x,y\n1,2.000000000001\n2,3.999999999998\n3,6.000000000001", degree=1)
    assert [row[1] for row in result.coefficients.rows] == ["0", "2"]
    assert dict(result.coefficients.summary)["Standard deviation of the residuals"] == (
        "0.0000000000024"
    )
    assert not result.notes


@pytest.mark.parametrize("term", ["(0.1 + 0.2 - 0.3) * y", "sin(y * pi / 2)", "cos(y * pi)"])
def test_a_sensitivity_that_is_zero_is_shown_as_zero(term):
    lines = read_budgets("Symbol,Estimate,u\nx,1,0.1\ny,1,0.1", has_model=True).budgets[()]
    table = shown(lines, by_gum(lines, f"x + {term}"), "")
    assert table.rows[1][table.headings.index("Sensitivity") :][:2] == ["0", "0"]
    with pytest.raises(Refused, match="combine to zero"):
        by_gum(lines[1:], term)


def test_a_formula_takes_no_binary_error_for_a_number():
    assert parse("sqrt(0.3 - 0.1 - 0.2)").evaluate({}) == 0
    assert parse("sin(radians(180))").exact({}) == 0
    assert parse("1.00000000000001 - 1").evaluate({}) == pytest.approx(1e-14, rel=0.01, abs=0)
