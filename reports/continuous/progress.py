"""Where each visit of an audit stands, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.errors import Hidden
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.submissions.models import Submission
from reports.models import ArtefactCheck, ReportVersion
from reports.selectors import own_labs

Standing = ReportVersion.Standing
State = Literal[
    "affected", "corrected", "unconfirmed", "unreleased", "preparing", "released", "dropped"
]
NEEDS_STAFF: tuple[State, ...] = ("affected", "corrected", "unconfirmed", "unreleased")


@dataclass
class Audited:
    """A visit on which a lab other than the pilot has reported."""

    visit: Visit
    forms: list[Submission] = field(default_factory=list)  # All revisions, oldest first.
    reports: list[ReportVersion] = field(default_factory=list)  # Released, oldest first.
    waiting: ReportVersion | None = None  # It is being made, or making it has failed.
    checks: list[ArtefactCheck] = field(default_factory=list)  # Of the whole audit, oldest first.

    @property
    def lab(self) -> str:
        return str(self.visit.participation_id)

    @property
    def report(self) -> ReportVersion | None:
        return self.reports[-1] if self.reports else None

    @property
    def current_forms(self) -> list[Submission]:
        latest = {form.measurand_id: form for form in self.forms}
        return [form for form in latest.values() if not form.is_withdrawal]

    @property
    def artefact_ids(self) -> set[UUID]:
        return {form.measurand.artefact_id for form in self.current_forms}

    @property
    def measured_on(self) -> date:
        """The last day on which the lab can have measured."""
        days = []
        for form in self.current_forms or self.forms:
            first = next(each for each in self.forms if each.measurand_id == form.measurand_id)
            known = form.measured_to, self.visit.shipped_on, first.reported_on
            days.append(min([timezone.localdate(first.sealed_at), *filter(None, known)]))
        return max(days)

    def _is_after(self, check: ArtefactCheck) -> bool:
        """On one day, the order of recording decides."""
        moment: tuple[date, datetime] = self.measured_on, self.forms[0].sealed_at
        return (check.checked_on, check.recorded_at) > moment

    @property
    def next_checks(self) -> dict[UUID, ArtefactCheck]:
        """By artefact, its first check after the lab measured."""
        own = self.artefact_ids
        later = (c for c in reversed(self.checks) if c.artefact_id in own and self._is_after(c))
        return {check.artefact_id: check for check in later}

    @property
    def earlier_failures(self) -> list[ArtefactCheck]:
        """The last checks before the lab measured, if they failed."""
        own = self.artefact_ids
        last = {c.artefact_id: c for c in self.checks if not self._is_after(c)}
        return [check for key, check in last.items() if key in own and not check.is_passed]

    @property
    def standing(self) -> str:
        """What a report with scores would say today."""
        checks = self.next_checks
        if not all(check.is_passed for check in checks.values()):
            return Standing.CHECK_FAILED
        is_checked = checks and checks.keys() == self.artefact_ids
        return Standing.CONFIRMED if is_checked else Standing.PRELIMINARY

    @property
    def state(self) -> State:
        report = self.report
        if self.waiting and self.waiting.job and self.waiting.job.is_pending:
            return "preparing"
        if report is None:
            return "unreleased" if self.current_forms else "dropped"
        if report.standing == Standing.WITHDRAWN:
            return "released"
        if report.standing != self.standing == Standing.CHECK_FAILED:
            return "affected"
        if self.forms[-1].sealed_at > report.created_at:
            return "corrected"
        return "released" if report.standing == self.standing else "unconfirmed"


def audited_visits(
    comparison_ids: Collection[UUID], only: Q | None = None
) -> dict[UUID, list[Audited]]:
    """By comparison, in the order in which the labs reported. `only` is a filter on forms."""
    checks = defaultdict(list)
    for check in checks_in(comparison_ids):
        checks[check.artefact.comparison_id].append(check)
    forms = Submission.objects.filter(
        only or Q(),
        visit__participation__comparison__in=comparison_ids,
        visit__participation__is_pilot=False,
    ).select_related("visit__participation__laboratory", "measurand__artefact")
    visits: dict[UUID, Audited] = {}
    found = defaultdict[UUID, list[Audited]](list)
    for form in forms.defer("notes", "answers", "warnings").order_by("sealed_at", "revision"):
        if form.visit_id not in visits:
            key = form.visit.participation.comparison_id
            visits[form.visit_id] = Audited(form.visit, checks=checks[key])
            found[key].append(visits[form.visit_id])
        visits[form.visit_id].forms.append(form)
    versions = ReportVersion.objects.filter(visit__in=forms.values("visit"), is_discarded=False)
    for version in versions.select_related("job", "snapshot", "scenario").order_by("created_at"):
        if version.visit_id not in visits:  # Its first form came after the forms were read.
            continue
        if version.released_at:
            visits[version.visit_id].reports.append(version)
        else:
            visits[version.visit_id].waiting = version
    return found


def visible_visits(accesses: Sequence[Access]) -> dict[UUID, list[Audited]]:
    """All for the staff, and its own for a lab."""
    whole = [access.comparison.id for access in accesses if access.can(Action.RELEASE)]
    own = [lab for access in accesses for lab in own_labs(access)]
    only = Q(visit__participation__comparison__in=whole) | Q(visit__participation__in=own)
    return audited_visits([access.comparison.id for access in accesses], only)


def audited_visit(comparison: Comparison, visit_id: UUID) -> Audited:
    for each in audited_visits([comparison.id], Q(visit=visit_id))[comparison.id]:
        return each
    raise Hidden


def checks_in(comparison_ids: Collection[UUID]) -> list[ArtefactCheck]:
    """Without those that were retracted, oldest first."""
    checks = ArtefactCheck.objects.filter(artefact__comparison__in=comparison_ids)
    return list(checks.filter(is_retracted=False).select_related("artefact", "recorded_by"))
