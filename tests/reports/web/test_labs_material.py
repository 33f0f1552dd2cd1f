"""The pilot's own columns and the labs' pictures and documents, which only named reports have."""

import re
from io import BytesIO

import pytest
from pypdf import PdfWriter

from comparisons.protocol.models import FormColumn
from comparisons.protocol.services import save_terms
from comparisons.submissions.services import attach_document, submit_form, withdraw_document
from reports import services
from reports.content.report import report_document
from reports.document.model import Figure
from reports.gathering import gather
from reports.models import ReportVersion
from tests.reports.documents.examples import picture
from tests.reports.documents.reading import block, prose, rows
from tests.reports.web.steps import evaluate

pytestmark = pytest.mark.django_db


def gathered(world):
    return gather(ReportVersion(comparison=world.access("pilot").comparison))


def document_of(world):
    return report_document(gathered(world).edition)


def pdf(pages=1, password=""):
    writer, out = PdfWriter(), BytesIO()
    for _ in range(pages):
        writer.add_blank_page(200, 200)
    if password:
        writer.encrypt(password)
    writer.write(out)
    return out.getvalue()


def attach(world, lab, name, content, kind="facility"):
    form = {"visit_id": world.visits[lab].id, "measurand_id": world.measurand.id}
    return attach_document(world.access(lab), **form, kind=kind, name=name, content=content)


def report_temperatures(world):
    column = {"position": 2, "key": "t", "heading": "Air temperature", "unit": "°C"}
    FormColumn.objects.create(measurand=world.measurand, **column)
    table = "point,repeat,t,value,U,k\n1,1,20.10,1.001,0.01,2\n1,2,,1.002,0.01,2\n"
    table += "1,3,21.73,1.003,0.01,2"
    submit_form(
        world.access("Beta"),
        visit_id=world.visits["Beta"].id,
        measurand_id=world.measurand.id,
        name="form.csv",
        content=table.encode(),
        reason="With temperatures",
    )
    evaluate(world)


def test_an_own_column_is_printed_beside_the_result_of_its_row(key):
    report_temperatures(key)
    document = document_of(key)
    headings = [column.heading for column in block(document, "table:reported:anemometer").columns]
    column = headings.index("Air temperature\xa0/\xa0°C")
    found = [row[column : column + 2] for row in rows(document, "table:reported:anemometer")]
    assert found[2:5] == [["20.10", "1.001"], ["–", "1.002"], ["21.73", "1.003"]]


def test_a_coded_report_has_no_own_column_picture_or_document(coded):
    report_temperatures(coded)
    attach(coded, "Beta", "tunnel.jpg", picture().data)
    attach(coded, "Beta", "tunnel.pdf", pdf())
    edition = gathered(coded).edition
    assert not re.search("21.73|tunnel|budget.pdf", repr((edition.facts, edition.scenarios)))
    assert not report_document(edition).appended


def test_a_picture_of_a_facility_is_printed_until_it_is_withdrawn(key):
    def pictures():
        figures = (each for each in document_of(key).walk() if isinstance(each, Figure))
        return [each.caption for each in figures if each.key.startswith("figure:facility:")]

    photo = attach(key, "Beta", "tunnel.JPG", picture().data)
    attach(key, "Gamma", "damaged.png", b"no picture")
    attach(key, "Delta", "certificate.jpg", picture().data, "certificate")
    assert pictures() == ["The facility of Beta."]
    assert ["Gamma", "Description of the facility", "damaged.png"] in rows(
        document_of(key), "table:documents"
    )
    withdraw_document(key.access("Beta"), attachment_id=photo.id, reason="The wrong tunnel")
    assert pictures() == []


def test_pdfs_are_mentioned_or_appended_with_a_word_on_pdf_a(key):
    attach(key, "Beta", "tunnel.pdf", readable := pdf(2))
    attach(key, "Gamma", "locked.pdf", pdf(password="secret"))
    attach(key, "Delta", "long.pdf", pdf(201))
    mentioned = document_of(key)
    assert ["Beta", "Description of the facility", "tunnel.pdf"] in rows(
        mentioned, "table:documents"
    )
    assert not mentioned.appended
    assert "PDF/A" not in prose(mentioned)

    services.save_settings(key.access("pilot"), appends_documents=True)
    document = document_of(key)
    assert document.appended == [readable]
    assert "does not conform to PDF/A" in prose(document)
    assert {row[2]: row[3] for row in rows(document, "table:documents")} == {
        "tunnel.pdf": "Appended, 2 pages",
        "locked.pdf": "Not appended: it is damaged or encrypted",
        "long.pdf": "Not appended: it is too long, with 201 pages",
        "budget.pdf": "Not appended: it is damaged or encrypted",
    }


def test_the_annexed_protocol_has_no_privacy_statement(key):
    save_terms(key.access("pilot"), privacy_statement="We keep addresses.", weeks_per_lab=17)
    annex = repr(gathered(key).facts.protocol)
    assert "17 weeks" in annex
    assert "We keep addresses." not in annex
