"""What a spreadsheet shows counts as much as what it stores. All workbooks are synthetic."""

import io
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from comparisons.errors import Refused
from comparisons.tables import Stored, load, read_results
from comparisons.tables.spreadsheets import ods, values, xlsx
from tests.comparisons.tables.test_spreadsheets import saved, workbook

HERE = Path(__file__).parent
# The stored number, its format, and the text that is read. None is a fault.
FORMATS = [
    (0.05, '0.000" mg"', "0.050 mg"),
    (0.05, r"0.000\ \m\g", "0.050 mg"),
    (0.05, 'General" mg"', "0.05 mg"),
    (-0.05, '0.000" mg"', "-0.050 mg"),
    (-0.05, '+0.000" mg";-0.000" mg"', "-0.050 mg"),
    (0.05, '+0.000" mg";-0.000" mg"', "0.050 mg"),
    (20.5, '0.00"°C"', "20.50 °C"),
    (0.5, '[<1]0.0" mg";0.0" g"', "0.5 mg"),
    (1.5, '[<1]0.0" mg";0.0" g"', "1.5 g"),
    (1500, '0.000," kg"', "1.500 kg"),
    (1.2, '0.0" ×10⁻⁶"', "1.2 ×10⁻⁶"),
    (0.0012, '0.00E+00" V"', "0.00120 V"),
    (0.004, '"±"0.0000', "0.0040"),
    (0.004, '"+/- "0.0000', "0.0040"),
    (2, '"k = "0', "2"),
    (0.5, '"<"0.0', "< 0.5"),
    (0.0035, "0.000%", "0.350"),
    (0.35, '0.000" %"', "0.350"),
    (1234.5, "#,##0.00", "1234.50"),
    (1234, "#,##0", "1234"),
    (1.00012, r"0.000\ 000", "1.000120"),
    (-1.5, "0.00_);(0.00)", "-1.50"),
    (1.5, "0.00_);(0.00)", "1.50"),
    (-1.5, "0.00;[Red]-0.00", "-1.50"),
    (1.5, '_(* #,##0.00_);_(* (#,##0.00);_(* "-"??_);_(@_)', "1.50"),
    (0.00049, "0.00", "0.00049"),
    (-0.00049, "0.00", "-0.00049"),
    (0, "0.00", "0.00"),
    (0.5, "# ?/?", "0.5"),
    (0.25, "@", "0.25"),
    (1.5, "0.0;-0.0;;@", "1.5"),
    (0, "0.0;-0.0;;@", None),
    (0, '0.0;-0.0;"n/a"', None),
    (1.5, ";;;", None),
    (1500, "0.0,", None),
    (-1.5, "0.0;0.0", None),
]


def text_of(cell):
    return None if cell.stored == Stored.FAULT else cell.text


@pytest.mark.parametrize(("value", "code", "text"), FORMATS)
def test_a_format_code(value, code, text):
    assert text_of(values.formatted(value, code)) == text


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.slow
@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_the_same_formats_as_libreoffice_saves_them(tmp_path, ending):
    book = workbook(*([value, "=1-1", '=""'] for value, _, _ in FORMATS))
    for row, (_, code, _) in enumerate(FORMATS, 1):
        book.active.cell(row, 1).number_format = code
    book.save(tmp_path / "formats.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "formats.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (sheet,) = load((tmp_path / f"formats.{ending}").read_bytes())
    found = [list(map(text_of, cells)) for cells in sheet.rows.values()]
    assert found == [[text, "0"] for _, _, text in FORMATS]


def test_a_unit_in_the_number_format_is_converted():
    rows = read_results((HERE / "unit-in-number-format.xlsx").read_bytes()).rows
    assert [(r.value, r.uncertainty.text, r.unit) for r in rows] == [
        ("100.00012", "0.000050", "g"),
        ("100.00016", "0.000050", "g"),
    ]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("formula-never-calculated.xlsx", "never calculated. Open the workbook.* save .*cell B3"),
        ("error-stored-as-zero.ods", "the error #DIV/0!.* cell B3"),
    ],
)
def test_a_zero_that_is_no_result_is_named(name, message):
    with pytest.raises(Refused, match=message):
        read_results((HERE / name).read_bytes())


