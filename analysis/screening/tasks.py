from datetime import timedelta

from django.db.models import Count
from django.utils import timezone

from analysis.screening.anomalies import screen_ahead
from analysis.screening.selectors import all_open_requests
from analysis.screening.services import link_to
from comparisons.jobs.scheduler import every
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand
from comparisons.submissions.models import Submission

MANY_RESULTS = 1000  # Fewer are screened within the time of a page.


@every(seconds=2)
def screen_new_forms() -> None:
    new = Submission.objects.filter(sealed_at__gt=timezone.now() - timedelta(seconds=30))
    measurands = Measurand.objects.filter(id__in=new.values("measurand"))
    for measurand in measurands.annotate(size=Count("points__results")):
        if measurand.size >= MANY_RESULTS:
            screen_ahead(measurand)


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
