import csv

import pytest
from django.urls import reverse

from comparisons.errors import Hidden, Refused
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import create_comparison
from comparisons.roster.services import joining
from comparisons.submissions import imports
from comparisons.submissions.imports import import_table
from comparisons.submissions.models import Result, Submission
from comparisons.tables import Unsettled
from pilotlab.records.integrity import faults_in
from tests.world import client_of, make_user

WIDE = "point;Alpha value;Alpha U;Delta value;Delta U\n"
WIDE += "1;1,0021;0,0060;0,99871;0,0048\n5;1,0013;0,0055;;"


def imported(access, text, **answers):
    return import_table(access, name="all.csv", content=text.encode(), answers=answers)


def on_record():
    return {
        (str(r.submission.visit.participation), r.point_text, r.value, r.uncertainty)
        for r in Result.objects.all()
    }


@pytest.fixture
def empty(db):
    pilot = make_user("Pilot", may_create_comparisons=True)
    return create_comparison(pilot, identifier="EMPTY", kind="key")


def test_a_published_comparison_goes_into_an_empty_one(empty, shared):
    text = (shared / "published/ccm-ff-k3-2011/results.csv").read_text()
    imported(empty, text)
    rows = list(csv.DictReader(text.splitlines()))
    assert on_record() == {(r["lab"], r["point"], r["value"], r["U"]) for r in rows}
    assert Result.objects.count() == len(rows)
    assert [str(r.point_text) for r in Result.objects.filter(point=None)] == ["32"]
    for measurand in Measurand.objects.all():
        assert list(map(str, measurand.points.all())) == [
            "0.5",
            "1",
            "2",
            "5",
            "10",
            "15",
            "20",
            "30",
            "40",
        ]
    assert not empty.comparison.participations.exclude(joined_late_on=None).exists()


def test_one_form_is_logged_in_the_singular(world):
    imported(world.access("pilot"), "lab,point,value,U,k\nAlpha,1,1.002,0.006,2")
    assert world.comparison.audit_events.last().summary == "Imported 1 form from one table"


def test_labs_side_by_side_and_a_second_import_changes_nothing(world):
    assert len(imported(world.access("pilot"), WIDE, k="2")) == 2
    assert imported(world.access("pilot"), WIDE, k="2") == []
    assert on_record() == {
        ("Alpha", "1", "1.0021", "0.0060"),
        ("Alpha", "5", "1.0013", "0.0055"),
        ("Delta", "1", "0.99871", "0.0048"),
    }


def test_a_lab_gets_only_its_own_part_of_the_table(world):
    own = imported(world.access("pilot"), WIDE, k="2")[0]
    url, client = world.url("submissions:original", own.id), world.client("Alpha")
    seen = client.get(url).getvalue().decode()
    assert "1.0021" in seen
    seen += client.get(world.url("submissions:receipt", own.id)).text
    assert "9871" not in seen
    assert "Delta" not in seen
    assert client.get(url + "?whole").status_code == 404
    assert world.client("pilot").get(url + "?whole").getvalue() == WIDE.encode()
    with pytest.raises(Hidden):
        imported(world.access("Alpha"), WIDE, k="2")


def test_visit_numbers_units_and_twelve_digits(empty):
    text = "lab,visit,value (g),u (mg)\nP,1,1000.00012340,0.010\nQ,,1000.00012999,0.02\n"
    first, other, second = sorted(
        imported(empty, text + "P,2,1000.00012450,0.010"), key=lambda s: s.visit.position
    )
    assert first.visit.participation == second.visit.participation != other.visit.participation
    result = second.results.get()
    assert (result.value, result.uncertainty) == ("1000.00012450", "0.000010")
    assert (second.measurand.unit, result.point.coordinates) == ("g", [])


