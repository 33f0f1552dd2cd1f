import html
import io
import re
from datetime import date
from urllib.parse import urlsplit

import icalendar
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.http import QueryDict
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from PIL import Image

from comparisons.circulation.agenda import circulation_items
from comparisons.circulation.photos import Upload
from comparisons.circulation.planning.changes import Delay, Insert
from comparisons.circulation.selectors import schedule_of
from comparisons.circulation.services.schedule import apply_change
from comparisons.protocol.models import Artefact

D = date.fromisoformat


def preview(client, url, data):
    """The fields of the form that applies what `data` previews."""
    page = client.post(url, data)
    assert "proposal" in page.context, page.context["form"].errors
    fields = QueryDict(mutable=True)
    for name, value in re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', page.text):
        fields.appendlist(name, html.unescape(value))
    return dict(fields.lists())


def test_two_parallel_petals_can_be_planned_on_the_pages(world):
    second = Artefact.objects.create(comparison=world.comparison, name="Second")
    client, url = world.client("pilot"), world.url("circulation:generate")
    for name, artefact, lab in [("East", world.artefact, "Beta"), ("West", second, "Gamma")]:
        data = {
            "name": name,
            "artefact_ids": [artefact.id],
            "pattern": "petals",
            "petal_sizes": "2, 1",
            "hub_id": world.labs["Alpha"].id,
            "start": "2027-01-04",
            "weeks_per_lab": 4,
            "transport_days": 7,
            f"turn-{world.labs[lab].id}": 1,
        }
        assert client.post(url, preview(client, url, data)).status_code == 302
    assert [(row.loop, row.lab, row.artefacts) for row in schedule_of(world.comparison)] == [
        *(("East", lab, "Anemometer") for lab in ("Alpha", "Beta", "Alpha")),
        *(("West", lab, "Second") for lab in ("Alpha", "Gamma", "Alpha")),
    ]
    assert "West" in client.get(world.url("circulation:index")).text

    url = world.url("circulation:remove", world.comparison.loops.get(name="East").id)
    client.post(url, preview(client, url, {"reason": "One case will do"}))
    assert [(row.loop, row.lab) for row in schedule_of(world.comparison)] == [
        ("West", "Alpha"),
        ("West", "Gamma"),
        ("West", "Alpha"),
        ("", "Beta"),
    ]


def test_a_failed_artefact_is_taken_off_the_visits_that_remain(world, circulation):
    vane = Artefact.objects.create(comparison=world.comparison, name="Vane")
    for each in (circulation.loop, *world.visits.values()):
        each.artefacts.add(vane)
    client, index = world.client("pilot"), world.url("circulation:index")
    failure = {"kind": "failure", "started_on": "2021-02-25", "artefact_id": vane.id}
    client.post(
        world.url("circulation:new-event"), failure | {"description": "Seized", "version": 1}
    )
    assert client.get(index).context["warnings"] == [
        "Gamma is planned to measure Vane, which failed on 2021-02-25."
    ]
    url = world.url("circulation:edit", circulation.loop.id)
    data = {field.name: field.value() or "" for field in client.get(url).context["form"]}
    data[f"artefacts-{circulation.visit('Gamma').id}"] = [world.artefact.id]
    client.post(url, preview(client, url, data))
    assert client.get(index).context["warnings"] == []
    assert [who for who, _ in circulation.mails("Schedule")] == ["Gamma"]


def test_the_preview_warns_of_a_case_that_is_already_on_its_way(world, circulation):
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    data = {"visit_id": circulation.visit("Gamma").id, "after_id": circulation.visit("Alpha").id}
    page = world.client("pilot").post(world.url("circulation:reorder", circulation.loop.id), data)
    assert "already on its way to Beta" in page.text


def test_a_double_click_or_a_second_editor_changes_the_plan_once(world, circulation):
    client, url = world.client("pilot"), world.url("circulation:delay", circulation.loop.id)
    data = {
        "visit_id": circulation.visit("Beta").id,
        "days": 7,
        "cause": "lab",
        "reason": 'Fan "B"',
    }
    fields = preview(client, url, data)
    assert client.post(url, fields).status_code == 302
    again = world.client("coordinator").post(url, fields).text
    assert "The schedule has changed" in again
    assert "Fan &quot;B&quot;" in again
    assert circulation.visit("Beta").planned_end == D("2021-03-01")


def test_reordering_and_cancelling(world, circulation):
    client = world.client("pilot")
    for name, data in [
        ("reorder", {"visit_id": circulation.visit("Gamma").id, "after_id": "first"}),
        ("cancel", {"visit_id": circulation.visit("Alpha").id, "close_gap": "on"}),
    ]:
        url = world.url(f"circulation:{name}", circulation.loop.id)
        client.post(url, preview(client, url, data))
    rows = [(row.lab, str(row.planned_start)) for row in schedule_of(world.comparison)]
    assert rows == [("Gamma", "2021-01-04"), ("Beta", "2021-02-01")]


def test_entering_actual_dates_keeps_a_receipt_confirmed_meanwhile(world, circulation):
    client, url = world.client("pilot"), world.url("circulation:actual", circulation.loop.id)
    seen = client.get(url).context["form"].initial["seen"]
    circulation.receive("Alpha", "2021-01-04")
    data = {"seen": seen, f"received-{circulation.visit('Beta').id}": "2021-02-02"}
    form = client.post(url, data).context["form"]
    assert "has changed" in str(form.errors)
    assert client.post(url, form.data.dict()).status_code == 302
    received = [row.received_on for row in schedule_of(world.comparison)]
    assert received == [D("2021-01-04"), D("2021-02-02"), None]


