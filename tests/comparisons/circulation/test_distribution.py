from datetime import date

import pytest

from comparisons.circulation.forms.distribution import ItemsForm
from comparisons.circulation.item_tables import read_assignments
from comparisons.circulation.models import Item
from comparisons.circulation.parcels import items_of, parcels_of, spares_of, visible_items
from comparisons.circulation.questions import questions_for
from comparisons.circulation.services import checklists, dates, distribution, incidents, items
from comparisons.circulation.services.item_values import enter_values, value_rows
from comparisons.circulation.tasks import send_reminders
from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.pages.agenda import agenda_of
from comparisons.roster.selectors import other_names_of
from comparisons.roster.services import add_lab
from comparisons.submissions.progress import owed_forms
from comparisons.submissions.services import submit_form
from comparisons.submissions.withdrawal import reinstate_lab, withdraw_lab
from tests.comparisons.circulation.distributed import CLOSES, SENT, Distributed

pytestmark = pytest.mark.django_db


@pytest.fixture
def gas():
    return Distributed()


def states(gas):
    return {str(each.visit.participation): each.state for each in parcels_of(gas.comparison)}


def receive(gas, lab, faults=(), on=date(2021, 1, 11)):
    asked = questions_for(gas.visits[lab], "receipt")
    answers = {each.key: each.answers[each.label in faults] for each in asked}
    return checklists.confirm_receipt(
        gas.access(lab), visit_id=gas.visits[lab].id, on=on, answers=answers
    )


def test_all_labs_have_their_items_at_the_same_time(gas):
    with pytest.raises(Refused, match="has not recorded the dispatch"):
        receive(gas, "Alpha")
    gas.assign()
    assert not visible_items(gas.access("Alpha"))
    assert distribution.dispatch(gas.pilot, on=SENT) == 3
    with pytest.raises(Refused, match="only dispatched on 2021-01-04"):
        receive(gas, "Alpha", on=date(2021, 1, 3))
    for lab in gas.labs:
        receive(gas, lab)
    assert set(states(gas).values()) == {"received"}
    assert [form.due for form in owed_forms([gas.comparison.id])] == [CLOSES] * 3
    assert [item.number for item in visible_items(gas.access("Beta"))] == ["CYL2"]
    assert not any("CYL" in mail.body + mail.subject for mail in Mail.objects.all())
    with pytest.raises(Refused, match="no loops"):
        dates.add_visit(gas.pilot, participation_id=gas.labs["Beta"].id)


def test_a_random_draw_keeps_earlier_choices_and_needs_enough_spares(gas):
    items.assign_items(gas.pilot, visits={gas.item(5).id: gas.visits["Alpha"].id})
    assert items.assign_at_random(gas.pilot) == 2
    assert gas.item(5).visit == gas.visits["Alpha"]
    assert spares_of(gas.comparison).count() == 2
    for acronym in "XYZ":
        add_lab(gas.pilot, acronym=acronym)
    with pytest.raises(Refused, match="2 spare items for 3 labs"):
        items.assign_at_random(gas.pilot)


def test_a_broken_item_is_replaced_and_received_again(gas):
    gas.send()
    receive(gas, "Beta", faults=["Anemometer"])
    incident = gas.visits["Beta"].incidents.get()
    incidents.answer_incident(gas.pilot, incident_id=incident.id, answer="Wait", may_measure=False)
    assert len(owed_forms([gas.comparison.id])) == 2
    items.replace_item(gas.pilot, item_id=gas.item(2).id, spare_id=gas.item(4).id, reason="Leak")
    assert states(gas)["Beta"] == "assigned"
    assert len(owed_forms([gas.comparison.id])) == 3
    assert distribution.dispatch(gas.pilot, on=date(2021, 1, 20)) == 1
    form = {"visit_id": gas.visits["Beta"].id, "measurand_id": gas.measurand.id, "name": "x.csv"}
    with pytest.raises(Refused, match="Confirm the receipt of the replacement"):
        submit_form(gas.access("Beta"), content=b"point,value,U,k\n1,100,0.1,2", **form)
    second = receive(gas, "Beta", on=date(2021, 1, 25))
    assert second.answers[-1]["group"] == "Anemometer, item CYL4"
    assert [item.number for item in spares_of(gas.comparison)] == ["CYL5"]
    assert not any("CYL" in event.description for event in gas.comparison.events.all())
    gas.seal("Beta", {"1": ("100", "0.1")})
    with pytest.raises(Refused, match="must be withdrawn first"):
        items.replace_item(gas.pilot, item_id=gas.item(4).id, reason="Again")


