"""Which labs one person may know of. `Access.sight` gives it.

Under codes, a list of labs that changes together with the list of codes gives a code away. So a lab
knows only the pilot labs, and those that it ships to or receives from, unless the published
protocol says that the participants are listed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeVar
from uuid import UUID

from django.db.models import Model, Q, QuerySet

from comparisons.circulation.models import Visit
from comparisons.models import Comparison
from comparisons.names import Names
from comparisons.roster.models import Participation

AnyModel = TypeVar("AnyModel", bound=Model)
T = TypeVar("T")
ANOTHER_LAB = "another lab"


@dataclass(frozen=True)
class Sight:
    comparison: Comparison
    is_whole: bool  # Every lab, every visit, and the history of the schedule.
    lab_ids: frozenset[UUID] = frozenset()  # These two count only if it is not whole.
    visit_ids: frozenset[UUID] = frozenset()

    def has_lab(self, participation_id: UUID) -> bool:
        return self.is_whole or participation_id in self.lab_ids

    def has_visit(self, visit_id: UUID) -> bool:
        return self.is_whole or visit_id in self.visit_ids

    def labs(self, rows: QuerySet[AnyModel], lab: str = "id") -> QuerySet[AnyModel]:
        """`lab` is the path from a row to its participation."""
        return rows if self.is_whole else rows.filter(**{f"{lab}__in": self.lab_ids})

    def visits(self, rows: QuerySet[Visit]) -> QuerySet[Visit]:
        return rows if self.is_whole else rows.filter(id__in=self.visit_ids)

    def name_of(self, participation_id: UUID, name: str) -> str:
        return name if self.has_lab(participation_id) else ANOTHER_LAB

    def told(self, text: str) -> str:
        """Somebody's own words, without the names of the labs that this person may not know."""
        return text if self.is_whole else self._unknown.hidden(text)

    def told_in(self, node: T) -> T:
        """The same for every text in nested dictionaries, lists and dataclasses."""
        return node if self.is_whole else self._unknown.hidden_in(node)

    @cached_property
    def _unknown(self) -> Names:
        return names_of(self.comparison.participations.exclude(id__in=self.lab_ids))


_NAMES = (
    *("laboratory__acronym", "laboratory__name", "contact_name", "contact_email"),
    *("memberships__user__name", "memberships__user__email"),
)


def names_of(labs: QuerySet[Participation]) -> Names:
    """What these labs and their people are called."""
    return Names(name for row in labs.values_list(*_NAMES) for name in row if name)


def names_by_comparison(labs: QuerySet[Participation]) -> dict[UUID, Names]:
    found = defaultdict[UUID, list[str]](list)
    for comparison_id, *row in labs.values_list("comparison", *_NAMES):
        found[comparison_id] += filter(None, row)
    return defaultdict(lambda: Names(()), {key: Names(names) for key, names in found.items()})


def lists_participants(comparison: Comparison) -> bool:
    """Whether every lab may know who takes part. Only a published protocol binds the labs."""
    if not comparison.is_coded:
        return True
    version = comparison.protocol_versions.last()
    return bool(version and version.content["terms"].get("lists_participants"))


def sight_of_labs(comparison: Comparison, own_ids: Collection[UUID]) -> Sight:
    """What the people of these labs see."""
    if lists_participants(comparison):
        return Sight(comparison, is_whole=True)
    visits = list(_visits(comparison))
    seen = {visit for visit in visits if visit.participation_id in own_ids}
    for leg in _legs(visits):
        if any(visit.participation_id in own_ids for visit in leg):
            seen.update(leg)
    pilots = comparison.participations.filter(is_pilot=True).values_list("id", flat=True)
    labs = frozenset([*own_ids, *pilots, *(visit.participation_id for visit in seen)])
    return Sight(comparison, False, labs, frozenset(visit.id for visit in seen))


def sight_of_any_lab(comparison: Comparison) -> Sight:
    """For mail, files and checklists, which keep their words when a lab's neighbours change."""
    return sight_of_labs(comparison, ())


def labs_known_to_others(comparison: Comparison) -> set[UUID]:
    """The labs whose name some lab other than a pilot lab has been shown, now or before.

    A withdrawal or a new plan changes a lab's neighbours, but not what it remembers.
    """
    labs = dict(comparison.participations.values_list("id", "is_pilot"))
    if lists_participants(comparison):
        return set(labs)
    visits = Visit.objects.filter(participation__comparison=comparison)
    lab_of = {str(key): lab for key, lab in visits.values_list("id", "participation")}
    pairs = [(a.participation_id, b.participation_id) for a, b in _legs(_visits(comparison))]
    for plan in comparison.plan_versions.all():
        stops = [stop for stop in plan.visits if stop["visit"] in lab_of]
        pairs += [
            (lab_of[a["visit"]], lab_of[b["visit"]])
            for a, b in pairwise(stops)
            if a["loop"] == b["loop"]
        ]
    known = {lab for lab, is_pilot in labs.items() if is_pilot}
    return known | {a for pair in pairs for a, b in (pair, pair[::-1]) if a != b and not labs[b]}


def other_labs_named(comparison: Comparison, reader_id: UUID | None, text: str) -> list[str]:
    """The names in what staff write to one lab that could tie another lab to its code.

    Staff may sign their words and speak of the pilot lab, unless they also give its code.
    """
    if not comparison.is_coded:
        return []
    others = comparison.participations.all()
    others = others.exclude(id=reader_id) if reader_id else others
    codes = [code.upper() for code in Names(others.values_list("code", flat=True)).found_in(text)]
    return sorted(
        set(names_of(others.filter(Q(is_pilot=False) | Q(code__in=codes))).found_in(text))
    )


def labs_named_in_title(comparison: Comparison) -> list[str]:
    """Labs' names in the identifier and the title, where they are not withheld."""
    if lists_participants(comparison):
        return []
    names = names_of(comparison.participations.filter(is_pilot=False))
    return sorted(set(names.found_in([comparison.identifier, comparison.title])))


def _visits(comparison: Comparison) -> QuerySet[Visit]:
    visits = Visit.objects.filter(participation__comparison=comparison, cancelled=False)
    return visits.select_related("participation")


def _legs(visits: Iterable[Visit]) -> Iterator[tuple[Visit, Visit]]:
    """Each pair of visits between which a case travels. It may pass by a lab that withdrew.

    It cannot pass by one that it has reached or is on its way to.
    """
    senders = defaultdict[UUID, list[Visit]](list)
    for visit in visits:
        if visit.loop_id:
            yield from ((sender, visit) for sender in senders[visit.loop_id])
            if visit.received_on or visit.only_forwards or not visit.participation.withdrawn_on:
                senders[visit.loop_id].clear()
            senders[visit.loop_id].append(visit)
