"""The two forms that link to a parent comparison. Each opens with the link that is in force."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from analysis import services
from analysis.decisions.settings import LinkToParent
from analysis.models import Decision
from analysis.workbench.bench import Bench
from analysis.workbench.forms.links import LinkHereForm, LinkPublishedForm, parents_for, tables_of
from analysis.workbench.views.deciding import deciding
from analysis.workbench.views.settings import measurand_of, scope_of, setting_in_force
from comparisons.pages.asking import Asking
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol


def _choices(current: Decision | None) -> dict[str, Any]:
    return dict(LinkToParent.of(current).link) | scope_of(current) if current else {}


@comparison_view(Action.VIEW_RESULTS)
def link_here(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    measurand, parents = measurand_of(bench, measurand_id), parents_for(bench)
    current = setting_in_force(bench, measurand, LinkToParent)
    published = bench.url("link-published", measurand.id)
    terms = current and LinkToParent.of(current)
    was_typed = terms and not terms.origin
    if not parents or (was_typed and request.method == "GET" and "here" not in request.GET):
        return redirect(published)
    initial = _choices(current)
    if terms and not was_typed:
        initial |= (
            terms.asked.model_dump(mode="json") if terms.asked else _asked_before(terms, parents)
        )
    return deciding(
        bench,
        LinkHereForm(bench, parents, initial),
        partial(services.link_to_comparison, measurand_id=measurand.id),
        title=f"Link to a parent comparison: {measurand}",
        intro="The parent’s unrounded reference values and the link laboratories’ results are "
        "copied from its main evaluation.",
        other_way=(published, "Type or paste them from a published report instead"),
        submit="Link",
    )


def _asked_before(terms: LinkToParent, parents: dict[str, str]) -> dict[str, Any]:
    """An older link did not record what the form said, but it names its parent and its labs."""
    name = terms.link.parent.removesuffix(" (provisional)")
    label = f"{name} · {terms.origin.rpartition(', evaluation ')[0]}"
    return {
        "parent_measurand_id": next((key for key in parents if parents[key] == label), ""),
        "lab_ids": terms.labs,
        "provisional": name != terms.link.parent,
    }


@comparison_view(Action.VIEW_RESULTS)
def link_published(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    bench, asking = Bench(request, access), Asking(request.POST)
    measurand = measurand_of(bench, measurand_id)
    current = setting_in_force(bench, measurand, LinkToParent)
    initial = _choices(current)
    if current and not (terms := LinkToParent.of(current)).origin:
        initial |= tables_of(terms.points, bench.labels)
    else:
        initial["parent"] = Protocol.in_force(access.comparison.id).parent

    def link(access: Access, **given: Any) -> Decision | None:
        with asking.about((given["references"], given["results"])) as answers:
            return services.link_to_published(
                access, measurand_id=measurand.id, answers=answers, **given
            )
        return None

    here = bench.url("link", measurand.id) + ("&here" if bench.query else "?here")
    return deciding(
        bench,
        LinkPublishedForm(bench, initial),
        link,
        title=f"Link to a published comparison: {measurand}",
        intro="Take both tables from the parent’s report, for one artefact. Name the laboratories "
        "by their acronyms in this comparison. A link may cover only some points.",
        other_way=parents_for(bench) and (here, "Link to a comparison on this site instead"),
        asking=asking,
        submit="Link",
    )
