"""The pilot's import of several labs' results from one table."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.roster.selectors import has_results
from comparisons.submissions import imports
from comparisons.submissions.display import cells_of, point_heading, used_headings
from comparisons.submissions.forms import NewMeasurandsForm, PasteForm, UploadForm
from comparisons.submissions.import_plan import PlannedMeasurand, Planner
from comparisons.submissions.models import ImportDraft
from comparisons.submissions.views.frame import pressed, pressed_with_files
from comparisons.submissions.views.questions import settle
from comparisons.tables import Table
from comparisons.tables.questions import Answers
from comparisons.tables.results import result_columns

_SENT = "sent"  # In the address of a table that this person sent, to explain it once it is gone.


@comparison_view(Action.ENTER_ON_BEHALF)
def start(request: HttpRequest, access: Access) -> HttpResponseBase:
    def keep(name: str, content: bytes) -> HttpResponseBase:
        draft = imports.start_import(access, name=name, content=content)
        url = reverse("submissions:import-draft", args=[access.comparison.id, draft.id])
        return redirect(f"{url}?{_SENT}")

    upload = UploadForm(*pressed_with_files(request, "upload"))
    upload.fields["file"].label = "File with the table"
    upload.fields["file"].help_text = "The file can be xlsx, xls, ods, CSV or TSV."
    if upload.is_valid():
        with refusals_on(upload):
            return keep(upload.cleaned_data["file"].name, upload.cleaned_data["file"].read())
    paste = PasteForm(pressed(request, "paste"))
    if paste.is_valid():
        with refusals_on(paste):
            return keep("pasted.txt", paste.cleaned_data["text"].encode())
    context = {"upload": upload, "paste": paste, **_about_protocol(access)}
    return render(request, "submissions/import.html", context)


def _about_protocol(access: Access) -> dict[str, bool]:
    protocol = Protocol.in_force(access.comparison.id)
    is_open = access.can(Action.EDIT_PROTOCOL) and not has_results(access.comparison)
    is_strict = protocol.uncertainty == "required" and protocol.verdict_by == "en"
    return {
        "has_analytes": protocol.joint_form,
        "may_want_z": access.comparison.is_coded and is_open and is_strict,
    }


@comparison_view(Action.ENTER_ON_BEHALF)
def review(request: HttpRequest, access: Access, importdraft_id: UUID) -> HttpResponseBase:
    try:
        return _review(request, access, imports.import_of(access, importdraft_id))
    except Hidden:
        if pressed(request, "confirm"):
            outcome = "This click imported nothing"
        elif _SENT in request.GET:
            outcome = "That page no longer exists"
        else:
            raise
        messages.warning(
            request,
            f"{outcome}: the table was already imported, or you replaced it with another table. "
            "The list below shows which forms are stored.",
        )
        return redirect("submissions:index", access.comparison.id)


def _review(request: HttpRequest, access: Access, draft: ImportDraft) -> HttpResponseBase:
    def save(answers: Answers) -> None:
        imports.set_import_answers(access, draft_id=draft.id, answers=answers)

    planner, table = Planner(access.comparison, draft.answers), Table()
    plan, refusal = None, None
    try:
        plan = planner.plan(read_file(draft.file), table)
    except Refused as refused:
        refusal = refused
    context = settle(
        request, refusal, table, result_columns(planner.any_layout), draft.answers, save
    )
    if context is None:
        return redirect(request.get_full_path())
    context |= _about_protocol(access)
    if plan:
        new = {m.key: m.layout.measurand.artefact.name for m in plan.measurands if m.is_new}
        names = NewMeasurandsForm(new, draft.answers, pressed(request, "confirm"))
        if names.is_valid():
            renamed = {k: v for k, v in names.cleaned_data.items() if v != draft.answers.get(k, "")}
            if renamed:  # A unit can change how the numbers are read.
                save(draft.answers | renamed)
                messages.info(request, "The table was read again. Check it, then import it.")
                return redirect(request.get_full_path())
            with refusals_on(names):
                sealed = imports.confirm_import(
                    access, draft_id=draft.id, fingerprint=request.POST.get("fingerprint", "")
                )
                forms = counted(len(sealed), "form")
                messages.success(request, f"Imported: {forms}. Next, evaluate the results.")
                return redirect("submissions:index", access.comparison.id)
        context |= {"plan": plan, "names": names, "tables": list(map(_shown, plan.measurands))}
    return render(request, "submissions/import_draft.html", context | {"draft": draft})


def _shown(planned: PlannedMeasurand) -> dict[str, Any]:
    names = [
        f"{form.lab}, visit {form.run}" if form.run > 1 else form.lab for form in planned.forms
    ]
    entries = list(zip(names, (form.entry for form in planned.forms), strict=True))
    rows = [(lab, r, cells_of(r, planned.layout)) for lab, entry in entries for r in entry.results]
    headings = used_headings([cells for _, _, cells in rows])
    warned: dict[str, list[str]] = {}  # The same warning for many labs is given once.
    for lab, entry in entries:
        for warning in entry.warnings:
            warned.setdefault(warning["text"], []).append(lab)
    return {
        "planned": planned,
        "point_heading": point_heading(planned.layout),
        "headings": headings,
        "rows": [(lab, r, [cells.get(h, "") for h in headings]) for lab, r, cells in rows],
        "warnings": [(", ".join(labs), text) for text, labs in warned.items()],
    }
