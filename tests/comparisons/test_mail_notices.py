"""A page says who gets a mail, from what the outbox did."""

import re

import pytest
from django.contrib.messages.storage.cookie import CookieStorage
from django.db import transaction
from django.test import RequestFactory
from django.utils import timezone

from comparisons.mail.notices import add_notice, forecast, noting, tally
from comparisons.mail.outbox import notify, queue_mail
from comparisons.models import Mail
from comparisons.roster import services
from comparisons.roster.models import Role
from participants.links import absolute_url
from tests.pilotlab.api.caller import caller
from tests.world import World


def without_account(world, acronym):
    lab = world.labs[acronym]
    lab.memberships.update(ended_at=timezone.now())
    lab.contact_email = f"desk@{acronym.lower()}.example.org"
    lab.save()
    return lab


def invited(world, acronym):
    lab = without_account(world, acronym)
    return services.invite(
        world.access("pilot"), email=lab.contact_email, participation_id=lab.id, by_mail=False
    )


def new_codes(world):
    return world.client("pilot").post(world.url("roster:redraw-codes"), follow=True).text


def test_the_page_names_who_gets_a_mail_and_who_does_not(world):
    without_account(world, "Beta")
    page = new_codes(world)
    assert "A mail goes to Alpha and Gamma." in page
    assert "No mail goes to Beta, where nobody has an account or an invitation." in page
    outbox = world.client("pilot").get(world.url("records:outbox")).text
    assert "<td>Beta</td>" in outbox
    assert "Not sent: no account and no invitation" in outbox


def test_without_a_server_the_page_gives_links_to_pass_on(world, settings):
    settings.HAS_MAIL_SERVER = False
    issued = invited(world, "Beta")
    page = new_codes(world)
    assert "A mail goes" not in page
    assert "No mail goes to Alpha, Beta and Gamma, because this site has no mail server." in page
    overview = settings.SITE_URL + world.url("comparisons:index")
    assert re.findall(r'<input readonly value="(.*?)"', page) == [overview, issued.link]


def test_an_invitation_is_shown_to_nobody_but_the_person_who_copied_it(world, settings):
    settings.HAS_MAIL_SERVER = False
    issued = invited(world, "Beta")
    page = world.client("coordinator").post(world.url("roster:redraw-codes"), follow=True).text
    assert "No mail goes to" in page
    assert issued.link not in page


def test_a_lab_with_no_account_gets_the_mail_with_its_invitation(world):
    issued = invited(world, "Beta")
    new_codes(world)
    mail = Mail.objects.get(to="desk@beta.example.org")
    assert (mail.state, mail.secret) == ("waiting", True)
    assert "new codes" in mail.body
    assert issued.link in mail.body


def test_a_lab_that_was_not_invited_gets_only_mail_that_cannot_wait(world):
    lab = without_account(world, "Beta")
    notify(world.comparison, subject="Plan", body="", lab_ids=[lab.id])
    notify(world.comparison, subject="Case", body="", lab_ids=[lab.id], even_uninvited=True)
    mail = Mail.objects.get(to=lab.contact_email)
    assert mail.subject.endswith("Case")
    assert world.people["pilot"].email in mail.body


@pytest.mark.parametrize(
    ("earlier", "words"),
    [
        ({"state": "refused"}, "The mail to Alpha may not arrive"),
        ({"error": "Connection refused"}, "The mail to Alpha has to wait"),
        ({"state": "sent"}, "A mail goes to Alpha."),
    ],
)
def test_what_the_server_did_with_earlier_mail_is_said(world, earlier, words):
    queue_mail(to=world.people["Alpha"].email, subject="Earlier", body="")
    Mail.objects.update(**earlier)
    assert forecast(world.access("pilot"), lab_ids=[world.labs["Alpha"].id]).startswith(words)


def test_a_lab_in_a_coded_comparison_learns_nothing_about_other_labs(db):
    world = World(kind="proficiency-test")
    without_account(world, "Beta")
    everybody = {"roles": [Role.PILOT], "lab_ids": [lab.id for lab in world.labs.values()]}
    assert forecast(world.access("Alpha"), **everybody) == "A mail goes to you and the pilot."


def test_mail_that_was_rolled_back_or_written_before_is_not_counted(world):
    def write(once):
        notify(world.comparison, subject="Due", body="", roles=[Role.PILOT], once=once)

    write("earlier")
    with noting():
        write("earlier")
        with transaction.atomic():
            write("undone")
            transaction.set_rollback(True)
        assert tally(world.access("pilot")) == ""
        write("new")
        assert tally(world.access("pilot")) == "goes=1"


def test_the_api_counts_the_mail_in_a_header(world):
    pilot, new = caller(world, "pilot"), {"email": "new@example.org", "role": "analyst"}
    assert pilot.send("POST", "invitations/", new)["Pilotlab-Mail"] == "goes=1"
    assert "Pilotlab-Mail" not in pilot.send("GET", "invitations/")


def notice_after(world, *mails):
    request = RequestFactory().get("/")
    request.access, request._messages = world.access("pilot"), CookieStorage(request)
    with noting():
        for subject, role in mails:
            body = f"{absolute_url('comparisons:index', world.comparison.id)}{subject}/"
            notify(world.comparison, subject=subject, body=body, roles=[role])
        add_notice(request)
    return " ".join(map(str, request._messages))


def test_without_a_server_nobody_is_warned_of_their_own_mail(world, settings):
    settings.HAS_MAIL_SERVER = False
    assert notice_after(world, ("Received", Role.PILOT)) == ""


def test_two_links_for_the_same_people_are_told_apart(world, settings):
    settings.HAS_MAIL_SERVER = False
    notice = notice_after(world, ("Withdrawn", Role.COORDINATOR), ("Shipping", Role.COORDINATOR))
    assert all(f"to the coordinator ({each}):" in notice for each in ("Withdrawn", "Shipping"))
