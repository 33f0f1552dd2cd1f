"""Writing a plan to its rows, and keeping each version. All inside a service's `writing`."""

import heapq
from dataclasses import replace
from datetime import date

from comparisons.audit.events import record_event
from comparisons.circulation.models import Item, Loop, PlanVersion, Visit
from comparisons.circulation.planning.plan import Plan
from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.roster.blindness import watching_blindness


def store_plan(access: Access, before: Plan, after: Plan) -> None:
    with watching_blindness(access.comparison, access.user, "the schedule was changed"):
        write_plan(access.comparison, before, after)


def write_plan(comparison: Comparison, before: Plan, after: Plan) -> None:
    """For a caller that watches blindness itself."""
    if after.is_distribution and after.routes:
        raise Refused("Each lab gets its own item in this comparison, so it has no loops.")
    _store_loops(comparison, before, after)
    _store_visits(comparison, before, after)
    gone = comparison.loops.exclude(id__in=[route.id for route in after.routes])
    Visit.objects.filter(loop__in=gone).update(loop=None)
    gone.delete()


def _store_loops(comparison: Comparison, before: Plan, after: Plan) -> None:
    old_routes = {route.id: route for route in before.routes}
    for position, route in enumerate(after.routes):
        old = old_routes.get(route.id)
        if (
            not old
            or replace(old, stops=route.stops) != route
            or len(after.routes) < len(old_routes)
        ):
            fields = {"comparison": comparison, "name": route.name, "position": position}
            loop, _ = Loop.objects.update_or_create(id=route.id, defaults=fields)
            loop.artefacts.set(comparison.artefacts.filter(id__in=route.artefacts))


def _store_visits(comparison: Comparison, before: Plan, after: Plan) -> None:
    """A visit that leaves the plan is marked as cancelled, never deleted."""
    loop_of = {stop.id: route.id for route in after.routes for stop in route.stops}
    old_stops = {stop.id: stop for stop in (*before.stops, *before.unplaced)}
    visits = Visit.objects.filter(participation__comparison=comparison).in_bulk()
    artefacts = comparison.artefacts.in_bulk()
    # Loops are interleaved by date, so that a pilot's runs stand in order of time.
    order = heapq.merge(
        *(route.stops for route in after.routes),
        key=lambda stop: stop.received_on or stop.start or date.max,
    )
    for position, stop in enumerate([*order, *after.unplaced]):
        visit = visits.get(stop.id) or Visit(id=stop.id, participation_id=stop.lab.id)
        was = old_stops.pop(stop.id, None)
        if after.is_distribution and was == stop:
            continue  # Its visits have no order, and there may be thousands.
        if was != stop or (visit.position, visit.loop_id) != (position, loop_of.get(stop.id)):
            visit.position, visit.loop_id = position, loop_of.get(stop.id)
            visit.planned_start, visit.planned_end = stop.start, stop.end
            visit.only_forwards, visit.cancelled = stop.only_forwards, False
            visit.version += 1
            visit.save()
        if not was or was.artefacts != stop.artefacts:
            visit.artefacts.set(artefacts[key] for key in stop.artefacts)
    Visit.objects.filter(id__in=old_stops).update(cancelled=True)
    Item.objects.filter(visit__in=old_stops, dispatched_on=None).update(visit=None)


def keep_version(access: Access, plan: Plan, summary: str, reason: str = "") -> PlanVersion:
    version = PlanVersion.objects.create(
        comparison=access.comparison,
        number=access.comparison.plan_versions.count() + 1,
        summary=summary,
        reason=reason,
        made_by=access.user,
        visits=[
            {
                "visit": str(stop.id),
                "loop": route.name,
                "lab": stop.lab.name,
                "artefacts": plan.names_of(stop.artefacts),
                "start": stop.start and stop.start.isoformat(),
                "end": stop.end and stop.end.isoformat(),
            }
            for route in plan.routes
            for stop in route.stops
        ],
    )
    details = {"plan": version.number, "reason": reason}
    record_event(
        access.comparison, access.user, "schedule.changed", summary, seals=[version], **details
    )
    return version
