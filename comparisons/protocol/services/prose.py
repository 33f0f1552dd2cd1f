"""The sections of a protocol that the pilot writes."""

from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.lookup import one_of
from comparisons.policy import Access
from comparisons.protocol.models import ProseSection
from comparisons.protocol.services.editing import editing, next_position, store


def save_section(
    access: Access,
    *,
    title: str,
    text: str,
    section_id: UUID | None = None,
    version: int | None = None,
) -> ProseSection:
    with editing(access):
        sections = access.comparison.protocol_sections.all()
        if section_id:
            section = one_of(sections, section_id)
        else:
            section = ProseSection(comparison=access.comparison, position=next_position(sections))
        checks = Checks()
        checks.fill(section, {"title": title, "text": text})
        if sections.exclude(id=section.id).filter(title=section.title).exists():
            checks.fault("The protocol already has a section with this title.", "title")
        checks.close()
        store(section, version)
        _record(access, "Wrote", section)
    return section


def move_section(access: Access, *, section_id: UUID, up: bool) -> None:
    with editing(access):
        section = one_of(access.comparison.protocol_sections.all(), section_id)
        sections = list(access.comparison.protocol_sections.all())
        index = sections.index(section)
        sections.insert(max(index - 1, 0) if up else index + 1, sections.pop(index))
        for position, each in enumerate(sections):
            each.position = position
        ProseSection.objects.bulk_update(sections, ["position"])
        _record(access, "Moved", section)


def delete_section(access: Access, *, section_id: UUID) -> None:
    with editing(access):
        section = one_of(access.comparison.protocol_sections.all(), section_id)
        section.delete()
        _record(access, "Removed", section)


def _record(access: Access, verb: str, section: ProseSection) -> None:
    summary = f"{verb} the protocol's section “{section.title}”"
    record_event(access.comparison, access.user, "protocol.section", summary)
