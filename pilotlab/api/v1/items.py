"""A distribution: its dates, its items and their reference values."""

from datetime import date
from typing import Literal
from uuid import UUID

from analysis.checked_items import checked_studies
from analysis.formats.assessment import ItemCheck, ItemStudy
from analysis.reader import Reader
from analysis.services import item_studies
from comparisons.circulation import parcels
from comparisons.circulation.services import distribution, item_values, items
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Day, Input, Number, Output, Upload, about, at


class DistributionDates(Output):
    """All are null until the dates have been entered."""

    dispatch_on: date | None = None
    closes_on: date | None = None
    return_by: date | None = None


class NewDistributionDates(Input):
    dispatch_on: Day = about("As planned.")
    closes_on: Day
    return_by: Day | None = about("Null if the labs keep their items.", None)


class Item(Output):
    id: UUID
    artefact_id: UUID
    number: str
    visit_id: UUID | None = about("Null for a spare.")
    dispatched_on: date | None
    carrier: str
    tracking_number: str
    replaced_on: date | None


class NewItems(Input):
    artefact_id: UUID
    numbers: list[str]


class ItemAssignment(Input):
    visits: dict[UUID, UUID] | None = about(
        "By the id of an item, the visit that gets it. Without this, spares are drawn at random.",
        None,
    )
    reason: str = about("Needed to correct an item that has gone to a lab.", "")


class ItemDispatch(Input):
    on: Day
    carrier: str = ""
    tracking_number: str = about("Only for a dispatch to one lab.", "")
    visit_ids: list[UUID] | None = about("By default, every lab whose parcel waits.", None)


class ItemReplacement(Input):
    item_id: UUID
    reason: str
    spare_id: UUID | None = about("By default, one drawn at random.", None)


class ItemRemoval(Input):
    item_ids: list[UUID]


class MoreTime(Input):
    results_due: Day


class ItemValue(Output):
    item_id: UUID = at("item.id")
    measurand_id: UUID = at("measurand.id")
    point_id: UUID = at("point.id")
    value: Number = about("Empty if the item has none.")
    u: Number = about("The item's own uncertainty. It is expanded if there is a `k`.")
    k: Number
    u_common: Number = about("The standard uncertainty that all items share.")


class ItemValueTable(Input):
    file: Upload
    reason: str = about("Needed to change a value after labs have reported.", "")
    replace_all: bool = about("Remove the earlier values of the table's measurands.", False)
    answers: dict[str, str] = about("To the reader's questions, by key.", {})


class ItemValueNotes(Output):
    notes: list[str] = about("What the reader assumed, converted or left out.")


@operation("GET", "distribution/", Action.VIEW_ROSTER)
def get_distribution(access: Access) -> DistributionDates:
    plan = parcels.distribution_of(access.comparison)
    return DistributionDates.of(plan) if plan else DistributionDates()


@operation("PUT", "distribution/", Action.MANAGE_SCHEDULE)
def set_distribution(access: Access, body: NewDistributionDates) -> DistributionDates:
    """The protocol's `arrangement` must be `distribution`."""
    return DistributionDates.of(distribution.set_dates(access, **body.given()))


@operation("GET", "items/", Action.VIEW_ROSTER)
def list_items(access: Access, pager: Pager) -> Page[Item]:
    """A lab gets only its own, after their dispatch."""
    return pager.of(parcels.visible_items(access), Item.of)


@operation("POST", "items/", Action.MANAGE_SCHEDULE)
def add_items(access: Access, body: NewItems) -> None:
    """They are spares until they are assigned."""
    items.add_items(access, **body.given())


@operation("POST", "items/removal/", Action.MANAGE_SCHEDULE)
def remove_items(access: Access, body: ItemRemoval) -> None:
    """Only items that have not gone to a lab."""
    items.remove_items(access, item_ids=set(body.item_ids))


@operation("POST", "items/assignment/", Action.MANAGE_SCHEDULE)
def assign_items(access: Access, body: ItemAssignment) -> None:
    if body.visits is None:
        items.assign_at_random(access)
    else:
        items.assign_items(access, **body.given())


@operation("POST", "items/dispatch/", Action.MANAGE_SCHEDULE)
def dispatch_items(access: Access, body: ItemDispatch) -> None:
    """Record that the items have left, and tell their labs."""
    distribution.dispatch(access, **body.given())


@operation("POST", "items/replacement/", Action.MANAGE_SCHEDULE)
def replace_item(access: Access, body: ItemReplacement) -> Item:
    """Returns the replacement, which then waits for its dispatch."""
    return Item.of(items.replace_item(access, **body.given()))


@operation("PUT", "visits/<uuid:visit_id>/results-due/", Action.MANAGE_SCHEDULE)
def give_more_time(access: Access, visit_id: UUID, body: MoreTime) -> None:
    """In a distribution: a later last day for one lab."""
    distribution.extend(access, visit_id=visit_id, **body.given())


@operation("GET", "items/values/", Action.VIEW_RESULTS)
def list_item_values(access: Access, pager: Pager) -> Page[ItemValue]:
    return pager.of(item_values.value_rows(access), ItemValue.of)


@operation("POST", "items/values/", Action.VIEW_RESULTS)
def enter_item_values(access: Access, body: ItemValueTable) -> ItemValueNotes:
    """The table has `item`, `value` and `u`, and optionally `u_common`, `measurand` and `point`."""
    file, more = body.file, body.given("file")
    notes = item_values.enter_values(access, content=file.content, name=file.name, **more)
    return ItemValueNotes(notes=notes)


class CheckedItems(Output):
    measurand_id: UUID
    point_id: UUID
    study: ItemStudy
    check: ItemCheck
    sigma_pt_from: Literal["", "evaluation", "rule"] = about(
        "The main evaluation if it is up to date, or else the rule at the mean of the study."
    )


class ItemStudies(Output):
    studies: list[CheckedItems]
    notes: list[str] = about("What the reader assumed, converted or left out.", [])


class StudyTable(Input):
    kind: Literal["homogeneity", "stability"]
    file: Upload
    measurand_id: UUID | None = about("For a table that names no sample and no analyte.", None)
    answers: dict[str, str] = about("To the reader's questions, by key.", {})


class ItemAllowance(Input):
    measurand_id: UUID
    allowance: Literal["none", "sigma-pt", "assigned"] = about("What `u_items` is added to.")
    reason: str = ""


def _studies(access: Access, notes: list[str]) -> ItemStudies:
    reader = Reader(access)
    studies = [
        CheckedItems(
            measurand_id=each.measurand.id,
            point_id=UUID(each.point.key),
            study=each.study,
            check=each.check,
            sigma_pt_from=each.source,
        )
        for each in checked_studies(reader)
        if each.study and each.check
    ]
    return ItemStudies(studies=studies, notes=list(map(reader.said, notes)))


@operation("GET", "item-studies/", Action.VIEW_EVALUATIONS)
def get_item_studies(access: Access) -> ItemStudies:
    return _studies(access, [])


@operation("POST", "item-studies/", Action.EVALUATE)
def enter_item_study(access: Access, body: StudyTable) -> ItemStudies:
    """It replaces this kind of study for the measurands that the table has. It is a decision."""
    _, notes = item_studies.enter_study(access, content=body.file.content, **body.given("file"))
    return _studies(access, notes)


@operation("POST", "item-studies/allowance/", Action.EVALUATE)
def allow_for_items(access: Access, body: ItemAllowance) -> ItemStudies:
    item_studies.allow_for_items(access, **body.given())
    return _studies(access, [])
