"""Reads. Those that take no `Access` are unfiltered: ask the policy before showing them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet

from analysis.screening.models import CheckRequest, Closure
from comparisons.errors import Hidden
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Participation
from comparisons.submissions.models import Submission

State = Literal["open", "confirmed", "corrected", "withdrawn", "closed", "lapsed"]
_LABELS: dict[State, str] = {
    "open": "Waiting for the lab",
    "confirmed": "Confirmed",
    "corrected": "Corrected",
    "withdrawn": "Results withdrawn",
    "closed": "Closed without an answer",
    "lapsed": "Lapsed: the lab withdrew or the visit was cancelled",
}
_RELATED = (
    "submission__visit__participation__laboratory",
    "submission__measurand__artefact",
    "closure",
)


@dataclass(frozen=True)
class Case:
    """A request and what became of it. `correction` is the revision that answered it."""

    request: CheckRequest
    closure: Closure | None
    correction: Submission | None

    @property
    def participation(self) -> Participation:
        return self.request.submission.visit.participation

    @property
    def measurand(self) -> Measurand:
        return self.request.submission.measurand

    @property
    def state(self) -> State:
        if self.correction:
            return "withdrawn" if self.correction.is_withdrawal else "corrected"
        if self.closure:
            return "confirmed" if self.closure.kind == Closure.Kind.CONFIRMED else "closed"
        gone = self.participation.withdrawn_on or self.request.submission.visit.cancelled
        return "lapsed" if gone else "open"

    @property
    def label(self) -> str:
        return _LABELS[self.state]

    @property
    def answered_at(self) -> datetime | None:
        if self.correction:
            return self.correction.sealed_at
        return self.closure.at if self.closure else None


def screening_history(comparison: Comparison) -> list[Case]:
    """Every request, oldest first."""
    requests = CheckRequest.objects.filter(submission__visit__participation__comparison=comparison)
    return cases_of(requests)


def open_requests(comparison: Comparison) -> QuerySet[CheckRequest]:
    """The requests that hold Draft A back."""
    return all_open_requests().filter(submission__visit__participation__comparison=comparison)


def all_open_requests() -> QuerySet[CheckRequest]:
    later = Submission.objects.filter(
        visit=OuterRef("submission__visit"),
        measurand=OuterRef("submission__measurand"),
        revision__gt=OuterRef("submission__revision"),
    )
    return CheckRequest.objects.filter(
        ~Exists(later),
        closure=None,
        submission__visit__cancelled=False,
        submission__visit__participation__withdrawn_on=None,
    ).select_related(*_RELATED)


def cases_of(requests: QuerySet[CheckRequest]) -> list[Case]:
    revisions = Submission.objects.filter(
        visit__in=requests.values("submission__visit"), revision__gt=1
    )
    following = {(s.visit_id, s.measurand_id, s.revision - 1): s for s in revisions}
    cases = []
    for request in requests.select_related(*_RELATED):
        form = request.submission
        correction = following.get((form.visit_id, form.measurand_id, form.revision))
        closure = getattr(request, "closure", None)
        # A revision that comes after a closure is no answer to the request.
        cases.append(Case(request, closure, None if closure else correction))
    return cases


def visible_case(access: Access, request_id: UUID) -> Case:
    requests = CheckRequest.objects.filter(id=request_id)
    found = cases_of(access.with_visible_results(requests, "submission__visit__participation"))
    if not found:
        raise Hidden
    return found[0]
