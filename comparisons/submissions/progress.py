"""Where each form stands, for the overview and the agenda, in a fixed number of queries."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.circulation.selectors import failure_days, visits_not_to_measure
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand, Protocol
from comparisons.protocol.selectors import fits_joint_form
from comparisons.submissions.layout import JOINT_TITLE
from comparisons.submissions.models import Attachment, Submission
from comparisons.submissions.selectors import form_due, latest_revisions


@dataclass
class FormState:
    visit: Visit
    measurand: Measurand
    latest: Submission | None
    due: date | None
    run: int = 0  # Only for a lab that measures several times.
    excuse: str = ""  # Why no form is owed.
    is_own: bool = False
    is_joint: bool = False  # The lab reports it on the joint form.
    documents: Sequence[Attachment] = ()  # Only the overview fills this.

    @property
    def comparison_id(self) -> UUID:
        return self.visit.participation.comparison_id

    @property
    def subject(self) -> str:
        return JOINT_TITLE if self.is_joint else str(self.measurand)

    @property
    def url(self) -> str:
        if self.is_joint:
            return reverse("submissions:joint", args=[self.comparison_id, self.visit.id])
        ids = [self.comparison_id, self.visit.id, self.measurand.id]
        return reverse("submissions:form", args=ids)

    @property
    def is_owed(self) -> bool:
        return not self.latest and not self.excuse

    @property
    def is_overdue(self) -> bool:
        return self.is_owed and self.due is not None and self.due < timezone.localdate()

    @property
    def lab(self) -> str:
        return f"{self.visit.participation}" + (f", run {self.run}" if self.run else "")


@dataclass
class JointState:
    """The states of the measurands on one visit's joint form."""

    states: list[FormState]

    @property
    def shown(self) -> FormState:
        """The one that was sealed last, or else one that is owed."""
        sealed = {state.latest.sealed_at: state for state in self.states if state.latest}
        return sealed[max(sealed)] if sealed else max(self.states, key=lambda s: s.is_owed)

    @property
    def standing(self) -> list[Submission]:
        return [s.latest for s in self.states if s.latest and not s.latest.is_withdrawal]

    @property
    def is_owed(self) -> bool:
        return any(state.is_owed for state in self.states)

    @property
    def is_late(self) -> bool:
        return any(form.is_late for form in self.standing)

    @property
    def warnings(self) -> int:
        return sum(len(form.warnings) for form in self.standing)


def form_states(accesses: Sequence[Access]) -> list[FormState]:
    """Every form that these people may see, in the order of the visits."""
    by_comparison = {a.comparison.id: a for a in accesses if a.can(Action.VIEW_FORMS)}
    whole = [key for key, access in by_comparison.items() if access.can(Action.VIEW_RESULTS)]
    own = [lab for access in by_comparison.values() for lab in access.own_lab_ids]
    visits = Visit.objects.filter(Q(participation__comparison__in=whole) | Q(participation__in=own))
    states = _states(visits, list(by_comparison))
    for state in states:
        state.is_own = by_comparison[state.comparison_id].acts_for(state.visit.participation_id)
    return states


def owed_forms(comparison_ids: Collection[UUID]) -> list[FormState]:
    """Of every lab. They hold no result, so staff whose own lab has yet to report may see them."""
    sealed = Submission.objects.filter(visit=OuterRef("id"), measurand=OuterRef("measurand_id"))
    unreported = (
        Visit.objects.filter(participation__comparison__in=comparison_ids)
        .annotate(measurand_id=F("artefacts__measurands"))
        .filter(~Exists(sealed))
    )
    # All the visits of those labs, so that their runs keep their numbers.
    labs = set(unreported.values_list("participation", flat=True))
    visits = Visit.objects.filter(participation__in=labs)
    owed = (state for state in _states(visits, comparison_ids) if state.is_owed)
    # A joint form is owed once.
    return list({(s.visit.id, s.is_joint or s.measurand.id): s for s in owed}.values())


def _states(visits: QuerySet[Visit], comparison_ids: Collection[UUID]) -> list[FormState]:
    protocols = Protocol.all_in_force(comparison_ids)
    measurands = defaultdict(list)
    for measurand in Measurand.objects.filter(
        artefact__comparison__in=comparison_ids
    ).select_related("artefact"):
        measurands[measurand.artefact.comparison_id].append(measurand)
    measured = set(visits.values_list("id", "artefacts"))
    latest = {
        (each.visit_id, each.measurand_id): each
        for each in latest_revisions()
        .filter(visit__in=visits)
        .defer("notes", "answers", "ambient")
        .annotate(points=Count("results__point", distinct=True))
    }
    states = []
    runs: Counter[tuple[UUID, UUID]] = Counter()
    for visit in visits.select_related("participation__laboratory"):
        lab = visit.participation
        for measurand in measurands[lab.comparison_id]:
            sealed = latest.get((visit.id, measurand.id))
            planned = (visit.id, measurand.artefact_id) in measured and not visit.cancelled
            if sealed or (planned and not lab.withdrawn_on):
                runs[lab.id, measurand.id] += planned
                run = runs[lab.id, measurand.id] * planned
                protocol = protocols[lab.comparison_id]
                due = form_due(visit, protocol.reporting_days)
                is_joint = protocol.joint_form and fits_joint_form(vars(measurand))
                states.append(FormState(visit, measurand, sealed, due, run, is_joint=is_joint))
    for state in states:
        if runs[state.visit.participation_id, state.measurand.id] < 2:
            state.run = 0
    _excuse(states, comparison_ids)
    return states


def _excuse(states: list[FormState], comparison_ids: Collection[UUID]) -> None:
    failed_on, stopped = failure_days(comparison_ids), visits_not_to_measure(comparison_ids)
    # The pilot's table has no row for an analyte that a lab does not determine.
    imported = {s.visit.id for s in states if s.latest and s.latest.imported_from_id}
    for state in states:
        failure, visit = failed_on.get(state.measurand.artefact_id), state.visit
        if failure and failure <= (visit.received_on or visit.planned_start or date.max):
            state.excuse = "Artefact failed"
        elif visit.id in stopped:
            state.excuse = "Not to be measured"
        elif state.is_joint and visit.id in imported:
            state.excuse = "Left out"
