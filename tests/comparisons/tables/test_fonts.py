"""A raised digit or a letter in the font Symbol means something else. The files are synthetic."""

import io
import zipfile

import pytest
import xlsxwriter
import xlwt

from comparisons.errors import Refused
from comparisons.tables import load, read_results

# Each cell is its plain start, a part in another font, and its plain end.
CELLS = [("10.2", "2", ""), ("u (", "m", "m)"), ("1.5×10", "-3", ""), ("u", "1", "")]
FONTS = ["raised", "symbol", "raised", "lowered"]
SEEN = ["10.2²", "u (μm)", "1.5×10⁻³", "u1"]


def as_xlsx(**options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, options) as book:
        fonts = {
            "raised": {"font_script": 1},
            "lowered": {"font_script": 2},
            "symbol": {"font_name": "Symbol"},
        }
        sheet = book.add_worksheet()
        for n, ((start, part, end), font) in enumerate(zip(CELLS, FONTS, strict=True)):
            sheet.write_rich_string(0, n, start, book.add_format(fonts[font]), part, *end)
    return output.getvalue()


def with_inline_strings():
    return as_xlsx(constant_memory=True)


def as_xls():
    book, output = xlwt.Workbook(), io.BytesIO()
    fonts = {
        "raised": "escapement superscript",
        "lowered": "escapement subscript",
        "symbol": "name Symbol",
    }
    sheet = book.add_sheet("Results")
    for n, ((start, part, end), font) in enumerate(zip(CELLS, FONTS, strict=True)):
        sheet.write_rich_text(0, n, [start, (part, xlwt.easyfont(fonts[font])), *end])
    book.save(output)
    return output.getvalue()


def as_ods():
    fonts = {
        "raised": 'style:text-position="super 58%"',
        "lowered": 'style:text-position="-33% 58%"',
        "symbol": 'style:font-name="Symbol"',
    }
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    styles = "".join(
        f'<style:style style:name="{name}"><style:text-properties {font}/></style:style>'
        for name, font in fonts.items()
    )
    cells = "".join(
        f'<table:table-cell><text:p>{start}<text:span text:style-name="{font}">{part}</text:span>'
        f"{end}</text:p></table:table-cell>"
        for (start, part, end), font in zip(CELLS, FONTS, strict=True)
    )
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}>{styles}<table:table><table:table-row>{cells}"
            "</table:table-row></table:table></office:document-content>",
        )
    return output.getvalue()


@pytest.mark.parametrize("write", [as_xlsx, with_inline_strings, as_xls, as_ods])
def test_text_is_read_as_it_looks(write):
    (sheet,) = load(write())
    assert [cell.text for cell in sheet.rows[1]] == SEEN


def test_a_footnote_mark_is_no_digit():
    with pytest.raises(Refused, match="not a number"):
        read_results("lab,value,u\nA,10.2²,0.1")
    assert read_results("lab,value,u\nA,10.2¹,0.1").rows[0].value == "10.2"


ROWS = [["lab", "value", "u"], ["A", 10.0, 0.1], ["B", 10.2, 0.1]]


def crossed_out_xlsx():
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        page, line = book.add_worksheet(), book.add_format({"font_strikeout": True})
        for number, row in enumerate(ROWS):
            page.write_row(number, 0, row, line if number == 2 else None)
    return out.getvalue()


def crossed_out_xls():
    book, out = xlwt.Workbook(), io.BytesIO()
    page, styles = book.add_sheet("A"), [xlwt.easyxf(), xlwt.easyxf("font: struck_out on")]
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            page.write(number, column, value, styles[number == 2])
    book.save(out)
    return out.getvalue()


def crossed_out_ods():
    names = ("office", "table", "text", "style")
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in names)
    line = '<style:text-properties style:text-line-through-style="solid"/>'
    cell = '<table:table-cell table:style-name="s{}"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(cell.format(n, value) for value in row)}</table:table-row>"
        for n, row in enumerate(ROWS)
    )
    body = f'<style:style style:name="s2">{line}</style:style><table:table>{rows}</table:table>'
    with zipfile.ZipFile(out := io.BytesIO(), "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("content.xml", f"<office:document {spaces}>{body}</office:document>")
    return out.getvalue()


@pytest.mark.parametrize("write", [crossed_out_xlsx, crossed_out_xls, crossed_out_ods])
def test_a_number_that_is_crossed_out_does_not_count_in_silence(write):
    with pytest.raises(Refused, match=r"crossed out.*cell B3"):
        read_results(write())
