"""A person who has left gets nothing, and the pilot is told what else ends."""

import pytest
from django.test import Client

from comparisons.circulation.services.feeds import feed_url, open_feed
from comparisons.errors import Hidden, Refused
from comparisons.mail.outbox import notify
from comparisons.models import Comparison, Mail
from comparisons.roster import services
from comparisons.roster.agenda import roster_items
from comparisons.roster.models import Role
from comparisons.submissions.withdrawal import withdraw_lab

NEW = {"name": "Newcomer", "password": "another long password"}


@pytest.fixture
def alpha(world):
    """The lab, registered with its one person as the contact."""
    person = world.people["Alpha"]
    return services.register(
        world.access("Alpha"),
        participation_id=world.labs["Alpha"].id,
        accept_privacy=True,
        contact_name=person.name,
        contact_email=person.email,
        contact_phone="123",
        shipping_address=f"Attention: {person.name}",
    )


def role_of(world, who, **which):
    return world.people[who].memberships.get(ended_at=None, **which)


def end(world, who, **which):
    url = world.url("roster:end-role", role_of(world, who, **which).id)
    return world.client("pilot").post(url, follow=True).text


def replace(world, who, email="new@example.org"):
    return services.replace_member(
        world.access("pilot"), membership_id=role_of(world, who).id, email=email, by_mail=False
    )


def invite(world, who, email="new@example.org"):
    lab = world.labs["Alpha"]
    return services.invite(world.access(who), email=email, participation_id=lab.id, by_mail=False)


def works(link):
    return Client().get(link).status_code == 200


def contact(lab):
    lab.refresh_from_db()
    return lab.contact_name, lab.contact_email, lab.contact_phone


@pytest.mark.parametrize("who", ["pilot", "Alpha"])
@pytest.mark.parametrize("used", [0, 1])
def test_a_second_invitation_does_not_drop_a_replacement(world, alpha, who, used):
    issued = [replace(world, "Alpha"), invite(world, who)]
    services.accept_invitation(issued[used].invitation.token, **NEW)
    with pytest.raises(Hidden):
        world.access("Alpha")
    assert contact(alpha) == ("Newcomer", "new@example.org", "")
    assert not works(issued[1 - used].link)


def test_a_change_of_lab_does_not_drop_a_replacement(world):
    issued = replace(world, "coordinator")
    services.set_own_lab(
        world.access("pilot"),
        membership_id=role_of(world, "coordinator").id,
        participation_id=world.labs["Beta"].id,
    )
    services.accept_invitation(issued.invitation.token, **NEW)
    with pytest.raises(Hidden):
        world.access("coordinator")


def test_a_lab_cannot_cancel_the_replacement_of_its_contact(world):
    issued = replace(world, "Alpha")
    with pytest.raises(Hidden):
        services.revoke_invitation(world.access("Alpha"), invitation_id=issued.invitation.id)


def test_a_colleague_in_the_lab_takes_over_at_once(world, alpha):
    colleague = world.add_person("colleague", Role.PARTICIPANT, "Alpha").user
    with pytest.raises(Refused, match="who is to be replaced"):
        replace(world, "Alpha", world.people["Alpha"].email)
    url = world.url("roster:replace", role_of(world, "Alpha").id)
    page = world.client("pilot").post(
        url, {"email": colleague.email, "by_mail": "mail"}, follow=True
    )
    assert "has taken over" in page.text
    assert contact(alpha) == (colleague.name, colleague.email, "")
    with pytest.raises(Hidden):
        world.access("Alpha")


def test_an_ended_role_is_no_longer_the_contact_and_is_not_invited_back(world, alpha):
    page = end(world, "Alpha")
    assert "as the contact of Alpha" in page
    assert "The shipping address of Alpha names" in page
    assert contact(alpha) == ("", "", "")
    assert services.invite_labs(world.access("pilot")) == ([], [])
    assert "Name a new contact person for Alpha" in world.client("pilot").get("/").text


