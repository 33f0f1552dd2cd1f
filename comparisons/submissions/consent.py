"""From Draft A on, labs know each other's results. A change then needs the consent of all."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation, Role
from comparisons.submissions.entry import Entry
from comparisons.submissions.layout import FormLayout, form_title
from comparisons.submissions.models import ChangeRequest, Consent
from comparisons.submissions.sealing import Confirmed, require_open, seal
from comparisons.submissions.selectors import visible_changes
from participants.links import absolute_url

State = ChangeRequest.State


def needs_consent(comparison: Comparison) -> bool:
    return comparison.stage != Comparison.Stage.MEASUREMENT


def active_labs(comparison: Comparison) -> QuerySet[Participation]:
    labs = Participation.objects.filter(comparison=comparison, withdrawn_on=None)
    return labs.select_related("laboratory").order_by("laboratory__acronym")


def awaited_labs(comparison: Comparison, request: ChangeRequest) -> QuerySet[Participation]:
    return active_labs(comparison).exclude(consents__request=request)


def request_of(access: Access, request_id: UUID) -> ChangeRequest:
    access.require(Action.VIEW_FORMS)
    requests = visible_changes(access).select_related(
        "visit__participation__laboratory", "measurand__artefact"
    )
    return one_of(requests, request_id)


def open_request(access: Access, form: Confirmed) -> ChangeRequest:
    """Inside the service's `writing`. A lab that asks has thereby consented."""
    comparison = access.comparison
    if form.visit.change_requests.filter(measurand=form.measurand, state=State.OPEN).exists():
        raise Refused(
            "A change to this form already waits for consent. Take back that request first."
        )
    request = ChangeRequest.objects.create(
        visit=form.visit,
        measurand=form.measurand,
        way=form.way,
        file=form.file,
        content=form.entry.frozen(),
        reason=form.reason,
        entered_by=access.user,
        on_behalf=form.on_behalf,
        is_late=form.is_late,
        reported_on=form.reported_on,
        key=form.key,
    )
    if not form.on_behalf:
        request.consents.create(
            participation=form.visit.participation, agrees=True, recorded_by=access.user
        )
    _record(access, request, "requested", "Change requested", file_sha256=form.file.sha256)
    notify(
        comparison,
        subject="Your consent is needed to change a result",
        body="The draft report has been released, and there is a request to change a result. "
        "Every participant must consent to this. "
        f"Please give your answer here:\n{_link(comparison, request)}\n",
        roles=[Role.PILOT],
        lab_ids=awaited_labs(comparison, request).values_list("id", flat=True),
    )
    _apply_if_agreed(access, request)
    return request


def answer_change(
    access: Access, *, request_id: UUID, participation_id: UUID, agrees: bool, remark: str = ""
) -> ChangeRequest:
    """Record a lab's consent or refusal. The last consent seals the change."""
    access.require_lab(participation_id, or_else=Action.ENTER_ON_BEHALF)
    on_behalf, remark = not access.acts_for(participation_id), remark.strip()
    if on_behalf and not remark:
        raise Refused("Say how and when the lab gave its answer.", field="remark")
    if not agrees and not remark:
        raise Refused("Say why you do not consent.", field="remark")
    with writing(access.comparison):
        request = request_of(access, request_id)
        lab = one_of(active_labs(access.comparison), participation_id)
        if earlier := request.consents.filter(participation=lab).first():
            if earlier.agrees == agrees:
                return request
            raise Refused("This lab has already answered, and its answer cannot be changed.")
        _require_waiting(request)
        answer = Consent.objects.create(
            request=request,
            participation=lab,
            agrees=agrees,
            remark=remark,
            recorded_by=access.user,
            on_behalf=on_behalf,
        )
        verb = "consented to" if agrees else "refused"
        _record(access, request, "answered", f"{lab} {verb} a change", seals=[answer])
        if agrees:
            _apply_if_agreed(access, request)
        else:
            _close(access, request, State.REFUSED)
    return request


def settle_change(access: Access, *, request_id: UUID) -> ChangeRequest:
    """Seal a change whose last missing answer was that of a lab that has since withdrawn."""
    access.require(Action.ENTER_ON_BEHALF)
    with writing(access.comparison):
        request = request_of(access, request_id)
        _require_waiting(request)
        if awaited_labs(access.comparison, request).exists():
            raise Refused("Not every lab has consented yet.")
        _apply_if_agreed(access, request)
    return request


def retract_change(access: Access, *, request_id: UUID) -> ChangeRequest:
    with writing(access.comparison):
        request = request_of(access, request_id)
        access.require_lab(request.visit.participation_id, or_else=Action.ENTER_ON_BEHALF)
        if request.state != State.RETRACTED:
            _require_waiting(request)
            _close(access, request, State.RETRACTED)
    return request


def _require_waiting(request: ChangeRequest) -> None:
    if request.state != State.OPEN:
        raise Refused(f"This request is closed: {request.get_state_display().lower()}.")


def _apply_if_agreed(access: Access, request: ChangeRequest) -> None:
    if awaited_labs(access.comparison, request).exists():
        return
    try:
        require_open(request.visit, request.measurand)
    except Refused:  # Its cause would tell the consenting lab whose form this is.
        _close(access, request, State.RETRACTED)
        return
    form = Confirmed(
        visit=request.visit,
        measurand=request.measurand,
        entry=Entry.thawed(request.content, FormLayout(request.measurand)),
        way=request.way,
        file=request.file,
        entered_by=request.entered_by,
        on_behalf=request.on_behalf,
        reason=request.reason,
        is_late=request.is_late,
        reported_on=request.reported_on,
        key=request.key,
    )
    request.submission = seal(access.comparison, form)
    _close(access, request, State.APPLIED)


def _close(access: Access, request: ChangeRequest, state: ChangeRequest.State) -> None:
    request.state = state
    request.save()
    outcome = f"Change {state.label.lower()}"
    _record(access, request, state.value, outcome)
    notify(
        access.comparison,
        subject=outcome,
        body="The request to change a result is closed. This page shows the outcome:\n"
        f"{_link(access.comparison, request)}\n",
        roles=[Role.PILOT],
        lab_ids=active_labs(access.comparison).values_list("id", flat=True),
    )


def _record(access: Access, request: ChangeRequest, verb: str, what: str, **more: Any) -> None:
    summary = f"{what}: {form_title(request.visit, request.measurand)}"
    record_event(
        access.comparison, access.user, f"change.{verb}", summary, request=request.id, **more
    )


def _link(comparison: Comparison, request: ChangeRequest) -> str:
    return absolute_url("submissions:change", comparison.id, request.id)
