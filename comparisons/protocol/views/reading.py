"""Reading the protocol, publishing it and accepting it."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from comparisons.errors import Hidden
from comparisons.files import stored
from comparisons.lookup import one_of
from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted
from comparisons.policy import Access, Action
from comparisons.protocol import services
from comparisons.protocol.differences import differences
from comparisons.protocol.forms import PublicationForm
from comparisons.protocol.models import Acceptance, Attachment
from comparisons.protocol.selectors import (
    Content,
    content_for,
    fingerprint,
    has_unused_sigma_pt,
    latest_version,
    protocol_for,
    working_copy,
)
from comparisons.protocol.wording import wording_of
from comparisons.roster.selectors import has_results, labs_of
from comparisons.sight import labs_named_in_title


@comparison_view(Action.VIEW_PROTOCOL)
@require_safe
def index(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    content, version = protocol_for(access)
    editable = access.can(Action.EDIT_PROTOCOL) and comparison.stage != comparison.Stage.FINAL
    context: dict[str, Any] = {
        "wording": wording_of(content),
        "version": version,
        "note": access.sight.told(version.note) if version else "",
        "latest": latest_version(comparison),
        "editable": editable,
        "has_own_artefacts": "combination" in content["terms"],
        "named_labs": labs_named_in_title(comparison) if editable else [],
        "has_unused_sigma_pt": editable and not version and _may_want_z(access, content),
    }
    own = labs_of(comparison).filter(id__in=access.own_lab_ids, withdrawn_on=None).first()
    if version and own and access.acts_for(own.id):
        accepted = own.acceptances.select_related("version").order_by("version__number").last()
        context |= {"own": own, "accepted": accepted}
        if accepted and accepted.version != version:
            context["changes"] = differences(content_for(access, accepted.version.content), content)
    if version and not access.can(Action.EDIT_PROTOCOL):
        context["being_revised"] = working_copy(comparison) != version.content
    return render(request, "protocol/index.html", context)


@comparison_view(Action.VIEW_PROTOCOL)
@require_safe
def version(request: HttpRequest, access: Access, protocolversion_id: UUID) -> HttpResponse:
    versions = access.comparison.protocol_versions
    shown = one_of(versions.all(), protocolversion_id)
    content = content_for(access, shown.content)
    context: dict[str, Any] = {
        "version": shown,
        "note": access.sight.told(shown.note),
        "versions": versions.defer("content"),
        "wording": wording_of(content),
    }
    if previous := versions.filter(number=shown.number - 1).first():
        context["changes"] = differences(content_for(access, previous.content), content)
    if access.can(Action.MANAGE_ROSTER):
        acceptances = Acceptance.objects.filter(version=shown).select_related("accepted_by")
        by_lab = {each.participation_id: each for each in acceptances}
        labs = labs_of(access.comparison).filter(withdrawn_on=None)
        context["labs"] = [(lab, by_lab.get(lab.id)) for lab in labs]
    return render(request, "protocol/version.html", context)


@comparison_view(Action.EDIT_PROTOCOL)
def publish(request: HttpRequest, access: Access) -> HttpResponse:
    def act(**values: str) -> HttpResponse:
        published = services.publish_version(access, **values)
        messages.success(request, f"Version {published.number} of the protocol is published.")
        return redirect("comparisons:index", access.comparison.id)

    content, last = working_copy(access.comparison), latest_version(access.comparison)
    form = PublicationForm(posted(request))
    form.fields["note"].required = last is not None
    return form_page(
        request,
        form,
        act,
        template="protocol/publish.html",
        seen=fingerprint(content),
        has_unused_sigma_pt=_may_want_z(access, content),
        number=last.number + 1 if last else 1,
        unchanged=last and last.content == content,
        changes=differences(last.content, content) if last else [],
    )


def _may_want_z(access: Access, content: Content) -> bool:
    """Once there are results, the page of the evaluation asks instead."""
    return has_unused_sigma_pt(content) and not has_results(access.comparison)


@comparison_view(Action.ACT_FOR_LAB)
@require_POST
def accept(
    request: HttpRequest, access: Access, protocolversion_id: UUID, participation_id: UUID
) -> HttpResponse:
    services.accept_version(
        access, version_id=protocolversion_id, participation_id=participation_id
    )
    messages.success(request, "Your lab has accepted the protocol.")
    return redirect("comparisons:index", access.comparison.id)


@comparison_view(Action.VIEW_PROTOCOL)
@require_safe
def download(request: HttpRequest, access: Access, attachment_id: UUID) -> HttpResponseBase:
    found = one_of(access.comparison.protocol_attachments.all(), attachment_id)
    if found.artefact and not access.sees_artefact(found.artefact.owner_id):
        raise Hidden
    versions = access.comparison.protocol_versions.all()
    if found.removed_at and not any(
        each["id"] == str(found.id) for kept in versions for each in kept.content["attachments"]
    ):
        raise Hidden
    content = stored.read_file(found.file)
    if found.kind == Attachment.Kind.PHOTO:  # Encoded here, so it is known to be a picture.
        return HttpResponse(content, content_type="image/jpeg")
    return stored.attachment(access.sight.told(found.file.name), content)
