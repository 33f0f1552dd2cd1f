import io
import random
import shutil
import subprocess
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt

from comparisons.errors import Refused
from comparisons.tables import Uncertainty, Unsettled, read_results


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def with_part(data, name, content):
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in {*old.namelist(), name}:
            new.writestr(part, content if part == name else old.read(part))
    return output.getvalue()


def untidy():
    book = workbook(
        ["Results"],
        [],
        ["Lab", "Point", "Value", "U", "k", "Date"],
        [None, "m/s"],
        ["ВНИИМ", 0.5, 1.02, 0.005, 2, date(2024, 2, 1)],
        [None, "=0.1+0.2", "=1+0.002", 0.0125, 2, date(2024, 2, 2)],
        ["PTB", "0,50", 1000.00012345678, 0.00000012, 2, "2024-02-03"],
    )
    sheet = book.active
    sheet.merge_cells("A1:F1")
    sheet.merge_cells("A5:A6")
    sheet["C5"].number_format = "0.0000"
    sheet["D5"].number_format = sheet["D6"].number_format = "0.00%"
    sheet["D7"] = "0.12 %"
    sheet["C7"].number_format = "0.00"
    book.create_sheet("Read me", 0).append(["Fill in the next sheet."])
    return book


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    """The untidy workbook, and one with an error cell, as LibreOffice saves them."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("libreoffice")
    untidy().save(folder / "untidy.xlsx")
    workbook(["lab", "value", "u"], ["A", "=1/0", 0.1]).save(folder / "error.xlsx")
    for ending in ("xlsx", "xls", "ods"):
        command = [
            "soffice",
            f"-env:UserInstallation={(folder / 'profile').as_uri()}",
            "--headless",
        ]
        command += ["--convert-to", ending, "--outdir", "out", "untidy.xlsx", "error.xlsx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "out"


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
@pytest.mark.slow
def test_workbooks_saved_by_libreoffice(resaved, ending):
    rows = read_results((resaved / f"untidy.{ending}").read_bytes()).rows
    assert [(r.lab, r.point, r.value, r.uncertainty, r.date.day) for r in rows] == [
        ("ВНИИМ", "0.5", "1.0200", Uncertainty("0.50", "2", relative=True), 1),
        ("ВНИИМ", "0.3", "1.002", Uncertainty("1.25", "2", relative=True), 2),
        ("PTB", "0.5", "1000.00012345678", Uncertainty("0.12", "2", relative=True), 3),
    ]
    with pytest.raises(Refused, match=r"row 2, column value: The cell contains the error #DIV/0!"):
        read_results((resaved / f"error.{ending}").read_bytes())


def test_a_formula_with_no_stored_value_is_named():
    with pytest.raises(Refused, match=r"row 6, column Value: .* a formula with no stored value"):
        read_results(saved(untidy()))


def test_a_number_that_became_a_date_is_named():
    with pytest.raises(Refused, match="has a date"):
        read_results(saved(workbook(["lab", "value", "u"], ["A", date(2024, 5, 1), 0.1])))


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_stored_numbers_read_back_digit_for_digit(ending):
    draw = random.Random(4)
    texts = [
        f"{draw.choice(['', '-'])}{draw.randrange(10 ** (15 - places))}."
        + "".join(draw.choices("0001234567899", k=places))
        for places in draw.choices(range(1, 15), k=300)
    ]
    formats = ["0." + "0" * len(text.partition(".")[2]) for text in texts]
    rows = [["lab", "value", "u"], *([f"L{n}", float(text), 1] for n, text in enumerate(texts))]
    if ending == "xlsx":
        book = workbook(*rows)
        for row, code in enumerate(formats, 2):
            book.active.cell(row, 2).number_format = code
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("Results")
        styles = {code: xlwt.easyxf(num_format_str=code) for code in ["General", *formats]}
        for number, (row, code) in enumerate(zip(rows, ["General", *formats], strict=True)):
            for column, value in enumerate(row):
                sheet.write(number, column, value, styles[code if column == 1 else "General"])
    assert [row.value for row in read_results(saved(book)).rows] == texts


def test_several_sheets_with_tables_are_asked_about():
    book = workbook(["lab", "value", "u"], ["A", 1, 0.1])
    book.active.title = "Pitot"
    vane = book.create_sheet("Vane")
    vane.append(["lab", "value", "u"])
    vane.append(["A", 2, 0.2])
    data = saved(book)
    with pytest.raises(Unsettled, match="Several sheets"):
        read_results(data)
    assert [row.value for row in read_results(data, answers={"sheet": "Vane"}).rows] == ["2"]
    both = read_results(data, answers={"sheet": "*", "sheet-names": "artefact"})
    assert [(row.artefact, row.value) for row in both.rows] == [("Pitot", "1"), ("Vane", "2")]


def test_a_stray_cell_in_the_last_row_does_no_harm():
    book = workbook(["lab", "value", "u"], ["A", 1.5, 0.1])
    book.active["H1048576"] = "x"
    reading = read_results(saved(book))
    assert [row.value for row in reading.rows] == ["1.5"]
    assert "row 1048576" in reading.notes[-1]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("xl/media/large.bin", lambda: bytes(51_000_000), "50 MB when unpacked"),
        ("xl/worksheets/sheet1.xml", lambda: "<a>" * 41 + "</a>" * 41, "40 levels"),
        ("xl/worksheets/sheet1.xml", lambda: '<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
        ("xl/worksheets/sheet1.xml", lambda: "<worksheet", "damaged"),
    ],
)
def test_a_workbook_past_the_limits_is_refused(name, content, message):
    with pytest.raises(Refused, match=message):
        read_results(with_part(saved(workbook(["lab"])), name, content()))
