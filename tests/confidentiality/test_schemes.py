"""Every route of a scheme with two rounds: a member, a former member, the staff of one round."""

import itertools
import json
import re
from base64 import b64decode

import pytest

from comparisons.errors import Hidden
from comparisons.roster import services as roster
from participants.tokens import issue_token
from pilotlab.schemes.history import history_of
from pilotlab.schemes.overview import overview_of
from pilotlab.schemes.services import enrolment, members, rounds, schemes
from pilotlab.schemes.services.follow_up import record_follow_up
from tests.confidentiality.browsing import undone
from tests.confidentiality.routes import all_routes
from tests.pilotlab.schemes import story
from tests.pilotlab.schemes.story import access, lab, member, person, standing
from tests.world import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

FOR_A_MEMBER = {
    *(f"schemes:{name}" for name in ("index", "history", "history-pdf", "follow-up")),
    *(f"api:list-{name}" for name in ("rounds", "scheme-members", "follow-ups")),
    "api:get-history",
    "api:download-history",
}


@pytest.fixture(scope="module")
def scheme(kept_database, quick_files):
    """Yulfrax left after the first round. Guest is a pilot of the second only."""
    story.first_round()
    members.set_left(standing(), member_id=member("Yulfrax").id, has_left=True)
    roster.add_member(story.second_round().access, user=person("Guest"), role="pilot")
    story.finish("PT-2026", story.SECOND)
    for name in ("Quorvat", "Yulfrax"):
        ids = {"member_id": member(name).id, "round_id": standing().rounds[0].id}
        record_follow_up(standing(name), **ids, measurand="Lead", cause=f"{name}leak", action="-")
    key = enrolment.set_enrolment(standing(), is_open=True).enrolment_key
    names = dict.fromkeys(["acronym", "name", "contact_name"], "Wexdorn")
    enrolment.apply(key, source="a", answers={}, contact_email="w@example.org", **names)
    return standing().scheme


def answers_for(name, scheme):
    """By route, all that this person gets with any of the scheme's ids."""
    values = {
        "scheme_id": [scheme.id],
        "member_id": [each.id for each in scheme.members.all()],
        "followup_id": [e.id for m in scheme.members.all() for e in history(m).follow_ups],
        "application_id": [scheme.applications.get().id],
        "staff_id": [scheme.staff.get().id],
        "lab_id": [lab("PT-2026", "Quorvat").id],
        "user_id": [person(name).id],
    }
    client, found = client_of(person(name)), {}
    token = {"Authorization": f"Bearer {issue_token(person(name), name='Test')}"}
    for route in (each for each in all_routes() if "scheme_id" in each.parameters):
        for ids in itertools.product(*(values[each] for each in route.parameters)):
            url = "/" + re.sub(r"<.*?>", "{}", route.pattern).format(*ids)
            for method in {"GET", "POST"} & set(route.methods) or route.methods:
                with undone():
                    answer = client.generic(method, url, headers=token)
                    text = answer.getvalue().decode(errors="replace")
                # The API refuses an empty body before it asks whose scheme it is.
                if answer.status_code not in (400, 404, 405):
                    charts = re.findall(r"base64,([^\"]+)", text)
                    text = re.sub(r"base64,[^\"]+|value=\"\w{64}\"", "", text)
                    words = (re.findall(r">([^<]+)<", b64decode(c).decode()) for c in charts)
                    found[route.name] = found.get(route.name, "") + text + json.dumps(list(words))
    return found


def history(of):
    return history_of(standing(), of)


def marks_of(name):
    """Its names, its ids, its codes and its private words."""
    entries = member(name).entries.all()
    marks = [name, str(member(name).id), *(str(each.participation_id) for each in entries)]
    return marks + [each.participation.code for each in entries]


