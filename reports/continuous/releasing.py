"""Asking for a visit's report. A worker makes the files and releases them in one step."""

import hashlib
from uuid import UUID

from analysis.formats.snapshot import Snapshot
from analysis.models import Scenario
from analysis.selectors import scenario_of
from comparisons.audit.events import record_event
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import store_file
from comparisons.jobs.queueing import queue_job_in
from comparisons.locking import writing
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.continuous import is_audit
from comparisons.protocol.models import Protocol
from participants.models import User
from reports.continuous.progress import Audited, Standing, audited_visit, audited_visits
from reports.continuous.readiness import Readiness
from reports.continuous.stored import snapshot_of
from reports.models import ReportVersion
from reports.services.typed_text import Typed

JOB_KIND = "lab-report"
_CONFIRMED = "The next check of the artefact has confirmed it. The numbers are the same."
_NAMES: dict[str, str] = {
    Standing.PRELIMINARY: "Preliminary report",
    Standing.CONFIRMED: "Confirmed report",
    Standing.CHECK_FAILED: "Report after a failed check",
    Standing.WITHDRAWN: "Withdrawal of the scores",
}


def require_audit(access: Access, action: Action = Action.RELEASE) -> None:
    if not is_audit(access.comparison):
        raise Hidden
    access.require(action)


def fingerprint(audited: Audited, snapshot: Snapshot) -> str:
    """Changes whenever the report would."""
    facts = snapshot.digest(), str(audited.standing), len(audited.reports)
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def release_report(
    access: Access,
    *,
    visit_id: UUID,
    reason: str = "",
    scenario_id: UUID | None = None,
    withdraw: bool = False,
    seen: str = "",
) -> ReportVersion:
    """Release a visit's report, or amend it. With `withdraw`, the new one has no scores.

    `seen` is the `fingerprint` of what the staff looked at.
    """
    require_audit(access)
    comparison, typed = access.comparison, Typed()
    with writing(comparison):
        audited, readiness = audited_visit(comparison, visit_id), Readiness(comparison)
        scenario = scenario_of(comparison, scenario_id) if scenario_id else None
        scenario = None if scenario and scenario.is_main else scenario
        snapshot, report = readiness.snapshot(audited, scenario), audited.report
        if audited.state == "preparing":
            raise Refused("A report for this visit is being made. Wait until it is released.")
        if seen and seen != fingerprint(audited, snapshot):
            raise Refused("The results, checks or reports have just changed. Look at them again.")
        if withdraw:
            if report is None or report.standing == Standing.WITHDRAWN:
                raise Refused("This visit has no released scores that could be withdrawn.")
            snapshot, scenario = snapshot_of(report), report.scenario
        elif obstacles := readiness.obstacles(audited, snapshot):
            raise Refused(*obstacles)
        needed = f"Say why this replaces the {str(report).lower()}. The report prints it."
        reason = typed.text("reason", reason, most=2000, needed=needed if report else "")
        typed.for_one_lab("reason", reason, comparison, audited.visit.participation_id)
        typed.close()
        standing = Standing.WITHDRAWN if withdraw else audited.standing
        return _queue(comparison, access.user, audited, snapshot, scenario, standing, reason)


def release_what_is_due(comparison: Comparison) -> None:
    """Confirmations, and first reports if the protocol releases them on sealing."""
    on_sealing = Protocol.in_force(comparison.id).lab_reports == Protocol.LabReports.ON_SEALING

    def candidates() -> list[Audited]:
        return [
            each
            for each in audited_visits([comparison.id])[comparison.id]
            if (each.state == "unreleased" and on_sealing)
            or (each.state == "unconfirmed" and each.standing == Standing.CONFIRMED)
        ]

    if not candidates():
        return
    with writing(comparison):
        readiness = Readiness(comparison)
        for audited in candidates():
            report, failed = audited.report, audited.waiting
            if report is None:
                snapshot, scenario, reason = readiness.snapshot(audited), None, ""
                if readiness.obstacles(audited, snapshot) or readiness.cautions(audited, snapshot):
                    continue
            elif readiness.holds(audited, report):
                snapshot, scenario, reason = snapshot_of(report), report.scenario, _CONFIRMED
            else:
                continue
            # What has failed or was cancelled is tried again by the staff, unless it has changed.
            wanted = snapshot.digest(), audited.standing
            if not failed or (failed.content_sha256, failed.standing) != wanted:
                _queue(comparison, None, audited, snapshot, scenario, audited.standing, reason)


def _queue(
    comparison: Comparison,
    user: User | None,
    audited: Audited,
    snapshot: Snapshot,
    scenario: Scenario | None,
    standing: str,
    reason: str,
) -> ReportVersion:
    visit, revision = audited.visit, len(audited.reports) + 1
    visit.report_versions.filter(released_at=None).update(is_discarded=True)
    version = ReportVersion(
        comparison=comparison,
        stage=ReportVersion.OF_ONE_LAB,
        visit=visit,
        revision=revision,
        name=_NAMES[standing] + f", revision {revision}" * (revision > 1),
        standing=standing,
        replaces=audited.report,
        reason=reason,
        all_formats=False,
        made_by=user,
        scenario=scenario,
        snapshot=store_file(comparison, name="snapshot.json", content=snapshot.to_json().encode()),
        content_sha256=snapshot.digest(),
    )
    version.job = queue_job_in(comparison, user, kind=JOB_KIND, subject_id=version.id)
    version.save()
    summary = f"Prepared a report for {visit.participation}"
    record_event(comparison, user, "report.prepared", summary, version=version.id)
    return version
