"""LibreOffice recalculates the formulas, and must come to the engine's numbers."""

import shutil
import subprocess
from io import BytesIO

import openpyxl
import pytest

from reports.content.edition import edition_of
from reports.renderers.files import render_file
from tests.reports.documents.examples import codes_for, report_of
from tests.reports.documents.rounds import synthetic_round
from tests.reports.documents.variety import VARIETY

pytestmark = [
    pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed"),
    pytest.mark.slow,
]
# Their sheets have the same formulas as another method's.
ALIKE = {"mean", "median", "cutoff", "reml", "bayes", "linear-pool", "bootstrap", "probability"}


def scored_by(score):
    return synthetic_round(15, 1, uncertainties=True, verdict_by=score, sigma_pt="4%").but(
        scenario=score
    )


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    snapshots = [make().but(scenario=name) for name, make in VARIETY.items() if name not in ALIKE]
    hidden = [VARIETY[name]() for name in ("decided", "drift", "link")]
    editions = {
        "named": edition_of(report_of(*snapshots)),
        "coded": edition_of(report_of(*hidden), codes_for(hidden[0])),
        "varied": edition_of(report_of(VARIETY["weighted-mean"]())),
        "scores": edition_of(report_of(*map(scored_by, ("z", "z-prime", "zeta", "percent")))),
    }
    for name, edition in editions.items():
        # openpyxl saves formulas without their values, so none of ours can survive.
        book = openpyxl.load_workbook(BytesIO(render_file(edition, "xlsx")))
        if name == "varied":
            book["1 Results"]["I8"] = 0
        book.save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    files = [f"{name}.xlsx" for name in editions]
    subprocess.run([*command, *files], cwd=folder, check=True, capture_output=True, timeout=240)
    return {
        name: (edition, openpyxl.load_workbook(folder / "out" / f"{name}.xlsx", data_only=True))
        for name, edition in editions.items()
    }


def records(sheet):
    headings, *lines = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(headings, line, strict=True)) for line in lines]


def near(value):
    return pytest.approx(value, rel=1e-8, abs=1e-11)


@pytest.mark.parametrize("which", ["named", "coded"])
def test_recalculation_equals_the_engine(recalculated, which):
    edition, book = recalculated[which]
    views = [view for each in edition.scenario_views for view in each]
    assert len(views) >= 3
    for n, view in enumerate(views, 1):
        for (_, point), line in zip(view.places, records(book[f"{n} Reference"]), strict=True):
            if point.reference:
                assert line["y"] == near(float(point.reference.value - point.origin)), view.slug
                assert line["U(y)"] == near(point.reference.U), view.slug
            if test := point.consistency:
                assert (line["Chi-squared"], line["p"]) == near((test.chi2, test.p)), view.slug
                assert line["Consistent"] == ("yes" if test.consistent else "no")
        for (_, _, row), line in zip(view.rows(), records(book[f"{n} Results"]), strict=True):
            found = (line["u"], line["d"], line["U(d)"], line["En"])
            for shown, value in zip(found, (row.u, row.d, row.U_d, row.En), strict=True):
                assert shown == (None if value is None else near(value)), view.slug
            assert line["Verdict"] == row.verdict


def test_the_scores_of_a_round_are_formulas_that_give_the_engines_verdicts(recalculated):
    edition, book = recalculated["scores"]
    written = openpyxl.load_workbook(BytesIO(render_file(edition, "xlsx")))
    for n, view in enumerate((view for each in edition.scenario_views for view in each), 1):
        symbol = view.series.method.score_symbol
        lines = zip(records(book[f"{n} Results"]), records(written[f"{n} Results"]), strict=True)
        for (_, _, row), (line, formulas) in zip(view.rows(), lines, strict=True):
            assert line["Verdict"] == row.verdict
            if row.score is not None:
                assert line[symbol] == near(row.score)
                assert formulas[symbol].startswith("=")


def test_leaving_a_result_out_gives_what_the_engine_gives_without_it(recalculated):
    edition, book = recalculated["varied"]
    snapshot = edition.scenarios[0].snapshot
    rule = {"kind": "pilot", "reason": "", "lab": "key-004", "point": "p1"}
    series = snapshot.series[0].checked(snapshot.series[0].model_dump() | {"exclusions": [rule]})
    point = report_of(snapshot.but(series=(series,))).scenarios[0].outcome.series[0].points[0]
    assert records(book["1 Reference"])[0]["Chi-squared"] == near(point.consistency.chi2)
    found = [line["En"] for line in records(book["1 Results"])[:7]]
    assert found == near([row.En for row in point.labs])
    assert found != near([row.En for row in edition.views[0].places[0][1].labs])
