"""Reminders: one in the week before each deadline, and one when it has passed."""

from datetime import date

from django.utils import timezone

from comparisons.circulation.deadlines import Deadline, Step, deadlines_of
from comparisons.circulation.models import Incident
from comparisons.circulation.planning.plan import days
from comparisons.circulation.selectors import plans_of
from comparisons.jobs.scheduler import every
from comparisons.mail.outbox import notify
from comparisons.mail.wording import worded
from comparisons.models import Comparison
from comparisons.roster.models import Role
from participants.links import absolute_url

NOTICE = days(7)


@every(seconds=600)
def send_reminders(today: date | None = None) -> None:
    today = today or timezone.localdate()
    running = Comparison.objects.filter(stage=Comparison.Stage.MEASUREMENT).in_bulk()
    unanswered = Incident.objects.filter(answered_at=None, after_shipment=False)
    held = set(unanswered.values_list("visit", flat=True))
    for deadline in deadlines_of(plans_of(running)):
        waits_for_pilot = deadline.step is Step.SHIPMENT and deadline.stop.id in held
        due = deadline.due
        if due and deadline.is_current and not waits_for_pilot and due - NOTICE <= today:
            _remind(running[deadline.comparison_id], deadline, is_late=due < today)


def _remind(comparison: Comparison, deadline: Deadline, *, is_late: bool) -> None:
    stop, task = deadline.stop, deadline.task_in_mail(comparison)
    link = absolute_url("circulation:visit", comparison.id, stop.id)
    values = {"lab": stop.lab.name, "task": task, "due": str(deadline.due), "link": link}
    notify(
        comparison,
        subject=f"{'Overdue' if is_late else 'Reminder'} for {stop.lab.name}: {task}",
        body=worded(comparison, "overdue" if is_late else "reminder", values),
        lab_ids=[stop.lab.id],
        roles=[Role.PILOT, Role.COORDINATOR] if is_late else [],
        # With the date in the key, a deadline that moves is a new deadline.
        once=f"reminder {stop.id} {deadline.step.name} {deadline.due} {is_late}",
    )
