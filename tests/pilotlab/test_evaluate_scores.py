import json
from decimal import Decimal
from math import hypot, sqrt
from random import Random

import pytest
from pypdf import PdfReader
from pytest import approx  # noqa: PT013

from pilotlab.cli import main
from tests.pilotlab.test_evaluate_command import points, run  # noqa: F401

# ruff: noqa: F811
PLAIN = "lab,value\nA,10.0\nB,10.1\nC,9.9\nD,10.2\nE,9.8\nF,10.05\nG,9.95\nH,10.44\n"
LESS_THAN = (
    "lab,value,U,k\nA,1.00,0.20,2\nB,1.10,0.20,2\nC,<0.5,,\nD,0.90,0.20,2\nE,1.05,,\nF,<2,,\n"
    "G,0.95,0.30,2\n"
)
ROBUST = ("algorithm-a", "q-hampel", "median-made", "median-niqr")
A = ("--method", "algorithm-a")
STATED = ("--method", "assigned", "--assigned", "10", "0.3")


def labs(point):
    return {row["lab"]: row for row in point["labs"]}


def test_without_uncertainties_z_prime_decides_where_u_is_large(points, run):
    (point,) = points(PLAIN, *A)
    reference, h = point["reference"], labs(point)["H"]
    assert (reference["value"], point["sigma_pt"]) == approx((10.04, 0.19), abs=0.005)
    assert reference["u"] == approx(0.085, abs=0.0005)
    assert (h["scores"]["z"], h["scores"]["z_prime"]) == approx((2.09, 1.91), abs=0.005)
    assert (point["verdict_by"], h["verdict"], point["chi2"]) == ("z-prime", "pass", None)
    assert h["u"] is h["En"] is h["scores"]["zeta"] is None
    assert labs(points(PLAIN, *A, "--verdict-by", "z")[0])["H"]["verdict"] == "warning"
    text = run(PLAIN, *A)[1]
    assert "z′ gives the verdicts" in text
    assert "few results" in text
    assert "chi" not in text


def test_censored_results_are_listed_and_not_scored(points):
    (point,) = points(LESS_THAN, *A)
    rows = labs(point)
    assert (point["reference"]["value"], point["summary"]["n"]) == (approx(1.0), 5)
    assert list(rows) == list("ABCDEFG")
    assert rows["E"]["scores"]["z"] > 0
    assert rows["E"]["En"] is None
    for lab, limit, flagged in (("C", 0.5, True), ("F", 2, False)):
        row = rows[lab]
        assert (row["censored"], row["value"], row["limit_flag"]) == ("<", limit, flagged)
        assert row["verdict"] is row["scores"]["z"] is None
        assert row.keys() == rows["A"].keys()


@pytest.mark.parametrize(
    ("typed", "side", "limit"),
    [
        *[(text, "<", 0.5) for text in ("< 0,5", "≤0.5", "<500 µg/kg", "<LOQ (0.5)", "＜0.5")],
        *[(text, "<", None) for text in ("<LOQ", "Not detected", "< detection limit")],
        (">200", ">", 200),
    ],
)
def test_the_ways_to_write_a_limit(points, typed, side, limit):
    (point,) = points(f"lab;value (mg/kg)\nA;1,1\nB;1,2\nC;1,4\nX;{typed}", *A)
    assert (labs(point)["X"]["censored"], labs(point)["X"]["value"]) == (side, limit)


def test_treatments_and_a_censored_repeat(points):
    table = "lab,repeat,value\nA,1,<4\nA,2,6\nB,1,>20\nC,1,<LOQ\nD,1,10\nE,1,12"
    found = {
        how: [
            row["d"]
            for row in points(table, *STATED, "--sigma-pt", 1, "--censored", how)[0]["labs"]
        ]
        for how in ("leave-out", "limit", "half-limit")
    }
    assert found == {
        "leave-out": [None, None, None, 0, 2],
        "limit": [-5, 10, None, 0, 2],
        "half-limit": [-6, None, None, 0, 2],
    }


@pytest.mark.parametrize(
    ("options", "sigma"),
    [
        (["0.25"], 0.25),
        (["10 %"], 1.0),
        (["0,05*y + 0,1"], 0.6),
        (["horwitz"], 0.02 * 1e-5**0.8495 * 1e6),
        (["precision(5; 4; 2)"], sqrt(17)),
        (["10%", "--sigma-ceiling", "0.7"], 0.7),
        (["robust", "--sigma-floor", "5%"], 0.5),
    ],
)
def test_every_kind_of_sigma_pt(points, options, sigma):
    (point,) = points(PLAIN.replace("value", "value (mg/kg)"), *STATED, "--sigma-pt", *options)
    assert (point["sigma_pt"], labs(point)["H"]["scores"]["z"]) == approx((sigma, 0.44 / sigma))


