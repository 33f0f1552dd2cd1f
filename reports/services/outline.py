"""Changes to the outline. Each is one step from the present one, so two editors lose nothing."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from comparisons.audit.events import record_event
from comparisons.errors import Hidden, Refused
from comparisons.locking import claim_edit, writing
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from reports.content.arrangement import PARTS, USUAL_TITLES, is_own, own_key, part_of
from reports.content.edition import ALWAYS_SHOWN
from reports.models import OutlineEntry
from reports.outlines import entries_of, heading_of
from reports.services.typed_text import Typed

MOST_OWN = 15  # Of sections, and again of appendices, whose letters must not run out.
LONGEST_TITLE = 120


@contextmanager
def _editing(comparison: Comparison) -> Iterator[list[OutlineEntry]]:
    """Every entry, the removed ones too. They are stored in the order in which they are left."""
    with writing(comparison):
        entries = entries_of(comparison, with_removed=True)
        OutlineEntry.objects.bulk_create(each for each in entries if each._state.adding)
        yield entries
        own = [each for each in entries if is_own(each.key) and not each.is_removed]
        appendices = sum(each.is_appendix for each in own)
        if max(appendices, len(own) - appendices) > MOST_OWN:
            raise Refused(
                f"A report can have {MOST_OWN} sections and {MOST_OWN} appendices of your own. "
                "Remove one first."
            )
        for position, each in enumerate(entries):
            each.position = position
        changing = ("position", "title", "is_shown", "is_appendix", "is_removed", "version")
        OutlineEntry.objects.bulk_update(entries, changing)


def _find(entries: Sequence[OutlineEntry], key: str) -> OutlineEntry | None:
    return next((each for each in entries if each.key == key and not each.is_removed), None)


def _name(entry: OutlineEntry) -> str:
    return f"“{entry.title or USUAL_TITLES[entry.key]}”"


def _title(typed_title: str, *, needed: bool) -> str:
    typed = Typed()
    title = typed.line("title", typed_title, most=LONGEST_TITLE, needed="Give a title." * needed)
    typed.close()
    return title


def _own_with_title(entries: Sequence[OutlineEntry], title: str) -> OutlineEntry | None:
    own = (each for each in entries if is_own(each.key) and not each.is_removed)
    return next((each for each in own if each.title.casefold() == title.casefold()), None)


def _new(comparison: Comparison, entries: list[OutlineEntry], title: str) -> OutlineEntry:
    key = own_key(1 + sum(is_own(each.key) for each in entries))
    entries.append(comparison.outline_entries.create(key=key, title=title))
    return entries[-1]


def _move(entries: list[OutlineEntry], entry: OutlineEntry, side: str, key: str) -> None:
    other, part = _find(entries, key), part_of(heading_of(entry))
    if other is None:
        raise Refused(f"The outline has no section “{key}”.", field=side)
    if part_of(heading_of(other)) != part:
        raise Refused(
            f"{_name(entry)} can only be moved within its part of the report, “{PARTS[part]}”. "
            f"{_name(other)} is in another part.",
            field=side,
        )
    if other is not entry:
        entries.remove(entry)
        entries.insert(entries.index(other) + (side == "after"), entry)


def _record(access: Access, summary: str, key: str) -> None:
    record_event(access.comparison, access.user, "report.outline", summary, key=key)


def add_section(
    access: Access, *, title: str, is_appendix: bool = False, after: str = ""
) -> OutlineEntry:
    """Without `after`, it is the last section or the last appendix."""
    access.require(Action.WRITE_REPORT)
    title = _title(title, needed=True)
    with _editing(access.comparison) as entries:
        if _own_with_title(entries, title):
            raise Refused(f"The outline already has “{title}”.", field="title")
        entry = _new(access.comparison, entries, title)
        entry.is_appendix = is_appendix
        if after:
            _move(entries, entry, "after", after)
        _record(access, f"Added {_name(entry)} to the report's outline", entry.key)
    return entry


def change_section(
    access: Access,
    *,
    key: str,
    title: str | None = None,
    version: int | None = None,
    is_shown: bool | None = None,
    before: str = "",
    after: str = "",
) -> OutlineEntry:
    """What is left out stays. An empty `title` is the usual one; `version` is that of the title."""
    access.require(Action.WRITE_REPORT)
    if before and after:
        raise Refused("Give either “before” or “after”.", field="after")
    with _editing(access.comparison) as entries:
        if (entry := _find(entries, key)) is None:
            raise Hidden
        if title is not None:
            title, old = _title(title, needed=is_own(key)), _name(entry)
            if is_own(key) and _own_with_title(entries, title) not in (None, entry):
                raise Refused(f"The outline already has “{title}”.", field="title")
            claim_edit(entry, entry.version if version is None else version)
            entry.title = title
            _record(access, f"Renamed the report's section {old} to {_name(entry)}", key)
        if is_shown is not None:
            if key in ALWAYS_SHOWN and not is_shown:
                text = f"{_name(entry)} cannot be hidden. {ALWAYS_SHOWN[key]}"
                raise Refused(text, field="is_shown")
            entry.is_shown = is_shown
            done = "Showed" if is_shown else "Hid"
            _record(access, f"{done} the report's section {_name(entry)}", key)
        if before or after:
            _move(entries, entry, "before" if before else "after", before or after)
            _record(access, f"Moved the report's section {_name(entry)}", key)
    return entry


def remove_section(access: Access, *, key: str) -> None:
    access.require(Action.WRITE_REPORT)
    with _editing(access.comparison) as entries:
        if (entry := _find(entries, key)) is None:
            raise Hidden
        if not is_own(key):
            raise Refused(f"{_name(entry)} is one of the usual sections, so it cannot be removed.")
        if access.comparison.section_texts.filter(key=key, is_generated=False).exclude(text=""):
            raise Refused(f"{_name(entry)} has a text. Hide the section, or delete its text first.")
        entry.is_removed = True
        _record(access, f"Removed {_name(entry)} from the report's outline", key)


def restore_section(comparison: Comparison, key: str) -> None:
    """For a section that was removed while somebody wrote its text."""
    if comparison.outline_entries.filter(key=key, is_removed=True).exists():
        with _editing(comparison) as entries:
            next(each for each in entries if each.key == key).is_removed = False


def outline_to_save(comparison: Comparison) -> list[dict[str, Any]]:
    names = ("key", "title", "is_shown", "is_appendix")
    return [{name: getattr(each, name) for name in names} for each in entries_of(comparison)]


def take_outline(comparison: Comparison, saved: Sequence[Mapping[str, Any]]) -> None:
    """Added sections are matched by title. Those that `saved` lacks stay, at the end."""
    with _editing(comparison) as entries:
        order: dict[str, int] = {}
        for each in saved:
            title = each["title"]
            if is_own(each["key"]):
                entry = _own_with_title(entries, title) or _new(comparison, entries, title)
            elif found := _find(entries, each["key"]):
                entry = found
            else:
                continue
            entry.version += entry.title != title
            entry.title, entry.is_shown = title, each["is_shown"]
            entry.is_appendix, order[entry.key] = each["is_appendix"], len(order)
        entries.sort(key=lambda entry: order.get(entry.key, len(order)))
