"""What the pages of one form have in common."""

from typing import Any

from django.http import HttpRequest, HttpResponseRedirect, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from comparisons.circulation.models import Visit
from comparisons.policy import Access
from comparisons.protocol.models import Measurand, Protocol
from comparisons.submissions.layout import form_title
from comparisons.submissions.models import Submission
from comparisons.submissions.sealing import why_locked
from comparisons.submissions.services import Outcome


def pressed(request: HttpRequest, button: str) -> QueryDict | None:
    """The posted data, if this is the one of the page's forms that was sent."""
    return request.POST if request.POST.get("do") == button else None


def pressed_with_files(request: HttpRequest, button: str) -> tuple[Any, Any]:
    return (request.POST, request.FILES) if pressed(request, button) else (None, None)


def form_context(access: Access, visit: Visit, measurand: Measurand | None) -> dict[str, Any]:
    """With no measurand, of the joint form."""
    ids = [access.comparison.id, visit.id]
    pages = {"form": "joint", "grid": "joint-grid", "workbook": "joint-workbook"}
    if measurand:
        ids, pages = [*ids, measurand.id], {name: name for name in (*pages, "revisions")}
    return {
        "visit": visit,
        "measurand": measurand,
        "form_title": form_title(visit, measurand, access.sight.told),
        "locked": why_locked(access, visit) if visit.scored_on else "",
        "lab_reports": Protocol.in_force(access.comparison.id).lab_reports,
        "on_behalf": not access.acts_for(visit.participation_id),
        **{f"{name}_url": reverse(f"submissions:{page}", args=ids) for name, page in pages.items()},
    }


def to_outcome(access: Access, outcome: Outcome) -> HttpResponseRedirect:
    page = "receipt" if isinstance(outcome, Submission) else "change"
    return redirect(f"submissions:{page}", access.comparison.id, outcome.id)
