"""The pages on which the pilot writes the report."""

from itertools import islice
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_POST, require_safe

from analysis.decided import decisions_in_force
from analysis.decisions.settings import LinkToParent
from analysis.selectors import figure_cache
from comparisons.errors import Hidden, Refused
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from reports import selectors, services
from reports.content.arrangement import is_own, section_of
from reports.content.edition import Edition
from reports.content.outline import WRITTEN
from reports.content.report import Composition
from reports.document.markup import excess_in
from reports.forms import PictureForm, ReferenceForm, SectionForm, SettingsForm
from reports.gathering import working_edition
from reports.gathering.evaluations import other_scenarios
from reports.outlines import texts_of
from reports.renderers.preview import preview_html

_SHOWN_PLACEHOLDERS = 60


@comparison_view(Action.WRITE_REPORT)
@require_safe
def contents(request: HttpRequest, access: Access) -> HttpResponse:
    comparison, edition = access.comparison, working_edition(access.comparison)
    texts = comparison.section_texts.filter(is_generated=False).select_related("edited_by")
    written = {each.key: each for each in texts}
    composition = Composition(edition) if edition else None
    titles = texts_of(comparison, edition)
    early = [key for key in titles if section_of(key) in WRITTEN or is_own(key)]
    present = composition.prose if composition else early
    broken = dict.fromkeys(composition.broken if composition else ())
    context = {
        "page": "contents",
        "has_evaluation": edition is not None,
        "sections": [
            {
                "key": key,
                "title": title,
                "written": written.get(key),
                "is_present": key in present or not composition,
                "has_generated": not composition or bool(composition.defaults.get(key)),
                "is_within": section_of(key) != key,
                "broken": [each.message for each in broken if each.field == key],
            }
            for key, title in titles.items()
            if key in present or key in written
        ],
        "pictures": comparison.report_pictures.all(),
        "references": comparison.report_references.all(),
    }
    return render(request, "reports/contents.html", context)


def _preview(edition: Edition | None, key: str, text: str) -> dict[str, object]:
    if edition is None:
        return {"no_preview": "The preview needs an evaluation."}
    if excess := excess_in(text):
        return {"no_preview": excess}
    try:
        return {"preview": mark_safe(preview_html(edition, key, text, figure_cache()))}
    except Refused as refusal:
        return {"no_preview": str(refusal)}


@comparison_view(Action.WRITE_REPORT)
def section(request: HttpRequest, access: Access, key: str) -> HttpResponse:
    comparison, edition = access.comparison, working_edition(access.comparison)
    # A text that was begun can be saved, although somebody has removed its section meanwhile.
    titles = texts_of(comparison, edition, with_removed=request.method == "POST")
    if key not in titles:
        raise Hidden
    composition = Composition(edition.showing(section_of(key))) if edition else None
    generated = composition.defaults.get(key, "") if composition else ""
    stored = comparison.section_texts.filter(key=key).first()
    is_written = stored is not None and not stored.is_generated
    initial = {
        "text": stored.text if stored and is_written else generated,
        "version": stored.version if stored else 0,
    }
    form = SectionForm(posted(request), initial=initial)
    if form.is_valid() and "preview" not in request.POST:
        text = form.cleaned_data["text"]
        # Text that was left as generated goes on following the facts.
        unchanged = text.splitlines() == generated.strip().splitlines()
        with refusals_on(form):
            services.save_section(
                access,
                key=key,
                text=None if unchanged or "reset" in request.POST else text,
                version=form.cleaned_data["version"],
            )
            messages.success(request, f"“{titles[key]}” is saved.")
            return redirect("reports:contents", comparison.id)
    offered = composition.placeholders() if composition else []
    words = request.GET.get("find", "").casefold().split()
    fitting = (
        each
        for each in offered
        if all(word in f"{each.name} {each.description}".casefold() for word in words)
    )
    context = {
        "page": "contents",
        "key": key,
        "title": titles[key],
        "form": form,
        "is_written": is_written,
        "has_generated": bool(generated) or (edition is None and key in WRITTEN),
        "is_hidden": edition and not edition.shows(section_of(key)),
        "earlier_text": stored.text if stored and not is_written else "",
        "their_text": initial["text"] if form.non_field_errors() else "",
        "placeholders": composition is not None,
        "found": list(islice(fitting, _SHOWN_PLACEHOLDERS)),
        "more": next(fitting, None) is not None,
        **_preview(edition, key, form["text"].value() or ""),
    }
    return render(request, "reports/section.html", context)