def test_two_items_that_were_mixed_up_are_exchanged_with_a_reason(gas):
    gas.send()
    every, parcels = list(items_of(gas.comparison)), parcels_of(gas.comparison)
    with pytest.raises(Refused, match="CYL2 has gone to another lab"):
        items.assign_items(
            gas.pilot, visits=read_assignments(b"lab,item\nAlpha,CYL2", every, parcels)
        )
    exchanged = read_assignments(b"Laboratory\tCylinder\nalpha\tcyl2\nBeta\tCYL1\n", every, parcels)
    with pytest.raises(Refused, match="Say why"):
        items.assign_items(gas.pilot, visits=exchanged)
    items.assign_items(gas.pilot, visits=exchanged, reason="The labels were exchanged.")
    assert (gas.item(2).visit, gas.item(2).dispatched_on) == (gas.visits["Alpha"], SENT)


def test_a_withdrawal_frees_only_an_item_that_has_not_left(gas):
    gas.assign()
    distribution.dispatch(gas.pilot, on=SENT, visit_ids=[gas.visits["Alpha"].id])
    for lab in ("Alpha", "Beta"):
        withdraw_lab(gas.pilot, participation_id=gas.labs[lab].id, reason="No staff")
    assert states(gas) == {"Alpha": "withdrawn", "Gamma": "assigned"}
    assert [item.number for item in spares_of(gas.comparison)] == ["CYL2", "CYL4", "CYL5"]
    for lab in ("Alpha", "Beta"):
        reinstate_lab(gas.pilot, participation_id=gas.labs[lab].id)
    assert states(gas) == {"Alpha": "dispatched", "Beta": "no-item", "Gamma": "assigned"}
    assert [form.due for form in owed_forms([gas.comparison.id])] == [CLOSES] * 3


def test_reminders_follow_the_closing_date_and_the_staff_get_one_mail(gas):
    gas.send()
    gas.seal("Alpha", {"1": ("100", "0.1")})
    late = add_lab(gas.pilot, acronym="Late").visits.get()
    distribution.extend(gas.pilot, visit_id=late.id, results_due=date(2021, 6, 1))
    distribution.set_dates(gas.pilot, dispatch_on=SENT, closes_on=date(2021, 4, 30))
    late.refresh_from_db()
    assert late.results_due == date(2021, 6, 1)
    Mail.objects.all().delete()
    for day in (date(2021, 4, 22), date(2021, 4, 23), date(2021, 5, 1), date(2021, 5, 2)):
        send_reminders(day)
    who = {user.email: name for name, user in gas.people.items()}
    sent = sorted((who[m.to], m.subject.partition("] ")[2][:7]) for m in Mail.objects.all())
    assert sent == [
        *((lab, kind) for lab in ("Beta", "Gamma") for kind in ("Overdue", "Reminde")),
        ("coordinator", "Overdue"),
        ("pilot", "Overdue"),
    ]


def test_a_return_is_asked_for_only_if_it_has_a_date(gas):
    gas.send()
    receive(gas, "Alpha")
    visit, access = gas.visits["Alpha"], gas.access("Alpha")
    visit.refresh_from_db()
    assert "Nothing is sent back" in checklists.obstacle_to(access, visit, "shipment")
    distribution.set_dates(
        gas.pilot, dispatch_on=SENT, closes_on=CLOSES, return_by=date(2021, 6, 1)
    )
    answers = {each.key: each.answers[0] for each in questions_for(visit, "shipment")}
    checklists.confirm_shipment(access, visit_id=visit.id, on=CLOSES, answers=answers, carrier="X")
    send_reminders(date(2021, 5, 30))
    asked = Mail.objects.filter(subject__contains="Send back").values_list("to", flat=True)
    assert set(asked) == {gas.people[lab].email for lab in ("Beta", "Gamma")}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("item,value,u,u_common\nCYL1,100.050,0.020,0.03", ("100.050", "0.020", "", "0.03")),
        ("Cylinder;Reference value;U;k\ncyl1;100,050;0,04;2", ("100.050", "0.04", "2", "0")),
        ("item,x_ref (mmol/mol),u (%)\nCYL1,0.2,0.5", ("200", "1.0", "", "0")),
        ("item,x_ref,u_ref_own,u_ref_common\nCYL1,1.5,0.1,0.2", ("1.5", "0.1", "", "0.2")),
    ],
)
def test_reference_values_are_read_as_pilots_write_them(gas, table, expected):
    enter_values(gas.pilot, content=table.encode())
    row = value_rows(gas.pilot)[0]
    assert (row.value, row.u, row.k, row.u_common) == expected


