"""One page for each part of the protocol that the pilot edits."""

from typing import Any
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile
from django.forms import BooleanField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from comparisons.lookup import one_of
from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted, refusals_as_messages
from comparisons.policy import Access, Action
from comparisons.protocol import forms, selectors, services
from comparisons.protocol.corrections import read_constants, write_constants
from comparisons.protocol.models import Artefact, Measurand, Protocol
from comparisons.protocol.pasting import read_lines, read_points, write_points
from comparisons.protocol.presets import PRESETS, preset_measurand
from comparisons.protocol.selectors import fields_of
from comparisons.protocol.services.attachments import LARGEST_MB
from comparisons.protocol.services.measurands import add_to_own_artefacts, save_on_all_artefacts
from comparisons.roster.selectors import labs_of

pilot_view = comparison_view(Action.EDIT_PROTOCOL)


@pilot_view
def identity(request: HttpRequest, access: Access) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        services.save_identity(access, **values)
        return redirect(_protocol(access))

    initial = fields_of(access.comparison, ("identifier", "kind", "title", "version"))
    form = forms.IdentityForm(posted(request), initial=initial)
    return form_page(request, form, act, title="The comparison", cancel_url=_protocol(access))


@pilot_view
def terms(request: HttpRequest, access: Access) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        services.save_terms(access, **values)
        return redirect(_protocol(access))

    protocol = Protocol.objects.get(comparison=access.comparison)
    initial = fields_of(protocol, (*selectors.TERMS, "version"))
    form = forms.TermsForm(
        posted(request),
        initial=initial,
        is_coded=access.comparison.is_coded,
        scored=_is_scored(access),
        rearranging="arrangement" in request.GET,
    )
    title = "Deadlines, limits and evaluation"
    return form_page(request, form, act, title=title, cancel_url=_protocol(access))


@pilot_view
def checklists(request: HttpRequest, access: Access) -> HttpResponse:
    def act(version: int | None, **texts: str) -> HttpResponse:
        steps = {moment: read_lines(text) for moment, text in texts.items()}
        services.save_checklists(access, version=version, **steps)
        return redirect(_protocol(access, "checklists"))

    steps = selectors.working_copy(access.comparison)["checklists"]
    initial: dict[str, Any] = {moment: "\n".join(texts) for moment, texts in steps.items()}
    initial["version"] = Protocol.objects.get(comparison=access.comparison).version
    return form_page(
        request,
        forms.ChecklistsForm(posted(request), initial=initial),
        act,
        title="Checklists",
        intro="Labs always check the shipping case, each item of the packing lists and each "
        "shock sensor. Add any other steps here.",
        cancel_url=_protocol(access),
    )


@pilot_view
def section(
    request: HttpRequest, access: Access, prosesection_id: UUID | None = None
) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        saved = services.save_section(access, section_id=prosesection_id, **values)
        return redirect(_protocol(access, saved.id))

    initial, context = {}, {"title": "Add a section"}
    if prosesection_id:
        found = one_of(access.comparison.protocol_sections.all(), prosesection_id)
        initial = fields_of(found, ("title", "text", "version"))
        context = _existing(access, "section", found.id, found.title)
    form = forms.SectionForm(posted(request), initial=initial)
    return form_page(request, form, act, cancel_url=_protocol(access), **context)


@pilot_view
def artefact(request: HttpRequest, access: Access, artefact_id: UUID | None = None) -> HttpResponse:
    def act(parts: str, sensors: str, **values: Any) -> HttpResponse:
        saved = services.save_artefact(
            access,
            artefact_id=artefact_id,
            parts=read_lines(parts),
            sensors=read_lines(sensors),
            **values,
        )
        if artefact_id:
            return redirect(_protocol(access, saved.id))
        return redirect("protocol:add-measurand", access.comparison.id, saved.id)

    initial: dict[str, Any] = {}
    is_item = selectors.has_test_items(access.comparison)
    context = {"title": "Add a test item" if is_item else "Add an artefact"}
    if artefact_id:
        found = one_of(access.comparison.artefacts.all(), artefact_id)
        initial = selectors.artefact_content(found) | {"version": found.version}
        initial |= {name: "\n".join(initial[name]) for name in ("parts", "sensors")}
        context = _existing(access, "artefact", found.id, found.name)
        context |= {"noun": "test item"} if is_item else {}
    labs = labs_of(access.comparison) if _has_own_artefacts(access) else ()
    owners = [(lab.id, str(lab)) for lab in labs]
    form = forms.ArtefactForm(posted(request), initial=initial, owners=owners)
    return form_page(request, form, act, cancel_url=_protocol(access), **context)


