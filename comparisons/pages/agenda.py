"""What waits for a person. Each app adds its own items, from its `agenda.py`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum
from uuid import UUID

from django.utils import timezone

from comparisons.policy import Access


class Urgency(IntEnum):
    ALERT = 0  # An incident, or somebody is late.
    TO_DO = 1  # This person's own next step.
    NOTE = 2  # For information, such as where an artefact is.


@dataclass(frozen=True)
class Late:
    """What a lab should have done by now, in the words and with the page that it is sent."""

    lab_id: UUID
    task: str
    url: str
    due: date
    fixed_wording: str = ""  # Instead of the staff's own wording of reminders.


@dataclass(frozen=True)
class Item:
    comparison_id: UUID
    text: str
    url: str
    urgency: Urgency = Urgency.TO_DO
    due: date | None = None
    detail: str = ""  # A second line, such as the address to ship to.
    always_shown: bool = False  # The home page never folds it into "3 more".
    comes_first: bool = False  # It has no date, but the tasks that have one follow it.
    late: Sequence[Late] = ()  # For staff: what "Remind now" sends.

    @property
    def key(self) -> str:
        return f"{self.url} {self.text}"

    @property
    def is_overdue(self) -> bool:
        return self.due is not None and self.due < timezone.localdate()


Source = Callable[[Sequence[Access]], Iterable[Item]]
_sources: list[Source] = []


def agenda_source(source: Source) -> Source:
    """Register a source. It gets a page of comparisons at once, to keep its queries few."""
    _sources.append(source)
    return source


def agenda_of(accesses: Sequence[Access]) -> dict[UUID, list[Item]]:
    items = [item for source in _sources for item in source(accesses)]
    access_in = {access.comparison.id: access for access in accesses}
    by_comparison: dict[UUID, list[Item]] = defaultdict(list)
    for item in sorted(items, key=lambda i: (i.urgency, not i.comes_first, i.due or date.max)):
        told = access_in[item.comparison_id].sight.told
        by_comparison[item.comparison_id].append(replace(item, text=told(item.text)))
    return by_comparison
