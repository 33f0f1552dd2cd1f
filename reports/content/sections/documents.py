"""The documents that laboratories attached, and which of them follow the report."""

from reports.content.cells import Row, counted
from reports.content.edition import Edition
from reports.content.facts import LabDocument
from reports.content.sections.organisation import text_table
from reports.document.model import Block, Paragraph


def appended(edition: Edition) -> list[bytes]:
    shown = edition.facts.documents if edition.shows("documents") else ()
    return [each.pdf for each in shown if each.pdf]


def documents(edition: Edition) -> list[Block]:
    listed = edition.facts.documents
    if not listed:
        return []
    some = any(each.pdf or each.pages or each.unreadable for each in listed)
    text = "The pilot keeps these documents. They are not part of this report."
    if any(each.pdf for each in listed):
        text = (
            "In the PDF of this report, the appended documents follow the last page, in the order "
            "of this table. They are the laboratories’ own files, so that PDF does not conform to "
            "PDF/A. The pilot keeps all the documents."
        )
    rows: list[Row] = [
        [edition.labels.get(each.lab, ""), each.subject, each.file_name, _fate(each) * some]
        for each in listed
    ]
    headings = ("Laboratory", "Document", "File", "In this report")
    return [Paragraph(text), *text_table("documents", "Attached documents.", headings, rows)]


def _fate(document: LabDocument) -> str:
    pages = counted(document.pages, "page")
    if document.pdf:
        return f"Appended, {pages}"
    if document.unreadable:
        return "Not appended: it is damaged or encrypted"
    return f"Not appended: it is too long, with {pages}" if document.pages else "Not appended"
