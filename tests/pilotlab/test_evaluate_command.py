import json
import os
import subprocess
import sys
from decimal import Decimal
from math import hypot, sqrt
from pathlib import Path

import pytest
from openpyxl import Workbook
from pypdf import PdfReader
from pytest import approx  # noqa: PT013

from analysis.methods import METHOD_TITLES
from pilotlab.cli import main
from tests.analysis.published import APMP, CCM, rows

THREE = "lab,value,u\nA,10.1,0.1\nB,10.2,0.1\nC,10.6,0.1\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(table, *options):
        path = tmp_path / "results.csv"
        path.write_text(table, encoding="utf-8")
        status = main(["evaluate", str(path), *map(str, options)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def points(run):
    def points(table, *options):
        status, out, err = run(table, "--json", *options)
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)["points"]

    return points


def test_the_contract(points):
    (point,) = points(THREE)
    assert [point[key] for key in ("artefact", "point", "tau", "dof")] == [None, None, None, 2]
    assert (point["chi2"], point["consistent"]) == (approx(14), False)
    u = 0.1 / sqrt(3)
    assert [point["reference"][key] for key in ("value", "u", "U")] == approx([10.3, u, 2 * u])
    U_d = 2 * sqrt(0.01 - u**2)
    expected = {"lab": "A", "value": 10.1, "u": 0.1, "included": True, "d": -0.2, "U_d": U_d}
    expected |= {"En": -0.2 / U_d, "verdict": "fail"}
    assert {key: point["labs"][0][key] for key in expected} == approx(expected)


def test_it_needs_no_configuration_and_leaves_nothing(tmp_path):
    environment = {"HOME": str(tmp_path), "PATH": os.environ["PATH"], "DATABASE_URL": "nonsense"}
    done = subprocess.run(
        [sys.executable, "-m", "pilotlab", "evaluate", "-"],
        input="lab,value,U\nA,1.00,0.2\nB,1.10,0.2",
        env=environment,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Reference value 1.05, U = 0.14" in done.stdout
    assert "k = 2" in done.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", METHOD_TITLES)
def test_every_method_finds_the_centre_of_symmetric_results(points, method):
    more = {"reference-lab": ["--reference-lab", "C"], "assigned": ["--assigned", "5", "0.1"]}
    table = "lab,value,u,dof\nA,4,0.5,9\nB,4.5,0.4,\nC,5,0.3,inf\nD,5.5,0.4,\nE,6,0.5,9"
    (point,) = points(table, "--method", method, "--trials", 20_000, *more.get(method, []))
    assert point["reference"]["value"] == approx(5, abs=0.01)


def test_points_without_a_reference_value_say_why(points):
    table = "lab,point,value,u\nA,1,1,0.1\nA,2,1,0.1\nB,2,9,0.1\nA,3,1,0.1\nB,3,1.1,0.1"
    single, apart, fine = points(table, "--exclusion", "lcs")
    assert single["reference"] is apart["reference"] is None
    assert "at least two" in single["note"]
    assert "disagree" in apart["note"]
    assert fine["reference"]["value"] == approx(1.05)


def test_the_optional_columns(points):
    table = (
        "lab,point,value,U_percent,k,u_ts,include,traceable_to,repeat\n"
        "A,1,9.0,2,2,0.1,,,1\nA,1,11.0,2,2,0.1,,,2\nB,1,10.0,1.1,1,0.1,,,\n"
        "C,1,20.0,1,2,0.1,no,,\nD,1,20.0,2,2,0.1,,A,\n"
        "A,2,10.0,2,2,,,,\nD,2,10.0,2,2,,,,\n"
    )
    first, second = points(table)
    u = hypot(0.11, 0.1)
    assert (first["reference"]["value"], first["reference"]["u"]) == approx((10, u / sqrt(2)))
    assert [lab["included"] for lab in first["labs"]] == [True, True, False, False]
    outside = [2 * sqrt(0.02 + u**2 / 2), 2 * sqrt(0.05 - u**2 / 2)]
    assert [lab["U_d"] for lab in first["labs"][2:]] == approx(outside)
    assert [lab["included"] for lab in second["labs"]] == [True, True]


def test_long_values_keep_their_digits(run):
    table = "lab,value,u\nA,429228004229873.12,0.1\nB,429228004229873.15,0.1"
    (point,) = json.loads(run(table, "--json")[1], parse_float=Decimal)["points"]
    assert abs(point["reference"]["value"] - Decimal("429228004229873.135")) < Decimal("1e-12")


def test_drifting_loops_are_joined_through_the_pilot(points):
    table = (
        "artefact,lab,value,u,date,repeat\n"
        "a,P,1.0,0.1,2024-01-01,1\na,A,1.1,0.1,2024-01-11,\na,P,1.3,0.1,2024-01-31,2\n"
        "b,P,5.0,0.1,2024-01-01,1\nb,B,4.6,0.1,2024-01-21,\nb,P,4.4,0.1,2024-01-31,2\n"
    )
    a, b = points(table, "--method=gls", "--drift", "--join-loops", "--pairs")
    assert [loop["drift"]["slope_per_day"] for loop in (a, b)] == approx([0.01, -0.02])
    assert [lab["d"] for lab in a["labs"] + b["labs"]] == approx([0] * 4, abs=1e-9)
    assert ["A", "B"] in [pair["labs"] for pair in a["pairs"]]


def test_the_pilots_repeats_give_the_stability(points):
    table = "lab,value,u,repeat\nP,1.0,0.1,1\nP,1.3,0.1,2\nA,1.2,0.1,"
    (point,) = points(table, "--pilot=P", "--u-ts-from=range", "--u-ts-in=reference")
    assert point["reference"]["value"] == approx(1.1)
    assert point["reference"]["u"] == approx(sqrt(0.005 + 0.09 / 12))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("LAB,VALUE,U\nA,1,1\nB,2,1", [], "--uncertainty expanded"),
        ("lab,value,u\nA,1,0\nB,x,1", [], "row 3, column value"),
        ("lab,value,u\nA,1,1\nA,2,1", [], "Duplicate"),
        ("lab,value,u,traceable_to\nA,1,1,Z\nB,2,1,", [], "no laboratory “Z”"),
        ("lab,value,u,repeat,include\nA,1,1,1,no\nA,2,1,2,yes", [], "differs from row 2"),
        (THREE, ["--method=gls", "--drift"], "needs the date"),
        (THREE, ["--drift"], "--method gls only"),
        (THREE, ["--method=assigned"], "--assigned"),
        (THREE, ["--trials=0"], "--trials"),
        ("lab,value,u_percent\nA,0,1\nB,2,1", [], "row 2, column value"),
        ("lab,value,u_percent\nA,1,1", ["--relative-base=reference"], "row 2, column reference"),
        (THREE, ["--pilot=A", "--pilot-run=2"], "no run 2"),
        (THREE, ["--inconclusive-limit=3"], "--inconclusive."),
        (THREE, ["--link-method=gls"], "A link needs"),
        (THREE, ["--seed=-1"], "--seed"),
        (THREE, ["--pass-limit=nan"], "--pass-limit"),
        (THREE, ["--parent-references=absent.csv", "--parent-results=x"], "Cannot read absent"),
    ],
)
def test_bad_input_exits_with_2(run, table, options, message):
    status, out, err = run(table, *options)
    assert (status, out) == (2, "")
    assert message in err


