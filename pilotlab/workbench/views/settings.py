"""The forms for the method, the transfer standard, assigned values and the link."""

from functools import partial
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from analysis import services
from analysis.decided import Decided
from analysis.models import Decision
from comparisons.errors import Hidden
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand, Protocol
from comparisons.web import comparison_view
from pilotlab.workbench.bench import Bench
from pilotlab.workbench.forms.by_point import AssignedValuesForm, TransferStandardForm
from pilotlab.workbench.forms.links import LinkHereForm, LinkPublishedForm, parents_for
from pilotlab.workbench.forms.method import MethodForm
from pilotlab.workbench.views.deciding import deciding
from pilotlab.workbench.wording import method_in_words

Kind = Decision.Kind


def measurand_of(bench: Bench, measurand_id: UUID) -> Measurand:
    for measurand in bench.sources.measurands:
        if measurand.id == measurand_id:
            return measurand
    raise Hidden


def _current(bench: Bench, measurand: Measurand, kind: str) -> Decision | None:
    scenario_id = bench.scenario.id if bench.scenario else None
    return Decided(bench.sources.decisions, scenario_id, measurand.id).latest(kind)


def _scope(decision: Decision | None) -> dict[str, object]:
    """Saving must replace the setting that is shown, even if that is the scenario's own."""
    return {"scenario_id": decision.scenario_id} if decision and decision.scenario_id else {}


@comparison_view(Action.EVALUATE)
def method(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    current = _current(bench, measurand_of(bench, measurand_id), Kind.METHOD)
    announced = bench.sources.announced
    initial = {**announced.model_dump(), **_scope(current)}
    if current:
        initial |= {**current.terms["method"], **current.terms}
        initial |= {"measurand_id": current.measurand_id, "reason": bench.said(current.reason)}
    intro = f"The protocol announces: {method_in_words(announced, bench)}."
    form = MethodForm(bench, initial)
    return deciding(bench, form, services.choose_method, title="Method", intro=intro)


@comparison_view(Action.EVALUATE)
def transfer_standard(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand = measurand_of(bench, measurand_id)
    current = _current(bench, measurand, Kind.TRANSFER_STANDARD)
    terms = {**current.terms, "lab_id": current.lab_id, **_scope(current)} if current else {}
    return deciding(
        bench,
        TransferStandardForm(bench, measurand, terms),
        partial(services.set_transfer_standard, measurand_id=measurand.id),
        title=f"Transfer standard: {measurand}",
        intro="The standard uncertainty that the artefact itself brings, through its instability. "
        "It enters in one place only.",
        first_column="Point",
    )


@comparison_view(Action.EVALUATE)
def assigned_values(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand = measurand_of(bench, measurand_id)
    current = _current(bench, measurand, Kind.ASSIGNED)
    form = AssignedValuesForm(bench, measurand, current.terms if current else {})
    form.initial.update(_scope(current))
    return deciding(
        bench,
        form,
        partial(services.assign_values, measurand_id=measurand.id),
        title=f"Assigned values: {measurand}",
        intro="In the unit of the result. The values count where the method is “Assigned value”. "
        "A standard deviation for proficiency assessment (σ) gives z scores under any method.",
        first_column="Point",
    )


@comparison_view(Action.VIEW_RESULTS)
def link_here(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand, parents = measurand_of(bench, measurand_id), parents_for(bench)
    published = bench.url("link-published", measurand.id)
    if not parents:
        return redirect(published)
    return deciding(
        bench,
        LinkHereForm(bench, parents),
        partial(services.link_to_comparison, measurand_id=measurand.id),
        title=f"Link to a parent comparison: {measurand}",
        intro="The parent’s unrounded reference values and the link laboratories’ results are "
        "copied from its main evaluation.",
        other_way=(published, "Type or paste them from a published report instead"),
        submit="Link",
    )


@comparison_view(Action.VIEW_RESULTS)
def link_published(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand = measurand_of(bench, measurand_id)
    form = LinkPublishedForm(bench)
    form.initial["parent"] = Protocol.objects.get(comparison=access.comparison).parent
    return deciding(
        bench,
        form,
        partial(services.link_to_published, measurand_id=measurand.id),
        title=f"Link to a published comparison: {measurand}",
        intro="Take both tables from the parent’s report, for one artefact. Name the laboratories "
        "by their acronyms in this comparison. A link may cover only some points.",
        submit="Link",
    )
