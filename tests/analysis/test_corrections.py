"""Corrections, periods and joined loops, from the protocol's form to the report."""

import io
from decimal import Decimal
from math import hypot

import openpyxl
import pytest
from django.utils.html import strip_tags

from analysis.formats.method import Method
from analysis.services import choose_method
from comparisons.errors import Refused
from comparisons.protocol.corrections import read_constants
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.submissions.services import submit_form
from reports.content.report import report_document
from reports.gathering import gather
from reports.models import ReportVersion
from tests.analysis.bench import at, evaluated
from tests.reports.documents.reading import rows

THERMOMETER = {
    "name": "Resistance",
    "unit": "Ω",
    "formula": "",
    "axes": [{"name": "Temperature", "unit": "°C"}],
    "points": ["1", "5"],
    "columns": [{"key": "t", "heading": "Bath", "unit": "°C"}],
    "constants": read_constants("s = 0,4; 0,5\nu_s\t0.1"),
    "correction": "s * (point - t)",
    "u_correction": "u_s * (point - t)",
    "uncertainty_unit": "mK",
    "sensitivity": "s / 1000",
}


def change(world, **fields):
    return save_measurand(world.access("pilot"), measurand_id=world.measurand.id, **fields)


def submit(world, lab, text, measurand=None):
    ids = {"visit_id": world.visits[lab].id, "measurand_id": (measurand or world.measurand).id}
    submit_form(world.access(lab), name="form.csv", content=text.encode(), **ids)


def document(world):
    return report_document(gather(ReportVersion(comparison=world.comparison)).edition)


def test_a_thermometer_is_corrected_to_its_set_point(world):
    change(world, **THERMOMETER)
    submit(world, "Alpha", "point,Bath,value,U (mK),k\n5,5.020,102.0100,6,2\n")
    submit(world, "Beta", "point,Bath,value,U (K),k\n5,4.970,101.9860,0.016,2\n")
    submit(world, "Gamma", "point,value,U,k\n5,102.0000,6,2\n")
    evaluated(world)
    # Alpha: −0.02 K · 0.5 Ω/K; u² = (3 mK · 0.5 Ω/K)² + (0.002 Ω)².
    assert rows(document(world), "table:corrections:anemometer")[-2:] == [
        ["5", "Alpha", "102.0100", "−0.0100", "0.0020", "102.0000", "0.0050"],
        ["", "Beta", "101.9860", "0.015", "0.0030", "102.001", "0.010"],
    ]
    url = world.url("workbench:point", world.measurand.id, world.points["5"].id)
    page = world.client("pilot").get(url).content.decode()
    assert "101.9860" in strip_tags(page)
    assert "t has no value" in page
    form = world.client("pilot").get(world.url("protocol:measurand", world.measurand.id))
    assert "s = 0.4; 0.5" in form.content.decode()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"correction": "slope * t"}, "“slope” is not known here"),
        ({"constants": read_constants("s = 1; 2; 3")}, "one for each of the 2 set points"),
        ({"constants": read_constants("t = 1")}, "already has a meaning"),
        ({"constants": read_constants("0.39")}, "such as s = 0.39"),
        ({"sensitivity": ""}, "for 1 mK"),
        ({"period": "0"}, "above zero"),
    ],
)
def test_refusals(world, fields, message):
    with pytest.raises(Refused, match=message):
        change(world, **THERMOMETER | fields)


def test_constants_never_move_to_other_points(world):
    change(world, **THERMOMETER)
    with pytest.raises(Refused, match="give the constants again"):
        change(world, points=["5", "1"])


def test_angles_on_both_sides_of_the_cut(world):
    change(world, unit="°", formula="", period="360")
    world.seal("Alpha", {"5": ("179.8", "0.2")})
    world.seal("Beta", {"5": ("-179.6", "0.2")})
    assert (round(at(world, "5")[0].reference.value, 9) + 360) % 360 == Decimal("180.1")