def test_a_contact_who_left_under_the_first_release_gets_no_mail(world, alpha):
    person = world.people["Alpha"]
    end(world, "Alpha")
    alpha.contact_email = person.email.upper()
    alpha.save()
    assert services.invite_labs(world.access("pilot")) == ([], [])
    notify(world.comparison, subject="Case", body="", lab_ids=[alpha.id], even_uninvited=True)
    assert not Mail.objects.filter(to__iexact=person.email).exists()


@pytest.mark.parametrize("maker", ["pilot", "colleague"])
@pytest.mark.parametrize("how", ["ended", "moved"])
def test_the_labs_calendar_ends_when_one_of_its_people_leaves(world, maker, how):
    colleague = world.add_person("colleague", Role.PARTICIPANT, "Alpha").user
    link = feed_url(open_feed(world.access(maker), participation_id=world.labs["Alpha"].id))
    assert works(link)
    if how == "ended":
        end(world, "Alpha")
    else:
        moved = {"membership_id": role_of(world, "Alpha").id}
        services.set_own_lab(world.access("pilot"), **moved, participation_id=world.labs["Beta"].id)
    assert not works(link)
    assert Mail.objects.get(subject__contains="calendar address").to == colleague.email


def test_the_calendar_address_that_staff_saw_ends_with_their_role(world):
    own = feed_url(open_feed(world.access("Alpha"), participation_id=world.labs["Alpha"].id))
    seen = world.client("coordinator").get(world.url("circulation:calendars")).context["rows"][0][1]
    assert works(seen)
    end(world, "coordinator")
    assert (works(seen), works(own)) == (False, True)


def test_invitations_stay_while_their_sender_could_still_make_them(world):
    services.add_member(world.access("pilot"), user=world.people["coordinator"], role="pilot")
    link = invite(world, "coordinator").link
    assert "cancels" not in end(world, "coordinator", role="pilot")
    assert works(link)

    warning = "This cancels the open invitations for new@example.org."
    member = world.url("roster:member", role_of(world, "coordinator").id)
    assert warning in world.client("pilot").get(member).text
    assert warning in end(world, "coordinator")
    assert not works(link)


def test_an_invitation_to_a_person_ends_with_their_last_role(world):
    issued = invite(world, "pilot", world.people["reviewer"].email)
    end(world, "reviewer")
    assert not works(issued.link)


def test_the_pages_of_a_withdrawn_lab_say_that_it_withdrew(world):
    withdraw_lab(world.access("pilot"), participation_id=world.labs["Alpha"].id, reason="No staff")
    for url in ("/", *(world.url(f"{app}:index") for app in ("comparisons", "submissions"))):
        assert "Your lab has withdrawn" in world.client("Alpha").get(url).text
        assert "Your lab has withdrawn" not in world.client("Beta").get(url).text


def test_a_withdrawal_says_that_it_cancels_a_replacement(world):
    former = role_of(world, "Beta")
    services.replace_member(world.access("pilot"), membership_id=former.id, email="n@example.org")
    client, url = world.client("pilot"), world.url("roster:withdraw", world.labs["Beta"].id)
    for page in (client.get(url), client.post(url, {"reason": "No staff"}, follow=True)):
        assert f"invitation for n@example.org. So {former.user} is not replaced" in page.text


def test_after_a_draft_the_pilot_is_asked_to_invite_a_deserted_lab_and_a_late_one(world):
    world.seal("Beta", {"5": ("1.01", "0.02")})
    Comparison.objects.filter(id=world.comparison.id).update(stage="draft-a")
    assert list(roster_items([world.access("pilot")])) == []
    end(world, "Beta")
    services.add_lab(world.access("pilot"), acronym="Delta")
    assert [each.text for each in roster_items([world.access("pilot")])] == ["Invite Beta, Delta"]