@pilot_view
def add_measurand(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    owner = one_of(access.comparison.artefacts.all(), artefact_id)
    return _measurand_page(request, access, owner, None)


@pilot_view
def measurand(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    found = one_of(Measurand.objects.filter(artefact__comparison=access.comparison), measurand_id)
    return _measurand_page(request, access, found.artefact, found)


def _measurand_page(
    request: HttpRequest, access: Access, owner: Artefact, found: Measurand | None
) -> HttpResponse:
    def act(points: str, on_all: bool = False, **values: Any) -> HttpResponse:
        values["points"] = read_points(points, values["axes"])
        if "constants" in values:
            values["constants"] = read_constants(values["constants"])
        if found and on_all:
            save_on_all_artefacts(access, measurand_id=found.id, **values)
        elif on_all:
            add_to_own_artefacts(access, **values)
        else:
            services.save_measurand(
                access, artefact_id=owner.id, measurand_id=found.id if found else None, **values
            )
        return redirect(_protocol(access, owner.id))

    # A new measurand usually has the set points of the one before.
    model = found or Measurand.objects.filter(artefact__comparison=access.comparison).last()
    initial = selectors.measurand_content(model) if model else {"axes": [], "points": []}
    initial |= {"points": write_points(initial["points"]), "version": found and found.version}
    sealed = bool(found and found.submissions.exists())
    if not sealed and (not found or "preset" in request.GET):
        units = [each["unit"] for each in initial.get("columns", []) if each["key"] == "reference"]
        units += [axis["unit"] for axis in initial["axes"][-1:]] + [initial.get("unit", "")]
        usual = "stated" if selectors.has_test_items(access.comparison) else "ratio"
        initial |= preset_measurand(request.GET.get("preset", usual), reading_unit=units[0])
    context = {"title": f"Add a measurand to {owner}"}
    if found:
        context = _existing(access, "measurand", found.id, str(found))
    further = {*selectors.CORRECTION_FIELDS, "constants"}
    if not found:
        initial = {name: value for name, value in initial.items() if name not in further}
    corrected = "corrections" in request.GET or bool(further & initial.keys())
    initial["constants"] = write_constants(initial.get("constants", ()))
    form_class = forms.CorrectedMeasurandForm if corrected else forms.MeasurandForm
    worded = any("kind" in column for column in initial.get("columns", ()))
    scored = worded or "sigma_pt" in initial or _is_scored(access)
    form = form_class(posted(request), initial=initial, scored=scored)
    if owner.owner_id:
        form.groups = {**form.groups, "All labs' artefacts": ["on_all"]}
        form.fields["on_all"] = BooleanField(
            label=f"{'Change' if found else 'Add'} this measurand on every lab's artefacts",
            help_text="An artefact that has other constants keeps them." * bool(found),
            required=False,
            initial=True,
        )
    return form_page(
        request,
        form,
        act,
        template="protocol/measurand.html",
        sealed=sealed,
        corrected=corrected,
        presets={key: text.partition(":")[0] for key, text in PRESETS.items()},
        cancel_url=_protocol(access),
        **context,
    )


@pilot_view
def add_attachment(request: HttpRequest, access: Access) -> HttpResponse:
    def act(file: UploadedFile, **values: Any) -> HttpResponse:
        content = file.read(LARGEST_MB * 2**20 + 1)
        services.add_attachment(access, name=file.name or "", content=content, **values)
        return redirect(_protocol(access, values["artefact_id"] or "identity"))

    form = forms.AttachmentForm(
        posted(request),
        request.FILES or None,
        comparison=access.comparison,
        initial={"artefact_id": request.GET.get("artefact")},
    )
    title = "Add a photo or manual"
    return form_page(request, form, act, title=title, submit="Add", cancel_url=_protocol(access))


@pilot_view
@require_POST
def move_section(request: HttpRequest, access: Access, prosesection_id: UUID) -> HttpResponse:
    services.move_section(access, section_id=prosesection_id, up=request.POST.get("way") == "up")
    return redirect(_protocol(access, prosesection_id))


@pilot_view
@require_POST
def remove_section(request: HttpRequest, access: Access, prosesection_id: UUID) -> HttpResponse:
    services.delete_section(access, section_id=prosesection_id)
    return redirect(_protocol(access))


@pilot_view
@require_POST
def remove_artefact(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    found = one_of(access.comparison.artefacts.all(), artefact_id)
    with refusals_as_messages(request):
        services.delete_artefact(access, artefact_id=found.id)
    return redirect(_protocol(access))


@pilot_view
@require_POST
def remove_measurand(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    found = one_of(Measurand.objects.filter(artefact__comparison=access.comparison), measurand_id)
    with refusals_as_messages(request):
        services.delete_measurand(access, measurand_id=found.id)
    return redirect(_protocol(access))


@pilot_view
@require_POST
def remove_attachment(request: HttpRequest, access: Access, attachment_id: UUID) -> HttpResponse:
    services.remove_attachment(access, attachment_id=attachment_id)
    return redirect(_protocol(access))


def _is_scored(access: Access) -> bool:
    protocol = Protocol.objects.get(comparison=access.comparison)
    return access.comparison.is_coded or selectors.has_scoring(protocol)


def _has_own_artefacts(access: Access) -> bool:
    protocol = Protocol.objects.get(comparison=access.comparison)
    return protocol.arrangement == Protocol.Arrangement.OWN_ARTEFACTS


def _existing(access: Access, noun: str, record_id: UUID, name: str) -> dict[str, str]:
    url = reverse(f"protocol:remove-{noun}", args=[access.comparison.id, record_id])
    return {"title": name, "remove_url": url, "noun": noun}


def _protocol(access: Access, part: object = "") -> str:
    url = reverse("protocol:index", args=[access.comparison.id])
    return f"{url}#part-{part}" if part else url
