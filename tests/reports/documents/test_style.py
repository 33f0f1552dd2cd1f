from dataclasses import replace
from io import BytesIO

import docx
import pytest
from pypdf import PdfReader

from reports.content.edition import edition_of
from reports.content.facts import Recipient
from reports.document.style import Style
from reports.renderers.embedded import pages_of
from reports.renderers.files import lab_report_pdf, participation_pdf, render_file
from reports.renderers.printed import _body
from tests.reports.documents.examples import codes_for, full_report, report_of, synthetic_snapshot
from tests.reports.documents.reading import members, pdf_text, squeezed
from tests.reports.documents.test_printed import LONG_NAMES, tables_alone

STYLE = Style(
    institute="Example <b>Institute</b>",
    report_number="R-17",
    header='Head "}; & </style> 1 2 3',
    footer="Laboratory 1 Street 10 20 30 40 50 60",
    accreditation="Accredited for nothing real.",
    colour="#7a1f2b",
    paper="letter",
)
TEXTS = (STYLE.institute, STYLE.report_number, STYLE.header, STYLE.footer, STYLE.accreditation)


@pytest.mark.slow
def test_the_style_is_on_a_labs_report_and_on_its_statement():
    snapshot = synthetic_snapshot(points=1)
    codes = codes_for(snapshot)
    edition = edition_of(full_report(snapshot, style=STYLE), codes)
    for render in (lab_report_pdf, participation_pdf):
        pdf = render(edition, Recipient("Nordlab", codes["key-000"]))
        assert [text for text in TEXTS if text not in pdf_text(pdf)] == []
        for page in PdfReader(BytesIO(pdf)).pages:
            assert (round(page.mediabox.width), round(page.mediabox.height)) == (612, 792)
            assert STYLE.header in squeezed(page.extract_text())
            assert STYLE.footer in squeezed(page.extract_text())


@pytest.mark.slow
def test_word_has_the_same_style():
    edition = edition_of(report_of(synthetic_snapshot(points=1), style=STYLE))
    data = render_file(edition, "docx")
    file = docx.Document(BytesIO(data))
    page = file.sections[0]
    assert (page.page_width.inches, page.page_height.inches) == (8.5, 11)
    assert page.header.paragraphs[0].text == STYLE.header
    assert STYLE.report_number in page.header.paragraphs[1].text
    assert page.footer.paragraphs[1].text == STYLE.footer
    assert {STYLE.institute, STYLE.accreditation} <= {each.text for each in file.paragraphs}
    assert str(file.styles["Heading 1"].font.color.rgb) == "7A1F2B"
    assert b"17466F" not in members(data)["word/document.xml"]


@pytest.mark.slow
def test_no_header_or_footer_is_taken_for_a_row_of_a_table(command):
    snapshot = synthetic_snapshot([*LONG_NAMES, *(f"Lab {n}" for n in range(30))], points=2)
    report = report_of(snapshot, status="Draft B", distribution="Confidential. " * 15)
    pdf = tables_alone(edition_of(replace(report, facts=replace(report.facts, style=STYLE))))
    status, text = command(pdf)
    assert status == 0, text
    later = squeezed(" ".join(" ".join(_body(page, "Draft B")) for page in pages_of(pdf)[1:]))
    assert "Lab 29" in later
    assert [word for word in ("Head", "Street", "Confidential", "R-17") if word in later] == []
