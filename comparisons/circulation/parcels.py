"""Reads of a distribution: which lab has which item, and how far each parcel has come."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from django.db.models import QuerySet

from comparisons.circulation.models import Distribution, Item, ItemValues, Visit
from comparisons.circulation.selectors import visits_of
from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Artefact, Protocol
from comparisons.submissions.models import Submission

# The words and the tone of each state, in the order in which a parcel passes them.
STATES = {
    "no-item": ("Needs an item", "warning"),
    "assigned": ("Not dispatched", ""),
    "dispatched": ("On its way", "info"),
    "unconfirmed": ("Reported, with no receipt", "info"),
    "received": ("Received", "pass"),
    "returned": ("Sent back", "pass"),
    "withdrawn": ("Withdrawn", "warning"),
}


@dataclass(frozen=True)
class Parcel:
    """What one lab gets."""

    visit: Visit
    items: list[Item]  # Without those that were replaced.
    lacking: list[Artefact]
    has_reported: bool

    @property
    def waiting(self) -> list[Item]:
        return [item for item in self.items if not item.dispatched_on]

    @property
    def dispatched_on(self) -> date | None:
        return max((item.dispatched_on for item in self.items if item.dispatched_on), default=None)

    @property
    def state(self) -> str:
        if self.visit.participation.withdrawn_on:
            return "returned" if self.visit.shipped_on else "withdrawn"
        if self.lacking or not self.items:
            return "no-item"
        if self.waiting:
            return "assigned"
        if self.visit.shipped_on:
            return "returned"
        if self.visit.received_on:
            return "received"
        return "unconfirmed" if self.has_reported else "dispatched"

    @property
    def standing(self) -> tuple[str, str]:
        return STATES[self.state]


def is_distributed(comparison: Comparison) -> bool:
    arrangement = Protocol.Arrangement.DISTRIBUTION
    return Protocol.objects.filter(comparison=comparison, arrangement=arrangement).exists()


def require_distributed(comparison: Comparison) -> None:
    if not is_distributed(comparison):
        raise Refused("In this comparison the labs do not get items of their own.")


def distribution_of(comparison: Comparison) -> Distribution | None:
    return Distribution.objects.filter(comparison=comparison).first()


def items_of(comparison: Comparison) -> QuerySet[Item]:
    return Item.objects.filter(artefact__comparison=comparison).select_related("artefact")


def visible_items(access: Access) -> QuerySet[Item]:
    """A lab learns the number of its own item when that is dispatched, and of no other."""
    items = items_of(access.comparison)
    if access.can(Action.MANAGE_SCHEDULE):
        return items
    own = [lab for lab in access.own_lab_ids if access.acts_for(lab)]
    return items.filter(visit__participation__in=own).exclude(dispatched_on=None)


def spares_of(comparison: Comparison) -> QuerySet[Item]:
    return items_of(comparison).filter(visit=None, replaced_on=None)


def parcels_of(comparison: Comparison) -> list[Parcel]:
    """By the name of the lab, in a fixed number of queries."""
    visits = visits_of(comparison).order_by("participation__laboratory__acronym", "position")
    given = defaultdict(list)
    for item in items_of(comparison).filter(replaced_on=None).exclude(visit=None):
        given[item.visit_id].append(item)
    artefacts = list(comparison.artefacts.all())
    measured = set(visits.values_list("id", "artefacts"))
    # A form from before a replacement does not show that the spare has arrived.
    forms = Submission.objects.filter(visit__participation__comparison=comparison)
    replaced = items_of(comparison).exclude(replaced_on=None).values_list("visit", flat=True)
    reported = set(forms.values_list("visit", flat=True)) - set(replaced)
    parcels = []
    for visit in visits:
        has = {item.artefact_id for item in given[visit.id]}
        lacking = [a for a in artefacts if (visit.id, a.id) in measured and a.id not in has]
        parcels.append(Parcel(visit, given[visit.id], lacking, visit.id in reported))
    return parcels


def values_in_force(comparison: Comparison) -> dict[UUID, ItemValues]:
    """By measurand. They are secret like results: ask the policy before showing them."""
    versions = ItemValues.objects.filter(measurand__artefact__comparison=comparison)
    latest = dict(versions.values_list("measurand", "id"))
    if not latest:
        return {}
    return {each.measurand_id: each for each in versions.filter(id__in=latest.values())}
