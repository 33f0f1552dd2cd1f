"""The papers that go with the case: the delivery form, and the label with its QR code."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.selectors import (
    address_of,
    cargo_of,
    next_visit,
    plan_of,
)
from comparisons.circulation.services.incidents import own_visit
from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from participants.links import absolute_url


def pilot_address(comparison: Comparison) -> str:
    pilot = comparison.participations.filter(is_pilot=True).order_by("laboratory__acronym").first()
    return (address_of(pilot) or str(pilot)) if pilot else ""


def consignment(visit: Visit) -> dict[str, Any]:
    onward = next_visit(visit)
    address = address_of(onward.participation) if onward else ""
    return {"visit": visit, "onward": onward, "address": address}


@comparison_view(Action.ACT_FOR_LAB)
def delivery_form(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    visit = own_visit(access, visit_id)
    context = consignment(visit) | {
        "sender": address_of(visit.participation),
        "cargo": access.sight.told_in(cargo_of(visit)),
        "shipment": visit.checklist(Checklist.Kind.SHIPMENT),
    }
    return render(request, "circulation/delivery_form.html", context)


@comparison_view(Action.VIEW_ROSTER)
def label(request: HttpRequest, access: Access, loop_id: UUID) -> HttpResponse:
    import segno

    loop = one_of(access.comparison.loops.all(), loop_id)
    if not all(access.sees_artefact(each.owner_id) for each in loop.artefacts.all()):
        raise Hidden
    link = absolute_url("circulation:case", access.comparison.id, loop.id)
    context = {
        "loop": loop,
        "name": access.sight.told(loop.name),
        "contents": access.sight.told_in(list(loop.artefacts.values_list("name", "serial_number"))),
        "link": link,
        "code": segno.make_qr(link, error="q").svg_data_uri(scale=4, light="#fff"),
        "owner": pilot_address(access.comparison),
    }
    return render(request, "circulation/label.html", context)


@comparison_view(Action.VIEW_ROSTER)
def case(request: HttpRequest, access: Access, loop_id: UUID) -> HttpResponse:
    """Where the label's QR code leads: to whatever this person has to do with the case next."""
    comparison = access.comparison
    route = plan_of(comparison).route(one_of(comparison.loops.all(), loop_id).id)
    ahead = [stop for stop in route.stops[max(route.past - 1, 0) :] if not stop.shipped_on]
    own = [stop for stop in ahead if access.acts_for(stop.lab.id)]
    if own and not own[0].has_begun:
        return redirect("circulation:receipt", comparison.id, own[0].id)
    if stops := own or (ahead if access.can(Action.MANAGE_SCHEDULE) else []):
        return redirect("circulation:visit", comparison.id, stops[0].id)
    messages.info(
        request,
        "Your lab has no further visit in this loop. If you have the shipping case, "
        "tell the pilot.",
    )
    return redirect("circulation:index", comparison.id)
