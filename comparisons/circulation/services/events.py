"""The event log."""

from datetime import date
from typing import Any
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.circulation.models import Event
from comparisons.circulation.planning.plan import date_problems, days
from comparisons.errors import Problem, refuse
from comparisons.locking import claim_edit, writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Role
from comparisons.sight import sight_of_any_lab
from participants.links import absolute_url

Failure = tuple[UUID, date]  # The artefact, and the day.


def log_event(
    access: Access,
    *,
    kind: str,
    started_on: date,
    description: str,
    ended_on: date | None = None,
    artefact_id: UUID | None = None,
    event_id: UUID | None = None,
    version: int | None = None,
) -> Event:
    """Add an event, or correct `event_id`. A failure voids results from `started_on` on."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison, description = access.comparison, description.strip()
    problems = date_problems(started_on, "started_on") + date_problems(ended_on, "ended_on")

    def add(field: str, message: str) -> None:
        problems.append(Problem(message, field=field))

    if kind not in Event.Kind.values:
        add("kind", "Choose the kind of event.")
    if not description:
        add("description", "Say what happened.")
    if ended_on and ended_on < started_on:
        add("ended_on", f"It cannot end before it began, on {started_on}.")
    if kind == Event.Kind.FAILURE:
        if not artefact_id:
            add("artefact_id", "Choose the artefact that failed.")
        if ended_on:
            add("ended_on", "A failure has no end: no later result of the artefact is valid.")
        if started_on > timezone.localdate() + days(1):
            add("started_on", f"{started_on} is in the future.")
    with writing(comparison):
        if artefact_id and not comparison.artefacts.filter(id=artefact_id).exists():
            add("artefact_id", "That artefact is not in the protocol.")
        event = event_in(access, event_id) if event_id else Event(comparison=comparison)
        refuse(problems)
        failed = _failure(event) if event_id else None
        fields: dict[str, Any] = {
            "kind": kind,
            "started_on": started_on,
            "ended_on": ended_on,
            "artefact_id": artefact_id,
            "description": description,
        }
        if event_id:
            claim_edit(event, event.version if version is None else version)
        elif twin := comparison.events.filter(retracted=False, **fields).first():
            return twin  # A double click.
        for name, value in fields.items():
            setattr(event, name, value)
        event.save()
        verb = "corrected" if event_id else "logged"
        summary = f"{event.get_kind_display()} of {started_on} {verb}"
        record_event(comparison, access.user, f"event.{verb}", summary, event=event.id, **fields)
        _announce_failure(access.comparison, failed, _failure(event))
    return event


def retract_event(access: Access, *, event_id: UUID) -> None:
    access.require(Action.MANAGE_SCHEDULE)
    with writing(access.comparison):
        event = event_in(access, event_id)
        if not event.retracted:
            _announce_failure(access.comparison, _failure(event), None)
            event.retracted = True
            event.save()
            summary = f"{event.get_kind_display()} of {event.started_on} retracted"
            record_event(access.comparison, access.user, "event.retracted", summary, event=event.id)


def _failure(event: Event) -> Failure | None:
    counts = event.kind == Event.Kind.FAILURE and not event.retracted
    return (event.artefact_id, event.started_on) if counts and event.artefact_id else None


def _announce_failure(comparison: Comparison, old: Failure | None, new: Failure | None) -> None:
    """To the staff, and to every lab that measures the artefact."""

    def tell(failure: Failure, subject: str, text: str) -> None:
        artefact = comparison.artefacts.get(id=failure[0])
        visits = artefact.visits.filter(cancelled=False, participation__withdrawn_on=None)
        link = absolute_url("circulation:events", comparison.id)
        notify(
            comparison,
            subject=f"{sight_of_any_lab(comparison).told(artefact.name)}: {subject}",
            body=f"{text}\n\nThe event log: {link}",
            roles=[Role.PILOT, Role.COORDINATOR],
            lab_ids=set(visits.values_list("participation", flat=True)),
        )

    if old and (not new or new[0] != old[0]):
        tell(old, "the failure was retracted", f"The failure of {old[1]} was logged by mistake.")
    if new and new != old:
        text = "Do not measure this artefact. Results measured from that day on are not valid."
        tell(new, f"the artefact failed on {new[1]}", text)


def event_in(access: Access, event_id: UUID) -> Event:
    return one_of(access.comparison.events.all(), event_id)
