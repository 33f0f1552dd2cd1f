from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from comparisons.errors import Hidden, Refused
from comparisons.models import Comparison
from comparisons.protocol.models import Protocol
from comparisons.protocol.services import publish_version
from comparisons.roster import services
from comparisons.roster.models import Role
from comparisons.roster.pasting import read_labs
from comparisons.submissions import withdrawal
from comparisons.submissions.models import Submission
from tests.pilotlab.api.caller import caller
from tests.world import World

RESULT = {"5": ("1.01", "0.02")}
CONTACT = {"contact_name": "Desk", "contact_email": "a@example.org", "shipping_address": "Road 1"}


def register(world, who="Alpha", **values):
    return services.register(world.access(who), participation_id=world.labs["Alpha"].id, **values)


def claim(low, high, formula):
    return {"low": low, "high": high, "formula": formula, "unit": "percent"}


def test_pasted_labs():
    text = "Lab\nA\t\tJapan\ta@example.org\n\nB; Flow, Ltd\n"
    text += "C, Desk <c@example.org>\nD d@example.org"
    assert read_labs(text) == [
        {"acronym": "A", "name": "", "country": "Japan", "contact_email": "a@example.org"},
        {"acronym": "B", "name": "Flow, Ltd", "contact_email": ""},
        {"acronym": "C", "contact_email": "c@example.org"},
        {"acronym": "D", "contact_email": "d@example.org"},
    ]
    assert read_labs("No.;Economy;Email;Lab\n1;Japan;a@example.org;A") == read_labs(text)[:1]
    with pytest.raises(Refused) as refusal:
        read_labs('a@example.org\nA\nB, C, D, E\n"F')
    assert [problem.place for problem in refusal.value.problems] == ["Line 1", "Line 3", "Line 4"]


def test_codes_follow_no_order_and_can_be_redrawn_until_a_result_is_in(world):
    access = world.access("coordinator")
    labs = services.add_labs(access, labs=[{"acronym": f"N{n:02}"} for n in range(20)])
    codes = [lab.code for lab in labs]
    assert codes not in (sorted(codes), sorted(codes, reverse=True))
    assert list(labs[0].visits.get().artefacts.all()) == [world.artefact]
    services.redraw_codes(access)
    assert not world.comparison.participations.filter(code__in=codes).exists()
    world.seal("Alpha", RESULT)
    with pytest.raises(Refused, match="codes cannot be changed"):
        services.redraw_codes(access)
    assert not labs[0].joined_late_on
    assert services.add_lab(access, acronym="Late").joined_late_on


def test_two_pilot_labs_and_at_least_one_pilot(world):
    access = world.access("pilot")
    services.add_labs(access, labs=[{"acronym": name, "is_pilot": True} for name in "PQ"])
    with pytest.raises(Refused, match="at most two"):
        services.add_lab(access, acronym="R", is_pilot=True)
    with pytest.raises(Refused, match="needs a pilot"):
        services.end_membership(access, membership_id=access.user.memberships.get().id)


def test_withdrawal_and_return(world):
    own = {"participation_id": world.labs["Alpha"].id}
    with pytest.raises(Hidden):
        withdrawal.withdraw_lab(world.access("Beta"), reason="No", **own)
    lab = withdrawal.withdraw_lab(world.access("Alpha"), reason="The tunnel is broken.", **own)
    assert lab.visits.get().cancelled
    withdrawal.reinstate_lab(world.access("pilot"), **own)
    assert list(lab.visits.get(cancelled=False).artefacts.all()) == [world.artefact]


def test_withdrawing_is_no_way_to_take_back_a_result(world):
    world.seal("Alpha", RESULT)
    Comparison.objects.update(stage="draft-a")
    with pytest.raises(Refused, match="consent"):
        withdrawal.withdraw_lab(
            world.access("Alpha"), participation_id=world.labs["Alpha"].id, reason="Outlier"
        )


def test_only_an_untouched_lab_is_removed(world):
    access = world.access("pilot")
    services.remove_lab(access, participation_id=services.add_lab(access, acronym="Typo").id)
    with pytest.raises(Refused, match="Withdraw it instead"):
        services.remove_lab(access, participation_id=world.labs["Alpha"].id)
    assert world.comparison.participations.count() == 3
    assert world.labs["Alpha"].visits.exists()


