"""Reports of labs that each had their own item. All data are synthetic."""

import re
from io import BytesIO

import openpyxl
import pytest
from django.utils.html import strip_tags
from pypdf import PdfReader

from analysis.screening.anomalies import NO_ITEM_VALUE, findings, screened_forms
from analysis.selectors import changes_since, latest_evaluation, outcome_of
from analysis.services import choose_method
from comparisons.circulation.services.item_values import enter_values
from comparisons.files.stored import read_file
from pilotlab.cli import main
from pilotlab.demo import cylinders
from pilotlab.records.exports import export_comparison
from reports.gathering.organisation import event_log_of
from tests.comparisons.circulation.distributed import Distributed
from tests.confidentiality.test_coded_files import everything_in
from tests.reports.web.steps import content_of, evaluate, holds, release

pytestmark = [pytest.mark.django_db, pytest.mark.slow]

VALUES = b"item,value,u,u_common\nCYL1,731.4172,0.04173,0.03\nCYL2,735.8263,0.04291,\n"
RESULTS = {"Alpha": "731.5472", "Beta": "735.4363", "Gamma": "739.2519"}
SECRETS = re.compile(r"CYL\d|731\.[45]\d72|735\.[48]\d63|739\.2519|0\.04173|0\.04291")


def verified(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    return main(["verify", str(tmp_path / name)]) == 0


def evaluated(kind):
    gas = Distributed(kind=kind)
    gas.send()
    enter_values(gas.pilot, content=VALUES)
    for lab, value in RESULTS.items():
        gas.seal(lab, {"1": (value, "0.24")})
    evaluate(gas)
    return gas


def test_five_cylinders_take_at_most_eight_pages(tmp_path):
    example = cylinders.load()
    release(example, "draft-a")
    version = release(example, "final")
    pages = PdfReader(BytesIO(pdf := content_of(version))).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert len(pages) <= 8
    assert set(re.findall(r"Figure \d+", text)) == {"Figure 1"}
    # Delta measured the spare: 50.26 − 50.233, and 2 · √(0.05² + 0.011² + 0.015²) = 0.107.
    assert "Delta CO-106 50.26 0.10 2 50.233 0.011" in text
    assert "Delta 0.03 0.11 0.25" in text
    assert verified(tmp_path, "report.pdf", pdf)
    export_comparison(example.pilot, archive := BytesIO())
    assert verified(tmp_path, "export.zip", archive.getvalue())


def test_only_a_value_that_is_used_puts_the_evaluation_out_of_date():
    gas = evaluated("key")
    evaluation = latest_evaluation(gas.comparison)
    (point,) = outcome_of(evaluation).series[0].points
    assert [row.d for row in point.labs] == pytest.approx([0.13, -0.39])
    assert [note.labs for note in point.notes if note.code == "no-item-value"] == [
        (str(gas.labs["Gamma"].id),)
    ]
    enter_values(gas.pilot, content=b"item,value,u\nCYL5,700,0.04")
    assert changes_since(evaluation, {}) == []
    enter_values(gas.pilot, content=b"item,value,u\nCYL3,739,0.04")
    assert "the items or their reference values changed" in changes_since(evaluation, {})[0]


def test_screening_compares_each_result_with_its_own_item():
    gas = evaluated("key")
    forms = screened_forms(gas.pilot)
    first, second, third = (findings(gas.pilot, forms)[form.id][0] for form in forms)
    assert [first.d, second.d] == pytest.approx([0.13, -0.39])
    assert [each.is_anomalous for each in (first, second)] == [False, True]
    assert third.remark == NO_ITEM_VALUE
    enter_values(gas.pilot, content=b"item,value,u\nCYL3,739.2,0.04")
    assert findings(gas.pilot, forms)[forms[2].id][0].d == pytest.approx(0.0519)


def test_the_workbook_leads_from_the_result_to_the_score():
    version = release(evaluated("key"), "draft-a")
    book = openpyxl.load_workbook(BytesIO(content_of(version, "xlsx")))
    row = [cell.value for cell in book["1 Items"][4]][1:]
    assert row == ["Alpha", "CYL1", 731.5472, 731.4172, 0.04173, "=D4-E4"]
    x, U, k, u_item, u = (cell.value for cell in book["1 Results"][4][3:8])
    assert (x, U, k, u_item) == pytest.approx((0.13, 0.24, 2, 0.04173))
    assert u == "=SQRT((E4/F4)^2+G4^2)"


def test_a_coded_report_is_refused_if_it_would_print_the_results():
    gas = evaluated("proficiency-test")
    choose_method(gas.pilot, method={"name": "mean"}, reason="To compare")
    evaluate(gas)
    assert "does not use the items’ reference values" in str(holds(gas, "final"))


@pytest.mark.parametrize("scoring", [{}, {"verdict_by": "z", "sigma_pt": "0.2"}])
def test_nothing_under_codes_shows_an_item_or_gives_its_value(tmp_path, scoring):
    gas = evaluated("proficiency-test")
    choose_method(gas.pilot, method={"name": "assigned", **scoring}, reason="As agreed")
    table = b"item,value,u\nCYL3,739.0,0.04"
    enter_values(gas.pilot, content=table, reason="CYL3 was weighed late, after 735.8263.")
    gas.seal("Beta", {"1": ("735.4463", "0.24")})
    evaluate(gas)
    point = gas.url("workbench:point", gas.measurand.id, gas.points["1"].id)
    assert len(SECRETS.findall(strip_tags(gas.client("pilot").get(point).text))) > 5
    for url in (point, gas.url("workbench:index")):
        page = gas.client("analyst").get(url)
        assert (page.status_code, SECRETS.findall(page.text + strip_tags(page.text))) == (200, [])

    version = release(gas, "final")
    for file in version.files.all():
        found = {
            hit for text in everything_in(read_file(file.file)) for hit in SECRETS.findall(text)
        }
        assert (file.kind, found) == (file.kind, set())
    assert "The pilot changed the items" in " ".join(everything_in(pdf := content_of(version)))
    assert verified(tmp_path, "report.pdf", pdf)


def test_a_named_report_gives_the_reason_for_a_changed_value():
    gas = evaluated("key")
    enter_values(gas.pilot, content=b"item,value,u\nCYL1,731.5,0.04", reason="It was 731.4172.")
    assert event_log_of(gas.comparison)[-1].text.endswith("): It was 731.4172.")
