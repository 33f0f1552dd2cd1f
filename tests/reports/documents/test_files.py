import csv
import json
from io import BytesIO, StringIO

import openpyxl
import pytest
from lxml import etree
from PIL import Image
from pypdf import PdfReader

from analysis.figures.cache import FigureCache
from analysis.figures.typefaces import width
from comparisons.errors import Refused
from reports.content.edition import edition_of
from reports.content.facts import Prose
from reports.content.report import report_document
from reports.document.model import Cell, Column, Document, Paragraph, Picture, Section, Table
from reports.renderers import pdf as pdf_renderer
from reports.renderers.files import FORMATS, render_file
from reports.renderers.number_lines import number_lines
from reports.renderers.workbook import book as workbook
from tests.reports.documents.examples import full_report, report_of, synthetic_snapshot
from tests.reports.documents.reading import members, pdf_text, rows, word_tables
from tests.reports.documents.variety import VARIETY

pytestmark = pytest.mark.slow

HOSTILE = ["=1+1", "<b>A&B</b>", "$x^2$", "{{title}}", "中国计量院"]
TEXT = '<img src="picture.png"> costs $5 and $6 [link](page.html)'


@pytest.fixture(scope="module")
def issued():
    snapshot = synthetic_snapshot(HOSTILE, 2, artefact="@vane", measurand="-factor")
    report = full_report(snapshot, prose=Prose({"discussion": TEXT}), draft=True, status="Draft A")
    edition, figures, steps = edition_of(report), FigureCache(), []
    options = {"figures": figures, "progress": lambda share, step: steps.append(share)}
    files = {name: render_file(edition, name, carry_data=True, **options) for name in FORMATS}
    return {"edition": edition, "cache": figures, "steps": steps, **files}


def test_all_formats_have_the_same_numbers(issued):
    listed = list(csv.DictReader(StringIO(issued["kcdb-csv"].decode("utf-8-sig"))))
    as_json = [lab for table in json.loads(issued["kcdb-json"])["tables"] for lab in table["labs"]]
    sheet = openpyxl.load_workbook(BytesIO(issued["xlsx"]), data_only=True)["1 Results"]
    word = next(t for t in word_tables(issued["docx"]) if "Term of χ2" in t[0])
    text = pdf_text(issued["pdf"])
    assert len(listed) == 10
    sources = zip(listed, as_json, sheet.iter_rows(min_row=4), word[1:], strict=True)
    for line, entry, cells, printed in sources:
        pair = [line["d"], line["U_upper"]]
        assert [entry["d"], entry["U_lower"]] == pair
        assert [f"{c.value:z.{len(c.number_format) - 2}f}" for c in cells[13:15]] == pair
        assert [cell.replace("−", "-") for cell in printed[-3:-1]] == pair
        assert "".join(printed[2:]).replace(" ", "") in text.replace(" ", "")


def test_word_has_every_table_as_a_table(issued):
    document = report_document(issued["edition"])
    found = word_tables(issued["docx"])
    assert sum(isinstance(block, Table) for block in document.walk()) <= len(found)
    assert rows(document, "table:budget:1") in [table[1:] for table in found]
    body = members(issued["docx"])["word/document.xml"].decode()
    assert "SEQ Table" in body
    assert "REF _Ref" in body


def test_hostile_text_stays_text(issued):
    text = pdf_text(issued["pdf"])
    word = "".join(etree.fromstring(members(issued["docx"])["word/document.xml"]).itertext())
    for typed in (*HOSTILE, TEXT):
        assert typed in text
        assert typed in word
    drawn = etree.fromstring(members(issued["figures"])["figure-01-summary.svg"])
    assert set(HOSTILE) <= set(drawn.itertext())
    book = openpyxl.load_workbook(BytesIO(issued["xlsx"]))
    names = [row[1] for row in book["1 Results"].iter_rows(min_row=4, max_row=8)]
    assert [(cell.value, cell.data_type) for cell in names] == [(name, "s") for name in HOSTILE]
    first = next(csv.DictReader(StringIO(issued["kcdb-csv"].decode("utf-8-sig"))))
    assert (first["lab"], first["artefact"], first["measurand"]) == ("'=1+1", "'@vane", "'-factor")


