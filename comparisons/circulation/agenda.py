"""Where each artefact is, who is late, what comes next and where to ship."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from uuid import UUID

from django.urls import reverse
from django.utils import timezone

from comparisons.circulation.deadlines import Deadline, Step, moves_of
from comparisons.circulation.models import Incident
from comparisons.circulation.planning.plan import Plan
from comparisons.circulation.planning.review import warnings_for
from comparisons.circulation.progress import whereabouts
from comparisons.circulation.selectors import address_of, plan_for, plans_of
from comparisons.models import Comparison
from comparisons.pages.agenda import Item, Late, Urgency, agenda_source
from comparisons.phrases import abridged, counted
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation

_LATE = {
    Step.RECEIPT: "{lab} has not confirmed receipt of {artefacts}",
    Step.SHIPMENT: "{lab} has not shipped {artefacts}",
}


@agenda_source
def circulation_items(accesses: Sequence[Access]) -> Iterator[Item]:
    allowed = {each.comparison.id: each for each in accesses if each.can(Action.VIEW_ROSTER)}
    incidents = Incident.objects.filter(
        visit__participation__comparison__in=allowed, answered_at=None
    )
    unanswered = list(
        incidents.values_list("visit__participation__comparison", "visit", "after_shipment")
    )
    held = {visit for _, visit, after_shipment in unanswered if not after_shipment}
    with_incident = {key for key, _, _ in unanswered}
    running = {
        key: access
        for key, access in allowed.items()
        if access.comparison.stage != Comparison.Stage.FINAL or key in with_incident
    }
    plans = {key: plan_for(running[key], plan) for key, plan in plans_of(running).items()}
    labs = Participation.objects.filter(comparison__in=running).select_related("laboratory")
    addresses = {lab.id: address_of(lab) for lab in labs.filter(id__in=_next_labs(running, plans))}
    for key, access in running.items():
        plan = plans[key]
        yield from _incidents(access, plan, {visit for _, visit, _ in unanswered}, held)
        if access.comparison.stage == Comparison.Stage.FINAL:
            continue
        yield from _failures(access, plan)
        if access.comparison.stage != Comparison.Stage.MEASUREMENT:
            # A draft does not stop a shipping case that is under way.
            under_way = (
                route for route in plan.routes if route.past and route.after(route.past - 1)
            )
            plan = replace(plan, routes=tuple(under_way))
        moves = moves_of(key, plan)
        free = [d for d in moves if d.stop.id not in held or d.step is Step.RECEIPT]
        yield from _own_steps(access, free, addresses)
        if plan.is_distribution and access.can(Action.MANAGE_SCHEDULE):
            yield from _distribution(access, plan, free)
        elif access.can(Action.MANAGE_SCHEDULE):
            yield from _late_labs(access, free)
            if plan.routes or access.comparison.stage == Comparison.Stage.MEASUREMENT:
                yield from _planning(key, plans[key])
        for route in plan.routes:
            if not route.artefacts or not any(access.sight.has_visit(s.id) for s in route.stops):
                continue
            if not all(access.sees_artefact(plan.owners.get(each)) for each in route.artefacts):
                continue
            text = f"{plan.names_of(route.artefacts)}: {whereabouts(route)}"
            url = reverse("circulation:index", args=[key])
            yield Item(key, text, url, Urgency.NOTE, always_shown=True)


def _next_labs(running: Mapping[UUID, Access], plans: Mapping[UUID, Plan]) -> set[UUID]:
    """Where each case goes next, for those who may have to ship it."""
    routes = [route for key in running if running[key].own_lab_ids for route in plans[key].routes]
    return {stop.lab.id for route in routes if (stop := route.after(route.past - 1))}


def _incidents(
    access: Access, plan: Plan, unanswered: set[UUID], held: set[UUID]
) -> Iterator[Item]:
    key = access.comparison.id
    for stop in (*plan.stops, *plan.unplaced):
        if stop.id in unanswered:
            url = reverse("circulation:visit", args=[key, stop.id])
            if access.can(Action.MANAGE_SCHEDULE):
                yield Item(key, f"Answer the incident at {stop.lab.name}", url, Urgency.ALERT)
            elif access.acts_for(stop.lab.id) and stop.id in held and not stop.shipped_on:
                text = "Do not measure until the pilot has answered the incident"
                yield Item(key, text, url, Urgency.ALERT)


def _failures(access: Access, plan: Plan) -> Iterator[Item]:
    key = access.comparison.id
    stops = (*plan.stops, *plan.unplaced)
    own = [s for s in stops if access.acts_for(s.lab.id) and not (s.shipped_on or s.lab.withdrawn)]
    for artefact, day in plan.failed_on.items():
        if any(artefact in stop.artefacts - stop.reported for stop in own):
            text = f"Do not measure {plan.artefacts[artefact]}: it failed on {day}"
            yield Item(key, text, reverse("circulation:events", args=[key]), Urgency.ALERT)


def _own_steps(
    access: Access, deadlines: Sequence[Deadline], addresses: Mapping[UUID, str]
) -> Iterator[Item]:
    key = access.comparison.id
    own = [deadline for deadline in deadlines if access.acts_for(deadline.stop.lab.id)]
    for deadline in own:
        if deadline.is_current:
            detail = ""
            if to := deadline.ships_to:
                detail = addresses[to.lab.id] or f"{to.lab.name} has given no address yet."
            due, url = deadline.due, _url(deadline)
            first_step = deadline.step is Step.RECEIPT and not due
            yield Item(key, deadline.task, url, due=due, detail=detail, comes_first=first_step)
    coming = [d for d in own if d.step is Step.RECEIPT and d.due and not d.stop.reported]
    # The next visit in each loop.
    for first in {deadline.artefacts: deadline for deadline in reversed(coming)}.values():
        if not first.is_current:
            text = f"Expect {first.artefacts} on {first.due}, and ship by {first.stop.end}"
            url = reverse("circulation:visit", args=[key, first.stop.id])
            yield Item(key, text, url, Urgency.NOTE, always_shown=True)


def _late_labs(access: Access, deadlines: Sequence[Deadline]) -> Iterator[Item]:
    key, today = access.comparison.id, timezone.localdate()
    for deadline in deadlines:
        due = deadline.due if deadline.is_current else None
        if due and due < today and not access.acts_for(deadline.stop.lab.id):
            text = _LATE[deadline.step].format(
                lab=deadline.stop.lab.name, artefacts=deadline.artefacts
            )
            url = reverse("circulation:visit", args=[key, deadline.stop.id])
            late = Late(deadline.stop.lab.id, deadline.task, url, due)
            yield Item(key, text, url, Urgency.ALERT, due, late=[late])


def _distribution(access: Access, plan: Plan, deadlines: Sequence[Deadline]) -> Iterator[Item]:
    """One line for each kind of task, however many labs there are."""
    key, today = access.comparison.id, timezone.localdate()
    schedule = reverse("circulation:index", args=[key])
    stops = [stop for stop in plan.unplaced if not stop.lab.withdrawn]
    waiting = sorted(stop.lab.name for stop in stops if not (stop.dispatched_on or stop.reported))
    if waiting and plan.artefacts and access.comparison.stage == Comparison.Stage.MEASUREMENT:
        text = f"Send items to {counted(len(waiting), 'lab')}"
        yield Item(key, text, schedule, detail=abridged(waiting))
    due = plan.return_by
    kept = [d for d in deadlines if d.step is Step.RETURN]
    if due and due < today and kept:
        yield Item(
            key,
            f"The items of {counted(len(kept), 'lab')} have not been sent back",
            schedule,
            Urgency.ALERT,
            due,
            abridged(sorted(d.stop.lab.name for d in kept)),
            late=[Late(d.stop.lab.id, d.task, _url(d), due) for d in kept],
        )


def _planning(key: UUID, plan: Plan) -> Iterator[Item]:
    schedule = reverse("circulation:index", args=[key])
    if warnings := warnings_for(plan):
        more = f"The schedule has {len(warnings)} warnings in all." if warnings[1:] else ""
        yield Item(key, warnings[0], schedule, Urgency.ALERT, detail=more)
    waiting = sorted({stop.lab.name for stop in plan.unplaced if not stop.lab.withdrawn})
    if plan.routes and waiting:
        yield Item(key, f"Find a place in the schedule for {', '.join(waiting)}", schedule)
    elif not plan.routes and plan.artefacts and len(waiting) > 1:
        yield Item(key, "Plan the circulation", reverse("circulation:generate", args=[key]))


def _url(deadline: Deadline) -> str:
    key, visit_id = deadline.comparison_id, deadline.stop.id
    name = "receipt" if deadline.step is Step.RECEIPT else "visit"
    return reverse(f"circulation:{name}", args=[key, visit_id])
