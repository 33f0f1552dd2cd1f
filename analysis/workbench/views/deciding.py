"""The record of decisions, and the forms that add to it."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis import services
from analysis.decided import Decided, slot_of
from analysis.decisions import KINDS
from analysis.decisions.on_results import Undo
from analysis.decisions.settings import ChooseMethod
from analysis.display.choices import method_in_words
from analysis.methods_in_force import method_history, method_in_force
from analysis.models import Decision
from analysis.selectors import internal_reason_of, listed_decisions, visible_decision
from analysis.snapshots import Sources, point_labels
from analysis.workbench.bench import Bench
from analysis.workbench.forms import decisions as forms
from analysis.workbench.forms.decisions import STEPS
from analysis.workbench.forms.scope import BenchForm
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.policy import Access, Action


def deciding(
    bench: Bench,
    form: BenchForm,
    service: Callable[..., Decision | None],
    *,
    back: str = "index",
    **page: Any,
) -> HttpResponse:
    """Show a form, or record what was typed. `page` has a title and an intro.

    The service returns None while it has questions.
    """
    if form.is_valid():
        with refusals_on(form):
            given = form.arguments() if hasattr(form, "arguments") else form.cleaned_data
            if decision := service(bench.access, **given):
                messages.success(bench.request, f"Recorded as decision {decision.number}.")
                for note in (*decision.stated.remarks()[:8], *_exceptions_to(decision, bench)):
                    messages.info(bench.request, note)
                for warning in _methods_replaced_by(decision, bench):
                    messages.warning(bench.request, warning)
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
    what = f"{decision.title}: {bench.in_words(decision).rstrip('.')}."
    after = " The setting before it is then used again." if decision.stated.is_setting else ""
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
    may_drop = bench.named and bench.sources.groups.kind
    steps = {name: step for name, step in STEPS.items() if name != "drop" or may_drop}
    return bench.render("decisions", rows=rows, sheet=sheet, steps=steps)


def _row(bench: Bench, decision: Decision, points: dict[str, str]) -> dict[str, Any]:
    undone_by = getattr(decision, "undone_by", None)
    scope = [
        next((str(m) for m in bench.measurands if m.id == decision.measurand_id), ""),
        decision.point and points.get(decision.point, decision.point),
        decision.scenario and f"in “{bench.said(decision.scenario.name)}” only",
    ]
    replaced = any(
        later.number > decision.number
        and (slot_of(later), later.scenario_id) == (slot_of(decision), decision.scenario_id)
        and later.measurand_id in (None, decision.measurand_id)
        for later in bench.sources.decisions
    )
    withheld = decision.stated.names_labs and not bench.named
    return {
        "decision": decision,
        "words": bench.in_words(decision),
        "scope": ", ".join(map(str, filter(None, scope))),
        "reason": bench.said(decision.reason),
        "internal_reason": internal_reason_of(bench.access, decision),
        "undone_by": undone_by,
        "replaced": replaced,
        "can_undo": not (undone_by or replaced or withheld or decision.kind == Undo.name),
    }


def _methods_replaced_by(decision: Decision, bench: Bench) -> list[str]:
    """The artefacts that lose a method of their own to one that was saved for all of them."""
    if decision.kind != ChooseMethod.name or decision.measurand_id:
        return []
    sources, found = bench.sources, []
    earlier = [each for each in method_history(bench.comparison) if each.number < decision.number]
    for measurand in sources.measurands:
        own = method_in_force(earlier, sources.announced, decision.scenario_id, measurand.id)
        if own and own.decision.measurand_id and own.method != ChooseMethod.of(decision).method:
            words = method_in_words(own.method, bench.labels, joined=own.join_loops)
            found.append(
                f"{bench.said(str(measurand))} no longer uses its own method, from decision "
                f"{own.decision.number}: {words}. To get it back, undo decision {decision.number}."
            )
    return found


def _exceptions_to(decision: Decision, bench: Bench) -> list[str]:
    """The scenarios in which a setting that was saved for all of them does not apply fully."""
    kind = KINDS[decision.kind]
    if decision.scenario_id or not kind.is_setting or len(bench.scenarios) < 2:
        return []
    sources, found = Sources(bench.comparison), []
    for scenario in bench.scenarios:
        name = f"“{bench.said(scenario.name)}”"
        for key in (m.id for m in sources.measurands if decision.measurand_id in (None, m.id)):
            if kind is ChooseMethod:
                own, shared = sources.method(scenario.id, key), sources.method(None, key)
                if own and shared and own.method != shared.method:
                    words = method_in_words(own.method, bench.labels, joined=own.join_loops)
                    found.append(f"{name} has choices of its own, and now uses this: {words}.")
            else:
                latest = Decided(sources.decisions, scenario.id, key).latest(kind)
                if latest and latest.scenario_id:
                    found.append(f"{name} keeps its own setting, from decision {latest.number}.")
    return list(dict.fromkeys(found))