@comparison_view(Action.WRITE_REPORT)
@require_POST
def preview(request: HttpRequest, access: Access, key: str) -> HttpResponse:
    if key not in texts_of(access.comparison, with_removed=True):
        raise Hidden
    context = _preview(working_edition(access.comparison), key, request.POST.get("text", ""))
    return render(request, "reports/section_preview.html", context)


def _has_parent(comparison: Comparison) -> bool:
    linked = any(each.kind == LinkToParent.name for each in decisions_in_force(comparison))
    return linked or bool(Protocol.in_force(comparison.id).parent)


@comparison_view(Action.WRITE_REPORT)
def settings(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    stored = selectors.settings_of(comparison)
    authors = ("; ".join(filter(None, (a["name"], a["affiliation"]))) for a in stored.authors)
    form = SettingsForm(
        posted(request),
        coded=comparison.is_coded,
        has_parent=bool(stored.parent_citation) or _has_parent(comparison),
        scenarios=[(each.id, each.name) for each in other_scenarios(comparison)],
        initial={
            "version": stored.version,
            "authors": "\n".join(authors),
            "provider": stored.provider,
            "authorised_by": stored.authorised_by,
            "lists_participants": stored.lists_participants,
            "plots_per_page": stored.plots_per_page,
            "appends_documents": stored.appends_documents,
            "parent_citation": stored.parent_citation,
            "other_scenario_ids": [each.id for each in stored.other_scenarios.all()],
        },
    )
    if form.is_valid():
        with refusals_on(form):
            services.save_settings(access, **form.cleaned_data)
            messages.success(request, "The report's settings are saved.")
            return redirect("reports:index", comparison.id)
    return render(request, "reports/settings.html", {"page": "settings", "form": form})


@comparison_view(Action.WRITE_REPORT)
def picture(request: HttpRequest, access: Access, picture_id: UUID | None = None) -> HttpResponse:
    back = reverse("reports:contents", args=[access.comparison.id])
    initial = {}
    if picture_id:
        if "remove" in request.POST:
            services.remove_picture(access, picture_id=picture_id)
            return redirect(back)
        stored = one_of(access.comparison.report_pictures.all(), picture_id)
        initial = {"name": stored.name, "caption": stored.caption, "version": stored.version}
    form = PictureForm(posted(request), request.FILES or None, initial=initial)
    form.fields["content"].required = picture_id is None
    if form.is_valid():
        with refusals_on(form):
            services.save_picture(access, picture_id=picture_id, **form.cleaned_data)
            return redirect(back)
    title = "Change a picture" if picture_id else "Add a picture"
    return render(request, "forms/page.html", {"title": title, "form": form, "cancel_url": back})


@comparison_view(Action.WRITE_REPORT)
def reference(
    request: HttpRequest, access: Access, reference_id: UUID | None = None
) -> HttpResponse:
    back = reverse("reports:contents", args=[access.comparison.id])
    initial = {}
    if reference_id:
        if "remove" in request.POST:
            services.remove_reference(access, reference_id=reference_id)
            return redirect(back)
        stored = one_of(access.comparison.report_references.all(), reference_id)
        initial = {"name": stored.name, "text": stored.text, "version": stored.version}
    form = ReferenceForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            services.save_reference(access, reference_id=reference_id, **form.cleaned_data)
            return redirect(back)
    title = "Change a reference" if reference_id else "Add a reference"
    return render(request, "forms/page.html", {"title": title, "form": form, "cancel_url": back})
