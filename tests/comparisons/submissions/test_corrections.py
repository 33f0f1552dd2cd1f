"""A correction loses nothing unnoticed, and neither does a second tab."""

from datetime import date
from importlib import import_module

import pytest
from django.apps import apps

from comparisons.errors import Refused
from comparisons.submissions import consent, services
from comparisons.submissions.corrections import correction_of
from comparisons.submissions.models import Draft, Submission
from tests.comparisons.submissions.test_pages import confirm, form_url, paste
from tests.comparisons.submissions.test_services import FORM, ids, submit
from tests.pilotlab.api.caller import caller, upload

CONDITIONS = {
    "measured_from": "2025-03-03",
    "measured_to": "2025-03-07",
    "temperature_before": "21.5",
}
DATED = "point,value,u,date\n1,1.0020,0.003,2025-03-04\n5,0.9990,0.002,2025-03-05\n"
CORRECTED = FORM.replace("1,0020", "1,0030")


def preview(world, text, **more):
    return services.preview_form(world.access("Alpha"), **ids(world), content=text.encode(), **more)


def confirm_as_shown(client, url, page=None, **typed):
    page = page or client.get(url)
    shown = {field.name: field.value() or "" for field in page.context["confirm"].conditions()}
    return confirm(client, url, page, **shown | {"reason": "A slip"} | typed)


class Tab:
    """The grid, as one tab of a browser has it."""

    def __init__(self, world, name):
        self.client, self.url = world.client("Alpha"), form_url(world, "grid")
        self.page = self.client.get(self.url)
        self.data = {field.name: field.value() or "" for field in self.page.context["known"]}
        self.data |= {"tab": name, "edit": 0, "uncertainty": self.page.context["uncertainty"]}
        self.data["based_on"] = self.data["based_on"] or 0
        for _, cells in self.page.context["rows"]:
            for key, _, text in cells:
                self.data.setdefault(f"cell-{key}", []).append(text)

    def type(self, value, do="autosave", **more):
        self.data["cell-value"][0] = value
        self.data["edit"] += 1
        return self.client.post(self.url, self.data | {"do": do} | more)


def saved_value():
    return Draft.objects.get().grid["rows"][0]["value"]


def test_a_pasted_correction_keeps_the_dates_and_ambient_values(world):
    submit(world, conditions=CONDITIONS)
    confirm_as_shown(*paste(world, CORRECTED))
    second = Submission.objects.get(revision=2)
    assert (second.measured_from, second.measured_to) == (date(2025, 3, 3), date(2025, 3, 7))
    assert second.ambient == {"temperature_before": "21.5"}
    assert any("Kept from revision 1" in note for note in second.notes)


def test_a_correction_keeps_no_condition_that_is_cleared_or_of_other_days(world):
    submit(world, conditions=CONDITIONS)
    assert preview(world, CORRECTED).conditions == CONDITIONS
    cleared = preview(world, CORRECTED, conditions={"temperature_before": ""})
    assert correction_of(cleared).losses == [
        "It removes the temperature before, which was 21.5 °C."
    ]
    again = preview(world, DATED.replace("2025-03", "2025-06"))
    assert again.conditions == {"measured_from": "2025-06-04", "measured_to": "2025-06-05"}
    within = {"measured_from": "2025-03-04", "measured_to": "2025-03-05"}
    assert preview(world, DATED).conditions == CONDITIONS | within


def test_a_correction_that_drops_points_or_dates_is_not_green(world):
    submit(world, DATED)
    client, url = paste(world, "point,value,u\n1,1.0020,0.003")
    page = client.get(url)
    assert page.context["correction"].losses == [
        "It removes 1 result, at point 5.",
        "It removes the date of 1 result, at point 1.",
    ]
    assert "found nothing" not in page.text
    assert "It removes 1 result, at point 5." in page.text


def test_the_grid_keeps_the_date_of_each_row(world):
    submit(world, DATED, conditions=CONDITIONS)
    tab = Tab(world, "a")
    url = tab.type("1.0021", "check").url
    assert tab.client.get(url).context["correction"].sentences == [
        "It changes 1 result, at point 1."
    ]
    confirm_as_shown(tab.client, url)
    second = Submission.objects.get(revision=2)
    assert [each.measured_on.day for each in second.results.all()] == [4, 5]
    assert (second.measured_from.day, second.measured_to.day) == (3, 7)


def test_revisions_side_by_side_show_dates_and_conditions_that_change(world):
    submit(world, DATED, conditions=CONDITIONS)
    bare = "point,value,u\n1,1.0020,0.003\n5,0.9990,0.002"
    submit(world, bare, conditions={"temperature_before": "22.5"}, reason="Thermometer")
    page = world.client("Alpha").get(form_url(world, "revisions"))
    compared = page.context["compared"]
    assert compared["groups"][1][1][-1] == "Date"
    assert [row.cells[-1] for row in compared["rows"]] == [("", True)] * 2
    assert [row.cells[1][1] for row in compared["conditions"]] == [False, False, True]
    assert "<mark>22.5</mark>" in page.text


