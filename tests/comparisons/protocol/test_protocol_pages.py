import pytest
from django.urls import reverse

from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.protocol import services
from comparisons.protocol.pasting import read_points, write_points
from comparisons.protocol.selectors import working_copy
from tests.world import World

SPEED = [{"name": "Air speed", "unit": "m/s"}]


def as_opened(response):
    """What a browser would send if the form were saved untouched."""
    form = response.context["form"]
    parts = [form]
    for formset in getattr(form, "formsets", {}).values():
        parts += [formset.management_form, *formset]
    values = {field.html_name: field.value() for part in parts for field in part}
    return {name: value for name, value in values.items() if value not in (None, False)}


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("0.5, 1, 2", ["0.5", "1", "2"]),
        ("0,2; 0,5;4,5", ["0,2", "0,5", "4,5"]),
        ("0,2 0,5 4,5 m/s", ["0,2", "0,5", "4,5"]),
        ("0,2, 0,5, 1,", ["0,2", "0,5", "1"]),
        ("3,5,7,10", ["3", "5", "7", "10"]),
        ("0.5,1", ["0.5", "1"]),
        ("1\r\n2\t3\n\n1 000", ["1", "2", "3", "1 000"]),
    ],
)
def test_pasted_points(text, points):
    assert read_points(text, SPEED) == [[point] for point in points]


@pytest.mark.parametrize("text", ["0,2,1,5", "1 000 2 000", "1,000,000"])
def test_points_that_read_two_ways(text):
    with pytest.raises(Refused, match="semicolons"):
        read_points(text, SPEED)


def test_points_with_two_coordinates_read_back():
    points = [["Dry air", "0.5"], ["N2", "10"]]
    assert read_points(write_points(points), [{"name": "Gas", "unit": ""}, *SPEED]) == points


def test_a_mass_comparison_from_one_page(world):
    client = world.client("outsider")
    form = {"identifier": "MASS", "kind": "key", "template": "any", "preset": "stated"}
    form |= {"artefacts": "A\nB", "name": "Mass", "unit": "g", "labs": "X\nY", "own_lab": "x"}
    assert client.post(reverse("protocol:create"), form).status_code == 302
    comparison = Comparison.objects.get(identifier="MASS")
    measurands = [each["measurands"][0] for each in working_copy(comparison)["artefacts"]]
    assert [(m["name"], m["unit"], m["points"]) for m in measurands] == [("Mass", "g", [[]])] * 2
    own = comparison.memberships.get(ended_at=None).participation
    assert (str(own), own.is_pilot, own.visits.get().artefacts.count()) == ("X", True, 2)


def test_saving_a_page_untouched_changes_nothing(world):
    section = services.save_section(world.access("pilot"), title="Purpose", text="One.\n\nTwo.")
    world.seal("Alpha", {"5": ("1.01", "0.02")})
    before, client = working_copy(world.comparison), world.client("pilot")
    for route, *ids in [
        ["identity"],
        ["terms"],
        ["checklists"],
        ["section", section.id],
        ["artefact", world.artefact.id],
        ["measurand", world.measurand.id],
    ]:
        url = world.url(f"protocol:{route}", *ids)
        assert client.post(url, as_opened(client.get(url))).status_code == 302, route
    assert working_copy(world.comparison) == before


def test_a_preset_fills_in_a_new_measurand(world):
    client, url = world.client("pilot"), world.url("protocol:add-measurand", world.artefact.id)
    assert client.post(url, as_opened(client.get(url, {"preset": "pitot"}))).status_code == 302
    added = working_copy(world.comparison)["artefacts"][0]["measurands"][1]
    assert [column["key"] for column in added["columns"]] == ["reference", "dp", "rho"]
    assert added["points"] == [["1"], ["5"], ["10"]]


def test_two_people_editing_lose_nothing(world):
    client, url = world.client("pilot"), world.url("protocol:measurand", world.measurand.id)
    typed = as_opened(client.get(url)) | {"columns-0-heading": "My heading"}
    services.save_measurand(world.access("pilot"), measurand_id=world.measurand.id, repeats=3)
    warned = client.post(url, typed)
    assert "Someone else changed" in warned.text
    assert 'value="My heading"' in warned.text
    assert client.post(url, as_opened(warned)).status_code == 302
    assert world.measurand.columns.first().heading == "My heading"


def test_text_stays_text_on_every_page(world):
    pilot, mark = world.access("pilot"), "<b>bold</b>"
    services.publish_version(pilot)
    services.save_section(pilot, title=mark, text=mark)
    services.save_artefact(pilot, artefact_id=world.artefact.id, name=mark, parts=[mark])
    client = world.client("pilot")
    pages = [client.get(world.url("protocol:publish"))]
    version = services.publish_version(pilot, note=mark)
    pages += [client.get(world.url("protocol:version", version.id))]
    pages += [world.client(who).get(world.url("protocol:index")) for who in ("Alpha", "analyst")]
    for page in pages:
        assert "&lt;b&gt;bold" in page.text
        assert mark not in page.text
    assert "Beta" not in world.client("analyst").get(world.url("protocol:version", version.id)).text


def test_under_codes_the_pilot_is_warned_of_a_labs_name_in_the_title(db):
    world = World(kind="proficiency-test")
    url, warning = world.url("protocol:index"), "contains a lab's name: Gamma."
    assert "contains a lab's name" not in world.client("pilot").get(url).text
    Comparison.objects.filter(id=world.comparison.id).update(title="The vane of Gamma")
    assert warning in world.client("pilot").get(url).text
    assert warning not in world.client("Beta").get(url).text
