from django.utils import timezone

from analysis.screening.selectors import all_open_requests
from analysis.screening.services import link_to
from comparisons.models import Comparison
from comparisons.outbox import notify
from comparisons.scheduler import every


@every(seconds=3600)
def remind_of_overdue_requests() -> None:
    overdue = all_open_requests().filter(
        due_on__lt=timezone.localdate(),
        submission__visit__participation__comparison__stage=Comparison.Stage.MEASUREMENT,
    )
    for request in overdue:
        lab = request.submission.visit.participation
        notify(
            lab.comparison,
            lab_ids=[lab.id],
            subject="Reminder: please check your results",
            body=f"{request.wording}\n\nYour answer was due on {request.due_on.isoformat()}:\n"
            f"{link_to(request)}\n",
            once=f"overdue check {request.id}",
        )