@pytest.mark.parametrize(
    ("options", "score", "verdict"),
    [
        (["en"], 1.2, "warning"),
        (["z"], 3.0, "fail"),
        (["z-prime"], 2.4, "warning"),
        (["z-or-z-prime"], 2.4, "warning"),
        (["zeta"], 2.4, "warning"),
        (["percent"], 12, "fail"),
        (["percent", "--percent-limit", "12"], 12, "pass"),
    ],
)
def test_the_verdict_follows_the_chosen_score(points, options, score, verdict):
    (point,) = points(
        "lab,value,u\nA,11.2,0.4", *STATED, "--sigma-pt", 0.4, "--verdict-by", *options
    )
    assert (point["labs"][0]["score"], point["labs"][0]["verdict"]) == (approx(score), verdict)


def test_z_decides_where_u_is_exactly_three_tenths_of_sigma(points):
    assert points(PLAIN, *STATED, "--sigma-pt", 1)[0]["verdict_by"] == "z"


def test_a_blunder_is_left_out_and_scored_and_a_stated_value_is_compared(points):
    table = "lab,value,include\nA,12.0,\nB,12.1,\nC,11.9,\nD,120,no"
    (point,) = points(table, *STATED, "--sigma-pt", 2)
    assert (labs(point)["D"]["score"], labs(point)["D"]["verdict"]) == (55, "fail")
    other = point["consensus"]
    expanded = 2 * hypot(0.3, 1.25 * 1.134 * 0.1 / sqrt(3))
    assert (other["difference"], other["U_difference"]) == approx((-2, expanded))
    assert "differ by more" in point["note"]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (PLAIN, [], "--method algorithm-a"),
        (PLAIN, ["--method", "median"], "--sigma-pt"),
        (PLAIN, [*A, "--verdict-by", "zeta"], "needs uncertainties"),
        (PLAIN, [*A, "--exclusion", "lcs"], "uncertainty"),
        (PLAIN, [*A, "--sigma-pt", "horwitz"], "mass fraction"),
        (PLAIN, [*A, "--sigma-pt", "horvitz"], "not a rule"),
        (PLAIN, [*A, "--sigma-pt", "-5%"], "above zero"),
        (PLAIN, [*A, "--sigma-pt", "precision(1; 2; 2)"], "σ_r"),
        (PLAIN, [*A, "--sigma-floor", "2", "--sigma-ceiling", "1"], "floor"),
        (PLAIN, [*A, "--score-by-group"], "column “group”"),
        (PLAIN + "I,<a lot", A, "row 10"),
        ("lab,value,u\nA,1,0.1\nB,<2,", ["--censored", "limit"], "censored result"),
        ("lab,value,u\nA,1,0.1\nB,2,0.1", ["--verdict-by", "z"], "--sigma-pt"),
    ],
)
def test_refusals_name_their_cause(run, table, options, words):
    status, _, err = run(table, *options)
    assert status == 2
    assert words in err


def round_of(factor="1", shift="0", seed=None, count=14):
    """Synthetic: duplicates on a coarse grid, so with many ties, by two methods."""
    rng, rows = Random(5), []
    for lab in range(count):
        bias = rng.randint(-4, 4) + 40 * (lab == 3)
        for repeat in (1, 2):
            value = Decimal(100 + bias + rng.randint(-1, 1)) / 10 * Decimal(factor) + Decimal(shift)
            rows.append(
                f"L{lab},{repeat},{'<' * (lab == 5)}{value:f},{'AAS' if lab % 2 else 'ICP'}"
            )
    if seed:
        Random(seed).shuffle(rows)
    return "\n".join(["lab,repeat,value,group", *rows])


@pytest.mark.parametrize("method", ROBUST)
@pytest.mark.parametrize(
    "change", [{"factor": "1e-9"}, {"factor": "-3600"}, {"shift": "429228004229873"}, {"seed": 7}]
)
def test_no_score_depends_on_unit_origin_or_order(points, method, change):
    options = ("--method", method, "--precision", "--score-by-group", "--group-size", 5)
    (first,), (second,) = (points(round_of(**each), *options) for each in ({}, change))
    factor = float(change.get("factor", 1))
    sign = factor / abs(factor)
    assert second["sigma_pt"] == approx(first["sigma_pt"] * abs(factor), rel=1e-9, abs=0)
    assert second["precision"]["s_R"] == approx(
        first["precision"]["s_R"] * abs(factor), abs=0, rel=1e-9
    )
    assert second["precision"]["k"] == approx(first["precision"]["k"])
    for lab, row in labs(first).items():
        other = labs(second)[lab]
        assert other["verdict"] == row["verdict"]
        if lab != "L5":
            both = sign * other["score"], sign * other["group_score"]
            assert both == approx((row["score"], row["group_score"]), abs=1e-9)


