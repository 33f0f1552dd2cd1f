import logging
from uuid import UUID

from django.db.models import OuterRef, Subquery

from comparisons.errors import Refused
from comparisons.jobs import Queue, job_kind
from comparisons.jobs.scheduler import every
from comparisons.models import AuditEvent, Comparison
from comparisons.policy import Action
from comparisons.protocol.models import Protocol
from reports.continuous.issuing import issue
from reports.continuous.releasing import JOB_KIND, release_what_is_due

job_kind(
    JOB_KIND,
    action=Action.RELEASE,
    queue=Queue.DOCUMENTS,
    heavy_modules=("reports.renderers.pdf", "analysis.evaluate"),
)(issue)

logger = logging.getLogger(__name__)
_last_event: dict[UUID, int] = {}


@every(seconds=1)
def release_due_reports() -> None:
    """After any change in an audit: a report may wait for a form, a value or an answer."""
    log = AuditEvent.objects.filter(comparison=OuterRef("id")).order_by("-number")
    terms = Protocol.objects.exclude(lab_reports=Protocol.LabReports.TOGETHER)
    audits = Comparison.objects.filter(id__in=terms.values("comparison"))
    for comparison in audits.annotate(last=Subquery(log.values("number")[:1])):
        if _last_event.get(comparison.id) != comparison.last:
            try:
                release_what_is_due(comparison)
            except Refused as refusal:  # Such as a damaged file. The other audits go on.
                logger.warning("No report of %s was released: %s", comparison.id, refusal)
            _last_event[comparison.id] = comparison.last
