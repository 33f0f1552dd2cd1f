import io
from typing import get_args

import pytest
from PIL import Image

from analysis.formats.method import EXCLUSION_RULES, MethodName
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.formulas import parse
from comparisons.models import Comparison
from comparisons.protocol import services
from comparisons.protocol.choices import EXCLUSIONS, METHODS
from comparisons.protocol.models import Measurand
from comparisons.protocol.presets import preset_measurand
from comparisons.protocol.selectors import working_copy
from comparisons.protocol.services import artefacts
from comparisons.submissions.models import Result
from tests.world import World, make_user

SPEED = [{"name": "Air speed", "unit": "m/s"}]


def edit(world, **changes):
    return services.save_measurand(
        world.access("pilot"), measurand_id=world.measurand.id, **changes
    )


def photo():
    out, exif = io.BytesIO(), Image.Exif()
    exif[0x013B] = "Photographer"
    Image.new("RGB", (40, 30), "red").save(out, "JPEG", exif=exif)
    return out.getvalue()


def test_the_announced_methods_are_those_that_can_be_evaluated():
    assert set(METHODS) == set(get_args(MethodName))
    assert set(EXCLUSIONS) == set(EXCLUSION_RULES)


@pytest.mark.parametrize(
    ("preset", "expected"), [("ratio", 0.8), ("error", 2), ("relative-error", 25), ("pitot", 0.8)]
)
def test_presets(preset, expected):
    values = {"reference": 8, "indicated": 10, "dp": 60, "rho": 1.2}
    assert parse(preset_measurand(preset)["formula"]).evaluate(values) == pytest.approx(expected)


def test_setting_up_gives_every_problem_and_stores_nothing(world):
    with pytest.raises(Refused) as refusal:
        services.set_up_comparison(
            world.people["outsider"],
            identifier=world.comparison.identifier.lower(),
            kind="key",
            artefacts=["A", "B"],
            measurand=preset_measurand("ratio") | {"axes": SPEED, "points": ["1", "1,0"]},
            labs=[{"acronym": "X"}, {"acronym": "x"}],
        )
    assert [problem.field for problem in refusal.value.problems] == ["identifier", "points", "labs"]
    assert Comparison.objects.count() == 1


def test_only_a_permitted_account_creates(db):
    with pytest.raises(Hidden):
        services.create_comparison(make_user("Guest"), identifier="X", kind="key")


def test_a_copy_has_the_protocol_but_no_dates_or_labs(world):
    access = world.access("pilot")
    services.save_terms(access, method="median", draft_a_due="2031-01-01")
    services.save_artefact(access, artefact_id=world.artefact.id, parts=["Probe"], sensors=["Lid"])
    services.add_attachment(access, kind="manual", name="manual.pdf", content=b"%PDF")
    source = {"identifier": "COPY", "kind": "key", "copy_of": world.comparison.id}
    with pytest.raises(Hidden):
        services.create_comparison(world.people["outsider"], **source)
    access.user.may_create_comparisons = True
    copy = services.create_comparison(access.user, **source).comparison
    content = working_copy(copy)
    (artefact,) = content["artefacts"]
    assert (content["terms"]["method"], content["terms"]["draft_a_due"]) == ("median", None)
    assert (artefact["parts"], artefact["sensors"]) == (["Probe"], ["Lid"])
    assert artefact["measurands"][0]["points"] == [["1"], ["5"], ["10"]]
    assert read_file(copy.protocol_attachments.get().file) == b"%PDF"
    assert not copy.participations.exists()


def test_a_result_stays_with_its_point_when_the_list_changes(world):
    world.seal("Alpha", {"5": ("1.01", "0.02")})
    edit(world, points=["0,5", "10", "2", "5.0"])
    assert Result.objects.get().point.coordinates == ["5.0"]
    assert [str(point) for point in world.measurand.points.all()] == ["0.5", "10", "2", "5.0"]


@pytest.mark.parametrize(
    "change",
    [
        {"points": ["1", "6", "10"]},
        {"unit": "%"},
        {"formula": "indicated / reference"},
        {"relative_base": "reference"},
        {"axes": [{"name": "Air speed", "unit": "km/h"}]},
        {"columns": [{"key": k, "heading": k, "unit": "km/h"} for k in ("reference", "indicated")]},
    ],
)
def test_a_sealed_result_is_never_reinterpreted(world, change):
    world.seal("Alpha", {"5": ("1.01", "0.02")})
    before = working_copy(world.comparison)
    with pytest.raises(Refused) as refusal:
        edit(world, **change)
    assert {problem.field for problem in refusal.value.problems} == set(change)
    assert working_copy(world.comparison) == before
    assert edit(World(), **change)


