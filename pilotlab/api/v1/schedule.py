"""Loops, visits, changes of plan and the event log."""

from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import Field, RootModel

from comparisons.circulation import models, selectors
from comparisons.circulation.planning import changes, generation
from comparisons.circulation.planning.review import warnings_for
from comparisons.circulation.services import dates, events, schedule
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Count, Day, Input, Output, about, at

_EVENT = "events/<uuid:event_id>/"
EventKind = Literal["customs", "delay", "incident", "failure", "repair", "schedule", "other"]


class Loop(Output):
    id: UUID
    name: str
    artefact_ids: list[UUID]
    carnet_number: str
    carnet_expires_on: date | None


class Carnet(Input):
    number: str
    expires_on: Day | None


class Visit(Output):
    id: UUID
    lab: str = at("participation.laboratory.acronym")
    lab_id: UUID | None = about("A participant gets that of its own lab only.")
    loop_id: UUID | None
    artefact_ids: list[UUID] = about("Empty for another lab, if you read results under codes.")
    planned_start: date | None
    planned_end: date | None
    received_on: date | None
    shipped_on: date | None
    results_due: date | None = about("Only in a distribution.")


class AddedVisit(Visit):
    warnings: list[str] = about("Those of the schedule as it now is.")


class ActualDates(Changes):
    received_on: Day | None = None
    shipped_on: Day | None = None


class NewVisit(Input):
    lab_id: UUID
    loop_id: UUID | None = about("By default the artefacts' loop, which is made if need be.", None)
    artefact_ids: list[UUID] | None = about("By default all.", None)
    planned_start: Day | None = None
    planned_end: Day | None = None
    received_on: Day | None = None
    shipped_on: Day | None = None


class _PlanChange(Input):
    reason: str = ""
    tell: bool = about("Mail the labs whose visits change.", True)


class GenerateLoop(_PlanChange):
    """Plan a new loop, or with `loop_id` what remains of one."""

    kind: Literal["generate"]
    artefact_ids: list[UUID]
    lab_ids: list[UUID] = about("In order of travel, without the hub.")
    hub_id: UUID | None = about("The pilot lab to which the shipping case returns.", None)
    start: Day
    pattern: Literal["loop", "star", "petals"] | None = about(
        "`loop` is a ring. By default a ring, or with `loop_id` the pattern that it has.", None
    )
    petal_sizes: list[Count] = []
    weeks_per_lab: Count = 4
    transport_days: Count = 7
    name: str = ""
    loop_id: UUID | None = None


class InsertVisit(_PlanChange):
    kind: Literal["insert"]
    loop_id: UUID
    lab_id: UUID
    after_id: UUID | None = about("The visit before it; null for the first place.")
    weeks_per_lab: Count = 4
    transport_days: Count = 7
    artefact_ids: list[UUID] | None = None


class ReorderVisit(_PlanChange):
    kind: Literal["reorder"]
    visit_id: UUID
    after_id: UUID | None = about("The visit before it; null for the first place.")


class DelayVisit(_PlanChange):
    kind: Literal["delay"]
    visit_id: UUID
    days: Count
    cause: Literal["customs", "transport", "lab"] = "transport"
    transport_days: Count | None = about(
        "Kept between later visits; other days between them make up for the delay. By default "
        "the most usual time in the loop.",
        None,
    )


class CancelVisit(_PlanChange):
    kind: Literal["cancel"]
    visit_id: UUID
    close_gap: bool = True


class DissolveLoop(_PlanChange):
    kind: Literal["dissolve"]
    loop_id: UUID


class PlannedDates(Input):
    start: Day | None
    end: Day | None
    artefact_ids: list[UUID] | None = None


class EditVisits(_PlanChange):
    """Nothing else moves."""

    kind: Literal["edit"]
    entries: dict[UUID, PlannedDates] = about("By the visit's id.")


class NewPlanVersion(RootModel[Any]):
    model_config = {"defer_build": True}
    root: Annotated[
        GenerateLoop
        | InsertVisit
        | ReorderVisit
        | DelayVisit
        | CancelVisit
        | DissolveLoop
        | EditVisits,
        Field(discriminator="kind"),
    ]


class PlanVersion(Output):
    number: int
    summary: str
    warnings: list[str]


class NewEvent(Input):
    kind: EventKind = about("After a `failure`, results from `started_on` on are not valid.")
    started_on: Day
    ended_on: Day | None = None
    artefact_id: UUID | None = None
    description: str


class Event(Output):
    id: UUID
    kind: EventKind
    started_on: date
    ended_on: date | None
    artefact_id: UUID | None
    description: str


