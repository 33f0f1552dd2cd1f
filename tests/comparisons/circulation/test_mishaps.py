"""What real circulations do: labs withdraw, the wrong visit is confirmed, artefacts fail."""

from datetime import date

import pytest

from comparisons.circulation.agenda import circulation_items
from comparisons.circulation.models import Incident, Visit
from comparisons.circulation.planning.changes import Dissolve, Remove
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.planning.review import warnings_for
from comparisons.circulation.progress import whereabouts
from comparisons.circulation.questions import questions_for
from comparisons.circulation.selectors import plan_of, schedule_of, visits_not_to_measure
from comparisons.circulation.services import checklists, events, incidents
from comparisons.circulation.services.dates import add_visit
from comparisons.circulation.services.retractions import retract_checklist
from comparisons.circulation.services.schedule import apply_change
from comparisons.circulation.services.withdrawals import withdrawal_warnings
from comparisons.errors import Hidden, Refused
from comparisons.models import Comparison, Mail
from comparisons.protocol import services as protocol
from comparisons.sight import sight_of_labs
from comparisons.submissions.withdrawal import reinstate_lab, withdraw_lab
from pilotlab.records.integrity import faults_in
from tests.comparisons.circulation.conftest import Circulation
from tests.pilotlab.api.caller import caller
from tests.world import World

D = date.fromisoformat


def where(world):
    return whereabouts(plan_of(world.comparison).routes[0])


def agenda(world, who):
    return [item.text for item in circulation_items([world.access(who)])]


def rows(world):
    return [(row.lab, row.planned_start) for row in schedule_of(world.comparison)]


def withdraw(world, lab):
    withdraw_lab(world.access(lab), participation_id=world.labs[lab].id, reason="No staff")


def reinstate(world, lab):
    reinstate_lab(world.access("pilot"), participation_id=world.labs[lab].id)


@pytest.fixture
def star(world, circulation):
    """Alpha, Beta, Alpha, Gamma, Alpha."""
    change = Generate(
        loop_id=circulation.loop.id,
        artefact_ids=[world.artefact.id],
        lab_ids=[world.labs["Beta"].id, world.labs["Gamma"].id],
        hub_id=world.labs["Alpha"].id,
        pattern="star",
        start=D("2021-01-04"),
    )
    apply_change(circulation.pilot, change=change, tell=False)
    return [row.visit_id for row in schedule_of(world.comparison)]


def test_a_lab_that_withdraws_while_the_case_is_on_its_way_still_sends_it_on(world, circulation):
    circulation.receive("Alpha", "2021-01-04")
    assert withdrawal_warnings(world.labs["Beta"]) == []
    circulation.ship("Alpha", "2021-01-20")
    assert "is on its way to Beta" in withdrawal_warnings(world.labs["Beta"])[0]
    withdraw(world, "Beta")
    assert where(world) == "on the way from Alpha to Beta since 2021-01-20"
    assert [who for who, _ in circulation.mails("must still")] == ["Beta", "coordinator", "pilot"]
    assert any("Beta has withdrawn, but" in text for text in agenda(world, "pilot"))
    assert "Confirm receipt of Anemometer" in agenda(world, "Beta")
    with pytest.raises(Refused, match="goes to Beta first"):
        circulation.receive("Gamma", "2021-02-01")
    circulation.receive("Beta", "2021-02-01")
    page = world.client("Beta").get(world.url("circulation:visit", circulation.visit("Beta").id))
    assert "has withdrawn and does not measure" in page.text
    circulation.ship("Beta", "2021-02-02")
    assert where(world) == "on the way from Beta to Gamma since 2021-02-02"


def test_the_pilot_can_have_the_case_redirected_past_a_withdrawn_lab(world, circulation):
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    withdraw(world, "Beta")
    apply_change(circulation.pilot, change=Remove(visit_id=circulation.visit("Beta").id))
    assert where(world) == "on the way from Alpha to Gamma since 2021-01-20"


def test_a_petal_goes_with_its_only_lab_and_comes_back_with_it(world, circulation, star):
    before = rows(world)
    withdraw(world, "Beta")
    assert rows(world) == [before[0], *before[3:]]
    assert warnings_for(plan_of(world.comparison)) == []
    reinstate(world, "Beta")
    assert rows(world) == before
    assert [row.visit_id for row in schedule_of(world.comparison)] == star
    told = Mail.objects.get(to=world.people["Beta"].email, subject__contains="restored")
    assert "2021-02-01 to 2021-02-22" in told.body


def test_a_lab_whose_turn_has_passed_comes_back_without_dates(world, circulation):
    withdraw(world, "Beta")
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    reinstate(world, "Beta")
    assert rows(world) == [("Alpha", D("2021-01-04")), ("Gamma", D("2021-03-01")), ("Beta", None)]


