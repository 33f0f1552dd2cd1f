"""The schedule of a distribution: its dates, its dispatch and its papers."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from comparisons.circulation.forms.distribution import DatesForm, DispatchForm, ExtensionForm
from comparisons.circulation.models import Incident
from comparisons.circulation.parcels import (
    STATES,
    Parcel,
    distribution_of,
    items_of,
    parcels_of,
    spares_of,
    visible_items,
)
from comparisons.circulation.selectors import address_of, visit_in, visits_of
from comparisons.circulation.services import distribution
from comparisons.circulation.views.papers import pilot_address
from comparisons.mail.notices import forecast
from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted
from comparisons.phrases import abridged, counted
from comparisons.policy import Access, Action
from comparisons.protocol.selectors import content_in_force, fields_of
from participants.links import absolute_url

ROWS_PER_PAGE = 100


def overview(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    context: dict[str, Any] = {"plan": distribution_of(comparison)}
    if not access.can(Action.MANAGE_SCHEDULE):
        own = visits_of(comparison).filter(participation__in=access.own_lab_ids)
        context |= {"visits": own, "items": visible_items(access).filter(replaced_on=None)}
        return render(request, "circulation/own_parcel.html", context)
    parcels = parcels_of(comparison)
    counts = Counter(parcel.state for parcel in parcels)
    state, text = request.GET.get("state", ""), request.GET.get("q", "").strip()

    def matches(parcel: Parcel) -> bool:
        names = map(str, [parcel.visit.participation, *parcel.items])
        return state in ("", parcel.state) and any(text.casefold() in n.casefold() for n in names)

    incidents = Incident.objects.filter(visit__participation__comparison=comparison)
    shown = Paginator(list(filter(matches, parcels)), ROWS_PER_PAGE)
    context |= {
        "page": shown.get_page(request.GET.get("page")),
        "labs": len(parcels),
        "states": [(key, words, counts[key]) for key, (words, _) in STATES.items() if counts[key]],
        "state": state,
        "q": text,
        "lacking": counts["no-item"],
        "waiting": counts["assigned"],
        "item_count": items_of(comparison).count(),
        "spares": spares_of(comparison).count(),
        "artefacts": comparison.artefacts.count(),
        "held": set(incidents.filter(answered_at=None).values_list("visit", flat=True)),
    }
    return render(request, "circulation/distribution.html", context)


def to_schedule(access: Access) -> str:
    return reverse("circulation:index", args=[access.comparison.id])


@comparison_view(Action.MANAGE_SCHEDULE)
def dates(request: HttpRequest, access: Access) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        distribution.set_dates(access, **values)
        messages.success(request, "The dates are saved.")
        return redirect(to_schedule(access))

    plan = distribution_of(access.comparison)
    initial = fields_of(plan, tuple(DatesForm.base_fields)) if plan else {}
    form = DatesForm(posted(request), initial=initial)
    title = "Dates of the distribution"
    return form_page(request, form, act, title=title, cancel_url=to_schedule(access))


def _waiting(access: Access, visit_id: UUID | None) -> list[Parcel]:
    one = visit_id and visit_in(access.comparison, visit_id)
    parcels = parcels_of(access.comparison)
    return [each for each in parcels if each.state == "assigned" and one in (None, each.visit)]


@comparison_view(Action.MANAGE_SCHEDULE)
def dispatch(request: HttpRequest, access: Access, visit_id: UUID | None = None) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        count = distribution.dispatch(access, visit_ids=[visit_id] if visit_id else None, **values)
        messages.success(request, f"The dispatch to {counted(count, 'lab')} is recorded.")
        return redirect(to_schedule(access))

    labs = [parcel.visit.participation for parcel in _waiting(access, visit_id)]
    mail = forecast(access, lab_ids={lab.id for lab in labs})
    intro = f"To {counted(len(labs), 'lab')}: {abridged([str(lab) for lab in labs])}. {mail}"
    if bare := [str(lab) for lab in labs if not address_of(lab)]:
        intro += f" No shipping address is stored for {abridged(bare)}."
    initial = {"on": timezone.localdate()}
    return form_page(
        request,
        DispatchForm(posted(request), to_one_lab=len(labs) == 1, initial=initial),
        act,
        title="Record the dispatch",
        intro=intro if labs else "No parcel waits for dispatch.",
        submit="Record the dispatch",
        cancel_url=to_schedule(access),
    )


@comparison_view(Action.MANAGE_SCHEDULE)
def extend(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        distribution.extend(access, visit_id=visit_id, **values)
        return redirect(back)

    visit = visit_in(access.comparison, visit_id)
    back = reverse("circulation:visit", args=[access.comparison.id, visit.id])
    return form_page(
        request,
        ExtensionForm(posted(request), initial={"results_due": visit.results_due}),
        act,
        title=f"Give {visit.participation} more time",
        intro="The closing date of the other labs stays as it is.",
        cancel_url=back,
    )


@comparison_view(Action.MANAGE_SCHEDULE)
def papers(request: HttpRequest, access: Access, template: str) -> HttpResponse:
    """For the parcels that wait for dispatch, or for all if none does."""
    import segno

    comparison = access.comparison
    waiting = _waiting(access, None)
    parcels = waiting or [each for each in parcels_of(comparison) if each.items]
    parts = {each["id"]: each["parts"] for each in content_in_force(comparison)["artefacts"]}
    # All labels have one address, which shows each lab its own parcel.
    link = absolute_url("circulation:index", comparison.id)
    page = Paginator(parcels, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [
            (
                parcel.visit,
                address_of(parcel.visit.participation),
                [(i, parts.get(str(i.artefact_id))) for i in parcel.waiting or parcel.items],
            )
            for parcel in page
        ],
        "only_waiting": bool(waiting),
        "code": segno.make_qr(link, error="q").svg_data_uri(scale=3, light="#fff"),
        "sender": pilot_address(comparison),
    }
    return render(request, f"circulation/{template}.html", context)
