import pytest
from django.urls import reverse

from analysis.decided import decisions_in_force
from analysis.services import choose_method
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.models import Comparison, Mail
from comparisons.protocol import services as protocol
from comparisons.protocol.selectors import working_copy
from comparisons.roster import services as roster
from participants.models import User
from pilotlab.correspondence.reminders import save_wording
from pilotlab.schemes.services import members, rounds, schemes
from reports import services as reports
from reports.outlines import entries_of
from reports.selectors import settings_of
from reports.services.outline import add_section
from reports.services.styles import save_style
from tests.confidentiality.case import photo
from tests.pilotlab.schemes import story
from tests.pilotlab.schemes.story import access, lab, member, person, standing
from tests.world import client_of


@pytest.fixture
def pilot():
    story.comparison()
    schemes.start_scheme(access("PT-2025"), name="Metals in food")
    return access("PT-2025")


def without_ids(node):
    if isinstance(node, dict):
        return {k: without_ids(v) for k, v in node.items() if k not in ("id", "identifier")}
    return list(map(without_ids, node)) if isinstance(node, list) else node


def test_the_next_round_has_the_protocol_the_settings_and_the_style(pilot):
    measurand = pilot.comparison.artefacts.get().measurands.get()
    column = {"key": "method", "heading": "Method", "kind": "choice", "choices": ["AAS", "ICP"]}
    protocol.save_measurand(
        pilot,
        artefact_id=measurand.artefact_id,
        measurand_id=measurand.id,
        name="Lead",
        unit="mg/kg",
        sigma_pt="10%",
        columns=[column],
    )
    reports.save_settings(pilot, provider="The Provider", authors=[{"name": "An Author"}])
    save_style(pilot, header="PT-2025 report", report_number="R-7", colour="#004400", logo=photo())
    add_section(pilot, title="Outlook")
    save_wording(pilot, {"invitation": "Welcome.\n{link}"})
    choose_method(pilot, method={"precision": True})
    before = working_copy(pilot.comparison)

    entered = rounds.next_round(standing(), identifier="PT-2026", title="Lead in flour")
    new = entered.access.comparison
    copy = working_copy(new)
    assert without_ids(copy) == without_ids(before)
    (lead,) = copy["artefacts"][0]["measurands"]
    assert (copy["terms"]["verdict_by"], lead["sigma_pt"]) == ("z", "10%")
    assert lead["columns"][0]["choices"] == ["AAS", "ICP"]
    settings = settings_of(new)
    assert (settings.provider, settings.authors[0]["name"]) == ("The Provider", "An Author")
    assert (settings.header, settings.report_number) == ("{identifier} report", "")
    assert (settings.colour, read_file(settings.logo)) == ("#004400", photo())
    assert "Outlook" in [each.title for each in entries_of(new)]
    assert new.mail_wordings.get().text == "Welcome.\n{link}"
    assert [each.stated.method.precision for each in decisions_in_force(new)] == [True]
    assert entered.notes == []


def test_a_method_that_departed_from_the_protocol_is_not_carried_over_silently(pilot):
    choose_method(pilot, method={"name": "median"}, reason="The certificate was wrong.")
    entered = story.second_round()
    assert decisions_in_force(entered.access.comparison) == []
    assert "is not carried over" in entered.notes[0]


def test_the_chosen_members_enter_with_their_people_and_details(pilot):
    details = {"contact_name": "Q", "contact_email": "q@example.org", "shipping_address": "Gate 1"}
    own = {"participation_id": lab("PT-2025", "Quorvat").id, "accept_privacy": True}
    roster.register(access("PT-2025", "Quorvat"), **own, **details)
    accounts = User.objects.count()
    story.second_round()
    new = lab("PT-2026", "Quorvat")
    assert access("PT-2026", "Quorvat").own_lab_ids == {new.id}
    assert (new.shipping_address, new.privacy_accepted_at) == ("Gate 1", None)
    assert User.objects.count() == accounts
    told = Mail.objects.filter(subject="[PT-2026] Your lab takes part")
    assert {mail.to for mail in told} == {person(name).email for name in story.SECOND}
    with pytest.raises(Hidden):
        access("PT-2026", "Yulfrax")


def test_a_contact_who_has_left_is_not_offered_for_an_invitation(pilot):
    address = person("Quorvat").email
    members.save_member(standing(), member_id=member("Quorvat").id, contact_email=address)
    role = pilot.comparison.memberships.get(user=person("Quorvat"))
    roster.end_membership(pilot, membership_id=role.id)
    story.second_round()
    new = lab("PT-2026", "Quorvat")
    assert (new.contact_email, new.memberships.count()) == ("", 0)