@pytest.mark.parametrize(
    ("day", "message"), [("2021-02-30", "does not exist"), ("2199-01-01", "future")]
)
def test_a_refused_checklist_keeps_what_was_typed(world, circulation, jpeg, day, message):
    data = circulation.answers("Alpha", "receipt") | {"on": day, "remarks": "A dent"}
    url = world.url("circulation:receipt", circulation.visit("Alpha").id)
    page = (
        world.client("Alpha").post(url, data | {"photos": SimpleUploadedFile("a.jpg", jpeg)}).text
    )
    assert message in page
    assert "A dent" in page
    assert page.count(" checked") == 3
    assert "Choose the files again" in page


@pytest.mark.slow
def test_who_may_open_which_page(world, circulation, jpeg):
    circulation.receive("Alpha", "2021-01-04", {"Probe": "Damaged"}, photos=[Upload("a.jpg", jpeg)])
    visit, loop = circulation.visit("Alpha"), circulation.loop.id
    staff = {"pilot", "coordinator"}
    planning = [
        "replan",
        "insert",
        "pilot-check",
        "reorder",
        "delay",
        "cancel",
        "edit",
        "actual",
        "carnet",
    ]
    pages = [
        *(
            (staff | {"Alpha", "Beta"}, name)
            for name in ("index", "events", "history", "calendars")
        ),
        (staff | {"Alpha", "Beta"}, "old-plan", world.comparison.plan_versions.get().id),
        (staff | {"Alpha", "Beta"}, "label", loop),
        *(
            (staff | {"Alpha"}, name, visit.id)
            for name in ("visit", "incident", "add-photos", "delivery-form")
        ),
        (staff | {"Alpha"}, "photo", visit.photos.get().id),
        *((staff, name, loop) for name in planning),
        (staff, "answer", visit.incidents.get().id),
        (staff, "edit-event", world.comparison.events.get().id),
        (staff, "new-event"),
    ]
    for who in ("pilot", "Alpha", "Beta", "analyst", "outsider"):
        client = world.client(who)
        for allowed, name, *ids in pages:
            status = client.get(world.url(f"circulation:{name}", *ids)).status_code
            assert status == (200 if who in allowed else 404), (who, name)
    shown = world.client("Alpha").get(world.url("circulation:photo", visit.photos.get().id))
    assert Image.open(io.BytesIO(shown.content)).size == (800, 600)


def test_the_label_leads_to_the_next_step_after_signing_in(world, circulation):
    url = world.url("circulation:case", circulation.loop.id)
    assert (
        url in world.client("pilot").get(world.url("circulation:label", circulation.loop.id)).text
    )
    assert "sign-in" in Client().get(url).url
    client, visit = world.client("Alpha"), circulation.visit("Alpha").id
    assert client.get(url).url == world.url("circulation:receipt", visit)
    circulation.receive("Alpha", "2021-01-04")
    assert client.get(url).url == world.url("circulation:visit", visit)


def test_a_calendar_follows_the_plan_until_it_is_revoked_or_its_maker_leaves(world, circulation):
    client, switch = (
        world.client("Beta"),
        world.url("circulation:switch-feed", world.labs["Beta"].id),
    )

    def address():
        return urlsplit(client.post(switch, follow=True).context["rows"][0][1]).path

    def entries(url):
        events = icalendar.Calendar.from_ical(Client().get(url).content).events
        return {str(event["uid"]): (str(event.start), str(event.end)) for event in events}

    url = address()
    before = entries(url)
    assert list(before.values()) == [("2021-02-01", "2021-02-23"), ("2021-03-22", "2021-03-23")]
    apply_change(circulation.pilot, change=Delay(visit_id=circulation.visit("Beta").id, days=1))
    assert entries(url).keys() == before.keys()
    assert ("2021-02-02", "2021-02-24") in entries(url).values()

    assert Client().get(url.replace(".ics", "x.ics")).status_code == 404
    assert world.client("Alpha").post(switch, {"revoke": ""}).status_code == 404
    client.post(switch, {"revoke": ""})
    renewed = address()
    assert [Client().get(each).status_code for each in (url, renewed)] == [404, 200]
    world.people["Beta"].memberships.update(ended_at=timezone.now())
    assert Client().get(renewed).status_code == 404


def test_names_stay_text_and_queries_do_not_grow_with_the_labs(world, circulation):
    client, pilot = world.client("pilot"), circulation.pilot

    def count():
        with CaptureQueriesContext(connection) as queries:
            list(circulation_items([pilot]))
            pages = [
                client.get(world.url(f"circulation:{n}")) for n in ("history", "calendars", "index")
            ]
        return len(queries), pages[-1].text

    few, _ = count()
    for name in ("<b>X</b>", "Y", "Z"):
        world.add_lab(name)
        apply_change(
            pilot,
            change=Insert(loop_id=circulation.loop.id, lab_id=world.labs[name].id, after_id=None),
        )
    many, page = count()
    assert many == few
    assert "<b>X" not in page
    assert "&lt;b&gt;X" in page
    assert "style=" not in page
