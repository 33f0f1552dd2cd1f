"""A comparison's outline as it is stored, and as the pages and the API show it."""

from collections.abc import Sequence
from dataclasses import dataclass

from comparisons.models import Comparison
from reports.content.arrangement import (
    LISTS,
    Part,
    arranged,
    is_own,
    part_of,
    text_places,
    titles_of,
)
from reports.content.edition import ALWAYS_SHOWN, Edition
from reports.content.facts import Facts, Heading
from reports.content.prose import SECTIONS, section_titles
from reports.content.report import Composition
from reports.content.usual import is_usual
from reports.models import OutlineEntry


def heading_of(entry: OutlineEntry) -> Heading:
    return Heading(entry.key, entry.title, entry.is_appendix)


def entries_of(comparison: Comparison, *, with_removed: bool = False) -> list[OutlineEntry]:
    """In the report's order. Those that were never stored are unsaved, at version 0."""
    rows = comparison.outline_entries.all()
    stored = {each.key: each for each in rows if with_removed or not each.is_removed}
    return [
        stored.get(each.key) or OutlineEntry(comparison=comparison, key=each.key, version=0)
        for each in arranged([*map(heading_of, stored.values())])
    ]


def switches_of(entries: Sequence[OutlineEntry]) -> dict[str, bool]:
    return {each.key: each.is_shown for each in entries if each.is_shown is not None}


def _titles(entries: Sequence[OutlineEntry], edition: Edition | None) -> dict[str, str]:
    return titles_of([*map(heading_of, entries)], section_titles(edition) if edition else SECTIONS)


def texts_of(
    comparison: Comparison, edition: Edition | None = None, *, with_removed: bool = False
) -> dict[str, str]:
    """What each text that the pilot can write is called, by its key."""
    return text_places(_titles(entries_of(comparison, with_removed=with_removed), edition))


@dataclass(frozen=True)
class Line:
    key: str
    title: str
    usual_title: str
    part: Part
    is_shown: bool
    has_content: bool | None  # None without an evaluation.
    why_always_shown: str
    version: int

    @property
    def is_own(self) -> bool:
        return is_own(self.key)

    @property
    def takes_text(self) -> bool:
        return self.key not in LISTS


def lines_of(comparison: Comparison, edition: Edition | None) -> list[Line]:
    entries = entries_of(comparison)
    titles, usual, chosen = _titles(entries, edition), _titles((), edition), switches_of(entries)
    filled = Composition(edition.showing(*titles)).document.sections if edition else ()
    keys = {section.key.removeprefix("section:") for section in filled}
    return [
        Line(
            key=each.key,
            title=titles[each.key],
            usual_title=usual.get(each.key, ""),
            part=part_of(heading_of(each)),
            is_shown=edition.shows(each.key)
            if edition
            else chosen.get(each.key, is_usual(each.key, Facts(), ())),
            has_content=each.key in keys if edition else None,
            why_always_shown=ALWAYS_SHOWN.get(each.key, ""),
            version=each.version,
        )
        for each in entries
    ]