def test_a_lab_can_withdraw_and_come_back_twice(world, circulation):
    withdraw(world, "Beta")
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    reinstate(world, "Beta")
    world.labs["Beta"].visits.update(cancelled=True)
    withdraw(world, "Beta")
    reinstate(world, "Beta")
    (visit,) = world.labs["Beta"].visits.filter(cancelled=False)
    assert list(visit.artefacts.all()) == [world.artefact]


def test_a_receipt_on_the_wrong_visit_is_warned_of_and_can_be_retracted(world, circulation, star):
    client, url = world.client("pilot"), world.url("circulation:receipt", star[4])
    data = circulation.answers("Alpha", "receipt") | {"on": "2021-01-04"}
    page = client.post(url, data).text
    assert "Visit 3 of 3 to Alpha" in page
    assert "would skip 4 visits in the schedule: Alpha, Beta, Alpha, Gamma" in page
    assert where(world).startswith("not yet")
    client.post(url, data | {"is_here": "on"})
    assert where(world) == "at Alpha since 2021-01-04"

    assert "no receipt is confirmed at Alpha, Beta, Alpha, Gamma" in agenda(world, "pilot")[0]

    retraction = {"visit_id": star[4], "kind": "receipt"}
    with pytest.raises(Hidden):
        retract_checklist(world.access("Alpha"), reason="Mine", **retraction)
    with pytest.raises(Refused, match="needed"):
        retract_checklist(circulation.pilot, reason=" ", **retraction)
    done = client.post(
        world.url("circulation:retract-receipt", star[4]), {"reason": "Wrong visit"}, follow=True
    )
    assert "Reason: Wrong visit" in done.text
    assert where(world).startswith("not yet")
    with pytest.raises(Refused, match="no confirmed receipt"):
        retract_checklist(circulation.pilot, reason="Again", **retraction)
    assert client.post(url, data | {"is_here": "on"}).status_code == 302
    assert faults_in(world.comparison) == []


def test_a_receipt_while_the_lab_before_has_the_case_is_warned_of(world, circulation):
    circulation.receive("Alpha", "2021-01-04")
    beta, route = caller(world, "Beta"), f"visits/{circulation.visit('Beta').id}/receipt/"
    (warning,) = beta("GET", route)["warnings"]
    assert "has been at Alpha since 2021-01-04" in warning
    answers = circulation.answers("Beta", "receipt")
    assert beta("POST", route, on="2021-02-01", answers=answers)["warnings"] == [warning]
    assert warning in Mail.objects.get(subject__contains="Beta received").body


def test_retracting_a_receipt_takes_the_shipment_too_and_tells_the_next_lab(world, circulation):
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    visit = circulation.visit("Alpha")
    retract_checklist(circulation.pilot, visit_id=visit.id, kind="receipt", reason="A test")
    assert (circulation.visit("Alpha").shipped_on, visit.checklist("shipment")) == (None, None)
    assert [who for who, _ in circulation.mails("retracted")] == ["Alpha", "Beta"]


def test_removing_an_artefact_leaves_no_empty_loop(world, circulation):
    url = world.url("protocol:remove-artefact", world.artefact.id)
    assert "First remove that loop" in world.client("pilot").post(url, follow=True).text
    apply_change(circulation.pilot, change=Dissolve(loop_id=circulation.loop.id))
    protocol.delete_artefact(circulation.pilot, artefact_id=world.artefact.id)
    assert not world.comparison.artefacts.exists()


def test_a_stored_loop_without_artefacts_asks_for_no_receipt(world, circulation):
    circulation.loop.artefacts.clear()
    assert agenda(world, "Alpha") == []
    assert agenda(world, "pilot") == ["Loop 1 has no artefact. Remove the loop, or plan it again."]


def test_labs_and_staff_are_told_of_a_failure_and_of_its_retraction(world, circulation):
    withdraw(world, "Gamma")
    failure = {"kind": "failure", "artefact_id": world.artefact.id, "started_on": D("2021-01-09")}
    event = events.log_event(circulation.pilot, description="Broke", **failure)
    events.log_event(circulation.pilot, description="It broke", event_id=event.id, **failure)
    told = ["Alpha", "Beta", "coordinator", "pilot"]
    assert [who for who, _ in circulation.mails("failed on 2021-01-09")] == told
    assert "Do not measure Anemometer: it failed on 2021-01-09" in agenda(world, "Beta")
    page = world.client("Beta").get(world.url("circulation:visit", circulation.visit("Beta").id))
    assert "Anemometer failed on 2021-01-09" in page.text
    events.retract_event(circulation.pilot, event_id=event.id)
    assert [who for who, _ in circulation.mails("retracted")] == told