def written(fill):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        fill(book, book.add_worksheet())
    (sheet,) = xlsx.read(output.getvalue())
    return [text_of(cells[0]) for cells in sheet.rows.values()], sheet.notes


def test_workbooks_that_were_never_calculated():
    def manual(book, sheet):
        book.set_calc_mode("manual")
        sheet.write_column("A1", ["=1+1", 0])

    assert written(manual) == ([None, "0"], [])
    assert written(lambda _, s: s.write_array_formula("A1:A2", "{=B1:B2+1}")) == ([None] * 2, [])
    cells, notes = written(lambda _, sheet: sheet.write_formula("A1", "=1+1", None, 2))
    assert cells == ["2"]
    assert "may be out of date" in notes[0]
    old = xlwt.Workbook()
    old.add_sheet("Results").write(2, 1, xlwt.Formula("1+1"))
    assert "never calculated" in load(saved(old))[0].rows[3][1].text


def test_a_zero_that_the_sheet_hides_is_a_fault():
    def hiding(_, sheet):
        sheet.hide_zero()
        sheet.write_column("A1", [0, 1])

    assert written(hiding)[0] == [None, "1"]


def test_a_unit_in_the_format_of_a_text_cell():
    def fill(book, sheet):
        for row, code in enumerate(['@" mg"', '0.0" mg"', "0.0_);(0.0);0.0;_(@_)"]):
            sheet.write_string(row, 0, "0.050", book.add_format({"num_format": code}))

    assert written(fill)[0] == ["0.050 mg", "0.050", "0.050"]


def test_strict_ooxml():
    book = workbook(["lab", "value", "u"], ["A", 1.5, 0.1])
    book.active["B2"].number_format = "0.00"
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(book))) as usual, zipfile.ZipFile(output, "w") as strict:
        for name in usual.namelist():
            part = usual.read(name).replace(b"<workbook ", b'<workbook conformance="strict" ')
            for kind in (b"spreadsheetml", b"officeDocument", b"drawingml"):
                old = b"schemas.openxmlformats.org/%s/2006" % kind
                part = part.replace(old, b"purl.oclc.org/ooxml/" + kind)
            strict.writestr(name, part)
    assert [row.value for row in read_results(output.getvalue()).rows] == ["1.50"]


NUMBER = 'office:value-type="float" office:value='
FORMULA = f'table:formula="of:=[.Z1]" {NUMBER}'


@pytest.mark.parametrize(
    ("attributes", "inside", "text"),
    [
        ("", "<text:p>U<text:line-break/>k=2</text:p>", "U k=2"),
        ("", "<text:p>U<text:tab/>(mg)</text:p><text:p>k=2</text:p>", "U (mg) k=2"),
        ('office:value-type="string" office:string-value="PTB"', "", "PTB"),
        (f'{NUMBER}"0"', "", "0"),
        (f'{NUMBER}"1234.5"', "<text:p>1.234,50 mg</text:p>", "1234.50 mg"),
        (f'{NUMBER}"1234"', "<text:p>1.234</text:p>", "1234"),
        (f'{NUMBER}"1e-05"', "<text:p>1e-05</text:p>", "0.00001"),
        (f'{NUMBER}"1.5"', "<text:p>2.5</text:p>", None),
        (f'{FORMULA}"0"', "<text:p>0</text:p>", "0"),
        (f'{FORMULA}"1.5"', "", "1.5"),
        (f'{FORMULA}"0"', "", None),
        (f'{FORMULA}"0"', "<text:p/>", None),
        (f'{FORMULA}"0"', "<text:p>Err:502</text:p>", None),
        (f'{FORMULA}"0"', "<text:p>#ДЕЛ/0!</text:p>", None),
    ],
)
def test_an_ods_cell(attributes, inside, text):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    row = f"<table:table-row><table:table-cell {attributes}>{inside}</table:table-cell>"
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml", f"<table:table {spaces}>{row}</table:table-row></table:table>"
        )
        (sheet,) = ods.read(archive)
    assert text_of(sheet.rows[1][0]) == text
