import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from comparisons.errors import Refused
from comparisons.models import Mail
from pilotlab.schemes.models import Application
from pilotlab.schemes.services import enrolment
from pilotlab.schemes.services.schemes import start_scheme
from tests.pilotlab.schemes import story
from tests.pilotlab.schemes.story import member, person, standing
from tests.world import client_of


@pytest.fixture
def link():
    story.comparison(labs=["Quorvat"])
    staff = start_scheme(story.access("PT-2025"), name="Metals in food")
    return enrolment.set_enrolment(staff, is_open=True, questions=["Which method?"]).enrolment_link


def ask(link, source="192.0.2.1", **changes):
    client = Client(REMOTE_ADDR=source)
    (question,) = re.findall(r'name="(q\w{12})"', client.get(link).text)
    values = {
        "name": "Wexdorn Laboratory",
        "acronym": "Wexdorn",
        "contact_name": "Wexdornson",
        "contact_email": "Wexdorn@example.org",
        question: "<i>AAS</i>",
    }
    return client.post(link, values | changes, follow=True)


def decide(**values):
    return enrolment.decide(standing(), application_id=Application.objects.get().id, **values)


def confirm(link):
    (hidden,) = re.findall(r'name="application" value="(.*?)"', Client().get(link).text)
    return Client().post(link, {"application": hidden}, follow=True)


def test_a_lab_confirms_its_address_by_mail_and_is_accepted(link):
    assert "Open the link in the mail" in ask(link).text
    mail = Mail.objects.get(to="wexdorn@example.org")
    assert (mail.secret, "Wexdorn" in mail.body) == (True, False)
    own = re.search(r"http\S+", mail.body)[0]
    assert "&lt;i&gt;AAS" in Client().get(own).text
    with pytest.raises(Refused, match="has not confirmed"):
        decide(accept=True)
    page = reverse("schemes:decide", args=[standing().scheme.id, Application.objects.get().id])
    assert own not in client_of(person("Provider")).get(page).text

    assert "Your address is confirmed" in confirm(own).text
    assert Mail.objects.filter(to="provider@example.org", subject__contains="asks").count() == 1
    with pytest.raises(Refused, match="is called quorvat already"):
        decide(accept=True, acronym="quorvat")
    decide(accept=True, reason="Welcome")
    assert member("Wexdorn").contact_email == "wexdorn@example.org"
    assert re.search("was accepted.*Welcome", Client().get(own).text)
    with pytest.raises(Refused, match="is accepted already"):
        decide(accept=False)


def test_with_no_mail_server_the_staff_pass_the_link_on(link, settings):
    settings.HAS_MAIL_SERVER = False
    answer = ask(link).text
    own, staff = Application.objects.get().link, client_of(person("Provider"))
    assert ("This site sends no mail" in answer, own in answer) == (True, False)
    page = reverse("schemes:decide", args=[standing().scheme.id, Application.objects.get().id])
    assert own in staff.get(page).text
    assert "1 request to take part" in staff.get("/").text
    confirm(own)
    assert "a link that the staff passed on" in staff.get(page).text
    said = staff.post(page, {"accept": "no", "reason": "We are full"}, follow=True).text
    assert "No mail goes to wexdorn@example.org, because this site has no mail server" in said
    assert re.search("was declined.*We are full", Client().get(own).text)
    assert standing().members.count() == 1
    assert "to take part" not in staff.get("/").text


def test_the_answer_does_not_tell_who_is_a_member_or_has_asked(link):
    member_like = {"acronym": "Quorvat", "contact_email": "quorvat@example.org"}
    answers = {ask(link).text, ask(link).text, ask(link, **member_like).text}
    assert len(answers) == 1
    assert "Quorvat" not in answers.pop() + Client().get(link).text


def test_the_rate_is_limited(link, monkeypatch):
    for _ in range(10):
        assert "Your request is stored" in ask(link).text
    refused = ask(link).text
    assert ("Too many requests" in refused, "Wexdorn Laboratory" in refused) == (True, True)
    assert Mail.objects.filter(to="wexdorn@example.org").count() in (1, 2)  # If an hour began.
    monkeypatch.setattr(enrolment, "PER_SCHEME", 11)
    assert "Your request is stored" in ask(link, "192.0.2.2").text
    assert "Too many requests" in ask(link, "192.0.2.3").text
    Application.objects.update(created_at=timezone.now() - timedelta(minutes=61))
    assert "Your request is stored" in ask(link).text


def test_links_end(link):
    ask(link)
    own = Application.objects.get().link
    assert Client().get(own[:-2] + "/").status_code == 404
    Application.objects.update(created_at=timezone.now() - timedelta(days=14, minutes=1))
    assert Client().get(own).status_code == 404
    assert not enrolment.applications_of(standing())
    enrolment.set_enrolment(standing(), is_open=False)
    assert enrolment.set_enrolment(standing(), is_open=True).enrolment_link != link
    assert Client().get(link).status_code == 404


def test_a_long_answer_is_refused_with_its_question(link):
    (question,) = re.findall(r'name="(q\w{12})"', Client().get(link).text)
    assert "Which method?: This is longer than 2000" in ask(link, **{question: "x" * 2001}).text
    assert not Application.objects.exists()