@pytest.mark.parametrize("method", [*ROBUST, "mean", "median"])
@pytest.mark.parametrize(
    ("values", "words", "scored"),
    [
        ("5 5 5 5", "do not scatter", 0),
        ("5 5 5 5 5 5 6", "", 7),
        ("<1 <1 <2 <LOQ 1.1 1.3", "Most results are censored", 2),
        ("<1 <1 1.1", "at least two", 0),
        ("<1 <1 <1", "at least two", 0),
    ],
)
def test_hard_rounds_give_a_result_or_a_note(points, run, method, values, words, scored):
    table = "lab,value\n" + "\n".join(f"L{n},{x}" for n, x in enumerate(values.split()))
    options = ("--method", method, "--sigma-pt", "robust", "--precision")
    (point,) = points(table, *options)
    assert words in point["note"]
    assert sum(bool(row["verdict"]) for row in point["labs"]) == scored
    assert run(table, *options)[0] == 0


def test_groups_have_statistics_and_large_ones_score_their_labs(points):
    values = {"ICP": (9.8, 9.9, 10, 10.1, 10.2, 10), "aas": (11.9, 12, 12.1, 12, 12), "XRF": (7,)}
    rows = [f"{name}{n},{x},{name}" for name, own in values.items() for n, x in enumerate(own)]
    table = "\n".join(["lab,value,group", *rows]).replace("10.1,ICP", "10.1,icp")
    (point,) = points(table, *A, "--sigma-pt", 0.5, "--score-by-group", "--group-size", 6)
    found = [(each["name"], each["n"], each["value"]) for each in point["groups"]]
    assert found == [("ICP", 6, approx(10)), ("aas", 5, approx(12)), ("XRF", 1, None)]
    assert labs(point)["ICP4"]["group_score"] == approx(0.4)
    assert labs(point)["aas0"]["group_score"] is None


def test_precision_by_lab(points):
    table = "lab,repeat,value\nA,1,1\nA,2,3\nB,1,5\nB,2,7\nC,1,9\nC,2,11"
    found = points(table, *A, "--precision")[0]["precision"]
    assert [found[name] for name in ("p", "m", "s_r", "s_L", "cochran", "grubbs_low")] == approx(
        [3, 6, sqrt(2), sqrt(15), 1 / 3, 1]
    )
    assert found["h"] == approx({"A": -1, "B": 0, "C": 1})


@pytest.mark.slow
def test_the_report_describes_the_method_and_can_be_verified(run, tmp_path, capsys):
    path, table = tmp_path / "report.pdf", round_of().replace("value", "value (mg/kg)")
    options = ("--method", "q-hampel", "--sigma-pt", "horwitz", "--precision", "--pdf", path)
    assert run(table, *options)[0] == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    for words in ("Hampel", "Horwitz", "Censored results", "gives the verdict", "Cochran"):
        assert words in text
    assert "is 3 or more for one result" in text
    assert main(["verify", str(path)]) == 0


ITEMS = "item,repeat,value\n1,1,1\n1,2,3\n2,1,5\n2,2,7\n"


@pytest.fixture
def check(tmp_path, capsys):
    def check(table, later, *options):
        for name, text in (("first.csv", table), ("later.csv", later)):
            (tmp_path / name).write_text(text, encoding="utf-8")
        more = ["--stability", str(tmp_path / "later.csv")] * bool(later)
        return main(
            ["homogeneity", str(tmp_path / "first.csv"), *more, *options]
        ), *capsys.readouterr()

    return check


@pytest.mark.parametrize("table", [ITEMS, "Bottle;Rep 1;Rep 2\n1;1,0;3,0\n2;5,0;7,0"])
def test_homogeneity_and_stability(check, table):
    _, out, _ = check(table, "item,value\n9,5\n9,6", "--sigma-pt", "125%", "--json")
    (found,) = json.loads(out)["measurands"]
    figures = [found[name] for name in ("mean", "s_x", "s_w", "s_s", "sigma_pt", "limit")]
    assert figures == approx([4, sqrt(8), sqrt(2), sqrt(7), 5, 1.5])
    # From tables: chi-squared(0.95; 1) = 3.8415 and F(0.95; 1, 2) = 18.513.
    assert found["expanded_limit"] == approx(sqrt(3.8415 * 1.5**2 + 17.513), rel=1e-4)
    assert (found["homogeneous"], found["within_expanded_limit"]) == (False, True)
    assert (found["stability"]["difference"], found["stability"]["stable"]) == (1.5, True)
    assert "not homogeneous" in check(table, "", "--sigma-pt", "5")[1]


@pytest.mark.parametrize(
    ("table", "later", "words"),
    [
        ("item,value\n1,1\n2,2", "", "repeated results"),
        (ITEMS + "2,2,8", "", "Duplicate: row 5"),
        (ITEMS + "3,1,<2", "", "row 6"),
        (ITEMS.replace("value", "value (g)"), "item,value (m)\n1,4", "in m, where g"),
    ],
)
def test_a_study_that_cannot_be_checked_is_refused(check, table, later, words):
    status, _, err = check(table, later, "--sigma-pt", "1")
    assert status == 2
    assert words in err
