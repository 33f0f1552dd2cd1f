"""Receipt, shipment and incidents: for the visit's lab and the staff."""

from datetime import datetime
from typing import Any
from uuid import UUID

from comparisons.circulation import models, photos
from comparisons.circulation.questions import questions_for
from comparisons.circulation.selectors import shipment_to
from comparisons.circulation.services import checklists, incidents, retractions
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Day, Input, Output, Upload, about

_VISIT = "visits/<uuid:visit_id>/"


class ChecklistQuestion(Output):
    key: str
    group: str
    label: str
    answers: list[str] = about("The first means that all is well.")


class ChecklistAnswer(Output):
    group: str
    label: str
    answer: str
    is_fault: bool


class FilledChecklist(Output):
    answers: list[ChecklistAnswer]
    remarks: str
    carrier: str
    tracking_number: str
    on_behalf: bool
    filled_at: datetime


class ConfirmedReceipt(FilledChecklist):
    warnings: list[str] = about("Why the shipping case was not expected at this visit yet.")


class Checklist(Output):
    questions: list[ChecklistQuestion]
    filled: FilledChecklist | None
    warnings: list[str] = about("Why the shipping case is not expected at this visit yet.")
    known_faults: str = about("What the lab before found when it shipped.")


class Incident(Output):
    id: UUID
    visit_id: UUID
    description: str
    opened_at: datetime
    after_shipment: bool = about("If so, the incident does not stop this lab.")
    answer: str
    may_measure: bool
    answered_at: datetime | None


class _WithPhotos(Input):
    photos: list[Upload] = about("JPEG, PNG or WebP.", [])

    def given(self, *without: str) -> dict[str, Any]:
        uploads = [photos.Upload(photo.name, photo.content) for photo in self.photos]
        return super().given(*without) | {"photos": uploads}


class NewReceipt(_WithPhotos):
    on: Day
    answers: dict[str, str] = about("One for each question, by its key.")
    remarks: str = ""


class NewShipment(NewReceipt):
    carrier: str
    tracking_number: str = ""


class NewRetraction(Input):
    reason: str


class NewIncident(_WithPhotos):
    description: str


class IncidentAnswer(Input):
    answer: str
    may_measure: bool = about("If not, the lab sends the shipping case on and owes no results.")


def _checklist(access: Access, visit_id: UUID, kind: str) -> Checklist:
    visit = incidents.own_visit(access, visit_id)
    sent, arriving = shipment_to(visit), kind == checklists.RECEIPT
    return Checklist.model_validate(
        {
            "questions": questions_for(visit, kind),
            "filled": visit.checklist(kind),
            "warnings": checklists.warnings_on_receipt(access, visit) if arriving else [],
            "known_faults": sent.faults if sent else "",
        }
    )


@operation("GET", _VISIT + "receipt/", Action.ACT_FOR_LAB)
def get_receipt_checklist(access: Access, visit_id: UUID) -> Checklist:
    return _checklist(access, visit_id, checklists.RECEIPT)


@operation("POST", _VISIT + "receipt/", Action.ACT_FOR_LAB, 201)
def confirm_receipt(access: Access, body: NewReceipt, visit_id: UUID) -> ConfirmedReceipt:
    """A fault opens an incident, and measurement waits for the pilot's answer."""
    warnings = checklists.warnings_on_receipt(access, incidents.own_visit(access, visit_id))
    filled = checklists.confirm_receipt(access, visit_id=visit_id, **body.given())
    return ConfirmedReceipt.of(filled, warnings=warnings)


@operation("POST", _VISIT + "receipt/retraction/", Action.MANAGE_SCHEDULE)
def retract_receipt(access: Access, body: NewRetraction, visit_id: UUID) -> None:
    """For a receipt that was confirmed by mistake. The visit's shipment is retracted with it."""
    retractions.retract_checklist(access, visit_id=visit_id, kind="receipt", reason=body.reason)


@operation("GET", _VISIT + "shipment/", Action.ACT_FOR_LAB)
def get_shipment_checklist(access: Access, visit_id: UUID) -> Checklist:
    return _checklist(access, visit_id, checklists.SHIPMENT)


@operation("POST", _VISIT + "shipment/", Action.ACT_FOR_LAB, 201)
def confirm_shipment(access: Access, body: NewShipment, visit_id: UUID) -> FilledChecklist:
    filled = checklists.confirm_shipment(access, visit_id=visit_id, **body.given())
    return FilledChecklist.of(filled)


@operation("POST", _VISIT + "shipment/retraction/", Action.MANAGE_SCHEDULE)
def retract_shipment(access: Access, body: NewRetraction, visit_id: UUID) -> None:
    """For a shipment that was confirmed by mistake."""
    retractions.retract_checklist(access, visit_id=visit_id, kind="shipment", reason=body.reason)


@operation("POST", _VISIT + "incidents/", Action.ACT_FOR_LAB, 201)
def report_incident(access: Access, body: NewIncident, visit_id: UUID) -> Incident:
    return Incident.of(incidents.report_incident(access, visit_id=visit_id, **body.given()))


@operation("GET", "incidents/", Action.ACT_FOR_LAB)
def list_incidents(access: Access, pager: Pager) -> Page[Incident]:
    """A participant gets its own lab's only."""
    rows = models.Incident.objects.filter(visit__participation__comparison=access.comparison)
    if not access.can(Action.MANAGE_SCHEDULE):
        rows = rows.filter(visit__participation__in=access.own_lab_ids)
    return pager.of(rows, Incident.of)


@operation("POST", "incidents/<uuid:incident_id>/answer/", Action.MANAGE_SCHEDULE)
def answer_incident(access: Access, body: IncidentAnswer, incident_id: UUID) -> Incident:
    return Incident.of(incidents.answer_incident(access, incident_id=incident_id, **body.given()))
