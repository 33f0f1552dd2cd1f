"""`pilotlab verify` compares the pages with the data that they carry."""

import json
from dataclasses import replace
from io import BytesIO

import pytest
from pypdf import PdfWriter

from reports.content.edition import edition_of
from reports.content.report import report_document
from reports.document.model import Cell, Section, Table
from reports.renderers.embedded import FILE_NAME, attachment_of
from reports.renderers.files import report_pdf
from reports.renderers.pdf import render_pdf
from tests.reports.documents.examples import NAMES, codes_for, report_of, synthetic_snapshot
from tests.reports.documents.test_verify import carried, pdf_with
from tests.reports.documents.variety import VARIETY

LONG_NAMES = [f"Laboratory {n} of the Example Institute for Measurement" for n in range(1, 25)]


def tables_alone(edition, change=lambda table: table):
    """A PDF of the checked tables, after `change`, with the data of the unchanged ones."""
    document = report_document(edition)
    tables = [
        block
        for block in document.walk()
        if isinstance(block, Table) and any(getattr(c, "shows", 0) for r in block.rows for c in r)
    ]
    tables = [replace(table, notes=()) for table in tables]
    document = replace(document, sections=[Section("all", "Tables", tables)], title_page=False)
    changed = [Section("all", "Tables", [change(table) for table in tables])]
    attachments = [attachment_of(edition, document)]
    return render_pdf(replace(document, sections=changed, attachments=attachments))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["decided", "median-mc", "algorithm-a", "drift", "link", "many-digits", "one-lab"]
)
def test_true_pages_are_never_doubted(command, name):
    snapshot = VARIETY[name]()
    codes = codes_for(snapshot) if name in ("algorithm-a", "drift") else None
    status, text = command(tables_alone(edition_of(report_of(snapshot), codes)))
    assert status == 0, text


@pytest.mark.slow
def test_tables_that_are_split_and_run_over_pages_are_read_whole(command):
    edition = edition_of(report_of(synthetic_snapshot([*LONG_NAMES, "معهد 7", *NAMES], 14)))
    status, text = command(tables_alone(edition))
    assert (status, f"({14 * (3 + 3 * 32)} printed numbers)" in text) == (0, True), text


def with_cell(row, column, text, key="table:scores"):
    def change(table):
        if not table.key.startswith(key):
            return table
        rows = [list(each) for each in table.rows]
        rows[row][column] = Cell(text)
        return replace(table, rows=rows)

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_cell(1, 2, "0.07"), "4 m/s, Südmetrik, En: the page has 0.07; the data has "),
        (with_cell(0, 0, "Ostwerk"), "the row Nordlab is missing"),
        (with_cell(1, 1, ""), "the row Südmetrik is missing or incomplete"),
        (lambda table: replace(table, caption="Something else."), "is not on the pages"),
    ],
)
def test_a_changed_page_is_named(command, change, message):
    edition = edition_of(report_of(synthetic_snapshot(NAMES[:2], 2)))
    status, text = command(tables_alone(edition, change))
    assert (status, message in text, "numbers agree" in text) == (1, True, False), text


@pytest.mark.parametrize(("names", "points"), [(NAMES[:2], 1), (["Lab 1", "Lab 2"], 3)])
def test_the_difference_in_a_bilateral_report_is_checked(command, names, points):
    edition = edition_of(report_of(synthetic_snapshot(names, points), kind="bilateral"))
    status, text = command(tables_alone(edition))
    assert (status, f"({points * (3 + 3 + 3 * 2)} printed numbers)" in text) == (0, True), text
    status, text = command(tables_alone(edition, with_cell(0, 5, "0.777", "table:difference")))
    assert (status, f"{names[1]} minus {names[0]}, d: the page has 0.777" in text) == (1, True), (
        text
    )


@pytest.mark.slow
def test_the_pages_of_one_report_with_the_data_of_another(command):
    mean, median = (edition_of(report_of(VARIETY[name]())) for name in ("mean", "median"))
    writer, out = PdfWriter(BytesIO(report_pdf(mean))), BytesIO()
    writer.add_attachment(FILE_NAME, attachment_of(median, report_document(median)).data)
    writer.write(out)
    status, text = command(out.getvalue())
    assert (status, "2 m/s, y: the page has" in text) == (1, True), text


def test_a_list_that_agrees_with_the_pages_but_not_with_the_data(command):
    edition = edition_of(report_of(VARIETY["mean"]()))
    writer, out = PdfWriter(BytesIO(tables_alone(edition))), BytesIO()
    (attached,) = writer.attachment_list
    content = json.loads(attached.content) | {"evaluations": carried("median")["evaluations"]}
    attached.content = json.dumps(content).encode()
    writer.write(out)
    status, text = command(out.getvalue())
    assert (status, "2 m/s, y: the page has" in text) == (1, True), text


def test_an_older_report_verifies_and_says_that_its_pages_were_not_checked(command):
    content = carried("mean")
    del content["printed"]
    status, text = command(pdf_with(content))
    assert (status, "Not checked: the printed pages" in text) == (0, True)
