"""Lay out a ring, a star or petals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, groupby, repeat
from uuid import UUID, uuid4

from comparisons.circulation.planning.plan import (
    Lab,
    Plan,
    Route,
    Stop,
    booked,
    date_problems,
    days,
)
from comparisons.errors import Problem, Refused, refuse

PATTERNS = {
    "loop": "Ring: the pilot measures first and last",
    "star": "Star: back to the pilot after every lab",
    "petals": "Petals: back to the pilot after each group of labs",
}


@dataclass(frozen=True, kw_only=True)
class Generate:
    """Plan a new loop, or with `loop_id` what remains of one."""

    artefact_ids: Sequence[UUID]
    lab_ids: Sequence[UUID]  # In the order of travel, without the hub.
    hub_id: UUID | None  # The lab that the case returns to, usually the pilot.
    start: date
    pattern: str | None = None  # By default a ring, or the pattern that the loop has now.
    petal_sizes: Sequence[int] = ()  # The last size repeats.
    weeks_per_lab: int = 4  # Transport included.
    transport_days: int = 7
    name: str = ""
    loop_id: UUID | None = None

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        old = plan.route(self.loop_id) if self.loop_id else Route(uuid4(), "", frozenset())
        if self.pattern is None:
            pattern, sizes = pattern_of(old, self.hub_id)
            return replace(self, pattern=pattern, petal_sizes=sizes).applied_to(plan)
        name = " ".join(self.name.split()) or old.name or free_name(plan)
        route = replace(old, name=name, artefacts=frozenset(self.artefact_ids))
        refuse(self._problems(plan, old, route))
        stops = list(old.stops[: old.past])
        # Visits with results are reused first, so that it is the empty ones that go.
        spare = sorted(old.stops[old.past :], key=lambda stop: not stop.reported)
        spare += plan.unplaced
        day, stay = self.start, days(7 * self.weeks_per_lab - self.transport_days)
        for lab in self._order(plan, old):
            stop = booked(stop_for(lab, route, spare, grown=old.artefacts), day, stay)
            stops.append(stop)
            day = (stop.end or day) + days(self.transport_days)
        refuse(
            [
                Problem(f"{stop.lab.name} has results for a visit that this plan leaves out.")
                for stop in spare
                if stop.reported and stop in old.stops
            ]
        )
        shape = {"loop": "a ring", "star": "a star", "petals": "petals"}[self.pattern]
        return plan.with_stops(route, stops), f"{name} planned as {shape} from {self.start}"

    def _order(self, plan: Plan, old: Route) -> list[Lab]:
        labs = [plan.lab(lab_id) for lab_id in self.lab_ids if lab_id != self.hub_id]
        if self.hub_id is None:
            return labs
        hub = plan.lab(self.hub_id, "hub_id")
        sizes = {"loop": [len(labs)], "star": [1]}.get(self.pattern or "") or self.petal_sizes
        order = [hub]
        if old.past and labs and not (self.pattern != "loop" and _is_due_back(old, hub.id)):
            order = []
        for size in chain(sizes, repeat(sizes[-1])):
            if not labs:
                break
            order += [*labs[:size], hub]
            labs = labs[size:]
        return order

    def _problems(self, plan: Plan, old: Route, route: Route) -> list[Problem]:
        problems = date_problems(self.start, "start")
        problems += pace_problems(self.weeks_per_lab, self.transport_days)

        def add(field: str, message: str) -> None:
            problems.append(Problem(message, field=field))

        others = [each for each in plan.routes if each.id != route.id]
        if len(route.name) > 100:
            add("name", "The name can have 100 characters at most.")
        if any(each.name == route.name for each in others):
            add("name", f"There is already a loop called {route.name}.")
        if not route.artefacts or not route.artefacts <= plan.artefacts.keys():
            add(
                "artefact_ids",
                "Choose the artefacts of the protocol that travel in this shipping case.",
            )
        for other in others:
            if shared := other.artefacts & route.artefacts:
                add("artefact_ids", f"{plan.names_of(shared)} already travels in {other.name}.")
        if self.pattern not in PATTERNS:
            add("pattern", "Choose a ring, a star or petals.")
        elif self.pattern != "loop" and self.hub_id is None:
            add("hub_id", "For a star or petals, choose the lab that the shipping case returns to.")
        if self.pattern == "petals" and min(self.petal_sizes, default=0) < 1:
            add("petal_sizes", "Say how many labs each petal has, such as 3, or 3, 2, 2.")
        if not set(self.lab_ids) - {self.hub_id} and not (old.past and self.hub_id):
            add(
                "lab_ids",
                "Choose at least one lab besides the one that the shipping case returns to.",
            )
        if len(set(self.lab_ids)) < len(self.lab_ids):
            add("lab_ids", "A lab is listed twice. Add its second visit afterwards.")
        for lab_id in filter(None, [*self.lab_ids, self.hub_id]):
            if plan.lab(lab_id).withdrawn:
                add("lab_ids", f"{plan.lab(lab_id).name} has withdrawn.")
        if old.past:
            holder = old.stops[old.past - 1]
            since = holder.shipped_on or holder.received_on
            if since and self.start < since:
                add(
                    "start",
                    f"The shipping case was at {holder.lab.name} on {since}. Start after that.",
                )
        return problems


def pattern_of(route: Route, hub_id: UUID | None) -> tuple[str, list[int]]:
    """The pattern of what remains of a loop, and the sizes of its petals."""
    ahead = [stop for stop in route.stops[route.past :] if not stop.lab.withdrawn]
    runs = groupby(ahead, lambda stop: stop.lab.id == hub_id)
    sizes = [len(list(stops)) for is_hub, stops in runs if not is_hub]
    if not sizes or (len(sizes) == 1 and not _is_due_back(route, hub_id)):
        return "loop", []
    return ("star", []) if set(sizes) == {1} else ("petals", sizes)


def _is_due_back(route: Route, hub_id: UUID | None) -> bool:
    """The case has reached the last lab of a petal."""
    onward = route.after(route.past - 1)
    return bool(route.holder and onward and route.holder.lab.id != hub_id == onward.lab.id)


def pace_problems(weeks: int, transport_days: int) -> list[Problem]:
    if not 1 <= weeks <= 104:
        return [Problem("Give from 1 to 104 weeks.", field="weeks_per_lab")]
    if not 0 <= transport_days < 7 * weeks:
        message = f"Transport is part of a lab's {7 * weeks} days: give 0 to {7 * weeks - 1}."
        return [Problem(message, field="transport_days")]
    return []


def free_name(plan: Plan) -> str:
    taken = {route.name for route in plan.routes}
    return next(f"Loop {n}" for n in range(1, len(taken) + 2) if f"Loop {n}" not in taken)


def stop_for(
    lab: Lab, route: Route, spare: list[Stop], grown: frozenset[UUID] = frozenset()
) -> Stop:
    """Take the lab's visit out of `spare`, or make one. It keeps the lab's choice of artefacts.

    A visit that measured all of `grown`, the case as it was, measures all of the new case.
    """
    for stop in spare:
        if stop.lab.id == lab.id:
            if stop.reported - route.artefacts:
                raise Refused(
                    f"{lab.name} has results for an artefact that is not in this shipping case."
                )
            spare.remove(stop)
            chosen = frozenset() if stop.artefacts == grown else stop.artefacts & route.artefacts
            return replace(stop, artefacts=chosen or route.artefacts)
    return Stop(uuid4(), lab, route.artefacts)