def test_the_name_of_a_lab_that_stays_out_is_not_copied(pilot):
    protocol.save_section(pilot, title="Route", text="Yulfrax Laboratory ships to Quorvat.")
    entered = story.second_round()
    (section,) = entered.access.comparison.protocol_sections.filter(title="Route")
    assert section.text == "[name withheld] ships to Quorvat."
    assert "named a lab that is not in this round" in entered.notes[0]


def test_staff_whose_lab_is_a_member_are_blind_in_the_new_round(pilot):
    own = pilot.comparison.memberships.get(user=person("Provider"))
    roster.set_own_lab(pilot, membership_id=own.id, participation_id=lab("PT-2025", "Xantrel").id)
    entered = story.second_round()
    assert entered.access.own_lab_ids == {lab("PT-2026", "Xantrel").id}
    assert entered.access.is_blind


def test_only_the_staff_of_the_scheme_are_carried_over(pilot):
    for name in ("Deputy", "Guest"):
        roster.add_member(pilot, user=person(name), role="coordinator")
    with pytest.raises(Hidden):
        schemes.add_staff(standing(), user_id=person("Quorvat").id)
    deputy = schemes.add_staff(standing(), user_id=person("Deputy").id)
    story.second_round()
    assert access("PT-2026", "Deputy").roles == {"coordinator"}
    with pytest.raises(Hidden):
        access("PT-2026", "Guest")
    schemes.end_staff(standing(), staff_id=deputy.id)
    with pytest.raises(Hidden):
        standing("Deputy")
    with pytest.raises(Refused, match="needs staff"):
        schemes.end_staff(standing(), staff_id=schemes.current_staff(standing().scheme).get().id)


def test_members_leave_and_join_between_rounds(pilot):
    members.set_left(standing(), member_id=member("Yulfrax").id, has_left=True)
    members.save_member(standing(), acronym="Wexdorn", contact_email="w@example.org")
    with pytest.raises(Refused, match="is called yulfrax already"):
        members.save_member(standing(), acronym="yulfrax")
    with pytest.raises(Refused, match="have left the scheme: Yulfrax"):
        story.second_round(["Yulfrax"])
    entered = rounds.next_round(standing(), identifier="PT-2026")
    assert {str(e.member) for e in entered.round.entries.all()} == {*story.SECOND, "Wexdorn"}
    assert entered.notes == ["Invite these labs under Labs and people: Wexdorn."]
    assert lab("PT-2026", "Wexdorn").contact_email == "w@example.org"

    members.set_left(standing(), member_id=member("Yulfrax").id, has_left=False)
    rounds.enter_members(standing(), member_ids=[member("Yulfrax").id])
    assert access("PT-2026", "Yulfrax").own_lab_ids == {lab("PT-2026", "Yulfrax").id}
    with pytest.raises(Refused, match="in PT-2026 already"):
        rounds.enter_members(standing(), member_ids=[member("Yulfrax").id])


def test_a_lab_that_was_added_to_a_round_is_matched_with_a_member(pilot):
    new = story.second_round().access
    again, other = (roster.add_lab(new, acronym=name) for name in ("YLX", "Wexdorn"))
    assert set(members.unmatched_labs(standing())) == {again, other}
    with pytest.raises(Refused, match="already, as another lab"):
        members.match_lab(standing(), lab_id=again.id, member_id=member("Quorvat").id)
    members.match_lab(standing(), lab_id=again.id, member_id=member("Yulfrax").id)
    assert members.match_lab(standing(), lab_id=other.id).acronym == "Wexdorn"
    assert member("Yulfrax").entries.count() == 2
    roster.remove_lab(new, participation_id=other.id)
    assert member("Wexdorn").entries.count() == 0


def test_one_person_is_never_carried_into_two_labs(pilot):
    new = story.second_round().access
    own = {"user": person("Yulfrax"), "participation_id": lab("PT-2026", "Xantrel").id}
    roster.add_member(new, role="participant", **own)
    members.admit(standing(), member_id=member("Xantrel").id, user_id=person("Yulfrax").id)
    with pytest.raises(Refused, match=r"yulfrax@example\.org already belongs to another lab"):
        rounds.next_round(standing(), identifier="PT-2027")
    assert Comparison.objects.count() == 2


def test_a_refusal_leaves_no_round(pilot):
    with pytest.raises(Refused, match="already has this identifier"):
        rounds.next_round(standing(), identifier="pt-2025")
    with pytest.raises(Refused, match="is a round of a scheme already"):
        schemes.start_scheme(pilot, name="Another")
    assert (Comparison.objects.count(), standing().rounds.count()) == (1, 1)


def test_a_single_comparison_shows_one_link_and_only_to_its_pilot():
    overview = reverse("comparisons:index", args=[story.comparison()])
    pilot, participant = client_of(person("Provider")), client_of(person("Quorvat"))
    assert pilot.get(overview).text.count("a scheme") == 1
    for page in (pilot.get("/"), participant.get("/"), participant.get(overview)):
        assert "scheme" not in page.text.lower()
