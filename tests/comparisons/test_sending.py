"""Mail against a real SMTP server on the loopback address."""

import ssl
import subprocess
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from comparisons.mail.outbox import notify, queue_mail
from comparisons.mail.sending import send_due_mail, try_again_now
from comparisons.models import Mail
from comparisons.roster.models import Invitation, Membership
from comparisons.roster.services import invite
from pilotlab import environment
from tests.servers import MailServer
from tests.world import client_of, make_user

pytestmark = [pytest.mark.django_db, pytest.mark.filterwarnings("ignore::DeprecationWarning")]
TO = "lab@example.org"


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    command += " -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert", folder / "key")
    return folder / "cert", context


@pytest.fixture
def use(settings):
    def with_url(start, server):
        for name, value in environment.mail_server(f"{start}127.0.0.1:{server.port}").items():
            setattr(settings, name, value)

    return with_url


def sent(to=TO):
    mail = queue_mail(to=to, subject="Hello", body="Text")
    send_due_mail()
    mail.refresh_from_db()
    return mail


@pytest.mark.parametrize("trusted", [True, False])
@pytest.mark.parametrize(
    ("scheme", "option"),
    [("smtp+tls", "tls_context"), ("smtp+ssl", "ssl_context"), ("smtps", "ssl_context")],
)
def test_tls_with_a_login(use, certificate, monkeypatch, scheme, option, trusted):
    if trusted:
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    with MailServer("a/b#c?d@e:f%", **{option: certificate[1]}) as server:
        use(f"{scheme}://me@example.org:a/b#c?d@e:f%25@", server)
        mail = sent()
    assert (mail.state, server.logins) == (("sent", 1) if trusted else ("waiting", 0))
    assert ("certificate verify failed" in mail.error) != trusted


@pytest.mark.parametrize(
    ("where", "reply", "state"),
    [
        (TO, "554 5.7.1 <lab@example.org>: Relay access denied", "waiting"),
        (TO, "550 relay not permitted", "waiting"),
        (TO, "530 Must issue a command first", "waiting"),
        (TO, "550 5.7.1 Client host rejected", "waiting"),
        (TO, "553 5.1.8 Sender address rejected: Domain not found", "waiting"),
        (TO, "450 4.2.0 Greylisted", "waiting"),
        (TO, "550 5.1.1 User unknown in relay recipient table", "refused"),
        (TO, "550 No such user <sender@relay.example.org>", "refused"),
        ("DATA", "554 5.7.1 Rejected as spam", "refused"),
        ("DATA", "552 5.3.4 Too large", "refused"),
        ("DATA", "550 5.7.60 Client does not have permissions to send as this sender", "waiting"),
    ],
)
def test_only_mail_that_can_never_arrive_is_given_up(use, where, reply, state):
    with MailServer() as server:
        use("smtp://", server)
        server.replies[where] = reply
        mail = sent()
        assert (mail.state, mail.error) == (state, reply)
        server.replies.pop("DATA", None)
        assert sent("other@example.org").state == "sent"
        server.replies.clear()
        try_again_now()
        send_due_mail()
    assert [each["To"] for each in server.messages].count(TO) == (state == "waiting")


@pytest.mark.parametrize(
    ("login", "cause"),
    [
        ("me:wrong@", "refused the login in EMAIL_URL"),
        ("me:gehéim@", "a letter outside ASCII"),
        ("", "Authentication required"),
    ],
)
def test_mail_waits_until_the_login_is_mended(use, login, cause):
    with MailServer("secret") as server:
        use(f"smtp://{login}", server)
        first = sent()
        logins = server.logins
        for number in range(20):
            sent(f"lab{number}@example.org")
        assert (first.state, cause in first.error, server.logins) == ("waiting", True, logins)
        if "wrong" in login:
            assert first.due_at - timezone.now() > timedelta(minutes=14)
        use("smtp://me:secret@", server)
        try_again_now()
        send_due_mail()
    assert (len(server.messages), server.logins) == (21, logins + 1)


