"""`pilotlab evaluate` where each lab's item has its own reference value.

By hand: u = 0.12, with 0.04 for the item and 0.03 for all, gives U(d) = 0.26.
"""

from math import sqrt

import pytest
from pypdf import PdfReader
from pytest import approx  # noqa: PT013

from pilotlab.cli import main
from tests.analysis.engine.cases import read_rows
from tests.pilotlab.test_evaluate_command import points, run  # noqa: F401

# ruff: noqa: F811
HEAD = "lab,item,value,u,assigned,u_assigned\n"
TWO = HEAD + "A,C1,100.13,0.12,100.00,0.04\nB,C2,101.61,0.12,102.00,0.04\n"
OPTIONS = ("--method", "assigned", "--u-assigned-common", "0.03")


def test_the_worked_example(points, shared):
    folder = shared / "examples/own-item-constructed"
    table = "lab,item,value,U,k,assigned,u_assigned\n" + "\n".join(
        ",".join(list(row.values())[:-1]) for row in read_rows(folder / "results.csv")
    )
    (point,) = points(table, *OPTIONS, "--pairs")
    for lab, row in zip(point["labs"], read_rows(folder / "expected.csv"), strict=True):
        expected = [float(row[name]) for name in ("D", "U_D", "En")]
        assert [lab["d"], lab["U_d"], lab["En"]] == approx(expected, rel=1e-8)
    for pair, row in zip(point["pairs"], read_rows(folder / "expected_pairs.csv"), strict=True):
        assert pair["labs"] == [row["lab_i"], row["lab_j"]]
        assert [pair["d"], pair["U"]] == approx([float(row["D"]), float(row["U_D"])], rel=1e-8)


@pytest.mark.parametrize(
    "table",
    [
        TWO,
        "lab;value (g);u (g);assigned (mg);u_assigned (mg)\n"
        "A;100,13;0,12;100000;40\nB;101,61;0,12;102000;40\n",
        "lab,value,u,assigned,U_assigned (k=2)\nA,100.13,0.12,100,0.08\nB,101.61,0.12,102,0.08\n",
    ],
)
def test_the_shared_part_enters_each_lab_and_cancels_between_labs(points, table):
    (point,) = points(table, *OPTIONS, "--pairs")
    first, second = point["labs"]
    assert (first["value"], first["assigned"], point["reference"]) == (100.13, 100, None)
    assert [first["d"], first["U_d"], second["En"]] == approx([0.13, 0.26, -1.5])
    assert first["scores"]["percent"] == approx(0.13)
    (pair,) = point["pairs"]
    assert [pair["d"], pair["U"]] == approx([0.52, 2 * sqrt(2 * (0.12**2 + 0.04**2))])


def test_the_score_of_a_proficiency_test_has_both_parts(points):
    (point,) = points(TWO, *OPTIONS, "--score", "proficiency")
    assert [lab["En"] for lab in point["labs"]] == approx([0.5, -1.5])


def test_an_item_without_a_value_is_named_and_the_rest_is_evaluated(points):
    (point,) = points(TWO + "C,C3,99.0,0.12,,\n", *OPTIONS)
    assert [lab["lab"] for lab in point["labs"]] == ["A", "B"]
    assert "result of C is not evaluated, because its item has no reference value" in point["note"]


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (TWO + "C,C3,99.0,0.12,99.1,\n", OPTIONS, "row 4, column u_assigned"),
        (TWO + "C,C3,99.0,0.12,99.1,-0.1\n", OPTIONS, "cannot be negative"),
        (TWO, OPTIONS[2:], "applies to --method assigned"),
        (TWO, (*OPTIONS[:3], "-1"), "cannot be negative"),
        ("lab,value,u\nA,1,0.1\n", OPTIONS[:2], "columns “assigned” and “u_assigned”"),
    ],
)
def test_bad_input_is_refused_with_its_cause(run, table, options, cause):
    status, _, error = run(table, *options)
    assert status != 0
    assert cause in error


@pytest.mark.slow
def test_its_report_verifies(run, tmp_path):
    status, out, _ = run(TWO, *OPTIONS, "--pdf", tmp_path / "report.pdf")
    assert status == 0
    assert "B C2 101.61 0.24 102.00 0.04" in " ".join(out.split())
    pages = PdfReader(tmp_path / "report.pdf").pages
    assert "B C2 101.61" in " ".join(" ".join(page.extract_text() for page in pages).split())
    assert main(["verify", str(tmp_path / "report.pdf")]) == 0
