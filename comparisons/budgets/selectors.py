"""Reads. Those that take no `Access` are unfiltered: ask the policy before showing them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet, TextField
from django.db.models.functions import Cast

from comparisons.budgets.models import Budget
from comparisons.budgets.stated import Difference, difference
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.protocol.models import Measurand, Protocol, SetPoint
from comparisons.roster.models import Participation
from comparisons.submissions.models import Result, Submission
from comparisons.submissions.selectors import latest_revisions

Covering = Budget.points.through


@dataclass(frozen=True)
class Current:
    """A budget, and those of its points at which no later one has replaced it."""

    budget: Budget
    points: list[SetPoint]


@dataclass(frozen=True)
class Missing:
    participation: Participation
    measurand: Measurand
    points: list[SetPoint]


def visible_budgets(access: Access) -> QuerySet[Budget]:
    return access.with_visible_results(Budget.objects.all(), "participation")


def visible_budget(access: Access, budget_id: UUID) -> Budget:
    budgets = visible_budgets(access).select_related(
        "participation__laboratory", "measurand__artefact", "file", "entered_by", "simulation"
    )
    return one_of(budgets, budget_id)


def current_budgets(comparison: Comparison) -> list[Current]:
    return current_among(Budget.objects.filter(participation__comparison=comparison))


def current_among(budgets: QuerySet[Budget]) -> list[Current]:
    """`budgets` holds either all or none of each lab's budgets for a measurand."""
    related = ("participation__laboratory", "measurand__artefact", "file", "simulation")
    by_id = {budget.id: budget for budget in budgets.select_related(*related)}
    points = SetPoint.objects.filter(measurand__in=budgets.values("measurand")).in_bulk()
    covering = Covering.objects.filter(budget__in=budgets).order_by("budget__number")
    latest = {}
    for budget_id, point_id in covering.values_list("budget_id", "setpoint_id"):
        if budget := by_id.get(budget_id):
            latest[budget.participation_id, budget.is_table, point_id] = budget_id
    points_of = defaultdict(list)
    for (_, _, point_id), budget_id in latest.items():
        points_of[budget_id].append(points[point_id])
    current = [
        Current(by_id[budget_id], sorted(own, key=lambda point: point.position))
        for budget_id, own in points_of.items()
    ]
    return sorted(current, key=lambda each: (each.points[0].position, each.budget.number))


def counted_results() -> QuerySet[Result]:
    """Results at the protocol's points, in the latest revisions of labs that still take part."""
    return _needing_budgets().filter(submission__in=_counted_forms())


def _needing_budgets() -> QuerySet[Result]:
    """A proficiency test that does not require uncertainties asks for no budgets."""
    asked = Protocol.objects.filter(uncertainty="required").values("comparison")
    stated = Result.objects.filter(point__isnull=False).exclude(uncertainty="")
    return stated.filter(submission__measurand__artefact__comparison__in=asked)


def _counted_forms() -> QuerySet[Submission]:
    return latest_revisions().filter(
        visit__cancelled=False, visit__participation__withdrawn_on=None
    )


def missing_budgets(comparison: Comparison) -> list[Missing]:
    """For each lab and measurand, the points that have a result and no budget."""
    return missing_among(Participation.objects.filter(comparison=comparison))


def missing_among(labs: QuerySet[Participation]) -> list[Missing]:
    lab = "submission__visit__participation"
    covering = Covering.objects.filter(budget__participation__in=labs)
    covered = _pairs(covering, "budget__participation", "setpoint")
    gaps = _pairs(counted_results().filter(**{f"{lab}__in": labs}), lab, "point") - covered
    if not gaps:
        return []
    by_id = labs.select_related("laboratory").in_bulk()
    wanted = SetPoint.objects.filter(id__in={point for _, point in gaps})
    points = {
        point.key: point
        for point in wanted.annotate(key=_text("id")).prefetch_related("measurand__artefact")
    }
    grouped = defaultdict(list)
    for lab_id, point_id in gaps:
        grouped[lab_id, points[point_id].measurand_id].append(points[point_id])
    missing = [
        Missing(by_id[UUID(key)], own[0].measurand, sorted(own, key=lambda point: point.position))
        for (key, _), own in grouped.items()
    ]
    return sorted(missing, key=lambda each: (str(each.participation), str(each.measurand)))


def incomplete_forms(labs: QuerySet[Participation]) -> QuerySet[Submission]:
    """The forms that `missing_among` finds points in; quicker, where the points do not matter."""
    covering = Covering.objects.filter(
        setpoint=OuterRef("point"), budget__participation=OuterRef(OuterRef("visit__participation"))
    )
    bare = _needing_budgets().filter(~Exists(covering), submission=OuterRef("id"))
    return _counted_forms().filter(Exists(bare), visit__participation__in=labs)


def _pairs(rows: QuerySet[Any], lab: str, point: str) -> set[tuple[str, str]]:
    """Ids as text: making UUIDs of thousands of them would be half of a page's time."""
    return set(rows.order_by().values_list(_text(lab), _text(point)))


def _text(field: str) -> Cast:
    return Cast(field, TextField())


def differences_of(current: Iterable[Current]) -> list[list[Difference]]:
    """For each budget, the lab's results at its points beside it. None for a document."""
    current = list(current)
    tables = [each.budget for each in current if each.budget.is_table]
    results = counted_results().filter(
        submission__visit__participation__in={budget.participation_id for budget in tables},
        submission__measurand__in={budget.measurand_id for budget in tables},
    )
    submissions = Submission.objects.filter(id__in=results.values("submission"))
    by_id = submissions.select_related("visit").in_bulk()
    at = defaultdict(list)
    for result in results.order_by("submission__visit__position", "position"):
        result.submission = by_id[result.submission_id]
        at[result.submission.visit.participation_id, result.point_id].append(result)
    return [
        [
            difference(each.budget, result)
            for point in (each.points if each.budget.is_table else ())
            for result in at[each.budget.participation_id, point.id]
        ]
        for each in current
    ]
