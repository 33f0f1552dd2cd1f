"""Reads. Those that take a comparison are for callers who have asked the policy."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from uuid import UUID

from django.db.models import Q, QuerySet

from comparisons.circulation.models import Checklist, Event, Incident, Item, Loop, Visit
from comparisons.circulation.planning.plan import Lab, Plan, Route, Stop
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access
from comparisons.protocol.models import Artefact, Protocol
from comparisons.protocol.selectors import Content, artefact_content, content_in_force
from comparisons.roster.models import BlockedPeriod, Participation
from comparisons.submissions.models import Submission

OF_ANOTHER_LAB = "Another lab's artefacts"


def visits_of(comparison: Comparison) -> QuerySet[Visit]:
    visits = Visit.objects.filter(participation__comparison=comparison, cancelled=False)
    return visits.select_related("participation__laboratory", "loop")


def visit_in(comparison: Comparison, visit_id: UUID) -> Visit:
    return one_of(visits_of(comparison), visit_id)


def events_of(comparison: Comparison) -> QuerySet[Event]:
    """The event log, oldest first. Descriptions may name labs, and never hold results."""
    return comparison.events.filter(retracted=False).select_related("artefact")


def events_for(access: Access) -> QuerySet[Event]:
    """Without those about another lab's own artefact."""
    owners = access.comparison.artefacts.exclude(owner=None).values_list("id", "owner")
    hidden = [key for key, lab in owners if not access.sees_artefact(lab)]
    return events_of(access.comparison).exclude(artefact__in=hidden)


def failures_of(comparison: Comparison) -> dict[UUID, Event]:
    """Each failed artefact's first failure. What was measured from `started_on` on is void."""
    failures = events_of(comparison).filter(kind=Event.Kind.FAILURE).reverse()
    return {event.artefact_id: event for event in failures if event.artefact_id}


def measurement_hold(visit: Visit) -> Incident | None:
    """The incident that stops the lab until the pilot has answered, if there is one."""
    return visit.incidents.filter(answered_at=None, after_shipment=False).first()


def awaits_replacement(visit: Visit, artefact_id: UUID) -> bool:
    """Until the lab has received the replacement, a result could be of the item before it."""
    replaced = visit.items.filter(artefact=artefact_id).exclude(replaced_on=None)
    return visit.received_on is None and replaced.exists()


def failure_days(comparison_ids: Collection[UUID]) -> dict[UUID, date]:
    """By artefact, the day of its first failure."""
    failures = Event.objects.filter(
        comparison__in=comparison_ids, kind=Event.Kind.FAILURE, retracted=False
    )
    return dict(failures.order_by("-started_on").values_list("artefact", "started_on"))


def visits_not_to_measure(comparison_ids: Collection[UUID]) -> set[UUID]:
    """Where the pilot's last answer to an incident was to ship the case on."""
    incidents = Incident.objects.filter(visit__participation__comparison__in=comparison_ids)
    answered = (
        incidents.filter(after_shipment=False).exclude(answered_at=None).order_by("answered_at")
    )
    may_measure = dict(answered.values_list("visit", "may_measure"))
    stopped = {visit for visit, may in may_measure.items() if not may}
    # Such an answer was about an item that may have been replaced since.
    replaced = Item.objects.filter(visit__in=stopped).exclude(replaced_on=None)
    for visit, day in replaced.values_list("visit", "replaced_on"):
        if not answered.filter(visit=visit, answered_at__date__gt=day).exists():
            stopped.discard(visit)
    return stopped


@dataclass(frozen=True)
class ScheduleRow:
    visit_id: UUID
    participation_id: UUID
    lab: str
    is_pilot: bool
    loop: str
    artefacts: str
    planned_start: date | None
    planned_end: date | None
    received_on: date | None
    shipped_on: date | None


def schedule_of(comparison: Comparison) -> list[ScheduleRow]:
    """Loop by loop, in order of travel; then the visits that are in no loop yet."""
    plan = plan_of(comparison)
    groups = [(route.name, route.stops) for route in plan.routes] + [("", plan.unplaced)]
    return [
        ScheduleRow(
            visit_id=stop.id,
            participation_id=stop.lab.id,
            lab=stop.lab.name,
            is_pilot=stop.lab.is_pilot,
            loop=name,
            artefacts=plan.names_of(stop.artefacts),
            planned_start=stop.start,
            planned_end=stop.end,
            received_on=stop.received_on,
            shipped_on=stop.shipped_on,
        )
        for name, stops in groups
        for stop in stops
    ]


def plan_of(comparison: Comparison) -> Plan:
    return plans_of([comparison.id])[comparison.id]


def plan_for(access: Access, plan: Plan | None = None) -> Plan:
    """The plan without the names of the labs that this person may not know."""
    plan, sight = plan or plan_of(access.comparison), access.sight
    if hidden := [key for key, lab in plan.owners.items() if not access.sees_artefact(lab)]:
        plan = replace(plan, artefacts={**plan.artefacts, **dict.fromkeys(hidden, OF_ANOTHER_LAB)})
    if sight.is_whole:
        return plan
    artefacts = {key: sight.told(name) for key, name in plan.artefacts.items()}
    routes = tuple(replace(route, name=sight.told(route.name)) for route in plan.routes)
    return replace(plan, artefacts=artefacts, routes=routes).renamed(sight.name_of)


