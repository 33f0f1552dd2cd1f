"""The checks of an audit's artefacts. Each decides on the reports since the check before it."""

from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import UUID

from django.utils import timezone

from analysis.one_lab import CHECK, OneLab
from analysis.snapshots import midway
from comparisons.audit.events import record_event
from comparisons.circulation.planning.plan import date_problems
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.phrases import counted
from comparisons.policy import Access
from comparisons.protocol.models import Artefact
from comparisons.submissions.selectors import current_submissions
from participants.links import absolute_url
from reports.continuous.progress import audited_visits
from reports.continuous.readiness import Line, present_lines
from reports.continuous.releasing import release_what_is_due, require_audit
from reports.models import ArtefactCheck
from reports.services.review import STAFF
from reports.services.typed_text import Typed


@dataclass(frozen=True)
class Run:
    """The pilot's last run, compared with the reference value."""

    day: date
    lines: list[Line]

    @property
    def agrees(self) -> bool:
        return all(line.verdict == "pass" for line in self.lines)


def new_run(artefact: Artefact) -> Run | None:
    """None if the pilot has reported no run since the last check, or none can be compared."""
    comparison = artefact.comparison
    runs = current_submissions(comparison).filter(
        measurand__artefact=artefact, visit__participation__is_pilot=True
    )
    form = runs.order_by("visit__position", "sealed_at").last()
    check = artefact.checks.filter(is_retracted=False).order_by("recorded_at").last()
    if form is None or (check and check.recorded_at > form.sealed_at):
        return None
    snapshot = OneLab(comparison).of_check(artefact.id)
    lines = [line for line in present_lines(snapshot, CHECK) if line.verdict]
    day = midway(form.measured_from, form.measured_to) or timezone.localdate(form.sealed_at)
    return Run(day, lines) if lines else None


def record_check(
    access: Access, *, artefact_id: UUID, checked_on: date, is_passed: bool, note: str = ""
) -> ArtefactCheck:
    """A check that is passed confirms the reports. One that fails leaves them to the staff."""
    require_audit(access)
    comparison, typed = access.comparison, Typed()
    artefact = one_of(comparison.artefacts.all(), artefact_id)
    run, needed = new_run(artefact), "" if is_passed else "Say what the check found."
    if is_passed and run and not run.agrees:
        needed = "The pilot's last run disagrees with the reference value. Say why this is a pass."
    note = typed.text("note", note, most=2000, needed=needed)
    typed.problems += date_problems(checked_on, "checked_on")
    if checked_on > timezone.localdate():
        typed.fault("This day is in the future.", "checked_on")
    typed.close()
    with writing(comparison):
        check = artefact.checks.create(
            checked_on=checked_on, is_passed=is_passed, note=note, recorded_by=access.user
        )
        summary = f"Recorded a check of {artefact} on {checked_on}"
        details: dict[str, Any] = {"check": check.id, "passed": is_passed, "note": note}
        record_event(comparison, access.user, "check.recorded", summary, **details)
        release_what_is_due(comparison)
        visits = audited_visits([comparison.id])[comparison.id]
        if not is_passed and (count := sum(each.state == "affected" for each in visits)):
            notify(
                comparison,
                roles=STAFF,
                but_not=access.user,
                about_results=True,
                subject="An artefact has failed its check",
                body=f"{artefact} has failed its check. Amend {counted(count, 'report')} here:\n\n"
                f"{absolute_url('reports:index', comparison.id)}\n",
            )
    return check


def retract_check(access: Access, *, check_id: UUID, reason: str) -> ArtefactCheck:
    """For a check that was recorded by mistake. Released reports stay until they are amended."""
    require_audit(access)
    comparison, typed = access.comparison, Typed()
    with writing(comparison):
        check = one_of(ArtefactCheck.objects.filter(artefact__comparison=comparison), check_id)
        reason = typed.text("reason", reason, most=2000, needed="Say why this check is wrong.")
        typed.close()
        if not check.is_retracted:
            check.is_retracted = True
            check.save()
            summary = f"Retracted the check of {check.artefact} on {check.checked_on}"
            details: dict[str, Any] = {"check": check.id, "reason": reason}
            record_event(comparison, access.user, "check.retracted", summary, **details)
            release_what_is_due(comparison)
    return check
