"""What is wrong with a plan, and how it differs from another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise
from uuid import UUID

from comparisons.circulation.planning.plan import Plan, Route, Stop
from comparisons.phrases import counted


def warnings_for(plan: Plan) -> list[str]:
    found = [warning for route in plan.routes for warning in _of_route(plan, route)]
    for one, other in combinations(plan.routes, 2):
        found += [
            f"{a.lab.name} has {one.name} and {other.name} at the same time."
            for a in one.stops[one.past :]
            for b in other.stops
            # A pilot measures the cases of parallel loops side by side on purpose.
            if a.lab.id == b.lab.id and not a.lab.is_pilot and _overlap(a, b)
        ]
    carried = {artefact for route in plan.routes for artefact in route.artefacts}
    if plan.routes and (left := plan.artefacts.keys() - carried):
        found.append(f"No loop contains {plan.names_of(left)}.")
    return [*_of_audit(plan), *found] if plan.is_audit else found


def _of_audit(plan: Plan) -> Iterator[str]:
    had = defaultdict[UUID, set[UUID]](set)
    customers = (s for s in (*plan.stops, *plan.unplaced) if not (s.lab.is_pilot or s.is_passed_by))
    for stop in sorted(customers, key=lambda stop: not stop.is_evidence):
        if not stop.is_evidence and (again := had[stop.lab.id] & stop.artefacts):
            yield (
                f"{stop.lab.name} is planned to measure {plan.names_of(again)} again. The report "
                "on its earlier visit tells it the reference value, so send it another artefact."
            )
        had[stop.lab.id] |= stop.artefacts
    for route in plan.routes:
        for one, following in pairwise(s for s in route.stops if not s.is_passed_by):
            are_two = one.lab.id != following.lab.id
            if are_two and not (one.lab.is_pilot or following.lab.is_pilot or one.shipped_on):
                yield (
                    f"{one.lab.name} ships directly to {following.lab.name}, so each sees the "
                    "other's name. In an audit, put a visit to the pilot between them."
                )


def _overlap(a: Stop, b: Stop) -> bool:
    return bool(a.start and a.end and b.start and b.end and a.start <= b.end and b.start <= a.end)


def _of_route(plan: Plan, route: Route) -> Iterator[str]:
    if not route.artefacts:
        yield f"{route.name} has no artefact. Remove the loop, or plan it again."
    if skipped := _unrecorded(route.stops[: route.past]):
        yield (
            f"The shipping case has reached {route.stops[route.past - 1].lab.name}, but no receipt "
            f"is confirmed at {', '.join(each.lab.name for each in skipped)}. Enter the actual "
            "dates, cancel the visits that did not take place, or retract a wrong receipt."
        )
    for one, following in pairwise(route.stops[max(route.past - 1, 0) :]):
        if one.lab.id == following.lab.id and not one.shipped_on and not following.is_evidence:
            yield f"{one.lab.name} has two visits in a row, and would ship to itself."
        if one.leaves_on and following.start and following.start < one.leaves_on:
            yield (
                f"Overlap: {following.lab.name} expects the shipping case on {following.start}, "
                f"but it is at {one.lab.name} until {one.leaves_on}."
            )
    for stop in route.stops[route.past :]:
        if stop.lab.withdrawn and stop is route.destination:
            yield (
                f"{stop.lab.name} has withdrawn, but the shipping case is on its way there. "
                f"{stop.lab.name} must receive it and send it on. If the carrier takes it to the "
                "next lab instead, cancel this visit."
            )
        elif stop.lab.withdrawn and not stop.is_evidence:
            yield f"{stop.lab.name} has withdrawn, and still has a visit. Cancel it."
        for first, last in stop.lab.blocked:
            if stop.start and stop.end and stop.start <= last and first <= stop.end:
                yield f"The visit to {stop.lab.name} falls in its blocked dates, {first} to {last}."
        for artefact, day in plan.failed_on.items():
            if artefact in stop.artefacts and stop.end and day <= stop.end:
                name = plan.artefacts[artefact]
                yield f"{stop.lab.name} is planned to measure {name}, which failed on {day}."
    yield from _of_carnet(route)


def _of_carnet(route: Route) -> Iterator[str]:
    expiry = route.carnet_expires_on
    for stop in route.stops[max(route.past - 1, 0) :]:
        # The carnet has done its work once the case is back at the pilot for the last time.
        is_home = stop is route.stops[-1] and stop.lab.is_pilot
        needed_until = stop.start if is_home else stop.leaves_on
        if expiry and needed_until and expiry < needed_until and not (is_home and stop.has_begun):
            moment = "is back at" if is_home else "leaves"
            yield (
                f"The ATA carnet of {route.name} expires on {expiry}, "
                f"before the shipping case {moment} {stop.lab.name} on {needed_until}."
            )
            return


@dataclass(frozen=True)
class Difference:
    """One visit before and after a change; either may be absent."""

    route: Route
    old: Stop | None
    new: Stop | None
    ships_to: Stop | None = None
    is_redirected: bool = False

    @property
    def stop(self) -> Stop:
        stop = self.new or self.old
        assert stop
        return stop

    @property
    def is_moved(self) -> bool:
        old, new = self.old, self.new
        return bool(old and new and (old.start, old.end) != (new.start, new.end))

    @property
    def measures_other(self) -> bool:
        return bool(self.old and self.new and self.old.artefacts != self.new.artefacts)

    @property
    def is_changed(self) -> bool:
        both = self.old and self.new
        return not both or self.is_moved or self.measures_other or self.is_redirected

    @property
    def concerns_lab(self) -> bool:
        """A lab that has sent the case on has nothing to do about it."""
        return self.is_changed and not self.stop.shipped_on and not self.stop.is_passed_by


def differences(before: Plan, after: Plan) -> list[Difference]:
    """Every visit of the loops that change."""
    old_routes = {route.id: route for route in before.routes}
    rows = []
    for route in after.routes:
        was = old_routes.pop(route.id, Route(route.id, "", frozenset()))
        if was == route:
            continue
        old = {stop.id: (stop, _lab_of(was.after(n))) for n, stop in enumerate(was.stops)}
        for index, stop in enumerate(route.stops):
            previous, went_to = old.pop(stop.id, (None, None))
            to = route.after(index)
            rows.append(
                Difference(route, previous, stop, to, bool(previous) and went_to != _lab_of(to))
            )
        rows += [Difference(route, stop, None) for stop, _ in old.values()]
    return rows + [Difference(gone, s, None) for gone in old_routes.values() for s in gone.stops]


def misdirections(before: Plan, after: Plan) -> Iterator[str]:
    """A new plan cannot turn a case round that is already with the carrier."""
    for route in before.routes:
        if (holder := route.holder) and (to := route.destination):
            changed, index = after.locate(holder.id)
            if _lab_of(changed.after(index)) != to.lab.id:
                yield (
                    f"The shipping case is already on its way to {to.lab.name}. "
                    "Ask the carrier to deliver it to the new address."
                )


def receipt_warnings(route: Route, index: int) -> list[str]:
    """Why the case should not be at this stop yet."""
    stop, holder = route.stops[index], route.holder
    if index < route.past:
        return []
    found = []
    if holder and not holder.shipped_on:
        found.append(
            f"The shipping case has been at {holder.lab.name} since {holder.received_on}, and "
            "its shipment from there has not been confirmed."
        )
    skipped = _unrecorded(route.stops[route.past : index])
    if skipped:
        found.append(
            f"This receipt would skip {counted(len(skipped), 'visit')} in the schedule: "
            f"{', '.join(each.lab.name for each in skipped)}."
        )
    if any(each.lab.id == stop.lab.id for each in skipped):
        found.append(f"{stop.lab.name} has an earlier visit. Check that this is the right one.")
    return found


def _unrecorded(stops: Iterable[Stop]) -> list[Stop]:
    return [stop for stop in stops if not (stop.is_passed_by or stop.is_evidence)]


def _lab_of(stop: Stop | None) -> UUID | None:
    return stop.lab.id if stop else None
