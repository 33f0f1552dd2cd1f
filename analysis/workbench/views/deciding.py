"""The record of decisions, and the forms that add to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis import services
from analysis.decided import SETTINGS
from analysis.models import Decision
from analysis.selectors import NAMED_KINDS, internal_reason_of, listed_decisions, visible_decision
from analysis.snapshots import point_labels
from analysis.workbench.bench import Bench
from analysis.workbench.forms import decisions as forms
from analysis.workbench.forms.scope import BenchForm
from analysis.workbench.wording import decision_in_words, exceptions_to
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.policy import Access, Action


@dataclass(frozen=True)
class Step:
    title: str
    intro: str
    form: type[BenchForm]
    service: Callable[..., Decision]


STEPS = {
    "exclude": Step(
        "Exclude from the reference value",
        "The results stay in the tables and keep their degrees of equivalence.",
        forms.SetAsideForm,
        services.exclude_results,
    ),
    "invalidate": Step(
        "Declare invalid",
        "The results stay on record, and are used for nothing.",
        forms.SetAsideForm,
        services.invalidate_results,
    ),
    "correct": Step(
        "Correct",
        "The evaluation adds an amount to the results. What the laboratory reported stays as it "
        "is; a slip of its own calls for a new revision of its form instead.",
        forms.CorrectionForm,
        services.correct_results,
    ),
    "traceable": Step(
        "Mark as traceable",
        "A laboratory that takes its traceability from another participant shares that one’s "
        "error. It stays out of the reference value, and keeps its degree of equivalence.",
        forms.TraceableForm,
        services.mark_traceable,
    ),
    "covariance": Step(
        "State a correlation",
        "Between the results of two laboratories, such as from a shared reference standard.",
        forms.CovarianceForm,
        services.state_covariance,
    ),
    "unscored": Step(
        "Give no degree of equivalence",
        "For an outside laboratory whose results may enter the reference value, but which is not "
        "being assessed.",
        forms.ScopedForm,
        services.leave_unscored,
    ),
}


def deciding(
    bench: Bench,
    form: BenchForm,
    service: Callable[..., Decision | None],
    *,
    back: str = "index",
    **page: Any,
) -> HttpResponse:
    """Show a form, or record what it holds. `page` has a title and an intro.

    The service returns None while it has questions.
    """
    if form.is_valid():
        with refusals_on(form):
            given = form.arguments() if hasattr(form, "arguments") else form.cleaned_data
            if decision := service(bench.access, **given):
                messages.success(bench.request, f"Recorded as decision {decision.number}.")
                notes = decision.terms.get("notes", ())
                for note in (*notes[:8], *exceptions_to(decision, bench)):
                    messages.info(bench.request, note)
                return bench.go(back)
    return bench.render("form", form=form, cancel_url=bench.url(back), **page)


@comparison_view(Action.EVALUATE)
def decide(request: HttpRequest, access: Access, step: str) -> HttpResponse:
    bench, chosen = Bench(request, access), STEPS[step]
    form = chosen.form(bench)
    return deciding(bench, form, chosen.service, title=chosen.title, intro=chosen.intro)


@comparison_view(Action.EVALUATE)
def undo(request: HttpRequest, access: Access, decision_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    decision = visible_decision(access, decision_id)
    what = f"{decision.get_kind_display()}: {decision_in_words(decision, bench).rstrip('.')}."
    after = " The setting before it then holds again." if decision.kind in SETTINGS else ""
    return deciding(
        bench,
        forms.ReasonForm(bench),
        lambda access, **given: services.undo_decision(access, decision_id=decision.id, **given),
        back="decisions",
        title=f"Undo decision {decision.number}",
        intro=f"{what} It stays on record, marked as undone.{after}",
        submit="Undo",
    )


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def decisions(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    listed = listed_decisions(access).order_by("-number")
    sheet = Paginator(listed, 50).get_page(request.GET.get("page"))
    measurands = bench.sources.measurands
    points = point_labels(measurands)
    rows = [_row(bench, decision, points) for decision in sheet]
    return bench.render("decisions", rows=rows, sheet=sheet, steps=STEPS)


def _row(bench: Bench, decision: Decision, points: dict[str, str]) -> dict[str, Any]:
    undone_by = getattr(decision, "undone_by", None)
    scope = [
        decision.measurand and bench.said(str(decision.measurand)),
        decision.point and points.get(decision.point, decision.point),
        decision.scenario and f"in “{bench.said(decision.scenario.name)}” only",
    ]
    replaced = decision.kind in SETTINGS and any(
        later.number > decision.number
        and (later.kind, later.scenario_id) == (decision.kind, decision.scenario_id)
        and later.measurand_id in (None, decision.measurand_id)
        and (decision.kind != Decision.Kind.CLAIM or later.lab_id == decision.lab_id)
        for later in bench.sources.decisions
    )
    withheld = decision.kind in NAMED_KINDS and not bench.named
    return {
        "decision": decision,
        "words": decision_in_words(decision, bench),
        "scope": ", ".join(map(str, filter(None, scope))),
        "reason": bench.said(decision.reason),
        "internal_reason": internal_reason_of(bench.access, decision),
        "undone_by": undone_by,
        "replaced": replaced,
        "can_undo": not (undone_by or replaced or withheld or decision.kind == Decision.Kind.UNDO),
    }
