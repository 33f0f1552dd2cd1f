from datetime import date, timedelta

from django.utils import timezone

from comparisons.circulation.agenda import circulation_items
from comparisons.circulation.planning.changes import Delay
from comparisons.circulation.services.events import log_event
from comparisons.circulation.services.schedule import apply_change
from comparisons.circulation.tasks import send_reminders
from comparisons.mail.sending import send_due_mail
from comparisons.models import Mail
from comparisons.pages.agenda import Urgency
from tests.servers import MailServer

D = date.fromisoformat


def run_days(first, last):
    """The day on which each reminder was queued."""
    sent = {}
    for offset in range((D(last) - D(first)).days + 1):
        day = D(first) + timedelta(days=offset)
        send_reminders(day)
        for subject in Mail.objects.filter(subject__contains=" for ").values_list(
            "subject", flat=True
        ):
            sent.setdefault(subject.partition("] ")[2], str(day))
    return sent


def test_shipping_is_reminded_once_before_and_once_after(circulation):
    circulation.receive("Alpha", "2021-01-04")
    assert run_days("2021-01-17", "2021-01-28") == {
        "Reminder for Alpha: Ship Anemometer to Beta": "2021-01-18",
        "Overdue for Alpha: Ship Anemometer to Beta": "2021-01-26",
    }
    assert [who for who, _ in circulation.mails("Reminder")] == ["Alpha"]
    assert [who for who, _ in circulation.mails("Overdue")] == ["Alpha", "coordinator", "pilot"]

    apply_change(circulation.pilot, change=Delay(visit_id=circulation.visit("Alpha").id, days=14))
    send_reminders(D("2021-02-01"))
    assert [who for who, _ in circulation.mails("Reminder")] == ["Alpha", "Alpha"]


def test_reporting_runs_from_the_real_shipment_and_ends_with_the_form(world, circulation):
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-10")
    circulation.receive("Beta", "2021-01-12")
    assert run_days("2021-01-30", "2021-02-07") == {
        "Reminder for Alpha: Report the results for Anemometer": "2021-01-31"
    }
    send_reminders(D("2021-02-08"))
    assert len(circulation.mails("Overdue for Alpha: Report")) == 3
    Mail.objects.all().delete()
    world.seal("Alpha", {"1": ("1.0", "0.1")})
    send_reminders(D("2021-02-08"))
    assert circulation.mails() == []


def test_nobody_is_chased_for_a_failed_artefact_or_while_the_pilot_owes_an_answer(
    world, circulation
):
    failure = {"kind": "failure", "artefact_id": world.artefact.id, "description": "Broke"}
    log_event(circulation.pilot, started_on=D("2021-01-01"), **failure)
    circulation.receive("Alpha", "2021-01-04")
    circulation.ship("Alpha", "2021-01-10")
    circulation.receive("Beta", "2021-01-12", {"Probe": "Damaged"})
    send_reminders(D("2022-01-01"))
    assert circulation.mails("Overdue") == []


def test_an_alert_and_a_reminder_outlast_a_mail_server_that_is_down(world, circulation, settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port

        def work():
            send_reminders(D("2021-01-03"))
            Mail.objects.update(due_at=timezone.now())
            send_due_mail()

        server.stop()
        work()
        circulation.receive("Alpha", "2021-01-03", {"Shock sensor": "Activated"})
        work()
        assert set(Mail.objects.values_list("state", flat=True)) == {"waiting"}
        assert all(mail.error for mail in Mail.objects.all())
        server.start()
        work()
        work()
    names = {user.email: who for who, user in world.people.items()}
    assert sorted((names[m["To"]], m["Subject"].partition("] ")[2]) for m in server.messages) == [
        ("Alpha", "Reminder for Alpha: Confirm receipt of Anemometer"),
        ("coordinator", "Incident at Alpha: your answer is needed"),
        ("pilot", "Alpha received the shipping case on 2021-01-03"),
        ("pilot", "Incident at Alpha: your answer is needed"),
    ]


def test_the_agenda_says_where_the_case_is_who_is_late_and_where_to_ship(world, circulation):
    def agenda(who):
        return {item.text: item for item in circulation_items([world.access(who)])}

    circulation.receive("Alpha", "2021-01-04")
    where = "Anemometer: at Alpha since 2021-01-04"
    assert set(agenda("pilot")) == {where, "Alpha has not shipped Anemometer"}
    assert agenda("pilot")["Alpha has not shipped Anemometer"].urgency is Urgency.ALERT
    ship = agenda("Alpha")["Ship Anemometer to Beta"]
    assert (ship.due, ship.detail) == (D("2021-01-25"), "Beta Laboratory\n2 Tunnel Road\nBetatown")
    assert set(agenda("Beta")) == {
        where,
        "Expect Anemometer on 2021-02-01, and ship by 2021-02-22",
    }
    assert agenda("analyst") == {}

    circulation.ship("Alpha", "2021-01-20")
    assert "Confirm receipt of Anemometer" in agenda("Beta")
    circulation.receive("Beta", "2021-02-01", {"Probe": "Missing"})
    assert "Answer the incident at Beta" in agenda("pilot")
    assert "Do not measure until the pilot has answered the incident" in agenda("Beta")
    assert len(agenda("Alpha")) == 1
