"""A lab confirms that the case has come, and that it has left."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.photos import Upload, photo_problems
from comparisons.circulation.questions import questions_for
from comparisons.circulation.selectors import measurement_hold, next_visit, plan_of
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
    if visit.checklists.filter(kind=kind).exists():
        day = visit.received_on if kind == RECEIPT else visit.shipped_on
        return f"This {kind} has already been confirmed, for {day}."
    if kind == SHIPMENT:
        if not visit.received_on:
            return "The case cannot be shipped before it has been received. Confirm its receipt."
        if measurement_hold(visit):
            return "Keep the case until the pilot has answered the incident."
    elif not visit.loop_id and access.comparison.loops.exists():
        return "This visit has no place in the schedule yet. The pilot must give it one first."
    elif visit.loop_id and not visit.received_on and not access.can(Action.MANAGE_SCHEDULE):
        route, index = plan_of(access.comparison).locate(visit.id)
        for stop in route.stops[route.past : index]:
            if not (stop.lab.is_pilot or stop.lab.withdrawn or stop.is_evidence):
                return (
                    f"The schedule has the case going to {stop.lab.name} first. "
                    "If it is with you, ask the pilot to change the order."
                )
    return ""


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
        wrong_dates = actual_problems(plan_of(access.comparison), dates)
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

        visit.version += 1
        visit.save()
        checklist.visit, checklist.filled_by = visit, access.user
        checklist.on_behalf = not access.acts_for(visit.participation_id)
        checklist.save()
        keep_photos(access, visit, photos, checklist.get_kind_display())
        _announce(access, checklist, on)
        if faults := [line for line in checklist.answers if line["is_fault"]]:
            found = "; ".join(f"{line['label']}: {line['answer'].lower()}" for line in faults)
            logged = f"On {checklist.kind} at {visit.participation}: {found}."
            open_incident(access, visit, f"{logged}\n{checklist.remarks}".strip(), logged, on)
    return checklist


def _carrier_problems(checklist: Checklist) -> list[Problem]:
    problems = [
        Problem("This can have 100 characters at most.", field=field)
        for field in ("carrier", "tracking_number")
        if len(getattr(checklist, field)) > 100
    ]
    if checklist.kind == SHIPMENT and not checklist.carrier:
        problems.append(Problem("Name the carrier, or write “by hand”.", field="carrier"))
    return problems


def _announce(access: Access, checklist: Checklist, on: date) -> None:
    comparison, visit = access.comparison, checklist.visit
    verb = "received" if checklist.kind == RECEIPT else "shipped"
    summary = f"{visit.participation} {verb} the case on {on}"
    details = {"visit": visit.id, "on_behalf": checklist.on_behalf}
    record_event(comparison, access.user, f"visit.{verb}", summary, seals=[checklist], **details)
    link = absolute_url("circulation:visit", comparison.id, visit.id)
    notify(comparison, subject=summary, body=f"The checklist:\n{link}", roles=[Role.PILOT])
    if checklist.kind == SHIPMENT and (onward := next_visit(visit)) and not onward.received_on:
        tracking = checklist.tracking_number or "none"
        link = absolute_url("circulation:visit", comparison.id, onward.id)
        notify(
            comparison,
            subject=f"The case is on its way to {onward.participation}",
            body=f"{summary}.\nCarrier: {checklist.carrier}\nTracking number: {tracking}\n\n"
            f"When it arrives, check it and confirm its receipt:\n{link}",
            lab_ids=[onward.participation_id],
        )
