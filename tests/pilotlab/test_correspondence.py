"""Threads, circulars and reminders."""

import io
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.pages.agenda import Late
from comparisons.protocol.models import Protocol
from comparisons.roster.models import Invitation, Membership
from comparisons.roster.services import invite
from pilotlab.correspondence import reminders, services
from pilotlab.correspondence.models import Message
from pilotlab.correspondence.selectors import labs_in
from pilotlab.records.archive import Archive
from pilotlab.records.exports import export_comparison
from pilotlab.records.integrity import faults_in
from tests.pilotlab.api.caller import caller
from tests.world import World

pytestmark = pytest.mark.django_db


def write(world, who, lab, text, **more):
    return services.send_message(world.access(who), lab_id=world.labs[lab].id, text=text, **more)


def thread(world, who, lab):
    return world.client(who).get(world.url("correspondence:thread", world.labs[lab].id))


def home(world, who):
    return world.client(who).get("/").text


def texts(world, who):
    return [each["text"] for each in caller(world, who).all("messages/")]


def receive(world, lab):
    world.visits[lab].received_on = date(2024, 1, 8)
    world.visits[lab].save()


def test_a_question_is_unread_until_it_is_opened_and_its_mail_has_no_text(world):
    visit = f"visit:{world.visits['Alpha'].id}"
    write(world, "Alpha", "Alpha", "We found <b>1.0047</b>.", about=visit)
    assert {mail.to for mail in Mail.objects.all()} == {
        world.people[who].email for who in ("pilot", "coordinator")
    }
    assert not any("1.0047" in mail.body + mail.subject for mail in Mail.objects.all())
    assert (
        "Read 1 new message from Alpha" in home(world, "pilot"),
        "new message" in home(world, "Alpha"),
    ) == (1, 0)
    page = thread(world, "pilot", "Alpha").text
    assert ("&lt;b&gt;1.0047" in page, "The visit to Alpha</a>" in page) == (True, True)
    assert ["new message" in home(world, who) for who in ("pilot", "coordinator")] == [False, True]
    write(world, "pilot", "Alpha", "Thank you.")
    assert ["Read 1 new message" in home(world, who) for who in ("Alpha", "Beta")] == [True, False]
    assert ["spoils" in thread(world, who, "Alpha").text for who in ("pilot", "Alpha")] == [1, 0]


def test_no_lab_reaches_another_labs_thread_or_points_to_its_form(world):
    with pytest.raises(Hidden):
        write(world, "Alpha", "Beta", "Hello")
    form = world.seal("Beta", {"1": ("1.0", "0.1")})
    with pytest.raises(Refused, match="this lab’s visits or forms"):
        write(world, "pilot", "Alpha", "See this.", about=f"form:{form.id}")


def test_blind_staff_read_only_what_cannot_have_a_result(world):
    Membership.objects.filter(user=world.people["pilot"]).update(participation=world.labs["Alpha"])
    write(world, "Beta", "Beta", "Before")
    receive(world, "Beta")
    Mail.objects.all().delete()
    write(world, "Beta", "Beta", "We found 1.0047")
    write(world, "coordinator", "Beta", "So 1.0047 it is")
    assert world.people["pilot"].email not in {mail.to for mail in Mail.objects.all()}
    write(world, "Beta", "Beta", "Customs", has_no_result=True)
    write(world, "pilot", "Beta", "Noted")
    assert texts(world, "pilot") == ["Before", "Customs", "Noted"]
    page = thread(world, "pilot", "Beta").text
    assert ("1.0047" in page, "1 message of this lab may contain results" in page) == (0, 1)
    waits = f"so {world.people['pilot'].name} cannot read it until their own lab has reported"
    assert thread(world, "Beta", "Beta").text.count(waits) == 1
    world.seal("Alpha", {"1": ("1.0", "0.1")})
    assert len(texts(world, "pilot")) == 5
    assert "Read 1 new message from Beta" in home(world, "pilot")


def test_a_message_that_waits_can_be_sent_again_with_the_mark(world):
    receive(world, "Beta")
    first, twin = (write(world, "Beta", "Beta", "Customs") for _ in range(2))
    marked = write(world, "Beta", "Beta", "Customs", has_no_result=True)
    assert (first == twin, first.is_open, marked.is_open) == (True, False, True)


def test_a_circular_goes_to_its_group_and_shows_no_other_lab(world):
    world.seal("Alpha", {"1": ("1.0", "0.1")})
    services.send_circular(world.access("pilot"), group="not-reported", text="Please report.")
    assert [texts(world, lab) for lab in ("Alpha", "Beta")] == [[], ["Please report."]]
    (mail,) = Mail.objects.filter(to=world.people["Beta"].email)
    assert "Gamma" not in thread(world, "Beta", "Beta").text + mail.body
    with pytest.raises(Refused, match="No lab is in this group"):
        services.send_circular(world.access("pilot"), group="not-approved", text="Approve.")


