"""The changes to a plan. Each gives the new plan, and a sentence on what was done."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Protocol
from uuid import UUID

from comparisons.circulation.planning.generation import pace_problems, stop_for
from comparisons.circulation.planning.plan import (
    Plan,
    Route,
    Stop,
    booked,
    days,
    pushed,
    shifted,
    span_problems,
)
from comparisons.errors import Problem, Refused, refuse
from comparisons.phrases import counted

CAUSES = {"customs": "Customs", "transport": "Transport", "lab": "The lab needs more time"}


class Change(Protocol):
    def applied_to(self, plan: Plan) -> tuple[Plan, str]: ...


@dataclass(frozen=True, kw_only=True)
class Insert:
    """A pilot check, a late joiner or a second visit. It takes the turn of the visit after it."""

    loop_id: UUID
    lab_id: UUID
    after_id: UUID | None  # None puts it first.
    weeks_per_lab: int = 4
    transport_days: int = 7
    artefact_ids: Sequence[UUID] | None = None  # By default, the lab's own choice or all.

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        route, lab = plan.route(self.loop_id), plan.lab(self.lab_id)
        refuse(pace_problems(self.weeks_per_lab, self.transport_days))
        if lab.withdrawn:
            raise Refused(f"{lab.name} has withdrawn.", field="lab_id")
        index = _index_after(route, self.after_id)
        before, later = route.stops[:index], route.stops[index:]
        stop = stop_for(lab, route, list(plan.unplaced))
        if self.artefact_ids is not None:
            refuse(artefact_problems(plan, route, stop, self.artefact_ids, "artefact_ids"))
            stop = replace(stop, artefacts=frozenset(self.artefact_ids))
        transport = days(self.transport_days)
        turn = later[0].start if later else None
        left = before[-1].leaves_on if before else None
        if turn and left:
            earliest: date | None = max(turn, left)
        else:
            earliest = turn or (left + transport if left else None)
        if earliest:
            stop = booked(stop, earliest, days(7 * self.weeks_per_lab) - transport)
        if turn and stop.end:
            kept = max(transport, days(route.transport_days or 0))
            later = tuple(pushed(later, stop.end + transport - turn, kept))
        again = any(each.lab.id == lab.id for each in plan.stops)
        what = "Pilot check at" if lab.is_pilot and again else "Visit to"
        summary = f"{what} {lab.name} added {_place(before)}"
        return plan.with_stops(route, [*before, stop, *later]), summary


@dataclass(frozen=True, kw_only=True)
class Reorder:
    """Each lab keeps the length of its stay, and each turn the transport that leads to it."""

    visit_id: UUID
    after_id: UUID | None

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        route, old = plan.locate(self.visit_id)
        _require_ahead(route, old)
        new = _index_after(route, self.after_id)
        new -= new > old
        stops = list(route.stops)
        if new == old:
            raise Refused(f"{stops[old].lab.name} is already there.", field="after_id")
        stops.insert(new, stops.pop(old))
        first, last = sorted([old, new])
        turns = route.stops[first : last + 1]
        spans = [(turn.start, turn.end) for turn in turns if turn.start and turn.end]
        if spans and len(spans) < len(turns):
            raise Refused("Some of the visits that would move have no dates. Give them first.")
        if spans:
            stays = {turn.id: end - start for turn, (start, end) in zip(turns, spans, strict=True)}
            gaps = [days(0)] + [max(b[0] - a[1], days(0)) for a, b in pairwise(spans)]
            day = spans[0][0]
            for index, gap in enumerate(gaps, first):
                stops[index] = booked(stops[index], day + gap, stays[stops[index].id])
                day = stops[index].end or day
            stops[last + 1 :] = shifted(stops[last + 1 :], day - spans[-1][1])
        summary = f"Visit to {stops[new].lab.name} moved to come {_place(stops[:new])}"
        return plan.with_stops(route, stops), summary


@dataclass(frozen=True, kw_only=True)
class Delay:
    """The case reaches a lab later or, if it is there or the lab is the cause, leaves later."""

    visit_id: UUID
    days: int
    cause: str = "transport"
    transport_days: int | None = None  # What each later leg keeps. By default, the usual time.

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        route, index = plan.locate(self.visit_id)
        stop, by = route.stops[index], self.days
        if not 1 <= by <= 3650:
            raise Refused("Give from 1 to 3650 days.", field="days")
        if self.cause not in CAUSES:
            raise Refused("Choose the cause of the delay.", field="cause")
        if stop.shipped_on or index + 1 < route.past:
            raise Refused(f"The shipping case has already left {stop.lab.name}.", field="visit_id")
        if not (stop.start and stop.end):
            raise Refused(f"The visit to {stop.lab.name} has no dates yet.", field="visit_id")
        kept = route.transport_days if self.transport_days is None else self.transport_days
        if not 0 <= (kept or 0) <= 3650:
            raise Refused("Give from 0 to 3650 days.", field="transport_days")
        length, transport = counted(by, "day"), days(kept or 0)
        if self._is_on_arrival(stop):
            moved, where = pushed(route.stops[index:], days(by), transport), "on the way to"
        else:
            longer = replace(stop, end=stop.end + days(by))
            # As if it had begun: its lab's blocked dates do not move its arrival.
            staying = replace(stop, received_on=stop.start)
            _, *later = pushed([staying, *route.stops[index + 1 :]], days(by), transport)
            moved, where = [longer, *later], "at"
        what = f"delayed {length}" + (" in customs" if self.cause == "customs" else "")
        summary = f"{plan.names_of(route.artefacts)} {what} {where} {stop.lab.name}"
        return plan.with_stops(route, [*route.stops[:index], *moved]), summary

    def began_on(self, plan: Plan) -> date | None:
        """The planned date that was missed."""
        route, index = plan.locate(self.visit_id)
        stop = route.stops[index]
        return stop.start if self._is_on_arrival(stop) else stop.end

    def _is_on_arrival(self, stop: Stop) -> bool:
        return not stop.has_begun and self.cause != "lab"


@dataclass(frozen=True, kw_only=True)
class Remove:
    visit_id: UUID
    close_gap: bool = True

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        waiting, also = [stop for stop in plan.unplaced if stop.id == self.visit_id], ""
        if waiting:
            stop = waiting[0]
            after = replace(plan, unplaced=tuple(s for s in plan.unplaced if s != stop))
        else:
            route, index = plan.locate(self.visit_id)
            stop, later = route.stops[index], stops_without(route, {self.visit_id})[index:]
            if len(later) < len(route.stops[index + 1 :]):
                also = f", and with it the return to {route.stops[index + 1].lab.name}"
            if self.close_gap and index >= route.past and stop.start and later and later[0].start:
                later = shifted(later, stop.start - later[0].start)
            after = plan.with_stops(route, [*route.stops[:index], *later])
        if stop.is_evidence:
            message = f"The visit to {stop.lab.name} has a receipt or results. It must be kept."
            raise Refused(message, field="visit_id")
        if stop.has_items:
            message = f"Items have been sent to {stop.lab.name}. The lab can withdraw instead."
            raise Refused(message, field="visit_id")
        return after, f"Visit to {stop.lab.name} cancelled{also}"


def stops_without(route: Route, visit_ids: Collection[UUID]) -> list[Stop]:
    """When a petal loses its last lab, the return from it goes too: no lab ships to itself."""
    kept: list[Stop] = []
    for index, stop in enumerate(route.stops):
        last = kept[-1] if kept else None
        follows_gap = last and last is not route.stops[index - 1] and index >= route.past
        stays_there = last and last.lab.id == stop.lab.id and not last.shipped_on
        repeats = last and stop.artefacts <= last.artefacts and not stop.is_evidence
        if stop.id not in visit_ids and not (follows_gap and stays_there and repeats):
            kept.append(stop)
    return kept


@dataclass(frozen=True, kw_only=True)
class Dissolve:
    """Undo a loop that has not begun. Its labs wait for a new place."""

    loop_id: UUID

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        route = plan.route(self.loop_id)
        if any(stop.is_evidence for stop in route.stops):
            raise Refused(f"{route.name} has a receipt or results. Use “Plan again” instead.")
        after = replace(plan, routes=tuple(each for each in plan.routes if each is not route))
        served = {stop.lab.id for stop in (*after.stops, *plan.unplaced)}
        waiting: dict[UUID, Stop] = {}
        for stop in route.stops:
            if stop.lab.id not in served:
                whole = stop.artefacts == route.artefacts
                artefacts = frozenset(plan.artefacts) if whole else stop.artefacts
                waiting.setdefault(stop.lab.id, Stop(stop.id, stop.lab, artefacts))
        unplaced = (*waiting.values(), *plan.unplaced)
        return replace(after, unplaced=unplaced), f"{route.name} removed"


@dataclass(frozen=True)
class Entry:
    start: date | None
    end: date | None
    artefact_ids: Sequence[UUID] | None = None  # None leaves them as they are.


@dataclass(frozen=True, kw_only=True)
class Edit:
    """Dates and artefacts as the pilot types them. Nothing else moves."""

    entries: Mapping[UUID, Entry]

    def applied_to(self, plan: Plan) -> tuple[Plan, str]:
        problems: list[Problem] = []
        after = plan
        for visit_id, entry in self.entries.items():
            route, index = after.locate(visit_id)
            stops = list(route.stops)
            stop = replace(stops[index], start=entry.start, end=entry.end)
            problems += span_problems(entry.start, entry.end, f"end-{visit_id}", stop.lab.name)
            if entry.artefact_ids is not None:
                field = f"artefacts-{visit_id}"
                problems += artefact_problems(plan, route, stop, entry.artefact_ids, field)
                stop = replace(stop, artefacts=frozenset(entry.artefact_ids))
            stops[index] = stop
            after = after.with_stops(route, stops)
        refuse(problems)
        count = len(set(after.stops) - set(plan.stops))
        if not count:
            raise Refused("Nothing differs from the present plan.")
        return after, f"{counted(count, 'visit')} edited"


def artefact_problems(
    plan: Plan, route: Route, stop: Stop, artefact_ids: Sequence[UUID], field: str
) -> list[Problem]:
    chosen = frozenset(artefact_ids)
    if not chosen or not chosen <= route.artefacts | stop.artefacts:
        message = f"Choose what {stop.lab.name} measures from {plan.names_of(route.artefacts)}."
    elif lost := stop.reported - chosen:
        message = f"{stop.lab.name} has results for {plan.names_of(lost)}, so that must be kept."
    else:
        return []
    return [Problem(message, field=field)]


def _index_after(route: Route, after_id: UUID | None) -> int:
    ids = [None, *(stop.id for stop in route.stops)]
    if after_id not in ids:
        raise Refused(f"That visit is not in {route.name}.", field="after_id")
    if ids.index(after_id) < route.past:
        holder = route.stops[route.past - 1].lab.name
        message = f"The shipping case has already reached {holder}. Choose a place after that."
        raise Refused(message, field="after_id")
    return ids.index(after_id)


def _require_ahead(route: Route, index: int) -> None:
    if route.stops[index].has_begun:
        name = route.stops[index].lab.name
        raise Refused(f"The shipping case has already reached {name}.", field="visit_id")


def _place(before: Sequence[Stop]) -> str:
    return f"after {before[-1].lab.name}" if before else "first"
