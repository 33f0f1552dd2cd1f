"""Forms as labs send them, for each kind of measurand that a protocol can have."""

import io
import shutil
import subprocess

import openpyxl
import pytest

from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.services import save_measurand
from comparisons.submissions.blank_form import workbook
from comparisons.submissions.services import preview_form
from comparisons.tables import Unsettled


def measurand_of(world, preset, points, unit="m/s", **changes):
    return save_measurand(
        world.access("pilot"),
        artefact_id=world.artefact.id,
        axes=[{"name": "Air speed", "unit": "m/s"}] if points else [],
        points=points,
        **preset_measurand(preset, reading_unit=unit) | changes,
    )


def read(world, measurand, content, **answers):
    return preview_form(
        world.access("Alpha"),
        visit_id=world.visits["Alpha"].id,
        measurand_id=measurand.id,
        content=content.encode() if isinstance(content, str) else content,
        answers=answers,
    )


@pytest.mark.parametrize(
    ("preset", "points", "unit", "text", "expected"),
    [
        (
            "relative-error",
            ["3"],
            "m/s",
            "Air speed (m/s),Reference (m/s),Reading (m/s),Relative error (%),U (%),k\n"
            "3.0,3.000,2.970,-1.00,0.80,2",
            ("-1.00", "0.80", False),
        ),
        (
            "pitot",
            ["0.2", "4.5"],
            "m/s",
            "Set point;Reference air speed;Differential pressure (Pa);Air density (kg/m3);C;U (%);k"
            "\n4,5;4,500;12,15;1,200;1,000;1,5;2",
            ("1.000", "1.5", True),
        ),
        (
            "error",
            ["0.2"],
            "m/s",
            "Nominal;Reference;Indicated;Error (m/s);U (k=2)\n0,20;0,201;0,189;−0,012;0,020",
            ("-0.012", "0.020", False),
        ),
        (
            "stated",
            [],
            "kg",
            "Value (g),u (µg)\n1000.00012340,12",
            ("1.00000012340", "0.000000012", False),
        ),
    ],
)
def test_a_usual_form_goes_in_without_a_question(world, preset, points, unit, text, expected):
    entry = read(world, measurand_of(world, preset, points, unit), text)
    (result,) = entry.results
    assert (result.value, result.uncertainty, result.is_relative) == expected
    assert result.point
    assert entry.warnings == []


def test_the_published_iea_certificate_goes_in(world, shared):
    columns = [
        {"key": "reference", "heading": "Reference", "unit": "m/s"},
        {"key": "indicated", "heading": "Frequency", "unit": "Hz"},
    ]
    slope = measurand_of(world, "ratio", ["4", "6"], name="Run per pulse", columns=columns)
    content = (shared / "certificates/iea43_anemometer_calibration_certificate.json").read_bytes()
    with pytest.raises(Unsettled, match="Which quantity"):
        read(world, slope, content)
    entry = read(world, slope, content, certificate="1.formula", points="reference")
    # 3.936 / 80.67 and 6.088 / 127.6; the other eleven rows meet no set point.
    assert [(str(r.point), r.value) for r in entry.results if r.point] == [
        ("4", "0.048791"),
        ("6", "0.047712"),
    ]
    assert (len(entry.results), entry.conditions["measured_from"]) == (13, "2021-01-01")


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.slow
def test_the_generated_form_computes_and_reads_back_after_libreoffice(world, tmp_path):
    error = measurand_of(world, "relative-error", ["3", "5"])
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(world.comparison, world.visits["Alpha"], error))
    )
    (row,) = [row for row in book.active.iter_rows() if row[0].value == 5]
    for cell, value in zip(row[1:], [5, 4.9, 0.01, -2, 0.8, 2], strict=False):
        cell.value = value
    book.save(tmp_path / "form.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved"]
    subprocess.run([*command, "form.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    saved = tmp_path / "saved/form.xlsx"
    check = openpyxl.load_workbook(saved, data_only=True).active[row[-1].coordinate]
    assert check.value == pytest.approx(-2)  # 100 (4.9 − 5) / 5
    (result,) = read(world, error, saved.read_bytes()).results
    assert (result.point_text, result.value, result.uncertainty) == ("5", "-2", "0.8")
    assert not result.is_relative