@pytest.mark.parametrize("expired", [False, True])
def test_a_lab_with_no_account_gets_its_invitation_with_the_message(world, expired):
    lab = world.labs["Gamma"]
    lab.memberships.all().delete()
    lab.contact_email = "desk@example.org"
    lab.save()
    if expired:
        invite(world.access("pilot"), email=lab.contact_email, participation_id=lab.id)
        long_ago = timezone.now() - timedelta(days=40)
        Invitation.objects.update(expires_at=long_ago, created_at=long_ago)
    assert labs_in(world.comparison, "not-joined") == {lab.id}
    write(world, "pilot", "Gamma", "Welcome")
    mail = Mail.objects.get(to="desk@example.org", subject__contains="Message for")
    assert Invitation.objects.get(revoked_at=None).link in mail.body


def test_under_codes_other_labs_are_not_named():
    world = World(kind="proficiency-test")
    code = world.labs["Beta"].code
    for text, files in (("Beta had it too.", []), ("See the file.", [("Beta_form.pdf", b"A")])):
        with pytest.raises(Refused, match="This names Beta"):
            write(world, "pilot", "Alpha", text, files=files, names_are_meant=True)
    with pytest.raises(Refused, match="This names Alpha"):
        services.send_circular(world.access("pilot"), group="all", text="Thanks to Alpha.")
    with pytest.raises(Refused, match=f"name or code of another lab: {code}"):
        write(world, "pilot", "Alpha", f"See {code.lower()} in table 3.")
    write(world, "pilot", "Alpha", f"See {code} in table 3.", names_are_meant=True)
    write(world, "pilot", "Alpha", f"Dear Alpha, you are {world.labs['Alpha'].code}.")
    write(world, "Alpha", "Alpha", "Does Beta take part?")
    assert Message.objects.count() == 3
    assert world.comparison.audit_events.filter(summary__contains="after a warning").count() == 1


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"text": " "}, "needed"),
        ({"text": "a" * 10_001}, "10000 characters"),
        ({"files": [("a", b"a")] * 6}, "5 files"),
        ({"files": [("a", b"a" * 11_000_000)] * 2}, "20 MB together"),
        ({"files": [("a.pdf", b"")]}, "a.pdf is empty"),
    ],
)
def test_limits(world, given, message):
    with pytest.raises(Refused, match=message):
        write(world, "Alpha", "Alpha", **{"text": "Hello"} | given)


def test_a_refused_message_keeps_its_text(world):
    for number in range(30):
        write(world, "Alpha", "Alpha", str(number))
    url = world.url("correspondence:thread", world.labs["Alpha"].id)
    given = {"text": "One more", "uploads": SimpleUploadedFile("a.txt", b"a")}
    page = world.client("Alpha").post(url, given).text
    assert all(each in page for each in ("30 messages in an hour", "One more", "files again"))
    # On a phone the form is below the whole thread.
    assert page.index("was not sent") < page.index("<article") < page.index('id="write"')
    assert Message.objects.count() == 30


def test_a_filed_mail_is_sealed_and_exported_and_sends_no_mail(world):
    pilot, lab = world.access("pilot"), world.labs["Alpha"]
    given = {"text": "By mail", "is_from_lab": True, "files": [("mail.eml", b"From: a")]}
    services.file_mail(pilot, lab_id=lab.id, mailed_on=date(2024, 1, 2), **given)
    assert (texts(world, "Alpha"), Mail.objects.count()) == (["By mail"], 0)
    export_comparison(pilot, out := io.BytesIO())
    tables = Archive(out, "export").tables()
    assert [len(tables[f"correspondence.{name}"]) for name in ("message", "messagefile")] == [1, 1]
    assert faults_in(world.comparison) == []
    Message.objects.update(text="Something else")
    assert faults_in(world.comparison) != []


def test_remind_now_uses_the_own_wording_once_a_day(world):
    Protocol.objects.update(registration_due=date(2024, 1, 2))
    world.labs["Beta"].registered_at = timezone.now()
    world.labs["Beta"].save()
    pilot, client = world.access("pilot"), world.client("pilot")
    reminders.save_wording(pilot, {"overdue": "Dear {lab}: {task}, due {due}.\n{link}"})
    (item,) = reminders.late_items(pilot)
    assert ["Remind now" in home(world, who) for who in ("pilot", "Alpha")] == [True, False]
    url = world.url("correspondence:remind")
    first, second = (client.post(url, {"item": item.key}, follow=True).text for _ in range(2))
    assert ("thread of Alpha and Gamma" in first, "already sent today" in second) == (True, True)
    assert Mail.objects.count() == 2
    body = Mail.objects.get(to=world.people["Alpha"].email).body
    assert body.startswith("Dear Alpha: Register Alpha, due 2024-01-02.\nhttp")
    assert texts(world, "Alpha") == [body]


