"""The pilot's part of a report: settings, prose, pictures and references."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeVar
from uuid import UUID

from django.utils import timezone

from analysis.models import Scenario
from comparisons.audit.events import record_event
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import store_file
from comparisons.locking import claim_edit, writing
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from reports import selectors
from reports.content.sources import SOURCES
from reports.document.markup import excess_in
from reports.document.model import Picture
from reports.document.pictures import place
from reports.document.prose_limits import LONGEST_SECTION
from reports.models import Reference, ReportPicture, ReportSettings, SectionText
from reports.outlines import texts_of
from reports.services.outline import restore_section
from reports.services.typed_text import Typed

LARGEST_PICTURE = 20_000_000  # Bytes.
Named = TypeVar("Named", ReportPicture, Reference)


def claim(record: SectionText | ReportSettings, version: int) -> None:
    """Version 0 stands for a record that was never saved, so two first editors also collide."""
    if record.version == 0:
        record.save()
    claim_edit(record, version)


def check_picture(typed: Typed, field: str, content: bytes) -> None:
    with typed.gathering(field):
        if len(content) > LARGEST_PICTURE:
            raise Refused(f"The picture is larger than {LARGEST_PICTURE // 10**6} MB.")
        place(Picture(content), 100, 100)


def save_settings(
    access: Access,
    *,
    version: int = 0,
    authors: Sequence[Mapping[str, str]] = (),
    provider: str = "",
    authorised_by: str = "",
    lists_participants: bool = False,
    other_scenario_ids: Sequence[UUID] = (),
    plots_per_page: str = ReportSettings.Plots.SEVERAL,
    appends_documents: bool = False,
    parent_citation: str = "",
) -> ReportSettings:
    """An author has a "name" and may have an "affiliation"."""
    access.require(Action.WRITE_REPORT)
    comparison, typed = access.comparison, Typed()
    listed = [
        {
            "name": typed.line(
                "authors", author.get("name", ""), most=200, needed=f"Author {n} has no name."
            ),
            "affiliation": typed.line("authors", author.get("affiliation", ""), most=300),
        }
        for n, author in enumerate(authors, 1)
    ]
    provider = typed.line("provider", provider, most=300)
    authorised_by = typed.line("authorised_by", authorised_by, most=300)
    parent_citation = typed.line("parent_citation", parent_citation, most=500)
    if plots_per_page not in ReportSettings.Plots.values:
        typed.fault("Choose one, two or several.", "plots_per_page")
    if appends_documents and comparison.is_coded:
        typed.fault(
            "A coded report cannot contain the labs' documents, because they name the labs.",
            "appends_documents",
        )
    typed.close()
    with writing(comparison):
        scenarios = Scenario.objects.filter(comparison=comparison, id__in=other_scenario_ids)
        if len(scenarios) != len(set(other_scenario_ids)):
            raise Hidden
        settings = selectors.settings_of(comparison)
        claim(settings, version)
        settings.authors, settings.lists_participants = listed, lists_participants
        settings.provider, settings.authorised_by = provider, authorised_by
        settings.plots_per_page, settings.appends_documents = plots_per_page, appends_documents
        settings.parent_citation = parent_citation
        settings.save()
        settings.other_scenarios.set(scenarios)
        record_event(comparison, access.user, "report.settings", "Changed the report's settings")
    return settings


def save_section(access: Access, *, key: str, text: str | None, version: int = 0) -> SectionText:
    """`None` goes back to the generated text; an empty text leaves the section without prose."""
    access.require(Action.WRITE_REPORT)
    if key not in (titles := texts_of(access.comparison, with_removed=True)):
        raise Hidden
    comparison, typed = access.comparison, Typed()
    written = typed.text("text", text or "", most=LONGEST_SECTION)
    if len(written) <= LONGEST_SECTION and (excess := excess_in(written)):
        typed.fault(excess, "text")
    typed.close()
    with writing(comparison):
        section = comparison.section_texts.filter(key=key).first() or SectionText(
            comparison=comparison, key=key, version=0
        )
        section.edited_by, section.edited_at = access.user, timezone.now()
        claim(section, version)
        section.is_generated = text is None
        if text is not None:  # Otherwise the last written text stays, and can be had back.
            section.text = written
        section.save()
        if written:
            restore_section(comparison, key)
        summary = f"Edited the report's section “{titles[key]}”"
        record_event(comparison, access.user, "report.section", summary, key=key)
    return section


def _short_name(typed: Typed, name: str) -> str:
    name = typed.line("name", name, most=60, needed="Give it a short name to use in the text.")
    if re.search(r"[{}|]", name):
        typed.fault("A short name cannot contain {, } or |.", "name")
    return name


def _find(access: Access, model: type[Named], record_id: UUID) -> Named:
    access.require(Action.WRITE_REPORT)
    return one_of(model.objects.filter(comparison=access.comparison), record_id)


def _to_save(
    access: Access, model: type[Named], record_id: UUID | None, version: int, name: str
) -> Named:
    record = _find(access, model, record_id) if record_id else model(comparison=access.comparison)
    others = model.objects.filter(comparison=access.comparison).exclude(id=record.id)
    if name.casefold() in {taken.casefold() for taken in others.values_list("name", flat=True)}:
        raise Refused(f"The short name “{name}” is already in use.", field="name")
    if record_id:
        claim_edit(record, version)
    record.name = name
    return record


def save_picture(
    access: Access,
    *,
    name: str,
    caption: str,
    content: bytes | None = None,
    picture_id: UUID | None = None,
    version: int = 0,
) -> ReportPicture:
    """Add a picture, or change the one with `picture_id`."""
    access.require(Action.WRITE_REPORT)
    typed = Typed()
    name = _short_name(typed, name)
    caption = typed.line("caption", caption, most=500, needed="Give the picture a caption.")
    if content is not None:
        check_picture(typed, "content", content)
    elif picture_id is None:
        typed.fault("Choose a PNG or JPEG file.", "content")
    typed.close()
    with writing(access.comparison):
        picture = _to_save(access, ReportPicture, picture_id, version, name)
        picture.caption = caption
        if content is not None:
            picture.file = store_file(access.comparison, name=name, content=content)
        picture.save()
        summary = "Saved a picture for the report"
        record_event(access.comparison, access.user, "report.picture", summary, picture=picture.id)
    return picture


def save_reference(
    access: Access, *, name: str, text: str, reference_id: UUID | None = None, version: int = 0
) -> Reference:
    """Add a reference, or change the one with `reference_id`."""
    access.require(Action.WRITE_REPORT)
    typed = Typed()
    name = _short_name(typed, name)
    text = typed.line(
        "text", text, most=2000, needed="Write the reference as the report should print it."
    )
    for taken, source in SOURCES.items():
        if name.casefold() == taken.casefold():
            typed.fault(
                f"Pilotlab already uses the name “{taken}” for: {source} To cite that, type "
                f"{{{{cite:{taken}}}}}. For another publication, choose another name.",
                "name",
            )
    typed.close()
    with writing(access.comparison):
        reference = _to_save(access, Reference, reference_id, version, name)
        reference.text = text
        reference.save()
        summary = f"Saved the reference “{name}”"
        record_event(access.comparison, access.user, "report.reference", summary)
    return reference


def remove_picture(access: Access, *, picture_id: UUID) -> None:
    with writing(access.comparison):
        _find(access, ReportPicture, picture_id).delete()
        summary = "Removed a picture from the report"
        record_event(access.comparison, access.user, "report.picture", summary, picture=picture_id)


def remove_reference(access: Access, *, reference_id: UUID) -> None:
    with writing(access.comparison):
        reference = _find(access, Reference, reference_id)
        reference.delete()
        summary = f"Removed the reference “{reference.name}”"
        record_event(access.comparison, access.user, "report.reference", summary)
