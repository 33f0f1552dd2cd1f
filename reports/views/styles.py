"""The page of a report's house style, with the styles that this person has saved."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from comparisons.files.stored import read_file
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action
from reports import selectors, services
from reports.document.model import Picture
from reports.document.pictures import place
from reports.document.style import USUAL_COLOUR
from reports.forms import KeepStyleForm, StyleForm
from reports.models import HouseStyle
from reports.renderers.html import data_url


@comparison_view(Action.WRITE_REPORT)
def style(request: HttpRequest, access: Access) -> HttpResponse:
    stored = selectors.settings_of(access.comparison)
    initial = {name: getattr(stored, name) for name in (*HouseStyle.FIELDS, "version")}
    initial["colour"] = stored.colour or USUAL_COLOUR
    form = StyleForm(
        posted(request), request.FILES or None, initial=initial, has_logo=stored.logo is not None
    )
    if form.is_valid():
        with refusals_on(form):
            services.save_style(access, **form.cleaned_data)
            messages.success(request, "The house style of this report is saved.")
            return redirect("reports:style", access.comparison.id)
    logo = place(Picture(read_file(stored.logo)), 170, 62) if stored.logo else None
    context = {
        "page": "style",
        "form": form,
        "logo": logo and data_url(logo.data, logo.media_type),
        "saved": access.user.saved_styles.defer("logo", "outline"),
    }
    return render(request, "reports/style.html", context)


@comparison_view(Action.WRITE_REPORT)
def keep(request: HttpRequest, access: Access) -> HttpResponse:
    back = redirect("reports:style", access.comparison.id)
    form = KeepStyleForm(posted(request), has_styles=access.user.saved_styles.exists())
    if form.is_valid():
        with refusals_on(form):
            kept = services.keep_style(access, **form.cleaned_data)
            messages.success(request, f"You can now use “{kept.name}” in other comparisons.")
            return back
    context = {
        "title": "Keep this style for other comparisons",
        "intro": "Pilotlab keeps a copy of the house style and the outline as they were last "
        "saved. It does not copy the texts of the sections. Only you can see and use the copy.",
        "form": form,
        "submit": "Keep the style",
        "cancel_url": back.url,
    }
    return render(request, "forms/page.html", context)


@comparison_view(Action.WRITE_REPORT)
@require_POST
def saved(request: HttpRequest, access: Access, savedstyle_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        if "delete" in request.POST:
            services.delete_style(access.user, style_id=savedstyle_id)
            messages.success(request, "The style is deleted. Reports that used it do not change.")
        else:
            services.apply_style(access, style_id=savedstyle_id)
            messages.success(request, "This report now has a copy of that style and its outline.")
    return redirect("reports:style", access.comparison.id)
