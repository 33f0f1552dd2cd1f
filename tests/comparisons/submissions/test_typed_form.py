"""The downloaded form keeps the digits that a person types into it."""

import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from comparisons.submissions.blank_form import workbook
from tests.comparisons.submissions.test_checks import found, read
from tests.comparisons.tables.test_spreadsheets import saved

SYSTEM_PYTHON = "/usr/bin/python3"


def blank(world):
    """The form, and each row's cells by its first."""
    content = workbook(world.comparison, world.visits["Alpha"], world.measurand)
    book = openpyxl.load_workbook(io.BytesIO(content))
    return book, {row[0].value: row[1:] for row in book.active.iter_rows()}


def test_every_cell_for_a_number_is_text(world):
    _, rows = blank(world)
    cells = [*rows[5][:-1], rows["Temperature before (°C)"][0]]
    assert {cell.number_format for cell in cells} == {"@"}


def test_a_form_with_cells_that_dropped_their_zeros_is_read_and_checked(world):
    book, rows = blank(world)
    for cell, value in zip(rows[5], [5.05, 5, 1, 0.004, 2], strict=False):
        cell.value, cell.number_format = value, "General"
    entry = read(world, saved(book))
    assert (entry.results[0].value, found(entry)) == ("1", [("formula", 0)])


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize(
    ("language", "mark", "endings"),
    [
        ("de_DE", ",", ["xlsx", "ods", "xls"]),
        pytest.param("de_DE", ".", ["xlsx"], marks=pytest.mark.slow),
        pytest.param("en_US", ",", ["xlsx"], marks=pytest.mark.slow),
    ],
)
def test_typing_in_libreoffice(world, tmp_path, language, mark, endings):
    if subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode:
        pytest.skip("needs python3-uno")
    book, rows = blank(world)
    book.save(tmp_path / "form.xlsx")
    typed = {
        5: ["5.0500", "5.0000", "1.0000", "0.0040", "2"],
        10: ["10.020", "10.000", "1.0020", "0.0050", "2.00"],
        "Temperature before (°C)": ["-0.50"],
        "First day of measurement": ["2025-03-04"],
    }
    cells = {c.coordinate: t for key in typed for c, t in zip(rows[key], typed[key], strict=False)}
    cells = {name: text.replace(".", mark) for name, text in cells.items()}
    script = Path(__file__).with_name("type_in_calc.py")
    subprocess.run(
        [SYSTEM_PYTHON, script, tmp_path / "form.xlsx", json.dumps(cells), *endings],
        env=os.environ | {"LC_ALL": f"{language}.UTF-8"},
        check=True,
        timeout=120,
    )
    sheet = openpyxl.load_workbook(tmp_path / "typed.xlsx", data_only=True).active
    checks = [sheet[rows[point][-1].coordinate].value for point in (1, 5, 10)]
    assert checks == [None, pytest.approx(1.01), pytest.approx(1.002)]
    for ending in endings:
        entry = read(world, (tmp_path / f"typed.{ending}").read_bytes())
        assert [(r.readings["indicated"], r.value, r.uncertainty) for r in entry.results] == [
            ("5.0000", "1.0000", "0.0040"),
            ("10.000", "1.0020", "0.0050"),
        ]
        assert entry.conditions == {"measured_from": "2025-03-04", "temperature_before": "-0.50"}
        assert found(entry) == [("formula", 0)]