def test_long_sheets_that_go_through_a_file_have_the_same_cells(issued, monkeypatch):
    def cells(content):
        return [
            (
                sheet.title,
                sheet.row_dimensions[c.row].height,
                c.coordinate,
                c.value,
                c.number_format,
            )
            for sheet in openpyxl.load_workbook(BytesIO(content))
            for row in sheet
            for c in row
        ]

    monkeypatch.setattr(workbook, "_MOST_ROWS_IN_MEMORY", 0)
    monkeypatch.setattr(workbook, "_SHORT_SHEET", 5)
    streamed = render_file(issued["edition"], "xlsx")
    assert b"inlineStr" in b"".join(members(streamed).values())
    assert cells(streamed) == cells(issued["xlsx"])


def test_the_pdf_is_marked_as_pdf_a_and_can_be_navigated(issued):
    reader = PdfReader(BytesIO(issued["pdf"]))
    root = reader.trailer["/Root"]
    assert b'pdfaid:part="3"' in root["/Metadata"].get_data()
    assert root["/OutputIntents"]
    assert root["/AF"][0]["/AFRelationship"] == "/Source"
    assert "1 Introduction" in [each.title for each in reader.outline if not isinstance(each, list)]
    count = len(reader.pages)
    for index, page in enumerate(reader.pages, 1):
        text = page.extract_text()
        assert f"Page {index} of {count}" in text
        assert "DRAFT" in text
    assert "End of report" in text
    assert not any(
        link.get_object().get("/A") for p in reader.pages for link in p.annotations or ()
    )


def test_progress_only_rises(issued):
    assert issued["steps"] == sorted(issued["steps"])
    assert len(issued["steps"]) > 10


def test_each_figure_comes_as_svg_and_png(issued):
    files = members(issued["figures"])
    stems = {name[:-4] for name in files if name != "captions.txt"}
    assert len(stems) >= 7
    for stem in stems:
        assert etree.fromstring(files[f"{stem}.svg"]).tag.endswith("svg")
        assert Image.open(BytesIO(files[f"{stem}.png"])).width > 1500


def test_a_change_of_prose_draws_nothing(issued):
    figures, old = issued["cache"], issued["edition"]
    drawn = figures.drawn
    snapshot = old.scenarios[0].snapshot
    edition = edition_of(full_report(snapshot, prose=Prose({"abstract": "New words."})))
    for name in ("docx", "figures"):
        render_file(edition, name, figures=figures)
    assert figures.drawn == drawn


def test_the_renderer_reads_no_file(tmp_path):
    (tmp_path / "note.txt").write_text("private")
    resources = pdf_renderer.Resources()
    assert resources.fetch(resources.add(b"ours", "text/plain")).read() == b"ours"
    with pytest.raises(KeyError):
        resources.fetch((tmp_path / "note.txt").as_uri())


def test_an_interval_gives_a_lower_and_an_upper_uncertainty():
    report = report_of(VARIETY["median-mc"]())
    row = report.scenarios[0].outcome.series[0].points[0].labs[0]
    ends = json.loads(render_file(edition_of(report), "kcdb-json"))["tables"][0]["labs"][0]
    d, lower, upper = ends["unrounded"].values()
    assert (d - lower, d + upper) == pytest.approx(row.d_interval)
    assert lower != upper


def test_an_unreadable_logo_is_refused():
    edition = edition_of(report_of(VARIETY["one-lab"](), logo=Picture(b"<svg/>")))
    with pytest.raises(Refused, match="picture cannot be read"):
        render_file(edition, "docx")


def test_numbers_set_as_one_line_stand_in_the_middle_of_their_columns():
    cells = [Cell("−0.0031"), Cell("–"), Cell(""), Cell("12.5\n0.3")]
    first, second = number_lines(cells, [50, 33.3, 40, 61], 8.5).split("\n")
    for line, text, middle in [(first, "−0.0031", 25), (first, "–", 66.65), (second, "0.3", 153.8)]:
        before = line[: line.index(text)]
        assert width(before, 8.5) + width(text, 8.5) / 2 == pytest.approx(middle, abs=0.11)


def test_a_long_table_starts_with_a_whole_group_and_is_named_where_it_runs_on():
    lines = [[f"Group {g}", f"g{g}r{r}", "1.0"] for g in range(8) for r in range(9)]
    table = Table("t", "Long.", [Column("A"), Column("B"), Column("C", "number")], lines, stub=2)
    section = Section("s", "Filler", [*[Paragraph("A line.")] * 26, table])
    pdf = pdf_renderer.render_pdf(Document("Title", [section], title_page=False))
    first, second, third = (page.extract_text() for page in PdfReader(BytesIO(pdf)).pages)
    assert "Long." not in first
    assert all(text in second for text in ("Long.", "g0r0", "g0r8"))
    assert "continued" not in second
    assert "continued" in third
