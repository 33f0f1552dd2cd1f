"""Reminders: one in the week before each deadline, and one when it has passed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.utils import timezone

from comparisons.circulation.deadlines import Deadline, Step, deadlines_of
from comparisons.circulation.models import Incident
from comparisons.circulation.planning.plan import days
from comparisons.circulation.selectors import plans_of
from comparisons.jobs.scheduler import every
from comparisons.mail.outbox import notify
from comparisons.mail.wording import filled, worded, wordings_of
from comparisons.models import Comparison
from comparisons.phrases import abridged, counted
from comparisons.roster.models import Role
from comparisons.sight import sight_of_any_lab
from participants.links import absolute_url

NOTICE = days(7)
_STAFF = [Role.PILOT, Role.COORDINATOR]


@every(seconds=600)
def send_reminders(today: date | None = None) -> None:
    today = today or timezone.localdate()
    running = Comparison.objects.filter(stage=Comparison.Stage.MEASUREMENT).in_bulk()
    unanswered = Incident.objects.filter(answered_at=None, after_shipment=False)
    held = set(unanswered.values_list("visit", flat=True))
    plans, shared = plans_of(running), defaultdict(list)
    for deadline in deadlines_of(plans):
        comparison, due = running[deadline.comparison_id], deadline.due
        together = plans[comparison.id].is_distribution
        waits_for_pilot = (deadline.step is Step.SHIPMENT or together) and deadline.stop.id in held
        if due and deadline.is_current and not waits_for_pilot and due - NOTICE <= today:
            if together:
                shared[comparison, deadline.step, due].append(deadline)
            else:
                _remind(comparison, deadline, is_late=due < today)
    for (comparison, _, due), deadlines in shared.items():
        _remind_all(comparison, deadlines, is_late=due < today)


def _remind(comparison: Comparison, deadline: Deadline, *, is_late: bool) -> None:
    stop, task = deadline.stop, deadline.task_in_mail(comparison)
    link = absolute_url("circulation:visit", comparison.id, stop.id)
    values = {"lab": stop.lab.name, "task": task, "due": str(deadline.due), "link": link}
    notify(
        comparison,
        subject=f"{'Overdue' if is_late else 'Reminder'} for {stop.lab.name}: {task}",
        body=worded(comparison, "overdue" if is_late else "reminder", values),
        lab_ids=[stop.lab.id],
        roles=_STAFF if is_late else [],
        # With the date in the key, a deadline that moves is a new deadline.
        once=f"reminder {stop.id} {deadline.step.name} {deadline.due} {is_late}",
    )


def _remind_all(comparison: Comparison, deadlines: Sequence[Deadline], *, is_late: bool) -> None:
    """The labs of a distribution have one deadline. The staff get one mail for all of them."""
    step, due = deadlines[0].step, deadlines[0].due
    wording = wordings_of(comparison)["overdue" if is_late else "reminder"]
    link = absolute_url("circulation:index", comparison.id)
    once = f"reminder {comparison.id} {step.name} {due} {is_late}"
    told, labs = sight_of_any_lab(comparison).told, defaultdict(list)
    tasks = {task: told(task) for task in {deadline.task for deadline in deadlines}}
    for deadline in deadlines:
        lab, task = deadline.stop.lab, tasks[deadline.task]
        values = {"lab": lab.name, "task": task, "due": str(due), "link": link}
        labs[task, filled(comparison, wording, values)].append(lab.id)
    for (task, body), ids in labs.items():
        subject = f"{'Overdue' if is_late else 'Reminder'}: {task}"
        notify(comparison, subject=subject, body=body, lab_ids=ids, once=once)
    if is_late:
        what = "results" if step is Step.REPORT else "returned items"
        names = sorted(deadline.stop.lab.name for deadline in deadlines)
        notify(
            comparison,
            subject=f"Overdue since {due}: the {what} of {counted(len(names), 'lab')}",
            body=f"{abridged(names)}\n\nThe schedule: {link}",
            roles=_STAFF,
            once=f"{once} staff",
        )