@pytest.mark.parametrize(
    "typed", ["Müller, Pilot Lab <pilot@example.org>", '"Müller, Pilot Lab" <pilot@example.org>']
)
def test_a_comma_in_the_name_of_the_sender(use, settings, monkeypatch, typed):
    monkeypatch.setenv("PILOTLAB_MAIL_FROM", typed)
    settings.DEFAULT_FROM_EMAIL = environment.sender("")
    with MailServer() as server:
        use("smtp://", server)
        sent()
    (sender,) = server.messages[0]["From"].addresses
    assert (sender.display_name, sender.addr_spec) == ("Müller, Pilot Lab", "pilot@example.org")


def test_refused_mail_is_sent_again_but_not_to_somebody_who_left(world, mailoutbox):
    notify(world.comparison, subject="Due", body="Text", lab_ids=[world.labs["Alpha"].id])
    notify(world.comparison, subject="Due", body="Text", lab_ids=[world.labs["Beta"].id])
    Mail.objects.update(state="refused", error="550 No")
    Membership.objects.filter(user=world.people["Beta"]).update(ended_at=timezone.now())
    client = world.client("pilot")
    assert client.get(world.url("records:outbox")).text.count("Send again") == 2
    pages = [
        client.post(world.url("records:resend", m.id), follow=True) for m in Mail.objects.all()
    ]
    send_due_mail()
    assert [mail.to for mail in mailoutbox] == [[world.people["Alpha"].email]]
    assert sum("no longer belongs to this comparison" in page.text for page in pages) == 1


def test_the_owner_sees_why_mail_waits_but_no_address_of_a_lab(use):
    owner = make_user("Owner", is_owner=True)
    client = client_of(owner)
    with MailServer() as server:
        use("smtp://", server)
        server.replies[TO] = f"554 5.7.1 <{TO}>: Relay access denied"
        sent()
        page = client.post("/installation/test-mail/", follow=True).text
        assert ("Relay access denied" in page, TO in page, "Accepted" in page) == (1, 0, 0)
        send_due_mail()
    assert [message["To"] for message in server.messages] == [owner.email]
    assert "Accepted" in client.get("/installation/").text


def test_waiting_mail_does_not_follow_a_person_who_has_left(world, mailoutbox):
    pilot, labs = world.access("pilot"), [world.labs[name].id for name in ("Alpha", "Beta")]
    notify(world.comparison, subject="Before", body="Text", lab_ids=labs)
    issued = invite(pilot, email="wrong@example.org", role="reviewer")
    Invitation.objects.filter(id=issued.invitation.id).update(revoked_at=timezone.now())
    Membership.objects.filter(user=world.people["Alpha"]).update(ended_at=timezone.now())
    gone = world.people["Alpha"].email
    queue_mail(to=gone, subject="After", body="Text", comparison=world.comparison)
    send_due_mail()
    assert [(mail.to[0], mail.subject.split()[-1]) for mail in mailoutbox] == [
        (world.people["Beta"].email, "Before"),
        (gone, "After"),
    ]
    cancelled = Mail.objects.filter(state="cancelled").values_list("to", "body")
    assert set(cancelled) == {(gone, ""), ("wrong@example.org", "")}


def test_a_mail_on_which_the_server_hangs_up_does_not_block_the_others(use, monkeypatch):
    answer = MailServer.handle_RCPT

    async def hang_up(self, smtp, session, envelope, address, options):
        if address == TO:
            smtp.transport.abort()
        return await answer(self, smtp, session, envelope, address, options)

    monkeypatch.setattr(MailServer, "handle_RCPT", hang_up)
    with MailServer() as server:
        use("smtp://", server)
        for to in (TO, "other@example.org"):
            queue_mail(to=to, subject="Hello", body="Text")
        for _ in range(2):
            send_due_mail()
            Mail.objects.update(due_at=F("due_at") - timedelta(hours=1))
    states = dict(Mail.objects.values_list("to", "state"))
    assert states == {TO: "waiting", "other@example.org": "sent"}
