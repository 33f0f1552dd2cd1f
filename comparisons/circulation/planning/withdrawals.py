"""What a lab's withdrawal does to a plan, and how it is undone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from uuid import UUID

from comparisons.circulation.planning.changes import stops_without
from comparisons.circulation.planning.plan import Plan, Route, Stop


def stop_in_reach(route: Route, lab_id: UUID) -> Stop | None:
    """The lab's stop, if the case is there or on its way there."""
    holder = route.holder
    stop = route.destination if holder and holder.shipped_on else holder
    return stop if stop and stop.lab.id == lab_id else None


def without_lab(plan: Plan, lab_id: UUID) -> Plan:
    """No other dates move. A case that cannot be turned round still passes through the lab."""
    for route in plan.routes:
        reached = stop_in_reach(route, lab_id)
        gone = {
            stop.id
            for stop in route.stops
            if stop.lab.id == lab_id and not stop.is_evidence and stop is not reached
        }
        stops = stops_without(route, gone)
        plan = plan.with_stops(
            route, [replace(s, only_forwards=True) if s is reached else s for s in stops]
        )
    waiting = (s for s in plan.unplaced if s.lab.id != lab_id or s.is_evidence or s.has_items)
    return replace(plan, unplaced=tuple(waiting))


def with_lab_again(plan: Plan, lab_id: UUID, cancelled: Mapping[UUID, Sequence[Stop]]) -> Plan:
    """`cancelled` has the former stops of each loop. They come back if their dates are free."""
    for route in plan.routes:
        stops = [replace(s, only_forwards=False) if s.lab.id == lab_id else s for s in route.stops]
        former = [
            replace(stop, artefacts=stop.artefacts & route.artefacts)
            for stop in cancelled.get(route.id, ())
        ]
        plan = plan.with_stops(route, _restored(route, stops, former) or stops)
    return plan


def _restored(route: Route, stops: list[Stop], former: Sequence[Stop]) -> list[Stop] | None:
    settled = route.stops.index(route.destination) + 1 if route.destination else route.past
    ahead = [*stops[settled:], *former]
    if not all(stop.start and stop.artefacts for stop in ahead):
        return None
    merged = [*stops[:settled], *sorted(ahead, key=lambda stop: stop.start or date.max)]
    for one, following in pairwise(merged):
        # A lab that is late has not been given the days of the next one.
        until = one.end or one.leaves_on
        meets = until and following.start and following.start < until
        if meets and (one in former or following in former):
            return None
    return merged if [stop for stop in merged if stop not in former] == stops else None