def _edit(entries: dict[UUID, dict[str, Any]]) -> changes.Edit:
    return changes.Edit(entries={visit: changes.Entry(**each) for visit, each in entries.items()})


_CHANGES: dict[str, Callable[..., changes.Change]] = {
    "generate": generation.Generate,
    "insert": changes.Insert,
    "reorder": changes.Reorder,
    "delay": changes.Delay,
    "cancel": changes.Remove,
    "dissolve": changes.Dissolve,
    "edit": _edit,
}


def _loop(access: Access, loop: models.Loop) -> Loop:
    artefact_ids = [artefact.id for artefact in loop.artefacts.all()]
    return Loop.of(loop, name=access.sight.told(loop.name), artefact_ids=artefact_ids)


def _visit(access: Access, visit: models.Visit) -> Visit:
    told = access.sees_who_measures_what or access.acts_for(visit.participation_id)
    return Visit.of(
        visit,
        lab_id=visit.participation_id if access.may_see_code(visit.participation_id) else None,
        artefact_ids=[artefact.id for artefact in visit.artefacts.all() if told],
    )


@operation("GET", "loops/", Action.VIEW_ROSTER)
def list_loops(access: Access, pager: Pager) -> Page[Loop]:
    """Artefacts that travel together in one shipping case."""
    loops = access.comparison.loops.prefetch_related("artefacts")
    return pager.of(loops, lambda loop: _loop(access, loop))


@operation("PUT", "loops/<uuid:loop_id>/carnet/", Action.MANAGE_SCHEDULE)
def set_carnet(access: Access, body: Carnet, loop_id: UUID) -> Loop:
    """With neither number nor date, the shipping case has no ATA carnet."""
    return _loop(access, schedule.set_carnet(access, loop_id=loop_id, **body.given()))


@operation("GET", "visits/", Action.VIEW_ROSTER)
def list_visits(access: Access, pager: Pager) -> Page[Visit]:
    """The schedule, in order of time."""
    visits = access.sight.visits(selectors.visits_of(access.comparison)).prefetch_related(
        "artefacts"
    )
    return pager.of(visits, lambda visit: _visit(access, visit))


@operation("POST", "visits/", Action.MANAGE_SCHEDULE, 201)
def add_visit(access: Access, body: NewVisit) -> AddedVisit:
    """At the end of a loop, using the lab's undated visit first. Nobody is mailed."""
    visit = dates.add_visit(access, participation_id=body.lab_id, **body.given("lab_id"))
    warnings = warnings_for(selectors.plan_of(access.comparison))
    return AddedVisit(**dict(_visit(access, visit)), warnings=warnings)


@operation("PATCH", "visits/<uuid:visit_id>/", Action.MANAGE_SCHEDULE)
def record_dates(access: Access, body: ActualDates, visit_id: UUID) -> Visit:
    """Enter or correct the days of receipt and shipment, without a checklist."""
    visit, given = selectors.visit_in(access.comparison, visit_id), body.given()
    actual = given.get("received_on", visit.received_on), given.get("shipped_on", visit.shipped_on)
    dates.record_dates(access, dates={visit_id: actual})
    return _visit(access, selectors.visit_in(access.comparison, visit_id))


@operation("POST", "schedule-changes/", Action.MANAGE_SCHEDULE, 201)
def change_schedule(access: Access, body: NewPlanVersion) -> PlanVersion:
    """Later visits move as far as they must, around the labs' blocked dates."""
    asked = body.root
    change = _CHANGES[asked.kind](**asked.given("kind", "reason", "tell"))
    warnings = schedule.preview_change(access, change=change).warnings
    version = schedule.apply_change(access, change=change, reason=asked.reason, tell=asked.tell)
    return PlanVersion.of(version, warnings=warnings)


@operation("GET", "events/", Action.VIEW_ROSTER)
def list_events(access: Access, pager: Pager) -> Page[Event]:
    """The event log, which every lab reads and the report prints."""
    logged = selectors.events_for(access)
    return pager.of(logged, lambda e: Event.of(e, description=access.sight.told(e.description)))


@operation("POST", "events/", Action.MANAGE_SCHEDULE, 201)
def log_event(access: Access, body: NewEvent) -> Event:
    return Event.of(events.log_event(access, **body.given()))


@operation("PUT", _EVENT, Action.MANAGE_SCHEDULE)
def correct_event(access: Access, body: NewEvent, event_id: UUID) -> Event:
    return Event.of(events.log_event(access, event_id=event_id, **body.given()))


@operation("DELETE", _EVENT, Action.MANAGE_SCHEDULE)
def retract_event(access: Access, event_id: UUID) -> None:
    events.retract_event(access, event_id=event_id)
