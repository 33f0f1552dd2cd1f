from datetime import date, timedelta
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet

from comparisons.circulation.models import Visit
from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.submissions.models import Attachment, ChangeRequest, Submission, Way


def latest_revisions() -> QuerySet[Submission]:
    """Of all comparisons, withdrawals included."""
    later = Submission.objects.filter(
        visit=OuterRef("visit"), measurand=OuterRef("measurand"), revision__gt=OuterRef("revision")
    )
    return Submission.objects.filter(~Exists(later))


def current_submissions(comparison: Comparison) -> QuerySet[Submission]:
    """The latest revision of every form that stands. Filter it through the policy to show it."""
    latest = latest_revisions().filter(visit__participation__comparison=comparison)
    return latest.exclude(way=Way.WITHDRAWAL)


def change_requests(comparison: Comparison) -> QuerySet[ChangeRequest]:
    return ChangeRequest.objects.filter(visit__participation__comparison=comparison)


def visible_changes(access: Access) -> QuerySet[ChangeRequest]:
    """They are about a draft report, and so are for its readers."""
    requests = change_requests(access.comparison)
    return requests if access.takes_part else requests.none()


def revisions_of(visit: Visit, measurand: Measurand) -> QuerySet[Submission]:
    return Submission.objects.filter(visit=visit, measurand=measurand).order_by("revision")


def latest_number(visit: Visit, measurand: Measurand | None) -> int:
    """Of the form's latest revision, or 0. The joint form counts those of all measurands."""
    return (revisions_of(visit, measurand) if measurand else visit.submissions).count()


def visible_documents(access: Access) -> QuerySet[Attachment]:
    documents = Attachment.objects.select_related("file", "withdrawal")
    return access.with_visible_results(documents, "visit__participation")


def visit_of(access: Access, visit_id: UUID) -> Visit:
    """One whose forms this person may see and fill: their own lab's, or any for the pilot."""
    visits = Visit.objects.filter(participation__comparison=access.comparison)
    visit = one_of(visits.select_related("participation__laboratory"), visit_id)
    access.require_lab(visit.participation_id, or_else=Action.ENTER_ON_BEHALF)
    return visit


def any_form_of(
    access: Access, visit_id: UUID, measurand_id: UUID | None
) -> tuple[Visit, Measurand | None]:
    """With no measurand, it is the visit's joint form."""
    if measurand_id:
        return form_of(access, visit_id, measurand_id)
    return visit_of(access, visit_id), None


def form_of(access: Access, visit_id: UUID, measurand_id: UUID) -> tuple[Visit, Measurand]:
    visit = visit_of(access, visit_id)
    measurands = Measurand.objects.filter(id=measurand_id).select_related("artefact")
    measurand = (
        measurands.filter(artefact__visits=visit).first()
        or measurands.filter(submissions__visit=visit).first()
    )
    if measurand is None:
        raise Hidden
    return visit, measurand


def visible_submission(access: Access, submission_id: UUID) -> Submission:
    forms = access.with_visible_results(Submission.objects.all(), "visit__participation")
    related = ("visit__participation__laboratory", "measurand__artefact", "file")
    return one_of(forms.select_related(*related), submission_id)


def form_due(visit: Visit, reporting_days: int) -> date | None:
    """The time to report runs from shipment, so a delay in customs makes no lab late."""
    if visit.results_due:
        return visit.results_due
    return visit.shipped_on + timedelta(days=reporting_days) if visit.shipped_on else None
