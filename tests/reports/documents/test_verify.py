import json
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfWriter

from analysis.evaluate import evaluate
from reports.content.edition import edition_of
from reports.renderers.embedded import FILE_NAME, ReportData, attachment_of
from reports.renderers.files import render_file, report_pdf
from reports.renderers.workbook.calculation import FIRST_ROW
from reports.verification import verify
from tests.reports.documents.examples import NAMES, codes_for, report_of, synthetic_snapshot
from tests.reports.documents.variety import VARIETY


def carried(name, coded=False):
    snapshot = VARIETY[name]()
    edition = edition_of(report_of(snapshot), codes_for(snapshot) if coded else None)
    return json.loads(attachment_of(edition).data)


def pdf_with(*contents):
    writer, out = PdfWriter(), BytesIO()
    writer.add_blank_page(100, 100)
    for content in contents:
        writer.add_attachment(FILE_NAME, json.dumps(content).encode())
    writer.write(out)
    return out.getvalue()


@pytest.mark.slow
def test_an_issued_report_verifies(command):
    edition = edition_of(report_of(synthetic_snapshot(NAMES[4:], 1)))
    status, text = command(report_pdf(edition, carry_data=True))
    assert (status, text.splitlines()[0]) == (
        0,
        "PT-2025-1: all numbers agree (1 point recomputed).",
    )
    # The reference value with its u and U; and d, U(d) and En of each lab.
    assert f"show these data ({3 + 3 * len(NAMES[4:])} printed numbers)" in text


@pytest.mark.parametrize("coded", [False, True])
@pytest.mark.parametrize("name", VARIETY)
def test_every_kind_of_evaluation_verifies(name, coded):
    (each,) = ReportData.checked(carried(name, coded)).evaluations
    check = verify(each.snapshot, each.outcome, each.withheld)
    assert check.differences == []
    assert bool(check.unchecked) == coded


@pytest.mark.parametrize(
    ("name", "coded"), [("weighted-mean", False), ("weighted-mean", True), ("link", True)]
)
def test_an_altered_score_is_named(command, name, coded):
    content = carried(name, coded)
    row = content["evaluations"][0]["outcome"]["series"][0]["points"][1]["labs"][2]
    row["En"] = 0.123
    status, text = command(pdf_with(content))
    assert status == 1
    label = row["lab"] if coded else NAMES[2]
    assert f"4 m/s, labs / {label} / En: the file has 0.123; recomputed" in text


@pytest.mark.parametrize(("name", "coded"), [("median", False), ("decided", True), ("link", True)])
def test_an_altered_input_is_found(command, name, coded):
    content = carried(name, coded)
    content["evaluations"][0]["snapshot"]["series"][0]["points"][0]["results"][1]["value"] = "1.1"
    assert command(pdf_with(content))[0] == 1


def test_a_coded_report_says_what_was_not_checked(command):
    status, text = command(pdf_with(carried("drift", coded=True)))
    assert status == 0
    assert "which need the dates of the results" in text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"lab,value", "is not a PDF"),
        (b"%PDF-1.7 and no more", "damaged"),
        (pdf_with(), "carries no data"),
        (pdf_with({}, {}), "more than one"),
        (pdf_with({"format": 2, "evaluations": []}), "newer version"),
        (pdf_with({"format": 1, "evaluations": []}), "no evaluation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused(command, data, message):
    status, text = command(data)
    assert status == 2
    assert message in text


def test_a_report_without_pairs_verifies():
    (each,) = ReportData.checked(carried("weighted-mean")).evaluations
    assert not verify(each.snapshot, each.outcome.trimmed(advice=True, pairs=False)).differences


def test_data_of_format_1_still_verifies(command):
    content = json.loads(Path(__file__).with_name("synthetic_format_1.json").read_text("utf-8"))
    assert command(pdf_with(content))[0] == 0


def by_the_first_rules():
    """Written by the first release. Each of its series meets one rule that was since corrected."""
    return json.loads(Path(__file__).with_name("synthetic_rules_1.json").read_text("utf-8"))


def test_a_report_by_earlier_rules_verifies_and_lists_the_corrections_apart(command):
    status, text = command(pdf_with(by_the_first_rules()))
    agreement, _, corrections = text.partition("no fault of the file")
    assert (status, "all numbers agree (7 points" in agreement) == (0, True)
    for words in (
        "Runs, stability / pattern: the file has stable; today’s rules give scatter",
        "Line, stability / pattern: the file has drift; today’s rules give negligible",
        "A: Run 1 is invalid, so run 2 counts",
        "B / claim / status: the file has supported; today’s rules give supported-at-reported",
        "Link, labs / B / verdict: the file has fail; today’s rules give pass",
        "cannot be estimated well from so few",
        "These angles lie on both sides",
    ):
        assert words in corrections


def test_an_altered_report_by_earlier_rules_is_still_found(command):
    content = by_the_first_rules()
    content["evaluations"][0]["outcome"]["series"][4]["points"][0]["labs"][1]["En"] = 0.9
    assert command(pdf_with(content))[0] == 1


@pytest.mark.parametrize(("rules", "status"), [(2, 1), (3, 2)])
def test_an_outcome_is_held_to_the_rules_that_it_names(command, rules, status):
    content = by_the_first_rules()
    content["evaluations"][0]["outcome"]["rules"] = rules
    assert command(pdf_with(content))[0] == status


def test_a_report_of_many_labs_verifies_with_and_without_its_pairs():
    snapshot = synthetic_snapshot([f"Lab {n}" for n in range(51)], 1)
    for pairs in (True, None):
        outcome = evaluate(snapshot, pairs=pairs)
        assert bool(outcome.series[0].points[0].pairs) == bool(pairs)
        assert not verify(snapshot, outcome).differences


def test_a_named_workbook_has_the_pairs_that_were_not_stored():
    snapshot = synthetic_snapshot([f"Lab {n}" for n in range(51)], 2)
    book = openpyxl.load_workbook(BytesIO(render_file(edition_of(report_of(snapshot)), "xlsx")))
    rows = book["1 Pairs"].iter_rows(min_row=FIRST_ROW, values_only=True)
    assert len({row[:3] for row in rows}) == 2 * (51 * 50 // 2)
