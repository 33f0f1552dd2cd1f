"""The steps of a release: check, prepare, preview, release."""

import datetime
from dataclasses import replace
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from comparisons.errors import Hidden
from comparisons.mail.notices import forecast
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from comparisons.roster.models import Role
from comparisons.roster.selectors import labs_of
from reports import selectors, services, stages
from reports.checks import checklist, obstacles_to
from reports.forms import PrepareForm, ReleaseForm
from reports.models import HoldOverride
from reports.services.versions import COMMENT_DAYS, planned_version, readers_of


@comparison_view(Action.RELEASE)
def check(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    possible = stages.next_stages(comparison)
    version = planned_version(access, request.GET.get("stage", possible[0]))
    checks = checklist(version)
    holds = [each for each in checks if each.details]
    # A reason is offered again only while it covers the hold: anything new must be read first.
    overrides = HoldOverride.objects.filter(version__comparison=comparison)
    earlier = list(overrides.order_by("version__created_at"))
    initial = {
        hold.field: each.reason
        for hold in holds
        for each in earlier
        if each.title == hold.title and set(hold.details) <= set(each.details)
    }
    form = PrepareForm(posted(request), version=version, holds=holds, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            prepared = services.prepare_release(
                access,
                stage=version.stage,
                reason=form.cleaned_data.get("reason", ""),
                overrides={hold.key: form.cleaned_data.get(hold.field, "") for hold in holds},
            )
            return redirect("reports:release", comparison.id, prepared.id)
    context = {
        "page": "check",
        "version": version,
        "choices": [planned_version(access, stage) for stage in possible],
        "consequence": stages.consequence_of(comparison, version.stage),
        "holds": [(hold, form[hold.field] if hold.can_be_overridden else None) for hold in holds],
        "passed": [each for each in checks if not each.details],
        "is_blocked": not all(hold.can_be_overridden for hold in holds),
        "prepared": selectors.prepared_version(comparison),
        "form": form,
    }
    return render(request, "reports/check.html", context)


@comparison_view(Action.RELEASE)
def release(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    comparison = access.comparison
    version = selectors.readable_version(access, version_id)
    if version.released_at:
        return redirect("reports:version", comparison.id, version.id)
    if not version.stage:
        raise Hidden
    initial = {"reply_by": timezone.localdate() + datetime.timedelta(days=COMMENT_DAYS)}
    form = (forms.Form if version.is_final else ReleaseForm)(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            services.release_version(access, version_id=version.id, **form.cleaned_data)
            messages.success(request, f"{version} is released.")
            return redirect("reports:version", comparison.id, version.id)
    files = selectors.readable_files(access, [version])
    roles, lab_ids = readers_of(version)
    context = {
        "page": "check",
        "version": version,
        "files": [each for each in files if not each.participation],
        "signed": [each for each in files if each.signatures],
        "has_lab_files": any(each.participation for each in files),
        "labs": selectors.reporting_labs().filter(comparison=comparison),
        "obstacles": obstacles_to(version) if version.is_made or version.is_discarded else [],
        "consequence": stages.consequence_of(comparison, version.stage),
        "mail": forecast(access, roles=roles, lab_ids=lab_ids),
        "has_earlier": selectors.releases_of(comparison).exists(),
        "form": form,
    }
    return render(request, "reports/release.html", context)


@comparison_view(Action.RELEASE)
@require_POST
def discard(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    services.discard_version(access, version_id=version_id)
    return redirect("reports:check", access.comparison.id)


@comparison_view(Action.RELEASE)
@require_safe
def preview(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    """What one lab gets. The policy itself chooses the files, as it will for that lab."""
    version = selectors.readable_version(access, version_id)
    labs = access.comparison.participations.select_related("laboratory")
    lab = next((each for each in labs if str(each.id) == request.GET.get("lab")), None)
    if lab is None or not version.stage:
        raise Hidden
    as_lab = replace(
        access,
        roles=frozenset({Role.PARTICIPANT}),
        own_lab_ids=frozenset({lab.id}),
        has_withdrawn=bool(lab.withdrawn_on),
    )
    files = [
        each
        for each in selectors.files_of([version])
        if as_lab.may_read_edition(version.stage, lab_id=each.participation_id)
    ]
    context = {"page": "check", "version": version, "lab": lab, "files": files}
    others = as_lab.sight.labs(labs_of(access.comparison)).exclude(id=lab.id)
    context["known"] = None if as_lab.sight.is_whole else others
    return render(request, "reports/preview.html", context)
