import hashlib
import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.pages.agenda import agenda_of
from comparisons.policy import access_to
from comparisons.roster import services
from comparisons.roster.models import Invitation, Role
from comparisons.submissions.withdrawal import withdraw_lab
from participants.models import User
from tests.world import PASSWORD, client_of

NEW = {"name": "Newcomer", "password": "another long password"}


def link_for(world, email="new@example.org", who="pilot", lab="Alpha", **more):
    lab_id = world.labs[lab].id if lab else None
    access = world.access(who)
    return services.invite(access, email=email, participation_id=lab_id, by_mail=False, **more).link


def token(link):
    return link.rstrip("/").rpartition("/")[2]


def test_a_link_works_once_and_is_not_stored(world):
    link, client = link_for(world, "New@Example.org"), Client()
    stored = str([*Invitation.objects.values(), *world.comparison.audit_events.values()])
    assert token(link) not in stored
    assert client.get(link).status_code == 200
    form = NEW | {"password_again": NEW["password"], "email": "other@example.org"}
    assert client.post(link, form).url == world.url("comparisons:index")
    access = access_to(world.comparison.id, User.objects.get(email="new@example.org"))
    assert (access.roles, access.own_lab_ids) == ({Role.PARTICIPANT}, {world.labs["Alpha"].id})
    assert not access.user.may_create_comparisons
    assert Client().post(link, form).status_code == 404
    assert "link copied by" in world.comparison.audit_events.last().summary


def test_a_link_never_opens_an_existing_account(world):
    owner = world.people["outsider"]
    link = link_for(world, owner.email)
    with pytest.raises(Refused, match="already has an account"):
        services.accept_invitation(token(link), **NEW)
    for client in (Client(), world.client("pilot")):
        assert client.post(link, NEW | {"password_again": NEW["password"]}).status_code == 200
    owner.refresh_from_db()
    assert owner.check_password(PASSWORD)
    assert not owner.memberships.exists()
    assert client_of(owner).post(link).status_code == 302
    assert world.access("outsider").roles == {Role.PARTICIPANT}


def test_an_expired_link_is_noticed_and_renewed(world):
    world.labs["Delta"] = services.add_lab(world.access("pilot"), acronym="Delta")
    old = link_for(world, lab="Delta")
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert Client().get(old).status_code == 404
    items = agenda_of([world.access("coordinator")])[world.comparison.id]
    assert "Invite Delta again: the link expired" in [item.text for item in items]
    url = world.url("roster:renew", Invitation.objects.get().id)
    (issued,) = world.client("pilot").post(url, {"way": "link"}, follow=True).context["invitations"]
    assert Client().get(issued.link).status_code == 200
    services.revoke_invitation(world.access("pilot"), invitation_id=issued.id)
    assert Client().get(issued.link).status_code == 404


def test_a_double_click_sends_one_mail_and_shows_no_link(world):
    for _ in range(2):
        issued = services.invite(world.access("pilot"), email="new@example.org", role="analyst")
        assert issued.link == ""
    assert Mail.objects.get().secret


def test_a_lab_invites_colleagues_only(world):
    assert link_for(world, who="Alpha")
    for more in ({"lab": "Beta"}, {"role": "coordinator"}):
        with pytest.raises(Hidden):
            link_for(world, who="Alpha", **more)


def test_nobody_acts_for_two_labs(world):
    with pytest.raises(Refused, match="one lab only"):
        link_for(world, world.people["Beta"].email)
    first, second = link_for(world), link_for(world, lab="Beta")
    user = services.accept_invitation(token(first), **NEW).user
    with pytest.raises(Refused, match="one lab only"):
        services.accept_invitation(token(second), user=user)


def test_a_replaced_contact_leaves_when_the_successor_joins(world):
    spare = link_for(world, "private@example.org", who="Alpha")
    link = link_for(world, replaces_id=world.people["Alpha"].memberships.get().id)
    assert world.access("Alpha")
    services.accept_invitation(token(link), **NEW)
    with pytest.raises(Hidden):
        world.access("Alpha")
    assert Client().get(spare).status_code == 404


