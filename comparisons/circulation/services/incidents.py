"""Incidents stop a lab's measurement until the pilot has answered."""

from collections.abc import Sequence
from datetime import date
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.circulation.models import Event, Incident, Visit, VisitPhoto
from comparisons.circulation.photos import Upload, photo_problems
from comparisons.circulation.selectors import visit_in
from comparisons.errors import Problem, Refused, refuse
from comparisons.files.stored import store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.policy import Access, Action
from comparisons.roster.models import Role
from participants.links import absolute_url


def own_visit(access: Access, visit_id: UUID) -> Visit:
    """A visit's checklists, photos and incidents are for its lab and the staff."""
    visit = visit_in(access.comparison, visit_id)
    access.require_lab(visit.participation_id, or_else=Action.MANAGE_SCHEDULE)
    return visit


def report_incident(
    access: Access, *, visit_id: UUID, description: str, photos: Sequence[Upload] = ()
) -> Incident:
    own_visit(access, visit_id)
    description, problems = description.strip(), photo_problems(photos)
    if not description:
        problems.append(Problem("Say what happened.", field="description"))
    refuse(problems)
    with writing(access.comparison):
        visit = own_visit(access, visit_id)
        keep_photos(access, visit, photos, "Incident")
        if twin := visit.incidents.filter(description=description, answered_at=None).first():
            return twin  # A double click.
        # The lab's own words may hold readings, so the log that all labs read has none of them.
        logged = f"{visit.participation} reported an incident."
        return open_incident(access, visit, description, logged, timezone.localdate())


def open_incident(
    access: Access, visit: Visit, description: str, logged: str, on: date
) -> Incident:
    comparison, lab = access.comparison, visit.participation
    incident = Incident.objects.create(
        visit=visit,
        description=description,
        opened_by=access.user,
        after_shipment=visit.shipped_on is not None,
    )
    waiting = "The lab may not measure until you answer"
    if incident.after_shipment:
        waiting = "The shipping case has already left this lab. Answer here"
    Event.objects.create(
        comparison=comparison, kind=Event.Kind.INCIDENT, started_on=on, description=logged
    )
    record_event(comparison, access.user, "incident.opened", logged, incident=incident.id)
    link = absolute_url("circulation:visit", comparison.id, visit.id)
    notify(
        comparison,
        subject=f"Incident at {lab}: your answer is needed",
        body=f"{logged}\n\n{waiting}:\n{link}",
        roles=[Role.PILOT, Role.COORDINATOR],
    )
    return incident


def answer_incident(
    access: Access, *, incident_id: UUID, answer: str, may_measure: bool
) -> Incident:
    """Without `may_measure`, the lab ships the case on and owes no results.

    After the shipment, `may_measure` has no effect.
    """
    access.require(Action.MANAGE_SCHEDULE)
    comparison = access.comparison
    with writing(comparison):
        incidents = Incident.objects.filter(visit__participation__comparison=comparison)
        incident = one_of(incidents, incident_id)
        if incident.answered_at:
            raise Refused(f"{incident.answered_by} has already answered: {incident.answer}")
        if not answer.strip():
            raise Refused("Tell the lab what to do.", field="answer")
        incident.answer, incident.may_measure = answer.strip(), may_measure
        incident.answered_by, incident.answered_at = access.user, timezone.now()
        incident.save()
        lab = incident.visit.participation
        verdict = ": continue the measurement" if may_measure else ": do not measure"
        summary = f"Incident at {lab} answered{'' if incident.after_shipment else verdict}"
        record_event(comparison, access.user, "incident.answered", summary, incident=incident.id)
        link = absolute_url("circulation:visit", comparison.id, incident.visit_id)
        notify(comparison, subject=summary, body=f"Read the answer:\n{link}", lab_ids=[lab.id])
    return incident


def add_photos(access: Access, *, visit_id: UUID, photos: Sequence[Upload]) -> None:
    visit = own_visit(access, visit_id)
    refuse(photo_problems(photos) if photos else [Problem("Choose a photo.", field="photos")])
    with writing(access.comparison):
        keep_photos(access, visit, photos, "Added")


def keep_photos(access: Access, visit: Visit, photos: Sequence[Upload], caption: str) -> None:
    for name, content in photos:
        file = store_file(access.comparison, name=name, content=content)
        if visit.photos.filter(file__sha256=file.sha256).exists():
            file.delete()
            continue
        photo = VisitPhoto.objects.create(visit=visit, file=file, caption=caption)
        summary = f"Photo added to the visit to {visit.participation}"
        record_event(access.comparison, access.user, "visit.photo", summary, seals=[photo])