def test_bad_reference_values_are_refused_with_their_places(gas):
    table = b"item,value,u,u_common\nCYL9,1,0.1,\nCYL1,1,0.1,0.3\nCYL1,2,0.1,0.4\nCYL2,2,,\n"
    with pytest.raises(Refused) as refusal:
        enter_values(gas.pilot, content=table)
    assert [problem.place for problem in refusal.value.problems] == [
        "row 2, column item",
        "row 4",
        "row 4, column u_common",
        "row 5, column u",
    ]
    assert value_rows(gas.pilot) == []


def test_a_value_changes_after_a_result_only_with_a_reason(gas):
    enter_values(gas.pilot, content=b"item,value,u,u_common\nCYL1,100,0.1,0.3")
    gas.seal("Alpha", {"1": ("100", "0.1")})
    enter_values(gas.pilot, content=b"item,value,u\nCYL2,101,0.1")
    with pytest.raises(Refused, match="Give the reason"):
        enter_values(gas.pilot, content=b"item,value,u\nCYL1,99,0.1")
    enter_values(gas.pilot, content=b"item,value,u\nCYL1,99,0.1", reason="Weighed again")
    rows = value_rows(gas.pilot)[:2]
    assert [(row.value, row.u_common) for row in rows] == [("99", "0.3"), ("101", "0.3")]
    for who in ("Alpha", "analyst", "reviewer"):
        with pytest.raises(Hidden):
            value_rows(gas.access(who))


def test_a_range_of_numbers_keeps_its_zeros(gas):
    typed = {"artefact_id": gas.artefact.id, "numbers": "D08 to D10\n\n 7-12 "}
    form = ItemsForm(typed, artefacts=[gas.artefact])
    assert form.is_valid()
    assert form.cleaned_data["numbers"] == ["D08", "D09", "D10", "7-12"]
    with pytest.raises(Refused, match="twice: cyl1"):
        items.add_items(gas.pilot, artefact_id=gas.artefact.id, numbers=["N", "cyl1"])
    assert Item.objects.count() == 5


@pytest.mark.slow
def test_a_lab_sees_its_own_item_and_no_value_on_any_page():
    gas = Distributed(kind="proficiency-test")
    gas.send()
    enter_values(gas.pilot, content=b"item,value,u\nCYL1,123.456,0.1\nCYL2,123.457,0.1")
    visit = gas.visits["Alpha"].id
    staff = "dates items assign dispatch packing-list parcel-labels item-values"
    closed = [gas.url(f"circulation:{name}") for name in staff.split()]
    closed += [
        gas.url(f"circulation:{n}", visit) for n in ("dispatch-one", "replace-item", "extend")
    ]
    shared = [gas.url("circulation:index"), gas.url("circulation:visit", visit)]
    shared.append(gas.url("circulation:receipt", visit))
    pilot, lab = gas.client("pilot"), gas.client("Alpha")
    assert {pilot.get(url).status_code for url in closed + shared} == {200}
    assert {lab.get(url).status_code for url in closed} == {404}
    for page in (lab.get(url).text for url in shared):
        assert "CYL1" in page
        assert not any(secret in page for secret in ("CYL2", "Beta", "123.45"))


def test_a_lab_is_asked_for_the_receipt_before_its_results(gas):
    closes, back = date(2099, 1, 4), date(2099, 2, 1)
    distribution.set_dates(gas.pilot, dispatch_on=SENT, closes_on=closes, return_by=back)
    gas.send()
    tasks = agenda_of([gas.access("Beta")])[gas.comparison.id]
    assert [item.text.split()[0] for item in tasks[:3]] == ["Confirm", "Report", "Send"]


def test_a_parcel_whose_lab_has_reported_is_no_longer_on_its_way(gas):
    gas.send()
    gas.seal("Beta", {"1": ("100.1", "0.2")})
    assert states(gas) == {"Alpha": "dispatched", "Beta": "unconfirmed", "Gamma": "dispatched"}


@pytest.mark.parametrize(
    ("number", "names_the_lab"),
    [("5604614", True), ("2024-017", True), ("D56", True), ("100000", False), ("1013", False)],
)
def test_a_serial_number_names_its_lab_and_a_round_number_does_not(gas, number, names_the_lab):
    gas.send()
    Item.objects.filter(number="CYL2").update(number=number)
    beta = gas.labs["Beta"]
    assert (number in other_names_of(gas.comparison, [beta])[beta.id]) == names_the_lab
