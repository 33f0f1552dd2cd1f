"""Reads issued files back, with libraries other than those that wrote them where there are any."""

import zipfile
from functools import cache
from io import BytesIO

import docx
from pypdf import PdfReader

from reports.document.columns import fit
from reports.document.model import Table
from reports.document.numbering import number
from reports.document.text import plain


def squeezed(text):
    return " ".join(text.split())


@cache
def pdf_text(pdf):
    return squeezed(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages))


def word_tables(data):
    return [
        [[squeezed(cell.text) for cell in row.cells] for row in table.rows]
        for table in docx.Document(BytesIO(data)).tables
    ]


def members(data):
    with zipfile.ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def block(document, key):
    return next(each for each in document.walk() if getattr(each, "key", "") == key)


def rows(document, key):
    """A table's rows as text, with its split parts side by side again."""
    table = block(document, key)
    assert isinstance(table, Table)
    first, *others = fit(table, number(document).labels)
    return [
        [
            squeezed(plain(cell.text))
            for cell in (*row.cells, *(c for p in others for c in p.rows[i].cells[table.stub :]))
        ]
        for i, row in enumerate(first.rows)
    ]


def prose(document):
    labels = number(document).labels
    texts = (each.text for each in document.walk() if hasattr(each, "style"))
    return squeezed(" ".join(plain(text, labels) for text in texts))
