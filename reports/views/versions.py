"""The list of versions, their files, and what changed between two."""

from uuid import UUID

from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import stored_attachment
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.protocol.continuous import is_audit
from participants.links import absolute_url
from reports import selectors, services
from reports.changed_numbers import changed_numbers
from reports.continuous import views as continuous
from reports.gathering import gather
from reports.gathering.evaluations import shown_evaluations, stale_among
from reports.models import PublicPage, ReportFile


@comparison_view(Action.VIEW)
@require_safe
def index(request: HttpRequest, access: Access) -> HttpResponse:
    if is_audit(access.comparison):
        return continuous.index(request, access)
    releases = selectors.readable_releases(access)
    files = [each for each in selectors.readable_files(access, releases) if not each.participation]
    pdfs = {each.version_id: each for each in files if each.kind == ReportFile.PDF}
    context: dict[str, object] = {
        "page": "index",
        "releases": [(version, pdfs.get(version.id)) for version in releases],
    }
    if access.can(Action.WRITE_REPORT):
        context |= _for_staff(access)
    return render(request, "reports/index.html", context)


def _for_staff(access: Access) -> dict[str, object]:
    comparison = access.comparison
    drafts = comparison.report_versions.filter(stage="").select_related("job", "made_by")
    made = drafts.exclude(content_sha256="").first()
    public = PublicPage.objects.filter(comparison=comparison, is_open=True).first()
    context: dict[str, object] = {
        "newest_draft": drafts.first(),
        "draft": made,
        "draft_files": selectors.readable_files(access, [made]) if made else [],
        "prepared": selectors.prepared_version(comparison),
        "public_link": public and absolute_url("reports:public", public.id),
    }
    try:
        evaluations = shown_evaluations(comparison)
        is_behind = made is None or gather(made).digest() != made.content_sha256
    except Refused as refusal:
        return context | {"no_evaluation": str(refusal)}
    return context | {"is_stale": bool(stale_among(evaluations)), "draft_is_behind": is_behind}


@comparison_view(Action.WRITE_REPORT)
@require_POST
def draft(request: HttpRequest, access: Access) -> HttpResponse:
    services.make_draft(access, all_formats="all_formats" in request.POST)
    return redirect("reports:index", access.comparison.id)


@comparison_view(Action.VIEW)
@require_safe
def download(request: HttpRequest, access: Access, report_file_id: UUID) -> FileResponse:
    return stored_attachment(selectors.readable_file(access, report_file_id).file)


@comparison_view(Action.VIEW)
@require_safe
def changes(request: HttpRequest, access: Access) -> HttpResponse:
    versions = selectors.readable_releases(access)
    if access.can(Action.WRITE_REPORT):
        made = access.comparison.report_versions.exclude(content_sha256="")
        unreleased = [selectors.prepared_version(access.comparison), made.filter(stage="").first()]
        versions += [each for each in unreleased if each and each.is_made]
        versions.sort(key=lambda each: each.created_at, reverse=True)
    context: dict[str, object] = {"page": "changes", "versions": versions}
    by_id = {str(each.id): each for each in versions}
    if any(request.GET[side] not in by_id for side in ("from", "to") if side in request.GET):
        raise Hidden
    if len(versions) > 1:
        after = by_id.get(request.GET.get("to", ""), versions[0])
        earlier = [each for each in versions if each.created_at < after.created_at] or [after]
        usual = next((each for each in earlier if each.released_at), earlier[0])
        before = by_id.get(request.GET.get("from", ""), usual)
        rows = Paginator(changed_numbers(before, after), 200).get_page(request.GET.get("page"))
        context |= {"before": before, "after": after, "rows": rows}
    return render(request, "reports/changes.html", context)