def test_what_results_rest_on_stays(world):
    world.seal("Alpha", {"5": ("1.01", "0.02")})
    access = world.access("pilot")
    with pytest.raises(Refused, match="cannot be removed"):
        services.delete_artefact(access, artefact_id=world.artefact.id)
    with pytest.raises(Refused, match="cannot be removed"):
        services.delete_measurand(access, measurand_id=world.measurand.id)
    with pytest.raises(Refused, match="announced before"):
        services.save_terms(access, method="median")
    with pytest.raises(Refused, match="by name"):
        services.save_identity(access, identifier="X", kind="proficiency-test")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"formula": "__import__('os')"}, "character"),
        ({"formula": "reference / speed"}, "“speed” is not known"),
        ({"formula": "2"}, "none of the form's columns"),
        ({"points": ["1,000"]}, "two ways"),
        ({"points": ["5 km/h"]}, "give it in m/s"),
        ({"points": []}, "from 1 to 500"),
        ({"tolerance_percent": "-5"}, "above zero"),
        ({"name": "a\x00b"}, "control characters"),
        ({"name": "x" * 101}, "at most 100"),
        ({"columns": [{"key": "value", "heading": "Value"}]}, "cannot name a column"),
        ({"version": 7}, "Someone else changed"),
    ],
)
def test_bad_measurands(world, change, message):
    with pytest.raises(Refused, match=message):
        edit(world, **change)


@pytest.mark.parametrize(
    "terms",
    [
        {"draft_a_due": "2031-02-30"},
        {"draft_a_due": "0231-02-01"},
        {"circulation_starts": "2031-02-01", "final_report_due": "2031-01-01"},
        {"temperature_min": "25", "temperature_max": "9"},
        {"humidity_max": "101"},
        {"weeks_per_lab": 0},
        {"method": "best"},
    ],
)
def test_impossible_terms(world, terms):
    with pytest.raises(Refused) as refusal:
        services.save_terms(world.access("pilot"), **terms)
    assert [problem.field for problem in refusal.value.problems] == [list(terms)[-1]]


def test_no_point_and_two_coordinates(world):
    access = world.access("pilot")
    mass = services.save_measurand(access, artefact_id=world.artefact.id, name="Mass", unit="g")
    assert [point.coordinates for point in mass.points.all()] == [[]]
    axes = [{"name": "Gas", "unit": ""}, {"name": "Flow", "unit": "L/min"}]
    flow = edit(world, axes=axes, points=[["N2", "0,5"], ["Air", "0.5"]])
    assert [str(point) for point in flow.points.all()] == ["N2, 0.5", "Air, 0.5"]


def test_past_the_limit_no_artefact_is_added_but_one_can_be_changed(world, monkeypatch):
    monkeypatch.setattr(artefacts, "MOST_ARTEFACTS", 2)
    pilot = world.access("pilot")
    second = services.save_artefact(pilot, name="Second")
    with pytest.raises(Refused, match="at most 2 artefacts"):
        services.save_artefact(pilot, name="Third")
    assert services.save_artefact(pilot, artefact_id=second.id, name="Spare").name == "Spare"


def test_a_new_artefact_goes_on_visits_without_dates_or_results(world):
    world.seal("Alpha", {"5": ("1.01", "0.02")})
    added = services.save_artefact(world.access("pilot"), name="Pitot tube")
    assert set(added.visits.all()) == {world.visits["Beta"], world.visits["Gamma"]}


def test_another_comparison_is_out_of_reach(world):
    other = World()
    with pytest.raises(Hidden):
        services.save_measurand(world.access("pilot"), measurand_id=other.measurand.id, name="X")
    with pytest.raises(Hidden):
        services.save_terms(world.access("coordinator"), weeks_per_lab=3)
    assert not Measurand.objects.filter(name="X").exists()


def test_a_photo_loses_its_metadata_and_must_be_a_picture(world):
    access = world.access("pilot")
    assert b"Photographer" in photo()
    added = services.add_attachment(access, kind="photo", name="a.jpeg", content=photo())
    response = world.client("Alpha").get(world.url("protocol:attachment", added.id))
    assert Image.open(io.BytesIO(response.content)).size == (40, 30)
    assert b"Photographer" not in response.content
    for content in (b"<svg/>", photo()[:200]):
        with pytest.raises(Refused, match="not a photo"):
            services.add_attachment(access, kind="photo", name="a.jpg", content=content)