def plans_of(ids: Collection[UUID]) -> dict[UUID, Plan]:
    """In a fixed number of queries."""
    labs, artefacts = _labs(ids), defaultdict[UUID, dict[UUID, str]](dict)
    owners = defaultdict[UUID, dict[UUID, UUID]](dict)
    for artefact in Artefact.objects.filter(comparison__in=ids):
        if artefact.owner_id:
            owners[artefact.comparison_id][artefact.id] = artefact.owner_id
        artefacts[artefact.comparison_id][artefact.id] = artefact.name

    visits = Visit.objects.filter(participation__comparison__in=ids, cancelled=False)
    loops = Loop.objects.filter(comparison__in=ids)
    measured = _grouped(visits.values_list("id", "artefacts"))
    carried = _grouped(loops.values_list("id", "artefacts"))
    sealed = Submission.objects.filter(visit__participation__comparison__in=ids)
    reported = _grouped(sealed.values_list("visit", "measurand__artefact"))
    stops = defaultdict(list)
    dates = ["planned_start", "planned_end", "received_on", "shipped_on", "results_due"]
    distributed = dict(
        Protocol.objects.filter(
            comparison__in=ids, arrangement=Protocol.Arrangement.DISTRIBUTION
        ).values_list("comparison", "comparison__distribution__return_by")
    )
    protocols = Protocol.objects.filter(comparison__in=ids)
    audits = protocols.exclude(lab_reports=Protocol.LabReports.TOGETHER)
    audited = set(audits.values_list("comparison", flat=True))
    sent = defaultdict(list)
    for key, day in Item.objects.filter(
        artefact__comparison__in=distributed, visit__isnull=False
    ).values_list("visit", "dispatched_on"):
        sent[key].append(day)
    rows = visits.values_list(
        "participation__comparison", "loop", "id", "participation", "only_forwards", *dates
    )
    for comparison_id, loop_id, key, lab_id, forwards, start, end, received, shipped, due in rows:
        lab = labs[comparison_id][lab_id]
        stop = Stop(key, lab, measured[key], start, end, received, shipped, reported[key], forwards)
        if comparison_id in distributed:
            left = max(filter(None, sent[key]), default=None) if all(sent[key]) else None
            stop = replace(stop, dispatched_on=left, results_due=due, has_items=any(sent[key]))
        stops[loop_id or comparison_id].append(stop)

    routes = defaultdict(list)
    for loop in loops:
        routes[loop.comparison_id].append(
            Route(loop.id, loop.name, carried[loop.id], (*stops[loop.id],), loop.carnet_expires_on)
        )
    days = failure_days(ids)
    failed = {key: {each: days[each] for each in artefacts[key] if each in days} for key in ids}
    return {
        key: Plan(
            labs[key],
            artefacts[key],
            (*routes[key],),
            (*stops[key],),
            failed[key],
            owners[key],
            key in distributed,
            distributed.get(key),
            key in audited,
        )
        for key in ids
    }


def _labs(ids: Collection[UUID]) -> dict[UUID, dict[UUID, Lab]]:
    labs = defaultdict[UUID, dict[UUID, Lab]](dict)
    blocked = defaultdict(list)
    for period in BlockedPeriod.objects.filter(participation__comparison__in=ids):
        blocked[period.participation_id].append((period.start, period.end))
    rows = Participation.objects.filter(comparison__in=ids).order_by("laboratory__acronym")
    fields = ["comparison", "id", "laboratory__acronym", "is_pilot", "withdrawn_on"]
    for comparison_id, key, acronym, is_pilot, left in rows.values_list(*fields):
        labs[comparison_id][key] = Lab(key, acronym, is_pilot, left is not None, (*blocked[key],))
    return labs


def _grouped(pairs: Iterable[tuple[UUID, UUID | None]]) -> dict[UUID, frozenset[UUID]]:
    groups = defaultdict[UUID, frozenset[UUID]](frozenset)
    for key, member in pairs:
        if member:
            groups[key] |= {member}
    return groups


def address_of(lab: Participation) -> str:
    """The lines of a shipping label; empty until the lab has registered an address."""
    if not lab.shipping_address.strip():
        return ""
    contact = ", ".join(filter(None, [lab.contact_name, lab.contact_phone]))
    name, address = lab.laboratory.name or lab.laboratory.acronym, lab.shipping_address.strip()
    lines = ["" if name in address else name, address, contact and f"Attention: {contact}"]
    return "\n".join(filter(None, lines))


def next_visit(visit: Visit) -> Visit | None:
    """Where the case goes after `visit`."""
    if visit.loop_id is None:
        return None
    later = Visit.objects.filter(loop=visit.loop_id, cancelled=False, position__gt=visit.position)
    expected = Q(participation__withdrawn_on=None) | Q(received_on__isnull=False)
    expected |= Q(only_forwards=True)
    return later.filter(expected).select_related("participation__laboratory").first()


def shipment_to(visit: Visit) -> Checklist | None:
    """The checklist with which the case was sent to `visit`."""
    if visit.loop_id is None:
        return None
    earlier = Visit.objects.filter(loop=visit.loop_id, cancelled=False, position__lt=visit.position)
    sender = earlier.exclude(received_on=None).last()
    if sender is None or next_visit(sender) != visit:
        return None
    return sender.checklist(Checklist.Kind.SHIPMENT)


def cargo_of(visit: Visit) -> list[Content]:
    """Everything in the case, measured at this lab or not, as the labs' protocol describes it."""
    content = content_in_force(visit.participation.comparison)
    published = {artefact["id"]: artefact for artefact in content["artefacts"]}
    artefacts = (visit.loop or visit).artefacts.all()
    return [published.get(str(each.id)) or artefact_content(each) for each in artefacts]