def test_registration(world):
    assert not register(world, "pilot", facility="Eiffel tunnel").registered_at
    with pytest.raises(Refused, match="the lab itself"):
        register(world, "pilot", accept_privacy=True, **CONTACT)
    claims = [claim("5", "40", "0,5"), claim("0", "5", "0.4/v + 0.47")]
    blocked = [("2031-08-01", None)]
    lab = register(world, accept_privacy=True, claims=claims, blocked=blocked, **CONTACT)
    assert lab.registered_at
    assert lab.facility == "Eiffel tunnel"
    assert [each.formula for each in lab.claims.all()] == ["0.4/v + 0.47", "0.5"]
    assert lab.blocked_periods.get().end == date(2031, 8, 1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"blocked": [("2031-08-02", "2031-08-01")]}, "Period 1: 2031-08-01 lies before"),
        ({"range_min": "10", "range_max": "9,5"}, "lies below"),
        ({"claims": [claim("1", "5", "1"), claim("4", "9", "1")]}, "overlap"),
        ({"claims": [claim("1", "5", "1 - v")]}, "not above zero"),
        ({"claims": [claim("1", "5", "open(v)")]}, "Range 1, character 1"),
        ({"shipping_address": " "}, "needed"),
    ],
)
def test_bad_registrations_store_nothing(world, values, message):
    with pytest.raises(Refused, match=message):
        register(world, accept_privacy=True, **(CONTACT | values))
    assert not world.comparison.participations.exclude(contact_name="").exists()


def leave(world, access):
    services.set_own_lab(
        access, membership_id=access.user.memberships.get().id, participation_id=None
    )


def withdraw(world, access):
    withdrawal.withdraw_lab(access, participation_id=world.labs["Alpha"].id, reason="No time")


@pytest.mark.parametrize("escape", [leave, withdraw])
def test_leaving_blindness_is_recorded_for_the_report(world, escape):
    world.add_person("blind", Role.COORDINATOR, "Alpha")
    world.seal("Beta", RESULT)
    escape(world, world.access("blind"))
    assert world.comparison.unblindings.get().user == world.people["blind"]


def test_moving_to_a_lab_with_some_results_is_recorded(world):
    held = world.add_person("blind", Role.COORDINATOR, "Alpha")
    world.seal("Beta", RESULT)
    world.artefact.measurands.create(name="Not reported by anybody")
    services.set_own_lab(
        world.access("blind"), membership_id=held.id, participation_id=world.labs["Beta"].id
    )
    assert world.comparison.unblindings.exists()


def test_a_second_role_does_not_shed_the_lab(world):
    first = world.add_person("blind", Role.COORDINATOR, "Alpha")
    services.add_member(world.access("blind"), user=world.people["blind"], role="pilot")
    services.end_membership(world.access("blind"), membership_id=first.id)
    assert world.access("blind").is_blind


def test_leaving_early_and_coming_back_is_recorded(world):
    world.add_person("blind", Role.COORDINATOR, "Alpha")
    leave(world, world.access("blind"))
    assert world.comparison.audit_events.filter(action="blindness.lifted").exists()
    assert not world.comparison.unblindings.exists()
    world.seal("Beta", RESULT)
    held = world.people["blind"].memberships.get(ended_at=None)
    services.set_own_lab(
        world.access("blind"), membership_id=held.id, participation_id=world.labs["Alpha"].id
    )
    assert world.comparison.unblindings.exists()


def test_a_lab_sees_no_code_or_registration_of_another(world):
    beta, client = world.labs["Beta"], world.client("Alpha")
    page = client.get(world.url("roster:index")).text
    assert "Beta" in page
    assert beta.code not in page
    assert beta.code in world.client("coordinator").get(world.url("roster:index")).text
    for route in ("lab", "register", "withdraw", "invite-to-lab"):
        assert client.get(world.url(f"roster:{route}", beta.id)).status_code == 404
        assert client.get(world.url(f"roster:{route}", world.labs["Alpha"].id)).status_code == 200


