"""One lab's visits and reporting deadlines, as iCalendar (RFC 5545)."""

from datetime import UTC, date, datetime, timedelta
from uuid import UUID

from django.utils import timezone
from icalendar import Calendar, Event, Timezone, TimezoneStandard

from comparisons.circulation.deadlines import Step, deadlines_of
from comparisons.circulation.planning.plan import days
from comparisons.circulation.selectors import plans_of
from comparisons.roster.models import Participation
from comparisons.sight import sight_of_labs
from participants.links import absolute_url

_FIRST_REVISION = datetime(2020, 1, 1, tzinfo=UTC)  # In seconds from here, 31 bits last until 2088.


def calendar_of(lab: Participation) -> bytes:
    comparison = lab.comparison
    plans = plans_of([comparison.id])
    plan, now = plans[comparison.id], timezone.now()
    # It must grow when a date moves. A count of changes would show what other labs do.
    revision = int((now - _FIRST_REVISION).total_seconds())
    told = sight_of_labs(comparison, [lab.id]).told
    calendar = Calendar()
    calendar.add("prodid", "-//Pilotlab//Schedule//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", f"{comparison.identifier}: {lab}")
    calendar.add("x-published-ttl", "PT6H")

    def add(visit_id: UUID, what: str, summary: str, first: date, last: date, note: str) -> None:
        event = Event()
        event.add("uid", f"{what}-{visit_id}@pilotlab")  # Constant, so that a moved visit moves.
        event.add("sequence", revision)
        event.add("dtstamp", now)
        event.add("dtstart", first)
        event.add("dtend", max(first, last) + days(1))  # The end is exclusive.
        event.add("summary", f"{comparison.identifier}: {told(summary)}")
        event.add("description", note)
        event.add("transp", "TRANSPARENT")
        event.add("url", absolute_url("circulation:visit", comparison.id, visit_id))
        calendar.add_component(event)

    for route in plan.routes:
        for index, stop in enumerate(route.stops):
            first, last = stop.received_on or stop.start, stop.leaves_on
            if stop.lab.id == lab.id and first and last:
                onward = route.after(index)
                note = f"Ship to {onward.lab.name} by {last}." if onward else "The last visit."
                summary = f"{plan.names_of(stop.artefacts)} at {lab}"
                add(stop.id, "visit", summary, first, last, note)
    for deadline in deadlines_of(plans):
        stop, due = deadline.stop, deadline.due
        if deadline.step in (Step.REPORT, Step.RETURN) and stop.lab.id == lab.id and due:
            note = "The days to report are counted from the day of shipment."
            what = deadline.step.name.lower()
            add(stop.id, what, deadline.task, due, due, "" if plan.is_distribution else note)
    if not calendar.subcomponents:
        calendar.add_component(_utc())  # A calendar needs one component, and this one is not shown.
    return calendar.to_ical()


def _utc() -> Timezone:
    zone, rule = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    rule.add("dtstart", _FIRST_REVISION.replace(tzinfo=None))
    rule.add("tzoffsetfrom", timedelta())
    rule.add("tzoffsetto", timedelta())
    zone.add_component(rule)
    return zone
