from datetime import date, timedelta

import pytest
from django.utils import timezone

from comparisons.circulation import selectors
from comparisons.circulation.models import Checklist, Incident, Visit
from comparisons.circulation.photos import Upload
from comparisons.circulation.planning.changes import Delay, Edit, Entry, Remove
from comparisons.circulation.services import checklists, dates, events, incidents, schedule
from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.protocol.models import Artefact
from comparisons.roster.models import Role
from comparisons.submissions.withdrawal import withdraw_lab
from tests.world import World

D = date.fromisoformat


def test_a_preview_stores_nothing_and_applying_tells_the_labs_and_keeps_the_old_plan(
    world, circulation
):
    change = Delay(visit_id=circulation.visit("Beta").id, days=300, cause="customs")
    proposal = schedule.preview_change(circulation.pilot, change=change)
    assert proposal.lab_ids_told == {world.labs["Beta"].id, world.labs["Gamma"].id}
    assert circulation.visit("Beta").planned_start == D("2021-02-01")
    assert not Mail.objects.exists()

    seen = schedule.fingerprint(proposal.before)
    schedule.apply_change(circulation.pilot, change=change, seen=seen, reason="No licence.")
    with pytest.raises(Refused, match="has changed since"):
        schedule.apply_change(circulation.pilot, change=change, seen=seen)
    assert circulation.visit("Gamma").planned_start == D("2021-12-26")
    assert [who for who, _ in circulation.mails()] == ["Beta", "Gamma"]
    body = Mail.objects.get(to=world.people["Beta"].email).body
    assert "2021-11-28 to 2021-12-19 (it was 2021-02-01 to 2021-02-22)" in body
    starts = [version.visits[1]["start"] for version in world.comparison.plan_versions.all()]
    assert starts == ["2021-02-01", "2021-11-28"]
    (event,) = selectors.events_of(world.comparison)
    assert (event.kind, event.started_on, event.ended_on) == (
        "customs",
        D("2021-02-01"),
        D("2021-11-28"),
    )
    assert world.comparison.audit_events.filter(action="schedule.changed").count() == 2


def test_a_visit_with_results_cannot_be_cancelled_and_another_is_only_marked(world, circulation):
    world.seal("Beta", {"1": ("1.0", "0.1")})
    with pytest.raises(Refused, match="receipt or results"):
        schedule.apply_change(
            circulation.pilot, change=Remove(visit_id=circulation.visit("Beta").id)
        )
    schedule.apply_change(circulation.pilot, change=Remove(visit_id=circulation.visit("Gamma").id))
    assert circulation.visit("Gamma").cancelled
    assert [row.lab for row in selectors.schedule_of(world.comparison)] == ["Alpha", "Beta"]


def test_a_withdrawal_tells_the_lab_before_it_where_to_ship_instead(world, circulation):
    withdraw_lab(world.access("Beta"), participation_id=world.labs["Beta"].id, reason="No staff")
    plan = world.comparison.plan_versions.last()
    assert (plan.number, plan.summary) == (2, "Beta withdrew")
    assert [visit["lab"] for visit in plan.visits] == ["Alpha", "Gamma"]
    told = Mail.objects.filter(subject__contains="Schedule for")
    assert {mail.to for mail in told} == {world.people["Alpha"].email}
    assert "You then ship to Gamma" in told[0].body


def test_cancelling_ones_own_visit_to_see_the_results_is_put_on_record(world, circulation):
    world.add_person("both", Role.COORDINATOR, "Gamma")
    world.seal("Alpha", {"1": ("1.0", "0.1")})
    schedule.apply_change(
        world.access("both"), change=Remove(visit_id=circulation.visit("Gamma").id)
    )
    assert world.comparison.unblindings.get().user == world.people["both"]


def test_only_staff_plan_and_only_their_own_comparison(world, circulation):
    visit = circulation.visit("Beta").id
    for who in ("Beta", "analyst", "reviewer"):
        with pytest.raises(Hidden):
            schedule.apply_change(world.access(who), change=Delay(visit_id=visit, days=1))
    other = World().access("pilot")
    with pytest.raises(Refused, match="not in the schedule"):
        schedule.apply_change(other, change=Edit(entries={visit: Entry(None, None)}))
    with pytest.raises(Hidden):
        dates.record_dates(other, dates={visit: (D("2021-02-01"), None)})
    with pytest.raises(Hidden):
        incidents.report_incident(world.access("Alpha"), visit_id=visit, description="Dropped")


def test_past_visits_are_added_as_they_were(world):
    for lab, month in [("Beta", 1), ("Alpha", 2), ("Beta", 3)]:
        dates.add_visit(
            world.access("pilot"),
            participation_id=world.labs[lab].id,
            received_on=date(2020, month, 1),
            shipped_on=date(2020, month, 20),
        )
    rows = selectors.schedule_of(world.comparison)
    assert [(row.lab, row.loop) for row in rows] == [
        ("Beta", "Loop 1"),
        ("Alpha", "Loop 1"),
        ("Beta", "Loop 1"),
        ("Gamma", ""),
    ]
    assert rows[0].visit_id == world.visits["Beta"].id
    assert not Mail.objects.exists()
    with pytest.raises(Refused, match="before it was shipped by Beta on 2020-03-20"):
        dates.add_visit(
            world.access("pilot"),
            participation_id=world.labs["Gamma"].id,
            received_on=D("2020-03-19"),
        )
    assert Visit.objects.get(id=world.visits["Gamma"].id).loop is None


