"""Uncertainty budgets: tables that are recomputed, and documents that are only kept."""

from datetime import datetime
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse

from comparisons.budgets import models, selectors, services
from comparisons.errors import Problem, Refused
from comparisons.files.stored import stored_attachment
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.submissions.layout import FormLayout
from comparisons.tables.questions import quoted
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import File, Input, Number, Output, Upload, about, at


class BudgetLine(Output):
    """As the lab wrote it, and the standard uncertainty `u` that follows."""

    source: str
    symbol: str
    estimate: Number
    estimate_unit: str
    type: str
    distribution: str
    uncertainty: Number
    unit: str
    divisor: str
    sensitivity: Number
    sensitivity_unit: str = about("Empty unless the lab gave one, and it was used.", "")
    dof: Number
    u: float


class Recomputed(Output):
    """By the GUM: in the measurand's unit, or in per cent for a relative budget."""

    u: float
    dof: float | None = about("Null is infinite.")
    k: float
    contributions: list[float]


class Budget(Output):
    """At each point the table with the highest `number` counts, and so does such a document."""

    id: UUID
    number: int
    lab_id: UUID = at("participation_id")
    measurand_id: UUID
    points: list[str]
    is_relative: bool
    model: str
    lines: list[BudgetLine] = at("rows")
    recomputed: Recomputed | None = about("Null for a document.")
    notes: list[str]
    reason: str
    on_behalf: bool
    sealed_at: datetime
    file: File


class EnteredBudgets(Output):
    budgets: list[Budget] = about("Several, if the table names its points itself.")


class NewBudgetDocument(Input):
    lab_id: UUID
    measurand_id: UUID
    points: list[Number] = about("The set points that it applies to.", [])
    file: Upload
    reason: str = about("Needed where it replaces an earlier one.", "")


class NewBudgetTable(NewBudgetDocument):
    is_relative: bool = about("Its contributions are in per cent.")
    model: str = about("A formula of the lines' symbols, which gives the sensitivities.", "")
    correlations: str = about("Lines such as `dp, rho = 0.5`.", "")
    answers: dict[str, str] = about("To the questions of an `unsettled` error, by their keys.", {})


def _budgets(access: Access) -> QuerySet[models.Budget]:
    budgets = selectors.visible_budgets(access).order_by("sealed_at", "number")
    return budgets.select_related("file").prefetch_related("points")


def _shown(budget: models.Budget) -> Budget:
    points = [str(point) for point in budget.points.all()]
    return Budget.of(budget, points=points, recomputed=budget.gum or None)


def _point_ids(access: Access, body: NewBudgetDocument) -> list[UUID]:
    layout = FormLayout(services.subject_of(access, body.lab_id, body.measurand_id).measurand)
    found = {text: layout.point_at(text) for text in body.points}
    if unknown := [quoted(text) for text, point in found.items() if point is None]:
        raise Refused(*(Problem(f"{text} is not a set point.", field="points") for text in unknown))
    return [point.id for point in found.values() if point]


@operation("GET", "budgets/", Action.VIEW_FORMS)
def list_budgets(access: Access, pager: Pager) -> Page[Budget]:
    """A participant gets its own lab's only."""
    return pager.of(_budgets(access), _shown)


@operation("POST", "budgets/", Action.VIEW_FORMS, 201)
def enter_budget(access: Access, body: NewBudgetTable) -> EnteredBudgets:
    """Read a table, recompute it and seal it. Sent twice, it is sealed once."""
    entered = services.enter_budgets(
        access,
        participation_id=body.lab_id,
        point_ids=_point_ids(access, body),
        table=body.file.content,
        file_name=body.file.name,
        **body.given("lab_id", "points", "file"),
    )
    rows = _budgets(access).filter(id__in=[budget.id for budget in entered])
    return EnteredBudgets(budgets=list(map(_shown, rows)))


@operation("POST", "budgets/documents/", Action.VIEW_FORMS, 201)
def attach_budget(access: Access, body: NewBudgetDocument) -> Budget:
    """Keep a document as the budget. It is not read."""
    budget = services.attach_budget(
        access,
        participation_id=body.lab_id,
        measurand_id=body.measurand_id,
        point_ids=_point_ids(access, body),
        content=body.file.content,
        file_name=body.file.name,
        reason=body.reason,
    )
    return _shown(budget)


@operation("GET", "budgets/<uuid:budget_id>/file/", Action.VIEW_FORMS)
def download_budget(access: Access, budget_id: UUID) -> FileResponse:
    return stored_attachment(one_of(_budgets(access), budget_id).file)
