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
    (issued,) = world.client("pilot").post(url, {"way": "link"}).context["issued"]
    assert Client().get(issued.link).status_code == 200
    services.revoke_invitation(world.access("pilot"), invitation_id=issued.invitation.id)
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
