"""A plan, and how its visits move."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from statistics import multimode
from uuid import UUID

from comparisons.errors import Problem, Refused

EARLIEST, LATEST = date(1950, 1, 1), date(2199, 12, 31)  # Beyond them, a year was mistyped.


@dataclass(frozen=True)
class Lab:
    id: UUID
    name: str
    is_pilot: bool = False
    withdrawn: bool = False
    blocked: tuple[tuple[date, date], ...] = ()  # Both ends included.


@dataclass(frozen=True)
class Stop:
    """A visit. The case arrives on `start` and leaves on `end`; between stops it travels."""

    id: UUID
    lab: Lab
    artefacts: frozenset[UUID]
    start: date | None = None
    end: date | None = None
    received_on: date | None = None
    shipped_on: date | None = None
    reported: frozenset[UUID] = frozenset()  # The artefacts that it has results for.
    only_forwards: bool = False  # Its lab withdrew too late for the case to go elsewhere.
    # In a distribution. The day of dispatch is None while any of its items waits.
    dispatched_on: date | None = None
    results_due: date | None = None
    has_items: bool = False  # Some have left the pilot.

    @property
    def is_passed_by(self) -> bool:
        return self.lab.withdrawn and not (self.has_begun or self.only_forwards)

    @property
    def has_begun(self) -> bool:
        return self.received_on is not None

    @property
    def is_evidence(self) -> bool:
        return self.has_begun or bool(self.reported)

    @property
    def leaves_on(self) -> date | None:
        """The best knowledge of when the case goes on."""
        return self.shipped_on or max(filter(None, [self.end, self.received_on]), default=None)


@dataclass(frozen=True)
class Route:
    """The stops of one loop, in order."""

    id: UUID
    name: str
    artefacts: frozenset[UUID]
    stops: tuple[Stop, ...] = ()
    carnet_expires_on: date | None = None

    @cached_property
    def past(self) -> int:
        """How many stops lie behind the case, the one that holds it included."""
        return max((n for n, stop in enumerate(self.stops, 1) if stop.has_begun), default=0)

    @property
    def holder(self) -> Stop | None:
        """The last stop that the case has reached."""
        return self.stops[self.past - 1] if self.past else None

    @property
    def destination(self) -> Stop | None:
        """The stop that the case is on its way to, if it is with the carrier."""
        return self.after(self.past - 1) if self.holder and self.holder.shipped_on else None

    @property
    def transport_days(self) -> int | None:
        """The most usual time between two planned stops. What a leg has beyond it is idle."""
        legs = ((a.end, b.start) for a, b in pairwise(self.stops))
        gaps = [(start - end).days for end, start in legs if end and start and end <= start]
        return min(multimode(gaps), default=None)

    def after(self, index: int) -> Stop | None:
        """Where the case goes next."""
        later = self.stops[index + 1 :]
        return next((stop for stop in later if not stop.is_passed_by), None)


@dataclass(frozen=True)
class Plan:
    labs: Mapping[UUID, Lab]
    artefacts: Mapping[UUID, str]  # Their names, in the protocol's order.
    routes: tuple[Route, ...] = ()
    unplaced: tuple[Stop, ...] = ()
    failed_on: Mapping[UUID, date] = field(default_factory=dict)
    owners: Mapping[UUID, UUID] = field(default_factory=dict)  # The labs of their own artefacts.
    is_distribution: bool = False
    return_by: date | None = None
    is_audit: bool = False

    @property
    def stops(self) -> list[Stop]:
        return [stop for route in self.routes for stop in route.stops]

    def names_of(self, artefacts: Iterable[UUID]) -> str:
        chosen = set(artefacts)
        names = (name for key, name in self.artefacts.items() if key in chosen)
        return ", ".join(dict.fromkeys(names))

    def lab(self, lab_id: UUID, field: str = "lab_id") -> Lab:
        if lab_id not in self.labs:
            raise Refused("That lab does not take part in this comparison.", field=field)
        return self.labs[lab_id]

    def route(self, loop_id: UUID) -> Route:
        for route in self.routes:
            if route.id == loop_id:
                return route
        raise Refused("That loop is not in the schedule.")

    def locate(self, visit_id: UUID, field: str = "visit_id") -> tuple[Route, int]:
        for route in self.routes:
            for index, stop in enumerate(route.stops):
                if stop.id == visit_id:
                    return route, index
        raise Refused("That visit is not in the schedule.", field=field)

    def renamed(self, name_of: Callable[[UUID, str], str]) -> "Plan":
        labs = {key: replace(lab, name=name_of(key, lab.name)) for key, lab in self.labs.items()}

        def named(stops: Iterable[Stop]) -> tuple[Stop, ...]:
            return tuple(replace(stop, lab=labs[stop.lab.id]) for stop in stops)

        routes = tuple(replace(route, stops=named(route.stops)) for route in self.routes)
        return replace(self, labs=labs, routes=routes, unplaced=named(self.unplaced))

    def with_stops(self, route: Route, stops: Iterable[Stop]) -> "Plan":
        route = replace(route, stops=tuple(stops))
        routes = {each.id: each for each in (*self.routes, route)}
        placed = {stop.id for stop in route.stops}
        waiting = tuple(stop for stop in self.unplaced if stop.id not in placed)
        return replace(self, routes=tuple(routes.values()), unplaced=waiting)


def days(count: int) -> timedelta:
    return timedelta(days=count)


def booked(stop: Stop, earliest: date, stay: timedelta) -> Stop:
    """`stop` on the first dates from `earliest` that its lab has not blocked."""
    start = earliest
    for first, last in sorted(stop.lab.blocked):
        if start <= last and first <= start + stay:
            start = min(last, LATEST) + days(1)
    if not EARLIEST <= start <= start + stay <= LATEST:
        raise Refused(f"The visit to {stop.lab.name} would fall in {(start + stay).year}.")
    return replace(stop, start=start, end=start + stay)


def shifted(stops: Sequence[Stop], by: timedelta) -> list[Stop]:
    """Keep each stay and each transport. A wait for blocked dates passes on to later stops."""
    moved = []
    for stop in stops:
        if by and stop.start and stop.end and not stop.has_begun:
            moved.append(booked(stop, stop.start + by, stop.end - stop.start))
            by = (moved[-1].start or stop.start) - stop.start
        else:
            moved.append(stop)
    return moved


def pushed(stops: Sequence[Stop], by: timedelta, transport: timedelta) -> list[Stop]:
    """Move the first stop later, and the others only as far as their idle days do not suffice."""
    moved: list[Stop] = []
    for before, stop in pairwise([None, *stops]):
        assert stop
        if before and before.end and stop.start:
            by = max(by - max(stop.start - before.end - transport, days(0)), days(0))
        moved += shifted([stop], by)
        if stop.start and (start := moved[-1].start) and not stop.has_begun:
            by = start - stop.start
    return moved


def date_problems(day: date | None, field: str, place: str = "") -> list[Problem]:
    if day is None or EARLIEST <= day <= LATEST:
        return []
    return [Problem(f"{day} is not a possible date. Check the year.", place, field)]


def span_problems(
    start: date | None, end: date | None, field: str, place: str = ""
) -> list[Problem]:
    problems = date_problems(start, field, place) + date_problems(end, field, place)
    if (start is None) != (end is None):
        problems.append(Problem("Give both planned dates, or neither.", place, field))
    elif start and end and end < start:
        message = f"The shipping case cannot leave on {end}, before it arrives on {start}."
        problems.append(Problem(message, place, field))
    return problems
