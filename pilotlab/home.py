"""The first page, and the answer to a health check."""

from django.core.paginator import Paginator
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from comparisons.jobs.turns import fault_of_workers
from comparisons.models import Comparison
from comparisons.pages.agenda import agenda_of
from comparisons.policy import accesses_of
from participants.rules import public, signed_in, user_of

COMPARISONS_PER_PAGE = 20
ITEMS_SHOWN = 5


@signed_in
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    page = Paginator(accesses_of(user_of(request)), COMPARISONS_PER_PAGE).get_page(
        request.GET.get("page")
    )
    agenda = agenda_of(list(page))
    rows = []
    for access in page:
        items = agenda[access.comparison.id]
        shown = [item for n, item in enumerate(items) if n < ITEMS_SHOWN or item.always_shown]
        rows.append({"access": access, "items": shown, "more": len(items) - len(shown)})
    return render(request, "pilotlab/home.html", {"page": page, "rows": rows})


@public
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        Comparison.objects.exists()
        # The workers may be told to start only after the web server is well.
        if request.GET.get("only") != "web" and (fault := fault_of_workers()):
            return HttpResponse(f"{fault}\n", content_type="text/plain; charset=utf-8", status=503)
    except DatabaseError:
        return HttpResponse("database unavailable\n", content_type="text/plain", status=503)
    return HttpResponse("ok\n", content_type="text/plain")
