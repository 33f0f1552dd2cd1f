"""Corrections, periods, combination and a drift at some points. Expected values are by hand."""
# ruff: noqa: F811

from math import hypot, sqrt

import pytest
from pytest import approx  # noqa: PT013

from tests.pilotlab.test_evaluate_command import points, run  # noqa: F401

THERMOMETER = """lab,point,value,u,t,s
A,100,138.5150,0.0003,100.020,0.38
B,100,138.5030,0.0004,99.990,0.38
C,100,138.5070,0.0004,,0.38
"""
STAR = """lab,artefact,round,value,u,u_ts
A,A1,1,100.0,0.2,0.3
A,A1,2,100.4,0.6,0.3
P,A1,,100.0,0.1,
A,A2,1,200.6,0.4,0.3
P,A2,,200.0,0.3,
B,B1,1,49.9,0.5,
P,B1,,50.0,0.2,
B,B2,1,70.0,0.5,
"""
COMBINE = ("--combine", "absolute", "--pilot", "P")


def labs(point):
    return {row["lab"]: row for row in point["labs"]}


def test_a_formula_corrects_each_row_and_a_missing_reading_costs_only_its_row(points):
    formulas = ("--correction", "-s*(t-point)", "--u-correction", "0,02*(point-t)")
    (point,) = points(THERMOMETER, *formulas)
    a, b = point["labs"]
    assert (a["reported"], a["correction"], a["value"]) == (138.515, -0.0076, 138.5074)
    assert (a["u"], b["u"], b["value"]) == approx((0.0005, hypot(0.0004, 0.0002), 138.5068))
    assert "The result of C is not evaluated" in point["note"]
    assert "t has no value" in point["note"]


@pytest.mark.parametrize("heading", ["t_bath", "t_bath (°C)", "t_bath / K"])
def test_a_column_is_found_with_its_unit(points, heading):
    table = f"lab,value,u,{heading}\nA,1,0.1,2\nB,1,0.1,4\n"
    (point,) = points(table, "--correction", "value*t_bath/10")
    assert [row["value"] for row in point["labs"]] == [1.2, 1.4]


@pytest.mark.parametrize("names", ["t,T", "t_C,R_0", "dT,alpha", "x,p", "t,t0", "sd,u_t", "s,h"])
def test_names_that_look_like_other_columns_or_like_each_other(points, names):
    first, second = names.split(",")
    table = f"lab,value,u,{names}\nA,1,0.1,2,0.5\nB,1,0.1,4,0.25\n"
    (point,) = points(table, "--correction", f"{first}-{second}")
    assert [row["value"] for row in point["labs"]] == [2.5, 4.75]


def test_an_uncertainty_in_the_unit_of_the_set_point(points):
    table = "lab,value (Ω),U,k,s\nA,138.5,4,2,0.38\nB,138.5,0.006 K,2,0.38\nC,138.5,5 mK,2,0.38\n"
    table = table.replace("A,138.5,4,", "A,138.5,4 mK,")
    (point,) = points(table, "--uncertainty-unit", "mK", "--sensitivity", "s/1000")
    assert [row["u"] for row in point["labs"]] == approx([0.00076, 0.00114, 0.00095])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (THERMOMETER, ("--correction", "slope*t"), "“slope” is not known"),
        (THERMOMETER, ("--correction", "s*("), "--correction"),
        (THERMOMETER, ("--correction", "k*t"), "“k” has its own meaning"),
        (THERMOMETER, ("--period", "0"), "above zero"),
        (THERMOMETER, ("--combine", "relative"), "with --pilot"),
        (THERMOMETER, ("--combine", "relative", "--pilot", "A"), "needs the artefact"),
        (STAR, (*COMBINE, "--drop", "Z", "Broken"), "no artefact “Z”"),
    ],
)
def test_refusals(run, table, options, message):
    status, _, error = run(table, *options)
    assert status != 0
    assert message in error


def test_angles_are_averaged_across_the_cut(points):
    table = "lab,repeat,value (°),u\nA,1,179.9,0.1\nA,2,-179.9,0.1\nB,1,-179.7,0.1\nC,1,539.7,0.1\n"
    (point,) = points(table, "--period", "360")
    assert point["reference"]["value"] == approx(180)
    assert [row["d"] for row in point["labs"]] == approx([0, 0.3, -0.3])
    (point,) = points(table, "--period", "360", "--method", "assigned", "--assigned", "-179.9", "0")
    assert [row["d"] for row in point["labs"]] == approx([-0.1, 0.2, -0.4])


