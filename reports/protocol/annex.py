"""The protocol as sections of a document: the report's annex, and the body of its own PDF."""

import re
from collections.abc import Iterator

from comparisons.files.stored import read_file
from comparisons.models import Comparison
from comparisons.protocol.selectors import Content, latest_version, working_copy
from comparisons.protocol.wording import Part, wording_of
from reports.document.model import Block, Figure, Paragraph, Picture, Section, Terms, long_date


def annex_of(comparison: Comparison) -> list[Section]:
    """The last published version, or the working copy if there is none. It lists no labs."""
    version = latest_version(comparison)
    content = version.content if version else working_copy(comparison)
    status = "This protocol was not published to the participants as a version."
    if version:
        published = long_date(version.published_at.date())
        status = f"Version {version.number}, published to the participants on {published}."
    # The privacy statement is for those who register, and says nothing about the comparison.
    content = content | {"terms": content["terms"] | {"privacy_statement": ""}}
    blocks: list[Block] = [Paragraph(status, "note"), *protocol_sections(comparison, content)]
    return [Section("protocol", "Technical protocol", blocks, "appendix")]


def protocol_sections(comparison: Comparison, content: Content) -> list[Section]:
    wording = wording_of(content)
    shown = [each["id"] for each in content["attachments"] if each["kind"] == "photo"]
    photos = {
        str(photo.id): Picture(read_file(photo.file))
        for photo in comparison.protocol_attachments.filter(id__in=shown).select_related("file")
    }
    title = f"{'Test items' if wording.has_test_items else 'Artefacts'} and measurands"
    artefacts = Part("artefacts", title, children=wording.artefacts)
    # The first section is usually the purpose; the others refer to the artefacts.
    parts = [wording.identity, *wording.sections[:1], artefacts, *wording.sections[1:]]
    parts += [wording.checklists, *wording.terms]
    return list(_sections(parts, "protocol", photos))


def _sections(parts: list[Part], parent: str, photos: dict[str, Picture]) -> Iterator[Section]:
    # Keys count the parts: a record's id has no place in a coded edition.
    for number, part in enumerate(parts, 1):
        key = f"{parent}-{number}"
        if blocks := [*_blocks(part, key, photos), *_sections(part.children, key, photos)]:
            yield Section(key, part.title, blocks)


def _blocks(part: Part, key: str, photos: dict[str, Picture]) -> Iterator[Block]:
    manuals = [
        ": ".join(filter(None, [each["name"], each["caption"]]))
        for each in part.files
        if each["kind"] == "manual"
    ]
    facts = [*part.facts.items(), *([("Manuals", "\n".join(manuals))] if manuals else [])]
    if facts:
        yield Terms(facts)
    yield from (Paragraph(text) for text in re.split(r"\n\s*\n", part.text) if text)
    for number, each in enumerate(part.files, 1):
        if each["id"] in photos:
            caption = each["caption"] or part.title
            yield Figure(f"{key}-photo-{number}", caption, [photos[each["id"]]])
