"""The items of a distribution, and their reference values."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from comparisons.circulation.forms.distribution import (
    AssignForm,
    ItemsForm,
    ReplacementForm,
    ValuesForm,
)
from comparisons.circulation.item_tables import read_assignments
from comparisons.circulation.parcels import items_of, parcels_of, spares_of
from comparisons.circulation.selectors import visit_in
from comparisons.circulation.services import item_values, items
from comparisons.circulation.views.distribution import ROWS_PER_PAGE, to_schedule
from comparisons.pages.asking import Asking
from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.phrases import abridged, counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol


@comparison_view(Action.MANAGE_SCHEDULE)
def item_list(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    every = items_of(comparison).select_related("visit__participation__laboratory")
    if "remove" in request.POST:
        ticked = set(request.POST.getlist("item"))
        chosen = {item.id for item in every if str(item.id) in ticked}
        with refusals_as_messages(request):
            if chosen:
                items.remove_items(access, item_ids=chosen)
            messages.info(request, f"Removed {counted(len(chosen), 'item')}.")
        return redirect(request.path)
    form = ItemsForm(posted(request), artefacts=list(comparison.artefacts.all()))
    if form.is_valid():
        with refusals_on(form):
            added = items.add_items(access, **form.cleaned_data)
            messages.success(request, f"Added {counted(len(added), 'item')}.")
            return redirect(to_schedule(access))
    page = Paginator(every, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "circulation/items.html", {"form": form, "page": page})


@comparison_view(Action.MANAGE_SCHEDULE)
def assign(request: HttpRequest, access: Access) -> HttpResponse:
    comparison, asking = access.comparison, Asking(request.POST)
    if "random" in request.POST:
        with refusals_as_messages(request):
            count = items.assign_at_random(access)
            messages.success(request, f"Assigned {counted(count, 'item')} at random.")
        return redirect(to_schedule(access))
    form = AssignForm(posted(request), request.FILES or None)
    parcels = parcels_of(comparison)
    if form.is_valid():
        with refusals_on(form):
            _, content = form.table()
            with asking.about(content) as answers:
                visits = read_assignments(content, list(items_of(comparison)), parcels, answers)
                items.assign_items(access, visits=visits, reason=form.cleaned_data["reason"])
                messages.success(request, f"Assigned {counted(len(visits), 'item')}.")
                return redirect(to_schedule(access))
    context = {
        "form": form,
        "asking": asking,
        "lacking": abridged([str(p.visit.participation) for p in parcels if p.state == "no-item"]),
        "spares": abridged([item.number for item in spares_of(comparison)]),
    }
    return render(request, "circulation/assign.html", context)


@comparison_view(Action.MANAGE_SCHEDULE)
def replace(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        spare = items.replace_item(access, **values)
        messages.success(
            request, f"The replacement is {spare}. Record its dispatch when it leaves."
        )
        return redirect(back)

    visit = visit_in(access.comparison, visit_id)
    back = reverse("circulation:visit", args=[access.comparison.id, visit.id])
    own = items_of(access.comparison).filter(visit=visit, replaced_on=None)
    spares = spares_of(access.comparison).filter(artefact__in=own.values("artefact"))
    return form_page(
        request,
        ReplacementForm(posted(request), items=list(own), spares=list(spares)),
        act,
        title=f"Replace an item of {visit.participation}",
        intro="The lab is told not to measure the item, and its open incidents are answered. "
        "It confirms the receipt again when the replacement arrives.",
        submit="Replace the item",
        cancel_url=back,
    )


@comparison_view(Action.VIEW_RESULTS)
def values(request: HttpRequest, access: Access) -> HttpResponse:
    rows, asking = item_values.value_rows(access), Asking(request.POST)
    form = ValuesForm(posted(request), request.FILES or None, has_values=bool(rows))
    if form.is_valid():
        with refusals_on(form):
            name, content = form.table()
            with asking.about(content) as answers:
                notes = item_values.enter_values(
                    access,
                    content=content,
                    name=name,
                    reason=form.cleaned_data.get("reason", ""),
                    replace_all=form.cleaned_data.get("replace_all", False),
                    answers=answers,
                )
                messages.success(request, " ".join(["The reference values are saved.", *notes]))
                return redirect(request.path)
    used = (row for row in rows if row.item.visit_id and not row.item.replaced_on)
    context = {
        "form": form,
        "asking": asking,
        "page": Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "lacking": abridged(list(dict.fromkeys(row.item.number for row in used if not row.value))),
        "is_announced": Protocol.in_force(access.comparison.id).method == "assigned",
    }
    return render(request, "circulation/item_values.html", context)