def test_the_doubt_between_u_and_U_can_be_settled(points):
    for kind, u in [("standard", 1), ("expanded", 0.5)]:
        (point,) = points("LAB,VALUE,U\nA,1,1\nB,2,1", "--uncertainty", kind)
        assert point["labs"][0]["u"] == u


@pytest.mark.slow
def test_the_pdf(run, tmp_path):
    assert run(THREE, "--pdf", tmp_path / "out.pdf", "--json")[1] == run(THREE, "--json")[1]
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "out.pdf").pages)
    assert ("10.30" in text, "workbook" in text) == (True, False)


def test_apmp_linked_to_the_published_tables_of_its_parent(shared, points):
    u_ts = {row["point"]: row["u_ts_percent"] for row in rows(shared, APMP, "transfer_standard")}
    table = "artefact,lab,point,value,U,k,u_ts_percent\n" + "".join(
        ",".join([*row.values(), u_ts[row["point"]]]) + "\n"
        for row in rows(shared, APMP, "results")
    )
    parent = shared / "published" / CCM
    linked = points(
        table,
        "--u-ts-in=reference",
        f"--parent-references={parent / 'published_reference.csv'}",
        f"--parent-results={parent / 'results.csv'}",
    )
    found = {(lab["lab"], point["point"]): lab["En"] for point in linked for lab in point["labs"]}
    for row in rows(shared, APMP, "published_doe"):
        if row["point"] != "2":  # The published offset at 2 m/s does not follow from its inputs.
            assert abs(found[row["lab"], row["point"]]) == approx(abs(float(row["En"])), abs=0.03)


def test_the_pilots_first_run_is_its_first_at_each_point(points):
    table = "lab,point,value,u,date,repeat\n" + "".join(
        f"{lab},{point},{month},0.1,2024-0{month}-0{point},{month}\n"
        for point in (1, 2)
        for month, lab in enumerate("PAP", 1)
    )
    found = points(table, "--method=gls", "--drift", "--pilot=P")
    assert [point["labs"][0]["date"] for point in found] == ["2024-01-01", "2024-01-02"]


