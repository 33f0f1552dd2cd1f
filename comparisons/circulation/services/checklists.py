"""A lab confirms that the case has come, and that it has left."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.parcels import distribution_of, is_distributed
from comparisons.circulation.photos import Upload, photo_problems
from comparisons.circulation.planning.review import receipt_warnings
from comparisons.circulation.questions import ACTIVATED, NOT_RESET, questions_for
from comparisons.circulation.selectors import (
    measurement_hold,
    next_visit,
    plan_for,
    plan_of,
    shipment_to,
)
from comparisons.circulation.services.dates import actual_problems
from comparisons.circulation.services.incidents import keep_photos, open_incident, own_visit
from comparisons.errors import Problem, Refused, refuse
from comparisons.locking import writing
from comparisons.mail.outbox import notify
from comparisons.policy import Access, Action
from comparisons.roster.models import Role
from participants.links import absolute_url

RECEIPT, SHIPMENT = Checklist.Kind.RECEIPT, Checklist.Kind.SHIPMENT


def confirm_receipt(
    access: Access,
    *,
    visit_id: UUID,
    on: date,
    answers: Mapping[str, str],
    remarks: str = "",
    photos: Sequence[Upload] = (),
) -> Checklist:
    """`answers` has one answer for each key of `questions_for`. A fault opens an incident."""
    checklist = Checklist(kind=RECEIPT, remarks=remarks.strip())
    return _confirm(access, visit_id, checklist, on, answers, photos)


def confirm_shipment(
    access: Access,
    *,
    visit_id: UUID,
    on: date,
    answers: Mapping[str, str],
    carrier: str,
    tracking_number: str = "",
    remarks: str = "",
    photos: Sequence[Upload] = (),
) -> Checklist:
    checklist = Checklist(
        kind=SHIPMENT,
        remarks=remarks.strip(),
        carrier=" ".join(carrier.split()),
        tracking_number=" ".join(tracking_number.split()),
    )
    return _confirm(access, visit_id, checklist, on, answers, photos)


def obstacle_to(access: Access, visit: Visit, kind: str) -> str:
    """Why this checklist cannot be filled now; empty if it can."""
    if visit.checklist(kind):
        day = visit.received_on if kind == RECEIPT else visit.shipped_on
        return (
            f"This {kind} has already been confirmed, for {day}. If you have found a fault that "
            "its checklist does not show, choose “Report an incident” on the page of the visit."
        )
    if is_distributed(access.comparison):
        plan, items = distribution_of(access.comparison), visit.items.filter(replaced_on=None)
        if not (plan and items) or any(not item.dispatched_on for item in items):
            return "The pilot has not recorded the dispatch yet. If you have it, tell the pilot."
        if kind == SHIPMENT and not plan.return_by:
            return "Nothing is sent back in this comparison."
    if kind == SHIPMENT:
        if not visit.received_on:
            return "Confirm the receipt first. After that you can confirm the shipment."
        if measurement_hold(visit):
            return "Keep the shipping case until the pilot has answered the incident."
    elif not visit.loop_id and access.comparison.loops.exists():
        return "This visit has no place in the schedule yet. The pilot must give it one first."
    elif visit.loop_id and not visit.received_on and not access.can(Action.MANAGE_SCHEDULE):
        route, index = plan_for(access).locate(visit.id)
        for stop in route.stops[route.past : index]:
            if not (stop.lab.is_pilot or stop.is_passed_by or stop.is_evidence):
                return (
                    f"In the schedule, the shipping case goes to {stop.lab.name} first. "
                    "If it is with you, ask the pilot to change the order."
                )
    return ""


def warnings_on_receipt(access: Access, visit: Visit) -> list[str]:
    """Why the case should not be at this visit yet. The receipt can still be confirmed."""
    return receipt_warnings(*plan_for(access).locate(visit.id)) if visit.loop_id else []


def _confirm(
    access: Access,
    visit_id: UUID,
    checklist: Checklist,
    on: date,
    answers: Mapping[str, str],
    photos: Sequence[Upload],
) -> Checklist:
    own_visit(access, visit_id)
    problems = photo_problems(photos) + _carrier_problems(checklist)
    with writing(access.comparison):
        visit = own_visit(access, visit_id)
        if obstacle := obstacle_to(access, visit, checklist.kind):
            raise Refused(obstacle)
        setattr(visit, "received_on" if checklist.kind == RECEIPT else "shipped_on", on)
        dates = {visit.id: (visit.received_on, visit.shipped_on)}
        wrong_dates = actual_problems(plan_for(access), dates)
        problems += [replace(problem, field="on", place="") for problem in wrong_dates]
        for question in questions_for(visit, checklist.kind):
            answer = answers.get(question.key)
            if answer not in question.answers:
                message = f"Choose one of: {', '.join(question.answers)}."
                problems.append(Problem(message, question.label, question.key))
            is_fault = question.raises_incident and answer != question.answers[0]
            line = {"group": question.group, "label": question.label, "answer": answer}
            checklist.answers.append(line | {"is_fault": is_fault})
        refuse(problems)

        warnings = []
        if visit.loop_id and checklist.kind == RECEIPT:
            warnings = receipt_warnings(*plan_of(access.comparison).locate(visit.id))
        visit.version += 1
        visit.save()
        checklist.visit, checklist.filled_by = visit, access.user
        checklist.number = visit.checklists.filter(kind=checklist.kind).count() + 1
        checklist.on_behalf = not access.acts_for(visit.participation_id)
        checklist.save()
        keep_photos(access, visit, photos, checklist.get_kind_display())
        _announce(access, checklist, on, warnings)
        if _has_new_fault(checklist):
            logged = f"On {checklist.kind} at {visit.participation}: {checklist.faults}."
            open_incident(access, visit, f"{logged}\n{checklist.remarks}".strip(), logged, on)
    return checklist


def _has_new_fault(checklist: Checklist) -> bool:
    """A sensor that the lab before could not reset says nothing about this transport."""
    sent = shipment_to(checklist.visit)
    lines = sent.answers if sent else []
    spent = {(line["group"], line["label"]) for line in lines if line["answer"] == NOT_RESET}
    return any(
        line["answer"] not in (ACTIVATED, NOT_RESET) or (line["group"], line["label"]) not in spent
        for line in checklist.answers
        if line["is_fault"]
    )


def _carrier_problems(checklist: Checklist) -> list[Problem]:
    problems = [
        Problem("This can have 100 characters at most.", field=field)
        for field in ("carrier", "tracking_number")
        if len(getattr(checklist, field)) > 100
    ]
    if checklist.kind == SHIPMENT and not checklist.carrier:
        problems.append(Problem("Name the carrier, or write “by hand”.", field="carrier"))
    return problems


def _announce(access: Access, checklist: Checklist, on: date, warnings: list[str]) -> None:
    comparison, visit = access.comparison, checklist.visit
    verb = "received" if checklist.kind == RECEIPT else "shipped"
    together = is_distributed(comparison)
    cargo = "its items" if together else "the shipping case"
    what = f"received {cargo}" if checklist.kind == RECEIPT else f"sent {cargo}"
    summary = f"{visit.participation} {what} on {on}"
    details = {"visit": visit.id, "on_behalf": checklist.on_behalf}
    record_event(comparison, access.user, f"visit.{verb}", summary, seals=[checklist], **details)
    if together:  # The schedule counts the receipts; a mail for each could be thousands.
        return
    link = absolute_url("circulation:visit", comparison.id, visit.id)
    body = "\n\n".join([*warnings, f"The checklist:\n{link}"])
    notify(comparison, subject=summary, body=body, roles=[Role.PILOT])
    if checklist.kind == SHIPMENT and (onward := next_visit(visit)) and not onward.received_on:
        tracking = checklist.tracking_number or "none"
        faults = f"Known before shipment: {checklist.faults}.\n" if checklist.faults else ""
        link = absolute_url("circulation:visit", comparison.id, onward.id)
        notify(
            comparison,
            subject=f"The shipping case is on its way to {onward.participation}",
            body=f"{summary}.\nCarrier: {checklist.carrier}\nTracking number: {tracking}\n"
            f"{faults}\nWhen it arrives, check it and confirm its receipt:\n{link}",
            lab_ids=[onward.participation_id],
            even_uninvited=True,
        )