def test_a_sensor_that_cannot_be_reset_is_known_at_the_next_lab_and_stops_nobody(
    world, circulation
):
    circulation.receive("Alpha", "2021-01-04")
    checklists.confirm_shipment(
        world.access("Alpha"),
        visit_id=circulation.visit("Alpha").id,
        on=D("2021-01-20"),
        answers=circulation.answers("Alpha", "shipment", {"Shock sensor": "Cannot be reset"}),
        carrier="Courier",
    )
    fault = "Shock sensor: cannot be reset"
    assert fault in Mail.objects.get(subject__contains="on its way").body
    for name in ("visit", "receipt"):
        url = world.url(f"circulation:{name}", circulation.visit("Beta").id)
        assert fault in world.client("Beta").get(url).text
    own = world.client("Alpha").get(world.url("circulation:visit", circulation.visit("Alpha").id))
    assert "Do not measure" not in own.text + "".join(agenda(world, "Alpha"))
    assert "Answer the incident at Alpha" in agenda(world, "pilot")

    circulation.receive("Beta", "2021-02-01", {"Shock sensor": "Activated"})
    incident = Incident.objects.get()
    incidents.answer_incident(
        circulation.pilot, incident_id=incident.id, answer="Noted", may_measure=False
    )
    assert visits_not_to_measure([world.comparison.id]) == set()


def test_the_form_to_plan_again_offers_the_pattern_and_the_pace_of_the_loop(
    world, circulation, star
):
    circulation.receive("Alpha", "2021-01-04")
    client, url = world.client("pilot"), world.url("circulation:replan", circulation.loop.id)
    form = client.get(url).context["form"]
    assert form["pattern"].value() == "star"
    data = {field.name: field.value() or "" for field in form}
    proposal = client.post(url, data).context["proposal"]
    assert proposal.after == proposal.before


def test_a_lab_sees_its_dates_in_each_of_two_loops(world, circulation):
    vane = protocol.save_artefact(circulation.pilot, name="Vane")
    for lab, month in [("Alpha", 5), ("Gamma", 6)]:
        add_visit(
            circulation.pilot,
            participation_id=world.labs[lab].id,
            artefact_ids=[vane.id],
            planned_start=date(2021, month, 1),
            planned_end=date(2021, month, 20),
        )
    assert {text for text in agenda(world, "Gamma") if text.startswith("Expect")} == {
        "Expect Anemometer on 2021-03-01, and ship by 2021-03-22",
        "Expect Vane on 2021-06-01, and ship by 2021-06-20",
    }


def test_checklists_follow_the_published_protocol(world, circulation):
    def asked():
        visit = Visit.objects.get(id=world.visits["Beta"].id)
        return [question.label for question in questions_for(visit, "receipt")][1:]

    protocol.publish_version(circulation.pilot)
    protocol.save_artefact(circulation.pilot, artefact_id=world.artefact.id, parts=["Cable"])
    protocol.save_checklists(circulation.pilot, receipt=["Switch it on"], shipment=[])
    assert asked() == ["Probe", "Shock sensor"]
    protocol.publish_version(circulation.pilot, note="A new cable.")
    assert asked() == ["Cable", "Shock sensor", "Switch it on"]


def test_a_lab_gets_its_dates_back_although_the_lab_before_is_late(world, circulation):
    before = rows(world)
    circulation.receive("Alpha", "2021-02-10")
    withdraw(world, "Beta")
    reinstate(world, "Beta")
    assert rows(world) == before


def test_the_pilot_and_the_lab_are_told_of_a_return_without_dates(world, circulation):
    withdraw(world, "Beta")
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    url = world.url("roster:reinstate", world.labs["Beta"].id)
    assert "Beta has a visit without dates" in world.client("pilot").post(url, follow=True).text
    assert circulation.mails("again") == [("Beta", "Beta takes part again")]


def test_under_codes_the_neighbours_of_a_lab_that_only_forwards_see_nobody_new(db):
    world = World(labs=("Alpha", "Beta", "Gamma", "Delta"), kind="proficiency-test")
    circulation = Circulation(world)

    def sights():
        return [sight_of_labs(world.comparison, [lab.id]) for lab in world.labs.values()]

    for lab, month in [("Alpha", "01"), ("Beta", "02")]:
        circulation.receive(lab, f"2021-{month}-04")
        circulation.ship(lab, f"2021-{month}-20")
    before = sights()
    assert not before[3].has_lab(world.labs["Beta"].id)
    withdraw(world, "Gamma")
    assert sights() == before


def reach(world, stage):
    Comparison.objects.filter(id=world.comparison.id).update(stage=stage)


def test_a_draft_does_not_hide_a_shipping_case_that_is_under_way(world, circulation):
    reach(world, "draft-a")
    assert agenda(world, "pilot") == agenda(world, "Alpha") == []
    circulation.receive("Alpha", "2021-01-04")
    assert "Ship Anemometer to Beta" in agenda(world, "Alpha")
    assert "Alpha has not shipped Anemometer" in agenda(world, "pilot")


@pytest.mark.parametrize("stage", ["draft-a", "final"])
def test_an_incident_reaches_the_pilot_after_a_release_too(world, circulation, stage):
    reach(world, stage)
    visit = circulation.visit("Beta")
    incidents.report_incident(world.access("Beta"), visit_id=visit.id, description="Dropped")
    assert agenda(world, "pilot") == ["Answer the incident at Beta"]
