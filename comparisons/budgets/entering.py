"""The pages on which a lab types, pastes, uploads or attaches a budget."""

import hashlib
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from comparisons.budgets import selectors, services
from comparisons.budgets.forms import DocumentForm, TableForm
from comparisons.budgets.grid import Grid
from comparisons.budgets.models import Budget
from comparisons.budgets.selectors import Current
from comparisons.budgets.services import Subject
from comparisons.budgets.views import budgets_of, missing_points, presented
from comparisons.errors import Hidden, Refused
from comparisons.pages.asking import Asking
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action


@comparison_view(Action.ACT_FOR_LAB)
def enter(
    request: HttpRequest, access: Access, participation_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    subject = services.subject_of(access, participation_id, measurand_id)
    asking, checked = Asking(request.POST), []
    if request.method != "POST":
        initial, grid = _starting_point(access, subject, request.GET.get("from", ""))
        form = TableForm(subject, initial=initial)
    else:
        form, grid = TableForm(subject, request.POST, request.FILES), Grid.posted(request.POST)
        only_editing = "more" in request.POST or "forget" in request.POST
        valid = form.is_valid()
        if only_editing:
            form.errors.clear()
        with refusals_on(form):
            upload = form.keep_upload()
            if valid and not only_editing:
                table, data = form.table(upload, grid), form.cleaned_data
                with asking.about(table) as answers:
                    arguments: dict[str, Any] = {
                        "participation_id": participation_id,
                        "measurand_id": measurand_id,
                        "table": table,
                        "is_relative": data["basis"] == "relative",
                        "point_ids": data["points"],
                        "model": data["model"],
                        "correlations": data["correlations"],
                        "answers": answers,
                    }
                    checked = services.check_budgets(access, **arguments)
                    if "seal" in request.POST:
                        if request.POST.get("shown") != _fingerprint(checked):
                            raise Refused(
                                "Nothing was submitted, because you changed the budget after it "
                                "was recomputed. Check the new figures below, then submit again."
                            )
                        sealed = services.enter_budgets(
                            access, **arguments, file_name=form.file_name, reason=data["reason"]
                        )
                        return _after_sealing(request, access, sealed)
    context = {
        "subject": subject,
        "form": form,
        "grid": grid,
        "asking": asking,
        "checked": presented(checked),
        "fingerprint": _fingerprint(checked),
        "replaces": budgets_of(access, subject).filter(is_table=True).exists(),
    }
    return render(request, "budgets/enter.html", context)


@comparison_view(Action.ACT_FOR_LAB)
def attach(
    request: HttpRequest, access: Access, participation_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    subject = services.subject_of(access, participation_id, measurand_id)
    initial = {"points": [point.id for point in missing_points(subject) or subject.points]}
    form = DocumentForm(subject, posted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            budget = services.attach_budget(
                access,
                participation_id=participation_id,
                measurand_id=measurand_id,
                point_ids=form.cleaned_data["points"],
                file_name=form.cleaned_data["file"].name,
                content=form.content(),
                reason=form.cleaned_data["reason"],
            )
            return _after_sealing(request, access, [budget])
    return render(request, "budgets/attach.html", {"subject": subject, "form": form})


def _fingerprint(checked: list[Current]) -> str:
    """Changes with anything that would be sealed."""
    sealed = [services.stated(each) for each in checked]
    return hashlib.sha256(repr(sealed).encode()).hexdigest()


def _after_sealing(request: HttpRequest, access: Access, sealed: list[Budget]) -> HttpResponseBase:
    first = sealed[0]
    if len(sealed) == 1:
        messages.success(request, "The budget is submitted.")
        return redirect("budgets:detail", access.comparison.id, first.id)
    messages.success(request, f"{len(sealed)} budgets are submitted.")
    return redirect("budgets:lab", access.comparison.id, first.participation_id, first.measurand_id)


def _starting_point(access: Access, subject: Subject, copied: str) -> tuple[dict[str, Any], Grid]:
    """A blank form for the points that lack a budget, or a copy of an earlier budget."""
    lacking = missing_points(subject)
    if not copied:
        return {"points": [point.id for point in lacking]}, Grid.starting_with()
    try:
        budget = selectors.visible_budget(access, UUID(copied))
    except ValueError:
        raise Hidden from None
    initial = {
        "points": [point.id for point in lacking or budget.points.all()],
        "basis": "relative" if budget.is_relative else "absolute",
        "model": budget.model,
        "correlations": "\n".join(f"{a}, {b} = {r}" for a, b, r in budget.correlations),
    }
    rows = [
        row
        | {
            "estimate": f"{row['estimate']} {row['estimate_unit']}" if row["estimate"] else "",
            "uncertainty": row["uncertainty"].lstrip("-"),
            "sensitivity": ""
            if budget.model
            else f"{row['sensitivity'] or 1} {row.get('sensitivity_unit', '')}".strip(),
        }
        for row in budget.rows
    ]
    return initial, Grid.starting_with(rows, blank=2)