def test_staff_pages(world):
    client, held = world.client("coordinator"), world.people["analyst"].memberships.get()
    lab = world.labs["Alpha"]
    for route, *ids in [["add-labs"], ["invite"], ["edit-lab", lab.id], ["replace", held.id]]:
        assert client.get(world.url(f"roster:{route}", *ids)).status_code == 200
    client.post(world.url("roster:member", held.id), {"participation_id": lab.id})
    assert world.access("analyst").acts_for(lab.id)
    held = world.people["analyst"].memberships.get(ended_at=None, role="analyst")
    page = client.post(world.url("roster:add-role", held.id), {"role": "reviewer"}, follow=True)
    assert {each.role for each, _ in page.context["roles"]} == {
        "analyst",
        "participant",
        "reviewer",
    }


def test_an_analyst_whose_lab_measures_can_report_for_it(world):
    lab, user = world.labs["Alpha"], world.people["outsider"]
    services.add_member(world.access("pilot"), user=user, role="analyst", participation_id=lab.id)
    assert world.access("outsider").acts_for(lab.id)
    assert world.access("outsider").label_of(world.labs["Beta"]) == world.labs["Beta"].code


def test_queries_do_not_grow_with_the_roster(world):
    def count():
        with CaptureQueriesContext(connection) as queries:
            client.get(world.url("roster:index"))
        return len(queries)

    client = world.client("pilot")
    few = count()
    for number in range(5):
        world.add_lab(f"N{number}")
        lab_id = world.labs[f"N{number}"].id
        services.invite(world.access("pilot"), email="x@example.org", participation_id=lab_id)
    assert count() == few


def test_the_days_of_joining_and_withdrawing_can_be_given(world):
    client, lab = world.client("pilot"), world.labs["Beta"]
    edit = {"acronym": "Beta", "version": lab.version}
    url = world.url("roster:edit-lab", lab.id)
    assert "not come yet" in client.post(url, edit | {"joined_late_on": "2999-01-01"}).text
    client.post(url, edit | {"joined_late_on": "2022-09-05"})
    services.change_lab(world.access("pilot"), participation_id=lab.id, acronym="Beta")
    client.post(world.url("roster:withdraw", lab.id), {"reason": "No staff", "on": "2023-01-31"})
    lab.refresh_from_db()
    assert (str(lab.joined_late_on), str(lab.withdrawn_on)) == ("2022-09-05", "2023-01-31")


def test_a_lab_is_not_marked_late_while_staff_copy_a_past_comparison(world):
    form = world.seal("Alpha", {"1": ("1.0", "0.1")})
    Submission.objects.filter(id=form.id).update(on_behalf=True)
    assert services.add_lab(world.access("pilot"), acronym="Delta").joined_late_on is None


def test_under_codes_a_lab_sees_no_strangers_on_the_roster(db):
    world = World(kind="proficiency-test")
    world.add_person("staff", Role.COORDINATOR, "Beta")
    page = world.client("Alpha").get(world.url("roster:index")).text
    assert [name for name in world.labs if name in page] == ["Alpha"]
    assert [lab["acronym"] for lab in caller(world, "Alpha").all("labs/")] == ["Alpha"]
    assert len(caller(world, "pilot").all("labs/")) == 3


def test_a_lab_registers_under_the_published_terms(world):
    terms = Protocol.objects.filter(comparison=world.comparison)
    terms.update(privacy_statement="As published", registration_due="2040-01-15")
    publish_version(world.access("pilot"))
    terms.update(privacy_statement="Only a draft", registration_due="2040-02-20")
    client = world.client("Alpha")
    assert "As published" in client.get(world.url("roster:register", world.labs["Alpha"].id)).text
    home = client.get("/").text
    assert ("2040-01-15" in home, "2040-02-20" in home) == (True, False)


def test_adding_labs_is_not_offered_after_the_final_report(world):
    client, url = world.client("pilot"), world.url("roster:add-labs")
    assert url in client.get(world.url("roster:index")).text
    Comparison.objects.filter(id=world.comparison.id).update(stage=Comparison.Stage.FINAL)
    page = client.get(url, follow=True).text
    assert "The final report has been released, so no lab can join." in page
    assert url not in page


def test_new_codes_are_offered_only_until_the_first_result(world):
    client, url = world.client("pilot"), world.url("roster:index")
    assert "Draw new codes" in client.get(url).text
    world.seal("Alpha", RESULT)
    assert "Draw new codes" not in client.get(url).text
