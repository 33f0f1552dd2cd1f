"""The grid in which a lab types its results. `static/submissions.js` saves it on the way."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from comparisons.errors import Refused
from comparisons.pages.web import comparison_view, posted
from comparisons.policy import Access, Action
from comparisons.submissions import blank_form, drafts
from comparisons.submissions.forms import GridPageForm
from comparisons.submissions.joint.layout import JointLayout
from comparisons.submissions.layout import FormLayout
from comparisons.submissions.models import Way
from comparisons.submissions.selectors import any_form_of, latest_number, revisions_of
from comparisons.submissions.views.frame import form_context, pressed
from comparisons.tables.headings import heading_of

_ADDED_ROWS = 5


@never_cache  # "Back" must show the draft as it is now.
@comparison_view(Action.VIEW_FORMS)
def grid(
    request: HttpRequest, access: Access, visit_id: UUID, measurand_id: UUID | None = None
) -> HttpResponseBase:
    visit, measurand = any_form_of(access, visit_id, measurand_id)
    if measurand:
        layout, latest = FormLayout(measurand), revisions_of(visit, measurand).last()
        columns, protocol = blank_form.grid_columns(layout), layout.protocol
        sealed = blank_form.grid_of(layout, list(latest.results.all()) if latest else [])
    elif (joint := JointLayout(visit)).layouts:
        columns, protocol, sealed = joint.columns(), joint.protocol, joint.grid()
        latest = visit.submissions.order_by("sealed_at").last()
    else:
        return redirect("submissions:index", access.comparison.id)
    revision = latest_number(visit, measurand)
    kept = drafts.own_drafts(access).filter(visit=visit, measurand=measurand, way=Way.GRID).first()
    if pressed(request, "restart"):
        if kept and kept.based_on < revision:
            drafts.discard_draft(access, draft_id=kept.id)
        return redirect(request.path)
    based_on = kept.based_on if kept else revision
    initial = {"seen": drafts.stamp_of(kept), "based_on": based_on, "edit": 0}
    known, refusal = GridPageForm(posted(request), initial=initial), None
    if request.method == "POST":
        cells = _typed(request, [column.key for column in columns])
        # A page that does not say what it has seen has seen nothing.
        page = drafts.GridPage(**known.cleaned_data) if known.is_valid() else drafts.GridPage("", 0)
        if pressed(request, "replace"):
            page = replace(page, seen=drafts.stamp_of(kept))
        try:
            kept = drafts.save_grid(
                access, visit_id=visit_id, measurand_id=measurand_id, page=page, **cells
            )
        except Refused as refused:
            refusal = refused
        if pressed(request, "autosave"):
            status = 409 if isinstance(refusal, drafts.OtherTab) else 400 if refusal else 200
            return HttpResponse(str(refusal or ""), content_type="text/plain", status=status)
        if kept and not refusal:
            return redirect(kept.url if pressed(request, "check") else request.path)
    elif kept:
        # The protocol may have gained an analyte since the draft began.
        known_rows = {_names(row) for row in kept.grid["rows"]}
        added = [row for row in sealed["rows"] if not measurand and _names(row) not in known_rows]
        cells = kept.grid | {"rows": kept.grid["rows"] + added}
    else:
        cells = sealed
    headings = ["Uncertainty" if c.key == "uncertainty" else heading_of(c) for c in columns]
    context = form_context(access, visit, measurand) | {
        "refusal": refusal,
        "other_tab": isinstance(refusal, drafts.OtherTab),
        "known": known,
        "kept": kept,
        "later": latest if based_on < revision else None,
        "kinds": blank_form.UNCERTAINTY_KINDS,
        "uncertainty": cells["uncertainty"],
        "headings": headings,
        "protocol": protocol,
        "offering": {column.key: column.choices for column in columns if column.choices},
        # Row 1 is the headings, as in the messages about it.
        "rows": [
            (n, [(c.key, h, row.get(c.key, "")) for c, h in zip(columns, headings, strict=True)])
            for n, row in enumerate(cells["rows"], 2)
        ],
    }
    return render(request, "submissions/grid.html", context)


def _names(row: dict[str, str]) -> tuple[str, str]:
    return row.get("artefact", ""), row.get("measurand", "")


def _typed(request: HttpRequest, keys: list[str]) -> dict[str, Any]:
    typed = zip_longest(*(request.POST.getlist(f"cell-{key}") for key in keys), fillvalue="")
    rows = [dict(zip(keys, row, strict=True)) for row in typed]
    rows += [{}] * _ADDED_ROWS if pressed(request, "rows") else []
    return {"uncertainty": request.POST.get("uncertainty", ""), "rows": rows}