@pytest.mark.parametrize("stage", ["measurement", "draft-a"])
def test_an_unchanged_form_is_no_correction(world, stage):
    submit(world, conditions=CONDITIONS)
    world.comparison.stage = stage
    world.comparison.save()
    reordered = "point,value,U,k\n5,0.9990,0.0050,2\n1,1.0020,0.0060,2"
    with pytest.raises(Refused, match="same as revision 1"):
        submit(world, reordered, reason="Checked")
    client, url = paste(world, reordered)
    assert "found nothing" not in client.get(url).text
    assert "nothing was stored" in confirm_as_shown(client, url).text
    assert confirm_as_shown(client, url, temperature_before="21.6").status_code == 302


def test_a_second_tab_does_not_overwrite_the_first(world):
    first, second = Tab(world, "a"), Tab(world, "b")
    assert [first.type(value).status_code for value in ("1.1", "1.2")] == [200, 200]
    assert second.type("2.1").status_code == 409
    refused = second.type("2.2", "save")
    assert ('value="2.2"' in refused.text, "another tab" in refused.text) == (True, True)
    assert saved_value() == "1.2"
    second.type("2.3", "replace")
    assert (first.type("1.3").status_code, saved_value()) == (409, "2.3")
    assert (Tab(world, "c").type("3.1").status_code, saved_value()) == (200, "3.1")


def test_a_slow_save_does_not_undo_a_later_one(world):
    tab = Tab(world, "a")
    tab.type("1.25", edit=5)
    tab.type("1.2", edit=4)
    assert saved_value() == "1.25"


@pytest.mark.parametrize("saved_before", [True, False])
def test_a_grid_from_before_a_later_revision_does_not_bring_old_numbers_back(world, saved_before):
    submit(world)
    tab = Tab(world, "a")
    if saved_before:
        tab.type("1.0021")
    submit(world, FORM.replace("0,0050", "0,0070"), reason="U was too small")
    url = tab.type("1.0022", "check").url
    assert "This draft is out of date" in tab.client.get(url).text
    assert "Revision 2 was sealed after" in confirm_as_shown(tab.client, url).text
    assert Submission.objects.count() == 2
    assert "This draft is out of date" in Tab(world, "b").page.text
    tab.client.post(tab.url, {"do": "restart"})
    assert Tab(world, "c").data["cell-uncertainty"][:2] == ["0.0060", "0.0070"]


def test_a_revision_that_arrives_while_a_draft_is_checked_is_shown_first(world):
    submit(world)
    client, url = paste(world, CORRECTED)
    page = client.get(url)
    submit(world, FORM.replace("0,0050", "0,0070"), reason="U was too small")
    refused = confirm_as_shown(client, url, page, despite_later_revision="on")
    assert "changed since you saw it" in refused.text
    assert refused.context["correction"].changes == ["It changes 2 results, at points 1.0 and 5."]
    confirm_as_shown(client, url, refused, despite_later_revision="on")
    assert Submission.objects.count() == 3


def test_confirming_a_replaced_draft_says_so_and_keeps_the_reason(world):
    client, url = paste(world, FORM)
    page = client.get(url)
    paste(world, CORRECTED)
    gone = confirm_as_shown(client, url, page, reason="My long reason")
    assert gone.status_code == 410
    assert all(text in gone.text for text in ("My long reason", form_url(world)))
    assert not Submission.objects.exists()
    assert world.client("Beta").get(url).status_code == 404


def test_the_day_on_which_the_lab_sent_a_form_is_kept(world):
    pilot = world.client("pilot")
    url = pilot.post(form_url(world), {"do": "paste", "text": FORM}).url
    assert "2025-03-09" in pilot.get(confirm(pilot, url, reported_on="2025-03-09").url).text
    world.comparison.stage = "draft-a"
    world.comparison.save()
    change = submit(world, CORRECTED, who="pilot", reason="Slip", reported_on=date(2025, 5, 2))
    for name, lab in world.labs.items():
        access = world.access(name)
        consent.answer_change(access, request_id=change.id, participation_id=lab.id, agrees=True)
    assert Submission.objects.get(revision=2).reported_on == date(2025, 5, 2)


def test_a_preview_through_the_api_lists_the_changes(world):
    submit(world)
    route = f"visits/{world.visits['Alpha'].id}/forms/{world.measurand.id}/preview/"
    shorter = upload("point,value,U,k\n1,1.0030,0.0060,2")
    changes = caller(world, "Alpha")("POST", route, file=shorter)["changes"]
    assert changes == ["It removes 1 result, at point 5.", "It changes 1 result, at point 1."]


def test_a_draft_of_an_earlier_release_learns_which_revision_it_began_from(world):
    submit(world)
    paste(world, FORM)
    submit(world, CORRECTED, reason="A slip")
    Draft.objects.update(based_on=0)
    name = "comparisons.submissions.migrations.0002_corrections_and_withdrawn_documents"
    import_module(name).note_revisions_of_drafts(apps, None)
    assert Draft.objects.get().based_on == 1
