"""The pages that show budgets."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from comparisons.budgets import selectors, services
from comparisons.budgets.display import shown, shown_simulation
from comparisons.budgets.models import Budget
from comparisons.budgets.selectors import Current
from comparisons.budgets.services import Subject
from comparisons.budgets.stated import Difference
from comparisons.files.stored import stored_attachment
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand, SetPoint
from comparisons.roster.models import Participation


@dataclass
class Standing:
    """One lab's budgets for one measurand, on the overview."""

    lab: Participation
    measurand: Measurand
    tables: int = 0
    documents: int = 0
    missing: list[SetPoint] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)

    @property
    def differing(self) -> list[str]:
        return list(dict.fromkeys(d.result.point_text for d in self.differences if d.differs))

    @property
    def compared(self) -> int:
        """How many of the lab's results could be put beside a table."""
        return sum(each.recomputed is not None for each in self.differences)


@comparison_view(Action.VIEW_FORMS)
def index(request: HttpRequest, access: Access) -> HttpResponseBase:
    labs = access.comparison.participations.filter(withdrawn_on=None)
    if not access.can(Action.VIEW_RESULTS):
        labs = labs.filter(id__in=access.own_lab_ids)
    measured = labs.filter(visits__cancelled=False)
    pairs = set(measured.values_list("id", "visits__artefacts__measurands"))
    counts: dict[tuple[UUID, UUID, bool], int] = defaultdict(int)
    sealed = selectors.visible_budgets(access)
    for key in sealed.values_list("participation", "measurand", "is_table"):
        counts[key] += 1
        pairs.add(key[:2])
    missing = {
        (m.participation.id, m.measurand.id): m.points for m in selectors.missing_among(labs)
    }
    measurands = list(
        Measurand.objects.filter(artefact__comparison=access.comparison).select_related("artefact")
    )
    tables = selectors.current_among(sealed.filter(is_table=True).defer("rows", "notes"))
    differences: dict[tuple[UUID, UUID], list[Difference]] = defaultdict(list)
    for table, found in zip(tables, selectors.differences_of(tables), strict=True):
        differences[table.budget.participation_id, table.budget.measurand_id] += found
    everyone = access.comparison.participations.select_related("laboratory")
    standings = [
        Standing(
            lab,
            measurand,
            counts[lab.id, measurand.id, True],
            counts[lab.id, measurand.id, False],
            missing.get((lab.id, measurand.id), []),
            differences[lab.id, measurand.id],
        )
        for lab in everyone.order_by("laboratory__acronym")
        for measurand in measurands
        if (lab.id, measurand.id) in pairs
    ]
    if len(standings) == 1 and not access.can(Action.VIEW_RESULTS):
        return _lab_page(request, access, standings[0].lab.id, standings[0].measurand.id)
    return render(request, "budgets/index.html", {"standings": standings, "missing": missing})


@comparison_view(Action.VIEW_FORMS)
def of_lab(
    request: HttpRequest, access: Access, participation_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    return _lab_page(request, access, participation_id, measurand_id)


def _lab_page(
    request: HttpRequest, access: Access, participation_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    subject = services.subject_of(access, participation_id, measurand_id)
    budgets = budgets_of(access, subject)
    current = selectors.current_among(budgets)
    replaced = budgets.exclude(id__in=[each.budget.id for each in current])
    context = {
        "subject": subject,
        "current": presented(current),
        "replaced": replaced.prefetch_related("points"),
        "missing": missing_points(subject),
    }
    return render(request, "budgets/lab.html", context)


@comparison_view(Action.VIEW_FORMS)
def detail(request: HttpRequest, access: Access, budget_id: UUID) -> HttpResponseBase:
    budget = selectors.visible_budget(access, budget_id)
    siblings = selectors.visible_budgets(access).filter(
        participation=budget.participation, measurand=budget.measurand
    )
    counting = [each for each in selectors.current_among(siblings) if each.budget == budget]
    context = presented([Current(budget, counting[0].points if counting else [])])[0]
    context["all_points"] = list(budget.points.all())
    simulation = getattr(budget, "simulation", None)
    if simulation and simulation.outcome:
        context["simulated"] = shown_simulation(budget.gum, simulation.outcome)
    elif simulation:
        context["not_simulated"] = simulation.refusal
    else:
        context["job"] = access.comparison.jobs.filter(subject_id=budget.id).first()
    return render(request, "budgets/detail.html", context)


@comparison_view(Action.VIEW_FORMS)
def download(request: HttpRequest, access: Access, budget_id: UUID) -> HttpResponseBase:
    return stored_attachment(selectors.visible_budget(access, budget_id).file)


def budgets_of(access: Access, subject: Subject) -> QuerySet[Budget]:
    budgets = selectors.visible_budgets(access)
    return budgets.filter(participation=subject.lab, measurand=subject.measurand)


def missing_points(subject: Subject) -> list[SetPoint]:
    missing = selectors.missing_among(Participation.objects.filter(id=subject.lab.id))
    return next((each.points for each in missing if each.measurand == subject.measurand), [])


def presented(current: list[Current]) -> list[dict[str, Any]]:
    return [
        {
            "budget": each.budget,
            "points": each.points,
            "table": each.budget.is_table
            and shown(each.budget.rows, each.budget.gum, each.budget.unit),
            "differences": differences,
            "compared": any(each.recomputed is not None for each in differences),
            "in_part": any(each.recomputed is None for each in differences),
            "differs": any(difference.differs for difference in differences),
            "k_is_low": any(difference.k_is_low for difference in differences),
        }
        for each, differences in zip(current, selectors.differences_of(current), strict=True)
    ]
