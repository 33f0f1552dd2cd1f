"""Where a case is, and how each visit stands, in words."""

from collections.abc import Collection
from datetime import date
from uuid import UUID

from comparisons.circulation.planning.plan import Plan, Route
from comparisons.errors import Hidden


def title_of(plan: Plan, visit_id: UUID) -> str:
    """A name that tells a lab's visits apart."""
    for name, stops in [*((r.name, r.stops) for r in plan.routes), ("", plan.unplaced)]:
        for stop in stops:
            if stop.id == visit_id:
                if plan.is_distribution:
                    return f"Parcel for {stop.lab.name}"
                own = [each for each in stops if each.lab.id == stop.lab.id]
                which = f" {own.index(stop) + 1} of {len(own)}" if len(own) > 1 else ""
                loop = f" in {name}" if name and len(plan.routes) > 1 else ""
                return f"Visit{which} to {stop.lab.name}{loop}"
    raise Hidden


def whereabouts(route: Route) -> str:
    onward = route.after(route.past - 1)
    if not route.past:
        first = onward and onward.start and f"; first at {onward.lab.name} from {onward.start}"
        return f"not yet in circulation{first or ''}"
    holder = route.stops[route.past - 1]
    if not holder.shipped_on:
        return f"at {holder.lab.name} since {holder.received_on}"
    if onward:
        return f"on the way from {holder.lab.name} to {onward.lab.name} since {holder.shipped_on}"
    return f"circulation ended at {holder.lab.name} on {holder.shipped_on}"


def standing(route: Route, index: int, today: date, held: Collection[UUID]) -> tuple[str, str]:
    """A badge's words and tone. `held` are the visits with an open incident."""
    stop = route.stops[index]
    if stop.id in held:
        return "Incident", "fail"
    if stop.shipped_on:
        return "Shipped", "pass"
    if index + 1 < route.past:
        return ("Shipment not confirmed" if stop.has_begun else "Not confirmed"), "warning"
    if stop.has_begun:
        if stop.end and stop.end < today and route.after(index):
            return "Shipment overdue", "fail"
        return "At the lab", "info"
    if stop.is_passed_by:
        return "Withdrawn", "warning"
    if route.destination is stop:
        late = stop.start and stop.start < today
        return ("Arrival overdue", "fail") if late else ("On its way", "info")
    return "Planned", ""
