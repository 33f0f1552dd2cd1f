"""Visits and their actual dates, entered as they were. For a comparison that is under way."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from uuid import UUID, uuid4

from django.db.models import F
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.planning.changes import artefact_problems
from comparisons.circulation.planning.generation import free_name, stop_for
from comparisons.circulation.planning.plan import (
    Plan,
    Route,
    Stop,
    date_problems,
    days,
    span_problems,
)
from comparisons.circulation.selectors import plan_of, visit_in
from comparisons.circulation.services.schedule import require_unchanged
from comparisons.circulation.services.storing import keep_version, store_plan
from comparisons.errors import Hidden, Problem, Refused, refuse
from comparisons.locking import writing
from comparisons.policy import Access, Action

Actual = tuple[date | None, date | None]  # Received, shipped.


def add_visit(
    access: Access,
    *,
    participation_id: UUID,
    planned_start: date | None = None,
    planned_end: date | None = None,
    received_on: date | None = None,
    shipped_on: date | None = None,
    artefact_ids: Sequence[UUID] | None = None,
    loop_id: UUID | None = None,
) -> Visit:
    """Put a visit at the end of a loop. Nothing moves, and nobody is mailed.

    The visit that the lab got on joining is used first. Without `loop_id` it is the loop
    that carries the artefacts (by default all), which is made if there is none.
    """
    access.require(Action.MANAGE_SCHEDULE)
    refuse(span_problems(planned_start, planned_end, "planned_end"))
    with writing(access.comparison):
        plan = plan_of(access.comparison)
        route = plan.route(loop_id) if loop_id else _route_for(plan, artefact_ids)
        stop = stop_for(plan.lab(participation_id), route, list(plan.unplaced))
        if artefact_ids is not None:
            refuse(artefact_problems(plan, route, stop, artefact_ids, "artefact_ids"))
            stop = replace(stop, artefacts=frozenset(artefact_ids))
        stop = replace(stop, start=planned_start, end=planned_end)
        after = plan.with_stops(route, [*route.stops, stop])
        store_plan(access, plan, after)
        keep_version(access, after, f"Visit to {stop.lab.name} added")
        if received_on or shipped_on:
            record_dates(access, dates={stop.id: (received_on, shipped_on)})
        return visit_in(access.comparison, stop.id)


def _route_for(plan: Plan, artefact_ids: Sequence[UUID] | None) -> Route:
    wanted = frozenset(plan.artefacts if artefact_ids is None else artefact_ids)
    if not wanted or not wanted <= plan.artefacts.keys():
        raise Refused("Choose artefacts of the protocol.", field="artefact_ids")
    carriers = [route for route in plan.routes if route.artefacts & wanted]
    if len(carriers) > 1:
        raise Refused("These artefacts travel in different loops. Choose one.", field="loop_id")
    return carriers[0] if carriers else Route(uuid4(), free_name(plan), wanted)


def record_dates(access: Access, *, dates: Mapping[UUID, Actual], seen: str | None = None) -> None:
    """Enter or correct when visits were received and shipped, without checklists."""
    access.require(Action.MANAGE_SCHEDULE)
    with writing(access.comparison):
        require_unchanged(access.comparison, seen)
        plan = plan_of(access.comparison)
        stops = {stop.id: stop for stop in (*plan.stops, *plan.unplaced)}
        if not dates.keys() <= stops.keys():
            raise Hidden
        changed = {
            key: new
            for key, new in dates.items()
            if new != (stops[key].received_on, stops[key].shipped_on)
        }
        problems = actual_problems(plan, changed)
        for checklist in Checklist.objects.filter(visit__in=changed, retraction=None):
            key, is_shipment = checklist.visit_id, checklist.kind == Checklist.Kind.SHIPMENT
            if changed[key][is_shipment] is None:
                message = (
                    f"The lab confirmed this {checklist.kind}, so it needs a date. If that was "
                    "a mistake, retract it on the page of the visit."
                )
                field = f"{'shipped' if is_shipment else 'received'}-{key}"
                problems.append(Problem(message, stops[key].lab.name, field))
        refuse(problems)
        for key, (received, shipped) in changed.items():
            stop = stops[key]
            Visit.objects.filter(id=key).update(
                received_on=received, shipped_on=shipped, version=F("version") + 1
            )
            record_event(
                access.comparison,
                access.user,
                "visit.dated",
                f"Visit to {stop.lab.name}: received {received or 'not yet'}, "
                f"shipped {shipped or 'not yet'}",
                visit=key,
                before=[stop.received_on, stop.shipped_on],
            )


def actual_problems(plan: Plan, dates: Mapping[UUID, Actual]) -> list[Problem]:
    """A case is in one place at a time, arrives before it leaves, and knows no future."""
    tomorrow = timezone.localdate() + days(1)  # It is already tomorrow somewhere.
    problems = []
    for stops in [*(route.stops for route in plan.routes), *((stop,) for stop in plan.unplaced)]:
        last: tuple[Stop, str, date] | None = None
        for stop in stops:
            received, shipped = dates.get(stop.id, (stop.received_on, stop.shipped_on))
            if shipped and not received and stop.id in dates:
                message = "The shipping case cannot be shipped before it has been received."
                problems.append(Problem(message, stop.lab.name, f"shipped-{stop.id}"))
            for step, day in [("received", received), ("shipped", shipped)]:
                if day is None:
                    continue
                field = f"{step}-{stop.id}"
                wrong = date_problems(day, field, stop.lab.name)
                if not wrong and day > tomorrow and stop.id in dates:
                    wrong = [Problem(f"{day} is in the future.", stop.lab.name, field)]
                if not wrong and stop.id in dates and day < (stop.dispatched_on or day):
                    message = f"The items were only dispatched on {stop.dispatched_on}."
                    wrong = [Problem(message, stop.lab.name, field)]
                if wrong:
                    problems += wrong
                    continue
                if last and day < last[2] and (stop.id in dates or last[0].id in dates):
                    message = (
                        f"The shipping case cannot be {step} by {stop.lab.name} on {day}, "
                        f"before it was {last[1]} by {last[0].lab.name} on {last[2]}."
                    )
                    at = field if stop.id in dates else f"{last[1]}-{last[0].id}"
                    problems.append(Problem(message, field=at))
                last = stop, step, day
    return problems
