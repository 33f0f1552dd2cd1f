"""Asking a lab to check its results, and recording its answer."""

from datetime import date, timedelta
from uuid import UUID

from django.utils import timezone

from analysis.screening.models import CheckRequest, Closure
from analysis.screening.selectors import visible_case
from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Role
from comparisons.sight import sight_of_any_lab
from comparisons.submissions.selectors import current_submissions, visible_submission
from participants.links import absolute_url

WORDING = (
    "Please check the results and uncertainties in this form for numerical errors, such as a slip "
    "in copying, arithmetic, sign or unit. Then either confirm them or send a corrected form with "
    "the reason. To keep your result independent, the pilot cannot say which values prompted this "
    "request, nor the size or the sign of any difference."
)
DAYS_TO_ANSWER = 14
MAX_STATEMENT = 2000


def request_check(
    access: Access, *, submission_id: UUID, due_on: date | None = None
) -> CheckRequest:
    """Send the fixed request about one form's latest revision."""
    access.require(Action.SCREEN)
    comparison, today = access.comparison, timezone.localdate()
    due_on = due_on or today + timedelta(days=DAYS_TO_ANSWER)
    with writing(comparison):
        form = visible_submission(access, submission_id)
        lab = form.visit.participation
        if due_on < today:
            raise Refused("This date has passed.", field="due_on")
        if comparison.stage != Comparison.Stage.MEASUREMENT:
            raise Refused("Screening ended with the first report: the labs have seen the results.")
        if form.visit.scored_on:
            raise Refused(f"{lab} has got its report, so it can no longer correct this form.")
        if lab.withdrawn_on or form.visit.cancelled:
            raise Refused(f"{lab} has withdrawn, or this visit was cancelled.")
        if not current_submissions(comparison).filter(id=form.id).exists():
            raise Refused(f"{lab} has revised this form. Look at its latest revision first.")
        if CheckRequest.objects.filter(submission=form).exists():
            raise Refused(f"{lab} has already been asked to check this revision.")
        request = CheckRequest.objects.create(
            submission=form, wording=WORDING, due_on=due_on, sent_by=access.user
        )
        _record(access, request, request, "requested", "Made a request to check a form")
        measurand = sight_of_any_lab(comparison).told(str(form.measurand))
        notify(
            comparison,
            lab_ids=[lab.id],
            even_uninvited=True,
            subject="Please check your results",
            body=f"{lab}, {measurand}, revision {form.revision}\n\n{WORDING}\n\n"
            f"Please answer by {due_on.isoformat()}:\n{link_to(request)}\n",
        )
    return request


def confirm_results(access: Access, *, request_id: UUID, statement: str = "") -> Closure:
    """The lab stands by its form. Staff can record an answer that came by mail, and say so."""
    lab = visible_case(access, request_id).participation
    access.require_lab(lab.id, or_else=Action.ENTER_ON_BEHALF)
    on_behalf = not access.acts_for(lab.id)
    if on_behalf and not statement.strip():
        raise Refused("Say how and when the lab confirmed its results.", field="statement")
    with writing(access.comparison):
        closure = _close(access, request_id, Closure.Kind.CONFIRMED, statement, on_behalf)
        _record(
            access,
            closure.request,
            closure,
            "confirmed",
            "Confirmed a form after a request to check",
        )
        notify(
            access.comparison,
            roles=[] if on_behalf else [Role.PILOT],
            lab_ids=[lab.id] if on_behalf else [],
            about_results=True,
            subject="A request to check has been answered",
            body=f"The answer is recorded here:\n{link_to(closure.request)}\n",
        )
    return closure


def close_request(access: Access, *, request_id: UUID, reason: str) -> Closure:
    """Stop waiting for an answer, so that Draft A can go ahead."""
    access.require(Action.SCREEN)
    if not reason.strip():
        raise Refused("Say why the request is closed without an answer.", field="reason")
    with writing(access.comparison):
        closure = _close(access, request_id, Closure.Kind.CLOSED, reason, on_behalf=False)
        _record(
            access,
            closure.request,
            closure,
            "closed",
            "Closed a request to check without an answer",
        )
    return closure


def link_to(request: CheckRequest) -> str:
    comparison_id = request.submission.visit.participation.comparison_id
    return absolute_url("screening:request", comparison_id, request.id)


def _close(
    access: Access, request_id: UUID, kind: Closure.Kind, statement: str, on_behalf: bool
) -> Closure:
    case = visible_case(access, request_id)
    if case.state != "open":
        raise Refused(f"This request is no longer open. {case.label}.")
    if len(statement) > MAX_STATEMENT:
        raise Refused(f"Keep the text to {MAX_STATEMENT} characters.")
    return Closure.objects.create(
        request=case.request,
        kind=kind,
        statement=statement.strip(),
        on_behalf=on_behalf,
        by=access.user,
    )


def _record(
    access: Access, request: CheckRequest, sealed: CheckRequest | Closure, action: str, summary: str
) -> None:
    # No lab is named: staff who have not yet reported read the summary, and it would be a hint.
    record_event(
        access.comparison,
        access.user,
        f"screening.{action}",
        summary,
        request=request.id,
        submission=request.submission_id,
        seals=[sealed],
    )
