"""The final reports of a named comparison, for anybody, while the staff keep the page open."""

from uuid import UUID

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from comparisons.errors import Hidden
from comparisons.files.stored import stored_attachment
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from participants.rules import public
from reports import selectors, services
from reports.models import PublicPage, ReportVersion


def _finals(page_id: UUID) -> list[ReportVersion]:
    comparison = one_of(PublicPage.objects.filter(is_open=True), page_id).comparison
    finals = list(selectors.releases_of(comparison).filter(stage=Comparison.Stage.FINAL))
    if comparison.is_coded or not finals:
        raise Hidden
    return finals


@public
@require_safe
def page(request: HttpRequest, page_id: UUID) -> HttpResponse:
    finals = _finals(page_id)
    files = selectors.files_of(finals).filter(participation=None)
    context = {
        "page_id": page_id,
        "subject": finals[0].comparison,
        "finals": [(each, [f for f in files if f.version_id == each.id]) for each in finals],
    }
    return render(request, "reports/public.html", context)


@public
@require_safe
def download(request: HttpRequest, page_id: UUID, report_file_id: UUID) -> FileResponse:
    files = selectors.files_of(_finals(page_id))
    return stored_attachment(one_of(files.filter(participation=None), report_file_id).file)


@comparison_view(Action.RELEASE)
@require_POST
def switch(request: HttpRequest, access: Access) -> HttpResponse:
    services.set_public_page(access, is_open="open" in request.POST)
    return redirect("reports:index", access.comparison.id)