def test_the_wording_of_an_invitation_is_checked_previewed_and_used(world):
    client, url = world.client("pilot"), world.url("correspondence:wording")
    for text, fault in (
        ("Hi {name}\n{link}", "{name} is not known"),
        ("http://a/?{link}", "its own"),
    ):
        assert fault in client.post(url, {"invitation": text}).text
    text = "Welcome to {comparison}!\n{link}"
    welcome = f"Welcome to {world.comparison.identifier}"
    assert welcome in client.post(url, {"invitation": text, "preview": ""}).text
    assert welcome not in client.get(url).text
    client.post(url, {"invitation": text})
    issued = invite(world.access("pilot"), email="new@example.org", role="reviewer")
    body = Mail.objects.get().body
    assert (body.startswith(welcome), issued.invitation.link in body) == (True, True)


def blind_pilot(world):
    Membership.objects.filter(user=world.people["pilot"]).update(participation=world.labs["Alpha"])


def test_blind_staff_read_no_copy_of_a_circular_and_no_filed_mail_without_the_mark(world):
    blind_pilot(world)
    receive(world, "Beta")
    staff, labs = world.access("coordinator"), [world.labs[name].id for name in ("Beta", "Gamma")]
    mail = {"lab_id": labs[1], "is_from_lab": True, "mailed_on": date(2024, 1, 2)}
    for text, mark in (("1.0047", False), ("Customs", True)):
        services.send_circular(staff, lab_ids=labs, text=text, has_no_result=mark)
        services.file_mail(staff, **mail, text=text, has_no_result=mark)
    assert texts(world, "pilot") == ["Customs"] * 3
    filing = world.client("coordinator").get(world.url("correspondence:file-mail", labs[1]))
    assert "contain no result" in filing.text


def test_pages_say_truly_who_can_read_a_message(world):
    blind_pilot(world)
    receive(world, "Beta")
    write(world, "coordinator", "Beta", "So 1.0047 it is")
    assert "no message that you can read" in thread(world, "pilot", "Beta").text
    mail = {"text": "By mail", "is_from_lab": True, "mailed_on": date(2024, 1, 2)}
    services.file_mail(world.access("pilot"), lab_id=world.labs["Beta"].id, **mail)
    page = thread(world, "pilot", "Beta").text
    assert ("By mail" in page, "cannot read it" in page) == (True, False)
    for who in ("coordinator", "Gamma"):
        assert "Do not write any result here" in thread(world, who, "Gamma").text
    assert "Do not write any result here" not in thread(world, "coordinator", "Beta").text


def test_nobody_gets_a_mail_about_their_own_message(world):
    blind_pilot(world)
    write(world, "pilot", "Alpha", "Hello")
    assert [mail.to for mail in Mail.objects.all()] == [world.people["Alpha"].email]


def test_a_name_is_found_where_a_reader_would_find_it():
    world = World(kind="proficiency-test")
    for name in ("Beta2026.csv", "BetaResults.csv", "resultsBeta.csv", "2026Beta.csv"):
        with pytest.raises(Refused, match=r"This names Beta.*names of the files"):
            write(world, "pilot", "Alpha", "See the file.", files=[(name, b"A")])
    for text in ("Be\u00adta", "Be\u200bta", "Ask\u200bBeta"):
        with pytest.raises(Refused, match="This names Beta"):
            write(world, "pilot", "Alpha", text)


def test_the_log_records_a_warning_only_if_there_was_one():
    world = World(kind="proficiency-test")
    for who in ("pilot", "Alpha"):
        write(world, who, "Alpha", "Hello", names_are_meant=True)
    assert not world.comparison.audit_events.filter(summary__contains="warning").exists()


@pytest.mark.parametrize("again", [False, True])
def test_the_files_of_a_refused_message_are_not_left_out_unnoticed(world, again):
    client, url = world.client("pilot"), world.url("correspondence:circular")
    labs = [world.labs[name].id for name in ("Alpha", "Beta")]
    upload = {"uploads": SimpleUploadedFile("plan.txt", b"a")}
    page = client.post(url, {"text": "", "lab_ids": labs, **upload}).text
    assert ('name="lost_files" value="plan.txt"' in page, page.count(" checked")) == (True, 2)
    given = {"text": "See the plan", "lab_ids": labs, "lost_files": "plan.txt"}
    page = client.post(url, given).text
    assert ("files again: plan.txt" in page, "without files" in page) == (True, True)
    assert not Message.objects.exists()
    upload["uploads"].seek(0)
    client.post(url, given | (upload if again else {"without_files": "on"}))
    assert [each.files.count() for each in Message.objects.all()] == [again] * 2


def test_a_lab_that_an_artefact_is_named_after_stays_unknown():
    world = World(kind="proficiency-test")
    form = world.seal("Alpha", {"1": ("1.0", "0.1")})
    form.measurand.artefact.name = "Probe of Beta"
    form.measurand.artefact.save()
    late = Late(world.labs["Alpha"].id, "Confirm receipt of Probe of Beta", "/", date(2024, 1, 2))
    reminders.remind(world.access("pilot"), [late])
    mail = Mail.objects.get(subject__contains="Reminder")
    seen = thread(world, "Alpha", "Alpha").text + mail.subject + mail.body
    assert ("Beta" in seen, seen.count("Probe of [name withheld]")) == (False, 4)