@pytest.mark.parametrize("target", [{"role": "coordinator", "lab": None}, {"lab": "Beta"}])
def test_blind_staff_get_no_link_that_opens_results(world, target):
    world.add_person("blind", Role.COORDINATOR, "Alpha")
    early = link_for(world, who="blind", **target)
    assert "own lab had not reported" in world.comparison.audit_events.last().summary
    world.seal("Beta", {"5": ("1.01", "0.02")})
    with pytest.raises(Refused, match="closed to you"):
        link_for(world, "second@example.org", who="blind", **target)
    with pytest.raises(Refused, match="new invitation"):
        services.accept_invitation(token(early), **NEW)
    assert link_for(world, "third@example.org", who="blind", lab="Gamma")


def test_a_link_survives_a_reload_and_a_form_that_is_sent_again(world):
    link_for(world)
    client, renew = world.client("pilot"), world.url("roster:renew", Invitation.objects.get().id)
    page = client.post(renew, {"way": "link"}).url
    (invitation,) = client.get(page).context["invitations"]
    assert "a newer one replaces it" in client.post(renew, {"way": "link"}, follow=True).text
    assert invitation.link in client.get(page).text
    assert Client().get(invitation.link).status_code == 200


def test_only_the_person_who_copied_a_link_sees_it_again(world):
    link = link_for(world)
    mailed = services.invite(world.access("pilot"), email="analyst@example.org", role="analyst")
    page = world.url("roster:links")
    assert mailed.invitation.token not in world.client("pilot").get(page).text
    for who, sees in (("pilot", True), ("coordinator", False), ("Alpha", False)):
        assert (link in world.client(who).get(page).text) == sees


def test_a_random_link_of_the_first_release_still_works(world):
    link_for(world)
    Invitation.objects.update(token_sha256=hashlib.sha256(b"random").hexdigest())
    assert services.accept_invitation("random", **NEW).participation == world.labs["Alpha"]


def test_one_address_for_two_labs_does_not_block_the_other_invitations(world):
    addresses = {"D": "both@example.org", "E": "Both@example.org", "F": "f@example.org"}
    for acronym, address in (addresses | {"G": world.people["Beta"].email}).items():
        services.add_lab(world.access("pilot"), acronym=acronym, contact_email=address)
    page = world.client("pilot").post(world.url("roster:invite-labs"), {"way": "mail"}, follow=True)
    assert [each.email for each in Invitation.objects.all()] == ["f@example.org"]
    assert "A mail goes to f@example.org." in page.text
    assert re.findall(r"(\w) was not invited", page.text) == ["D", "E", "G"]


@pytest.mark.parametrize(
    ("state", "words"),
    [("waiting", "has not left yet"), ("sent", "Mailed."), ("refused", "Refused by the mail")],
)
def test_an_invitation_shows_what_became_of_its_mail(world, state, words):
    pilot = world.access("pilot")
    lab = services.add_lab(pilot, acronym="Delta")
    services.invite(pilot, email="typo@example.org", participation_id=lab.id)
    Mail.objects.update(state=state)
    page = world.client("pilot").get(world.url("roster:index")).text
    assert words in page
    assert ("Mailed" in page) == (state == "sent")
    alerted = "refused mail to typo@example.org" in world.client("pilot").get("/").text
    assert alerted == ("Invitation not delivered" in page) == (state == "refused")


def test_correcting_the_contacts_address_cancels_the_first_invitation(world):
    lab = services.add_lab(world.access("pilot"), acronym="D", contact_email="Wrong@example.org")
    (issued,), _ = services.invite_labs(world.access("pilot"), by_mail=False)
    services.register(world.access("pilot"), participation_id=lab.id, contact_email="d@example.org")
    assert Client().get(issued.link).status_code == 404
    (again,), _ = services.invite_labs(world.access("pilot"))
    assert again.invitation.email == "d@example.org"


def test_nobody_joins_a_lab_that_has_withdrawn(world):
    link = link_for(world)
    withdraw_lab(world.access("Alpha"), participation_id=world.labs["Alpha"].id, reason="No staff")
    assert Client().get(link).status_code == 404