def found_in(answers, marks):
    text = "\n".join(answers.values())
    return [mark for mark in marks if re.search(rf"\b{mark}", text, re.IGNORECASE)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Xantrel", "Yulfrax"])
def test_a_member_or_a_former_member_gets_its_own_history_and_nothing_else(scheme, name):
    others = [mark for each in story.FIRST if each != name for mark in marks_of(each)]
    # Two labs may draw the same code in different rounds.
    private = [*set(others) - set(marks_of(name)), "Wexdorn", str(scheme.enrolment_key), "2\\.40"]
    later = ["PT-2026", str(access("PT-2026").comparison.id)] if name == "Yulfrax" else []
    for_staff = answers_for("Provider", scheme)
    assert set(private + later) - set(found_in(for_staff, private + later)) <= {
        str(each.participation_id) for m in scheme.members.all() for each in m.entries.all()
    }
    answers = answers_for(name, scheme)
    assert set(answers) == FOR_A_MEMBER
    assert found_in(answers, private + later) == []
    assert found_in(answers, [lab("PT-2025", name).code, "PT-2025"]) != []


@pytest.mark.slow
def test_the_staff_of_one_round_get_nothing_of_the_scheme(scheme):
    assert answers_for("Guest", scheme) == {}
    client, second = client_of(person("Guest")), access("PT-2026").comparison.id
    pages = ["/", *(f"/c/{second}/{page}" for page in ("", "records/", "records/mail/"))]
    answers = {page: client.get(page) for page in pages}
    assert {each.status_code for each in answers.values()} == {200}
    texts = {page: each.text for page, each in answers.items()}
    assert found_in(texts, ["scheme", "Metals", "PT-2025", "Yulfrax", str(scheme.id)]) == []


def test_the_staff_of_one_round_cannot_make_themselves_a_members_person(scheme):
    guest, quorvat = access("PT-2026", "Guest"), lab("PT-2026", "Quorvat").id
    own = guest.comparison.memberships.get(user=person("Guest"))
    roster.set_own_lab(guest, membership_id=own.id, participation_id=quorvat)
    join(guest, "Second", quorvat)
    for name in ("Guest", "Second"):
        with pytest.raises(Hidden):
            standing(name)
    entered = rounds.next_round(standing(), identifier="PT-2027")
    assert "guest@example.org, second@example.org" in entered.notes[0]
    assert not entered.access.comparison.memberships.filter(
        user__name__in=["Guestson", "Secondson"]
    )


def join(inviter, name, lab_id):
    issued = roster.invite(
        inviter, email=person(name).email, participation_id=lab_id, by_mail=False
    )
    return roster.accept_invitation(issued.invitation.token, user=person(name))


def test_colleagues_read_the_history_until_their_role_in_the_last_round_ends(scheme):
    quorvat, own = lab("PT-2026", "Quorvat").id, {member("Quorvat").id}
    join(access("PT-2026", "Quorvat"), "Colleague", quorvat)
    join(access("PT-2026"), "Successor", quorvat)
    join(access("PT-2026", "Guest"), "Newcomer", quorvat)
    members.admit(standing(), member_id=member("Quorvat").id, user_id=person("Newcomer").id)
    for name in ("Colleague", "Successor", "Newcomer"):
        assert standing(name).own_member_ids == own
    role = access("PT-2026").comparison.memberships.get(user=person("Quorvat"))
    roster.end_membership(access("PT-2026"), membership_id=role.id)
    with pytest.raises(Hidden):
        standing("Quorvat")


def test_staff_whose_own_lab_has_not_reported_see_no_score_of_that_round(scheme):
    pilot = rounds.next_round(standing(), identifier="PT-2027").access
    own = {"user": person("Deputy"), "participation_id": lab("PT-2027", "Brelmix").id}
    roster.add_member(pilot, role="coordinator", **own)
    schemes.add_staff(standing(), user_id=person("Deputy").id)
    story.finish("PT-2027", {"Quorvat": "12", "Xantrel": "10"})
    ids = {"member_id": member("Quorvat").id, "round_id": standing().rounds[2].id}
    record_follow_up(standing("Quorvat"), **ids, measurand="Lead", cause="Too high", action="-")
    for name, count in (("Provider", 3), ("Deputy", 2)):
        found = history_of(standing(name), member("Quorvat"))
        assert (len(found.courses[0].scores), len(found.follow_ups)) == (count, count - 1)
        assert len(overview_of(standing(name)).spreads) == count
