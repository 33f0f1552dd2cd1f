import pytest
from django.utils import timezone

from comparisons.mail.outbox import notify, queue_mail
from comparisons.mail.sending import send_due_mail
from comparisons.models import Mail
from comparisons.roster.models import Role
from tests.servers import MailServer


@pytest.fixture
def smtp(settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


def test_mail_waits_for_a_server_that_is_down_and_leaves_once(db, smtp):
    smtp.stop()
    mail = queue_mail(to="lab@example.org", subject="Welcome", body="link", secret=True)
    send_due_mail()
    mail.refresh_from_db()
    assert (mail.state, mail.body) == ("waiting", "link")
    assert mail.error

    smtp.start()
    Mail.objects.update(due_at=timezone.now())
    send_due_mail()
    send_due_mail()
    mail.refresh_from_db()
    assert [message.get_content().strip() for message in smtp.messages] == ["link"]
    assert (mail.state, mail.body) == ("sent", "")


def test_a_line_break_in_a_subject_adds_no_header(db, smtp):
    queue_mail(to="lab@example.org", subject="Hello\r\nBcc: other@example.org", body="")
    send_due_mail()
    assert smtp.messages[0]["Bcc"] is None
    assert smtp.messages[0]["Subject"] == "Hello Bcc: other@example.org"


def test_each_person_gets_a_mail_of_their_own_once(world, mailoutbox):
    for _ in range(2):
        notify(
            world.comparison,
            subject="Due",
            body="",
            roles=[Role.PILOT],
            lab_ids=[world.labs["Beta"].id],
            once="due",
        )
    send_due_mail()
    assert sorted(mail.recipients() for mail in mailoutbox) == sorted(
        [world.people[who].email] for who in ("pilot", "Beta")
    )


def test_without_a_server_no_secret_is_kept(db, settings):
    settings.HAS_MAIL_SERVER = False
    mail = queue_mail(to="lab@example.org", subject="Welcome", body="link", secret=True)
    assert (mail.state, mail.body) == ("no-server", "")