def test_a_pilots_runs_in_parallel_loops_stand_in_order_of_time(world):
    second = Artefact.objects.create(comparison=world.comparison, name="Second")
    for artefact, month in [(world.artefact, 1), (world.artefact, 5), (second, 3)]:
        day = date(2027, month, 1)
        dates.add_visit(
            world.access("pilot"),
            participation_id=world.labs["Alpha"].id,
            artefact_ids=[artefact.id],
            planned_start=day,
            planned_end=day,
        )
    assert [visit.planned_start.month for visit in world.labs["Alpha"].visits.all()] == [1, 3, 5]


def test_a_shipment_tells_the_next_lab(circulation):
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-20")
    assert circulation.mails("on its way") == [("Beta", "The shipping case is on its way to Beta")]
    assert "TR-1" in Mail.objects.get(subject__contains="on its way").body
    assert not Incident.objects.exists()


def test_impossible_dates_and_a_double_click_store_nothing(world, circulation):
    with pytest.raises(Refused, match="Confirm the receipt first"):
        circulation.ship("Alpha", "2021-01-20")
    with pytest.raises(Refused, match="goes to Alpha first"):
        circulation.receive("Beta", "2021-02-01")
    with pytest.raises(Refused, match="in the future"):
        circulation.receive("Alpha", str(timezone.localdate() + timedelta(days=2)))
    with pytest.raises(Refused, match="Check the year"):
        circulation.receive("Alpha", "0021-01-04")
    circulation.receive("Alpha", "2021-01-04")
    with pytest.raises(Refused, match="already been confirmed, for 2021-01-04"):
        circulation.receive("Alpha", "2021-01-05")
    with pytest.raises(Refused, match="shipped by Alpha on 2021-01-03, before it was received"):
        circulation.ship("Alpha", "2021-01-03")
    with pytest.raises(Refused, match="confirmed this receipt"):
        dates.record_dates(circulation.pilot, dates={circulation.visit("Alpha").id: (None, None)})
    assert Checklist.objects.count() == 1
    assert circulation.visit("Alpha").shipped_on is None


def test_every_line_needs_an_answer(world, circulation):
    with pytest.raises(Refused) as refusal:
        checklists.confirm_receipt(
            world.access("Alpha"),
            visit_id=circulation.visit("Alpha").id,
            on=D("2021-01-04"),
            answers={},
        )
    places = [problem.place for problem in refusal.value.problems]
    assert places == ["Outside of the shipping case", "Probe", "Shock sensor"]


@pytest.mark.parametrize(
    "fault",
    [
        {"Outside of the shipping case": "Damaged"},
        {"Probe": "Missing"},
        {"Shock sensor": "Activated"},
    ],
)
def test_a_fault_alerts_the_pilot_and_holds_the_lab_until_the_answer(world, circulation, fault):
    circulation.receive("Alpha", "2021-01-04", fault, remarks="It reads 1.234")
    assert [who for who, _ in circulation.mails("Incident")] == ["coordinator", "pilot"]
    hold = selectors.measurement_hold(circulation.visit("Alpha"))
    (event,) = selectors.events_of(world.comparison)
    assert next(iter(fault)) in event.description
    assert "1.234" in hold.description
    assert "1.234" not in event.description + "".join(mail.body for mail in Mail.objects.all())
    with pytest.raises(Refused, match="until the pilot has answered"):
        circulation.ship("Alpha", "2021-01-20")
    answer = {"incident_id": hold.id, "answer": "Check the zero.", "may_measure": True}
    with pytest.raises(Hidden):
        incidents.answer_incident(world.access("Alpha"), **answer)
    incidents.answer_incident(circulation.pilot, **answer)
    with pytest.raises(Refused, match="already answered"):
        incidents.answer_incident(world.access("coordinator"), **answer)
    assert [who for who, _ in circulation.mails("answered")] == ["Alpha"]
    assert circulation.ship("Alpha", "2021-01-20")


def test_only_whole_pictures_are_kept(circulation, jpeg):
    for content in (b"", b"<svg/>", jpeg[: len(jpeg) // 2]):
        with pytest.raises(Refused, match=r"case\.jpg: This is not a whole"):
            circulation.receive("Alpha", "2021-01-04", photos=[Upload("case.jpg", content)])
    circulation.receive("Alpha", "2021-01-04", photos=[Upload("case.jpg", jpeg)] * 2)
    assert circulation.visit("Alpha").photos.count() == 1


def test_the_first_failure_counts_until_it_is_retracted(world):
    def fail(day, **options):
        options = {"artefact_id": world.artefact.id} | options
        return events.log_event(
            world.access("pilot"), kind="failure", started_on=D(day), description="Broke", **options
        )

    with pytest.raises(Refused, match="Choose the artefact"):
        fail("2021-02-01", artefact_id=None)
    with pytest.raises(Refused, match="not in the protocol"):
        fail("2021-02-01", artefact_id=World().artefact.id)
    later, first = fail("2021-03-01"), fail("2021-02-01")
    assert fail("2021-02-01") == first
    assert selectors.failures_of(world.comparison) == {world.artefact.id: first}
    events.retract_event(world.access("pilot"), event_id=first.id)
    assert selectors.failures_of(world.comparison) == {world.artefact.id: later}
    fail("2021-03-02", event_id=later.id, version=1)
    with pytest.raises(Refused, match="Someone else"):
        fail("2021-03-03", event_id=later.id, version=1)
