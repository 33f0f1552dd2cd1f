"""The pages on which the pilot arranges the report."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from comparisons.errors import Hidden
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action
from reports import services
from reports.content.arrangement import PARTS
from reports.content.outline import WRITTEN
from reports.forms import NewSectionForm, TitleForm
from reports.gathering import working_edition
from reports.outlines import Line, lines_of


def _is_listed(line: Line) -> bool:
    """A generated part that this comparison lacks would only be in the way."""
    return line.has_content is not False or line.is_own or line.key in WRITTEN


def _back(access: Access, key: str = "") -> str:
    return reverse("reports:outline", args=[access.comparison.id]) + f"#{key}" * bool(key)


@comparison_view(Action.WRITE_REPORT)
def outline(request: HttpRequest, access: Access) -> HttpResponse:
    if request.method == "POST":
        asked, key = request.POST, request.POST.get("key", "")
        with refusals_as_messages(request):
            if "remove" in asked:
                services.remove_section(access, key=key)
            elif key:
                services.change_section(
                    access,
                    key=key,
                    is_shown={"yes": True, "no": False}.get(asked.get("show", "")),
                    before=asked.get("before", ""),
                    after=asked.get("after", ""),
                )
            return redirect(_back(access, key))
        return redirect(_back(access))
    lines = [*filter(_is_listed, lines_of(access.comparison, working_edition(access.comparison)))]
    parts = []
    for part, title in PARTS.items():
        own = [line for line in lines if line.part == part]
        parts.append((title, list(zip([None, *own], own, [*own[1:], None], strict=False))))
    return render(request, "reports/outline.html", {"page": "outline", "parts": parts})


@comparison_view(Action.WRITE_REPORT)
def add_section(request: HttpRequest, access: Access) -> HttpResponse:
    lines = [*filter(_is_listed, lines_of(access.comparison, working_edition(access.comparison)))]
    form = NewSectionForm(posted(request), lines=lines)
    if form.is_valid():
        after = form.cleaned_data["after"]
        is_appendix = any(line.key == after and line.part == "appendix" for line in lines)
        with refusals_on(form):
            entry = services.add_section(
                access,
                title=form.cleaned_data["title"],
                is_appendix=is_appendix or after == form.LAST_APPENDIX,
                after="" if after == form.LAST_APPENDIX else after,
            )
            messages.success(request, "The section is added. It is printed once it has a text.")
            return redirect("reports:section", access.comparison.id, entry.key)
    context = {"title": "Add a section or an appendix", "form": form, "submit": "Add"}
    return render(request, "forms/page.html", context | {"cancel_url": _back(access)})


@comparison_view(Action.WRITE_REPORT)
def rename_section(request: HttpRequest, access: Access, key: str) -> HttpResponse:
    lines = lines_of(access.comparison, working_edition(access.comparison))
    if (line := next((each for each in lines if each.key == key), None)) is None:
        raise Hidden
    initial = {"title": line.title, "version": line.version}
    form = TitleForm(posted(request), initial=initial, usual=line.usual_title)
    if form.is_valid():
        with refusals_on(form):
            services.change_section(access, key=key, **form.cleaned_data)
            return redirect(_back(access, key))
    context = {"title": f"Rename “{line.title}”", "form": form, "cancel_url": _back(access, key)}
    return render(request, "forms/page.html", context)
