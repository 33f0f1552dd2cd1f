"""A lab leaves the comparison, or comes back. That touches its visits and its results."""

from datetime import date
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.services.withdrawals import leaving_schedule, returning_to_schedule
from comparisons.locking import claim_edit, writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.blindness import watching_blindness
from comparisons.roster.models import Participation, Role
from comparisons.roster.services.labs import add_undated_visit, check_lab
from comparisons.submissions.selectors import current_submissions
from participants.links import absolute_url


def withdraw_lab(
    access: Access, *, participation_id: UUID, reason: str, on: date | None = None
) -> Participation:
    """Cancel the visits that have not begun. Results that stand must be withdrawn first."""
    access.require_lab(participation_id, or_else=Action.MANAGE_ROSTER)
    comparison = access.comparison
    with writing(comparison), watching_blindness(comparison, access.user, "the lab withdrew"):
        lab = one_of(comparison.participations.all(), participation_id)
        if lab.withdrawn_on:
            return lab
        checks = Checks()
        checks.fill(lab, {"withdrawal_reason": reason}, "reason")
        checks.fill(lab, {"withdrawn_on": on or timezone.localdate()}, "on")
        if not reason.strip():
            checks.fault("Give a reason.", "reason")
        if lab.withdrawn_on and lab.withdrawn_on > timezone.localdate():
            checks.fault("This day is in the future.", "on")
        _check_no_result_stands(checks, lab)
        checks.close()
        claim_edit(lab, lab.version)
        with leaving_schedule(access, lab):
            lab.save()
        lab.invitations.filter(accepted_at=None, revoked_at=None).update(revoked_at=timezone.now())
        summary = f"{lab} withdrew: {lab.withdrawal_reason}"
        record_event(comparison, access.user, "lab.withdrawn", summary, lab=lab.id)
        notify(
            comparison,
            subject=f"{lab} has withdrawn",
            body=f"{lab} has withdrawn. It is no longer expected to measure.\n\n"
            + absolute_url("roster:lab", comparison.id, lab.id),
            roles=[Role.PILOT, Role.COORDINATOR],
            lab_ids=[lab.id],
        )
    return lab


def reinstate_lab(access: Access, *, participation_id: UUID) -> Participation:
    """Undo a withdrawal. Where its former dates are gone, the lab gets a visit without dates."""
    access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    with writing(comparison), watching_blindness(comparison, access.user, "the lab came back"):
        lab = one_of(comparison.participations.all(), participation_id)
        if not lab.withdrawn_on:
            return lab
        checks = Checks()
        check_lab(checks, lab)
        _check_results_unseen(checks, lab)
        checks.close()
        lab.withdrawn_on, lab.withdrawal_reason = None, ""
        claim_edit(lab, lab.version)
        with returning_to_schedule(access, lab):
            lab.save()
        missed = comparison.artefacts.filter(visits__in=lab.visits.filter(cancelled=True)).exclude(
            visits__in=lab.visits.filter(cancelled=False)
        )
        if missed:
            add_undated_visit(lab, list(missed.distinct()))
        record_event(comparison, access.user, "lab.reinstated", f"{lab} is back", lab=lab.id)
        notify(
            comparison,
            subject=f"{lab} takes part again",
            body=f"The withdrawal of {lab} is undone. This page shows what comes next:\n\n"
            + absolute_url("comparisons:index", comparison.id),
            lab_ids=[lab.id],
        )
    return lab


def _check_no_result_stands(checks: Checks, lab: Participation) -> None:
    """Whether a leaving lab's results still count is not for Pilotlab to guess."""
    forms = current_submissions(lab.comparison).filter(visit__participation=lab)
    if forms.exclude(visit__scored_on=None).exists():
        checks.fault(
            f"{lab} has got its report, so its results stay in the audit. The pilot can cancel "
            "its remaining visits in the schedule."
        )
    elif forms.exists():
        stage = Comparison.objects.get(id=lab.comparison_id).stage
        consent = "A report has been released, so that needs every participant's consent. "
        checks.fault(
            f"{lab} has reported results. To take them out of the comparison, first choose "
            "“Withdraw these results” on each of its forms. "
            + consent
            * (stage != Comparison.Stage.MEASUREMENT)
            + "To keep them, the lab stays, and the pilot cancels only its remaining "
            "visits in the schedule."
        )


def _check_results_unseen(checks: Checks, lab: Participation) -> None:
    released = Comparison.objects.filter(id=lab.comparison_id).exclude(
        stage=Comparison.Stage.MEASUREMENT
    )
    # Earlier versions let a lab withdraw and keep its forms. They would count again.
    if released.exists() and current_submissions(lab.comparison).filter(visit__participation=lab):
        checks.fault(
            f"{lab} still has results, and a report has been released without them. They would "
            "count again without the other labs' consent, so the withdrawal cannot be undone."
        )
