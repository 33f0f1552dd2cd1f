"""The forms for the method, the transfer standard and assigned values."""

from functools import partial
from uuid import UUID

from django.http import HttpRequest, HttpResponse

from analysis import services
from analysis.announced import with_own_sigma_pt
from analysis.decided import Decided
from analysis.decisions.settings import Assign, TransferUncertainty
from analysis.decisions.terms import Terms
from analysis.display.choices import method_in_words, within_sentence
from analysis.formats.sigma_pt import HELP
from analysis.models import Decision
from analysis.workbench.bench import Bench
from analysis.workbench.forms.by_point import AssignedValuesForm, TransferStandardForm
from analysis.workbench.forms.method import MethodForm
from analysis.workbench.views.deciding import deciding
from comparisons.errors import Hidden
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand


def measurand_of(bench: Bench, measurand_id: UUID) -> Measurand:
    for measurand in bench.measurands:
        if measurand.id == measurand_id:
            return measurand
    raise Hidden


def setting_in_force(bench: Bench, measurand: Measurand, kind: type[Terms]) -> Decision | None:
    scenario_id = bench.scenario.id if bench.scenario else None
    return Decided(bench.sources.decisions, scenario_id, measurand.id).latest(kind)


def scope_of(decision: Decision | None) -> dict[str, object]:
    """Saving must replace the setting that is shown, even if that is the scenario's own."""
    return {"scenario_id": decision.scenario_id} if decision and decision.scenario_id else {}


@comparison_view(Action.EVALUATE)
def method(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand, announced = measurand_of(bench, measurand_id), bench.sources.announced
    current = bench.sources.method(bench.scenario.id if bench.scenario else None, measurand.id)
    # It was opened from this artefact's card, so it changes no other unless the pilot says so.
    alone = len(bench.sources.measurands) == 1 and not (current and current.decision.measurand_id)
    for_all = alone or (current is not None and current.join_loops)
    initial = {**announced.model_dump(), "measurand_id": "" if for_all else measurand.id}
    if current:
        initial |= {**current.method.model_dump(), **scope_of(current.decision)}
        initial |= {"join_loops": current.join_loops, "loop_correlation": current.loop_correlation}
        initial["reason"] = bench.said(current.reason)
    own = with_own_sigma_pt(announced, measurand)
    intro = f"The protocol announces: {method_in_words(own, bench.labels)}."
    form = MethodForm(bench, initial)
    return deciding(bench, form, services.choose_method, title="Method", intro=intro)


@comparison_view(Action.EVALUATE)
def transfer_standard(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand = measurand_of(bench, measurand_id)
    current = setting_in_force(bench, measurand, TransferUncertainty)
    form = TransferStandardForm(
        bench, measurand, TransferUncertainty.of(current) if current else None
    )
    form.initial.update(scope_of(current), lab_id=current and current.lab_id)
    return deciding(
        bench,
        form,
        partial(services.set_transfer_standard, measurand_id=measurand.id),
        title=f"Uncertainty of the {access.comparison.artefact_noun}: {measurand}",
        intro="This is the standard uncertainty that comes from the artefact itself, because it is "
        "not perfectly stable. The evaluation uses it in one place only, which you choose here.",
        first_column="Point",
    )


@comparison_view(Action.EVALUATE)
def assigned_values(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand = measurand_of(bench, measurand_id)
    current = setting_in_force(bench, measurand, Assign)
    form = AssignedValuesForm(bench, measurand, Assign.of(current) if current else None)
    form.initial.update(scope_of(current))
    return deciding(
        bench,
        form,
        partial(services.assign_values, measurand_id=measurand.id),
        title=f"Assigned values: {measurand}",
        intro="Give the values in the unit of the result. They are used if the method is "
        "“Assigned value”. "
        "A standard deviation for proficiency assessment (σ) gives z scores under any method."
        + f" It can be: {within_sentence(HELP)}"
        * access.comparison.is_coded,
        first_column="Point",
    )