def test_unknown_artefacts_and_points_are_asked_about(world):
    text = "artefact,lab,point,value,u\nSonic,Alpha,7,1.01,0.01"
    with pytest.raises(Unsettled, match="To which artefact"):
        imported(world.access("pilot"), text)
    answers = {"artefact:sonic/": "=Anemometer"}
    with pytest.raises(Unsettled, match="does not have “7”"):
        imported(world.access("pilot"), text, **answers)
    answers["add-points:sonic/"] = "add"
    with pytest.raises(Refused, match="only the pilot"):
        imported(world.access("coordinator"), text, **answers)
    (sealed,) = imported(world.access("pilot"), text, **answers)
    assert (sealed.measurand, str(sealed.results.get().point)) == (world.measurand, "7")


def test_one_fault_stores_nothing(empty):
    with pytest.raises(Refused, match="row 3, column value"):
        imported(empty, "artefact,lab,value,u\nX,A,1.0,0.1\nY,B,oops,0.1")
    with pytest.raises(Refused, match="cannot be added"):
        imported(empty, f"lab,value,u\nA,1.0,0.1\n{'B' * 300},1.0,0.1")
    assert not Submission.objects.exists()
    assert not empty.comparison.participations.exists()
    assert not empty.comparison.artefacts.exists()


def test_the_page_names_a_new_measurand_and_imports_once(empty):
    client = client_of(empty.user)
    start = reverse("submissions:import", args=[empty.comparison.id])
    url = client.post(start, {"do": "paste", "text": WIDE}).url
    client.post(url, {"do": "answer", "answer-k": "2"})
    names = {"new-name:/": "Factor", "new-axis:/": "Air speed", "new-axis-unit:/": "m/s"}
    for _ in range(2):
        assert not Submission.objects.exists()
        seen = {"fingerprint": client.get(url).context["plan"].fingerprint}
        client.post(url, {"do": "confirm", **seen, **names})
    assert client.post(url, {"do": "confirm", **seen, **names}).status_code == 302
    measurand = Measurand.objects.get()
    assert (measurand.name, measurand.axes) == ("Factor", [{"name": "Air speed", "unit": "m/s"}])
    assert Submission.objects.count() == 2


@pytest.mark.parametrize("most_in_one_step", [0, 300])
def test_imported_forms_are_sealed_as_they_are_stored(world, monkeypatch, most_in_one_step):
    monkeypatch.setattr(imports, "MOST_IN_ONE_STEP", most_in_one_step)
    table = "lab,point,value,u,date\nAlpha,1,1.0,0.1,2025-01-02\nNew,1,1.1,0.1,\nNew,5,1.2,0.1,"
    imports.import_table(world.access("pilot"), name="all.csv", content=table.encode())
    assert faults_in(world.comparison) == []
    Result.objects.filter(value="1.2").update(value="1.3")
    (fault,) = faults_in(world.comparison)
    assert "1 imported form of New" in fault


def test_a_large_import_that_is_overtaken_says_what_it_has_added(world, monkeypatch):
    ready = imports.ReadyForms

    def overtaken(*arguments):
        world.seal("Alpha", {"1": ("1.00", "0.02")})
        return ready(*arguments)

    monkeypatch.setattr(imports, "MOST_IN_ONE_STEP", 0)
    monkeypatch.setattr(imports, "ReadyForms", overtaken)
    table = b"lab,point,value,u\nAlpha,1,1.0,0.1\nNew,1,1.1,0.1"
    with pytest.raises(Refused, match=r"Alpha has just reported.*\n.*none of its forms"):
        imports.import_table(world.access("pilot"), name="all.csv", content=table)
    assert Result.objects.count() == 1


def test_too_many_labs_are_refused_before_the_forms_are_read(world, monkeypatch):
    monkeypatch.setattr(joining, "MOST_LABS", 4)
    table = b"lab,point,value,u\nNew,1,1.0,0.1\nNewer,1,1.1,-1"
    with pytest.raises(Refused, match="at most 4 labs"):
        imports.import_table(world.access("pilot"), name="all.csv", content=table)
    pasted = {"do": "paste", "text": table.decode()}
    first = world.client("pilot").post(world.url("submissions:import"), pasted, follow=True)
    assert "at most 4 labs" in first.text
    assert "plan" not in first.context