def test_a_first_angle_that_is_half_a_turn_out_does_not_split_the_others(points):
    table = "lab,value,u\nA,0,0.1\nB,179.9,0.1\nC,-179.95,0.1\nD,179.9,0.1\n"
    (point,) = points(table, "--period", "360", "--exclusion", "lcs")
    assert point["reference"]["value"] == approx(179.95)


def test_rounds_and_artefacts_are_averaged_and_an_unmeasured_artefact_is_noted(points):
    (point,) = points(STAR, *COMBINE)
    a, b, pilot = (labs(point)[name] for name in "ABP")
    assert point["artefact"] is None
    assert (a["value"], a["u_lab"], a["u"]) == approx((0.4, 0.4, 0.5))
    assert [part["change"] for part in a["artefacts"]] == [approx(0.4), None]
    assert (b["value"], pilot["value"], pilot["u"]) == approx((-0.1, 0, 0.2))
    assert "B2 of B is left out. The pilot has no result for it here." in point["note"]


def test_a_dropped_artefact_leaves_the_mean_and_keeps_its_reason(points, run):
    (point,) = points(STAR, *COMBINE, "--drop", "a1", "It drifted.")
    assert (labs(point)["A"]["value"], labs(point)["P"]["u"]) == approx((0.6, 0.25))
    assert "Dropped: It drifted." in run(STAR, *COMBINE, "--drop", "A1", "It drifted.")[1]


def test_the_change_between_rounds_can_give_the_uncertainty_of_the_artefact(points):
    (point,) = points(STAR, *COMBINE, "--u-ts-from", "range")
    assert labs(point)["A"]["u"] == approx((hypot(0.4, 0.4 / sqrt(12)) + 0.4) / 2)


def test_rounds_with_names_are_taken_in_the_order_of_the_table(points):
    (point,) = points(STAR.replace(",1,", ",before,").replace(",2,", ",after,"), *COMBINE)
    assert labs(point)["A"]["artefacts"][0]["change"] == approx(0.4)


def test_the_pilot_has_the_uncertainty_of_the_artefacts_that_are_left(points):
    (point,) = points(STAR, *COMBINE, "--drop", "A1", "Lost.", "--drop", "A2", "Lost.")
    assert (labs(point)["A"]["excluded"], labs(point)["A"]["d"]) == ("invalid", None)
    (point,) = points(STAR, *COMBINE, "--drop", "B1", "Lost.", "--drop", "A1", "Lost.")
    assert labs(point)["P"]["u"] == approx(0.3)


def test_absolute_differences_of_angles(points):
    table = "lab,artefact,value,u\nA,A1,-179.9,0.1\nP,A1,179.9,0.1\nB,B1,0.1,0.1\nP,B1,359.8,0.1\n"
    (point,) = points(table, *COMBINE, "--period", "360")
    assert {lab: row["value"] for lab, row in labs(point).items()} == {"A": 0.2, "P": 0, "B": 0.3}


def test_a_drift_is_fitted_at_the_chosen_points_only(points):
    rows = [("P", 1, 10.0), ("A", 11, 10.1), ("B", 21, 10.2), ("P", 31, 10.3)]
    table = "lab,point,date,value,u\n" + "".join(
        f"{lab},{at},2024-01-{day:02},{x},0.1\n" for at in (1, 2) for lab, day, x in rows
    )
    steady, drifting = points(table, "--method", "gls", "--drift", "--drift-at", "2.0")
    assert (steady["drift"], steady["reference"]["value"]) == (None, approx(10.1))
    assert drifting["drift"]["slope_per_day"] == approx(0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "options"), [(STAR, COMBINE), (THERMOMETER, ("--correction", "-s*(t-point)"))]
)
def test_the_report_of_a_table_verifies(run, tmp_path, table, options):
    from pilotlab.cli import main

    assert run(table, *options, "--pdf", tmp_path / "report.pdf")[0] == 0
    assert main(["verify", str(tmp_path / "report.pdf")]) == 0