def test_joined_loops_stand_in_one_table(world):
    pilot = world.access("pilot")
    change(world, formula="", points=["5"])
    second = save_measurand(
        pilot,
        artefact_id=save_artefact(pilot, name="Spare").id,
        name=world.measurand.name,
        axes=world.measurand.axes,
        points=["5"],
    )
    results = [
        ("Alpha", 1.0, None),
        ("Beta", 1.2, None),
        ("Alpha", 2, second),
        ("Gamma", 2.4, second),
    ]
    for lab, value, measurand in results:
        submit(world, lab, f"point,value,u\n5,{value},0.1\n", measurand)
    choose_method(pilot, method={"name": "gls"}, join_loops=True, reason="Two loops.")
    evaluated(world)
    table = rows(document(world), "table:equivalence:all-loops-anemometer")
    assert [row[:2] for row in table[-4:]] == [
        ["Alpha (Anemometer)", "−0.10"],
        ["Alpha (Spare)", "−0.20"],
        ["Beta", "0.10"],
        ["Gamma", "0.20"],
    ]
    client, point = world.client("pilot"), world.points["5"].id
    page = client.get(world.url("workbench:point", world.measurand.id, point))
    assert "Alpha (Spare)" in page.content.decode()
    plot = client.get(world.url("workbench:plot", world.measurand.id, "loops", 0), {"point": point})
    assert plot.status_code == 200


def test_the_blank_form_asks_for_the_uncertainty_in_its_own_unit(world):
    change(world, **THERMOMETER)
    ids = world.visits["Alpha"].id, world.measurand.id
    blank = world.client("Alpha").get(world.url("submissions:workbook", *ids)).getvalue()
    sheet = openpyxl.load_workbook(io.BytesIO(blank)).worksheets[0]
    top = next(row for row in sheet.rows if "Expanded uncertainty U (mK)" in [c.value for c in row])
    for cell, text in zip(top[1:], ("1.01", "100.4", "6", "2"), strict=False):
        sheet.cell(cell.row + 1, cell.column, text)
    sheet.parent.save(filled := io.BytesIO())
    form = {"visit_id": ids[0], "measurand_id": ids[1], "content": filled.getvalue()}
    submit_form(world.access("Alpha"), name="form.xlsx", **form)
    assert at(world, "1")[1]["Alpha"].u == pytest.approx(hypot(0.003 * 0.4, 0.001))


def test_the_fields_appear_on_request_and_keep_what_was_refused(world):
    client, url = world.client("pilot"), world.url("protocol:measurand", world.measurand.id)
    assert "u_correction" not in client.get(url).content.decode()
    typed = {"name": "Resistance", "relative_base": "result", "points": "1; 5; 10"}
    typed |= {f"{table}-INITIAL_FORMS": 0 for table in ("axes", "columns")}
    typed |= {"axes-TOTAL_FORMS": 1, "columns-TOTAL_FORMS": 0, "axes-0-name": "Temperature"}
    typed |= {"correction": "a * piont", "constants": "a = 1; 2; 3"}
    refused = client.post(f"{url}?corrections", typed).content.decode()
    assert "“piont” is not known here. Use value, point, a." in refused
    assert "a = 1; 2; 3" in refused
    client.post(f"{url}?corrections", typed | {"correction": "a * point"})
    world.seal("Alpha", {"5": ("1", "0.2")})
    assert at(world, "5")[1]["Alpha"].value == 11


def test_a_drift_is_chosen_for_some_points(world):
    client, url = world.client("pilot"), world.url("workbench:method", world.measurand.id)
    typed = {name: value for name, value in Method().model_dump().items() if value}
    typed |= {"name": "gls", "drift": "on", "reason": "It drifts at high speeds."}
    assert "“7” is not one of" in client.post(url, typed | {"drift_points": "7"}).content.decode()
    client.post(url, typed | {"drift_points": "5,0; 10"})
    assert 'value="5; 10"' in client.get(url).content.decode()