def test_a_drift_needs_no_numbered_repeats(points):
    table = "lab,value,u,date\nP,1,0.1,2024-01-01\nA,2,0.1,2024-01-11\nP,3,0.1,2024-01-21\n"
    (point,) = points(table, "--method=gls", "--drift", "--pilot=p")
    assert point["drift"]["slope_per_day"] == approx(0.1)
    assert point["drift"]["u_slope_per_day"] == approx(0.1 / sqrt(200))


def test_day_or_month_is_asked_only_where_dates_count(run, points):
    table = "lab,value,u,date\nA,1,1,03/04/2024\nB,2,1,05/06/2024\n"
    (point,) = points(table)
    assert (point["reference"]["value"], point["labs"][0]["date"]) == (1.5, None)
    assert "--answer dates=dmy" in run(table, "--method=gls", "--drift")[2]


@pytest.mark.parametrize(("second", "status"), [(2, 0), (1, 2)])
def test_sheets_are_read_together_unless_they_share_a_point(tmp_path, capsys, second, status):
    book = Workbook()
    for sheet, point, labs in [(book.active, 1, "AB"), (book.create_sheet(), second, "CD")]:
        sheet.append(["lab", "point", "value", "u"])
        for lab in labs:
            sheet.append([lab, point, 5 * point, 1])
    book.save(tmp_path / "book.xlsx")
    assert main(["evaluate", str(tmp_path / "book.xlsx"), "--json"]) == status
    out, err = capsys.readouterr()
    if status:
        assert "--answer sheet=" in err
    else:
        assert [point["reference"]["value"] for point in json.loads(out)["points"]] == [5, 10]


def test_an_assigned_value_takes_the_unit_of_its_point(points, tmp_path):
    (tmp_path / "assigned.csv").write_text("point,value,u,unit\na,1000,2,g\nb,20,1,g\n")
    table = "lab,point,value,u,unit\nA,a,1.001,0.001,kg\nA,b,21,1,g\n"
    found = points(table, "--method=assigned", "--assigned-table", tmp_path / "assigned.csv")
    assert [(p["reference"]["value"], p["reference"]["u"]) for p in found] == [(1, 0.002), (20, 1)]


def test_an_assigned_value_can_be_negative(points):
    (point,) = points(THREE, "--method=assigned", "--assigned", "-1e-3", "1e-4")
    assert point["reference"]["value"] == -0.001


def test_the_ratio_rule_has_a_limit_of_two(points):
    table = "lab,value,u,u_base,u_ts\nA,1,0.1,0.1,0.19\nB,1,0.1,0.1,0.21\n"
    (point,) = points(table, "--inconclusive=ratio")
    assert [lab["verdict"] for lab in point["labs"]] == ["pass", "inconclusive"]


def test_a_result_without_u_ts_is_named(points):
    (point,) = points("lab,value,u,u_ts\nA,1,0.3,0.4\nB,1,0.3,\n")
    assert [lab["u"] for lab in point["labs"]] == approx([0.5, 0.3])
    assert "No u_ts is stated for B" in point["note"]


@pytest.mark.parametrize("power", [-34, 23])
def test_the_table_takes_out_an_extreme_power_of_ten(run, power):
    out = run(f"lab,value,u\nA,6.10e{power},3e{power - 2}\nB,6.20e{power},4e{power - 2}\n")[1]
    assert f"Results in units of 1e{power}\n  Reference value 6.136, U = 0.048, u = 0.024" in out
    assert out.splitlines()[-2].split()[:5] == ["A", "6.10", "0.060", "-0.036", "0.036"]


def test_the_table_shows_what_En_is_divided_by(run):
    out = run("lab,value,u,u_ts\n计量院,0,0.3,0.4\nB,1,0.3,0.4\n", "--u-ts-in=en")[1]
    assert out.splitlines()[-3:] == [
        "  Lab     Value     U      d  U(d)  Divisor     En  Verdict",
        "  计量院      0  0.60  -0.50  0.42      1.0  -0.50  pass",
        "  B           1  0.60   0.50  0.42      1.0   0.50  pass",
    ]


def test_the_text_gives_a_step_in_the_pilots_runs(run):
    runs = "".join(f"P,{value},0.02,{n}\n" for n, value in enumerate([0, 0, 0.3, 0.3], 1))
    out = run(f"lab,value,u,repeat\n{runs}A,0.01,0.02,1\n", "--pilot", "P")[1]
    assert "Stability, from 4 runs: step of 0.30 after run 2" in out
    assert "chi-squared = 225.00, degrees of freedom 3" in out  # 4 × (0.15 / 0.02)²
