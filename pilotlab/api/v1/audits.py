"""A continuous audit: each visit's own report, and the checks of the artefacts."""

import datetime
from collections.abc import Sequence
from typing import Literal
from uuid import UUID

from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Day, Input, Output, about, at
from pilotlab.api.v1.comparisons import Job
from pilotlab.api.v1.reports import ReportFile
from reports import models, selectors
from reports.continuous import artefact_checks, releasing
from reports.continuous.progress import Audited, State, audited_visits, checks_in
from reports.continuous.readiness import Readiness
from reports.continuous.stored import released_reports

Standing = Literal["preliminary", "confirmed", "check-failed", "withdrawn"]


class LabReport(Output):
    id: UUID
    visit_id: UUID
    name: str
    revision: int = about("The highest of a visit is valid.")
    standing: Standing
    reason: str
    released_at: datetime.datetime | None
    reply_by: datetime.date | None = about("The last day for an appeal.")
    job: Job | None = about("Null once it is released.")
    files: list[ReportFile]


class NewLabReport(Input):
    reason: str = about("Needed for an amendment. The report prints it.", "")
    scenario_id: UUID | None = about("Null for the main evaluation.", None)
    withdraw: bool = about("The amended report withdraws the scores.", False)


class AuditedVisit(Output):
    visit_id: UUID
    lab_id: UUID
    measured_on: datetime.date = about("The last day on which the lab can have measured.")
    state: State = about("Amend those that are `affected`, `corrected` or `unconfirmed`.")
    report_id: UUID | None = about("The valid one.")
    obstacles: list[str] = about("Why no scores can be released by the main evaluation.")
    cautions: list[str] = about("With one of these, no report is released on sealing.")


class ArtefactCheck(Output):
    id: UUID
    artefact_id: UUID
    checked_on: datetime.date
    is_passed: bool
    note: str
    recorded_by: str = at("recorded_by.name")


class NewArtefactCheck(Input):
    artefact_id: UUID
    checked_on: Day
    is_passed: bool
    note: str = about("Needed if it failed, or if the pilot's last run disagrees.", "")


class CheckRetraction(Input):
    reason: str


def _shown(access: Access, versions: Sequence[models.ReportVersion]) -> list[LabReport]:
    files = selectors.readable_files(access, versions)
    return [
        LabReport.of(
            version,
            job=None if version.released_at else version.job,
            files=[file for file in files if file.version_id == version.id],
        )
        for version in versions
    ]


@operation("GET", "lab-reports/", Action.VIEW)
def list_lab_reports(access: Access, pager: Pager) -> Page[LabReport]:
    """The released reports of an audit, oldest first. A participant gets its own lab's only."""
    reports = access.with_visible_results(released_reports(), "visit__participation")
    return pager.of_all(reports, lambda page: _shown(access, page))


@operation("GET", "audited-visits/", Action.RELEASE)
def list_audited_visits(access: Access, pager: Pager) -> Page[AuditedVisit]:
    """The visits of an audit on which a lab has reported."""
    releasing.require_audit(access)
    key, readiness = access.comparison.id, Readiness(access.comparison)

    def shown(each: Audited) -> AuditedVisit:
        snapshot = readiness.snapshot(each)
        return AuditedVisit(
            visit_id=each.visit.id,
            lab_id=each.visit.participation_id,
            measured_on=each.measured_on,
            state=each.state,
            report_id=each.report.id if each.report else None,
            obstacles=readiness.obstacles(each, snapshot),
            cautions=readiness.cautions(each, snapshot),
        )

    return pager.of(audited_visits([key])[key], shown)


@operation("POST", "visits/<uuid:visit_id>/lab-report/", Action.RELEASE, 202)
def release_lab_report(access: Access, body: NewLabReport, visit_id: UUID) -> LabReport:
    """Release or amend a visit's report. The lab has it when the job is done."""
    return _shown(access, [releasing.release_report(access, visit_id=visit_id, **body.given())])[0]


@operation("GET", "artefact-checks/", Action.RELEASE)
def list_artefact_checks(access: Access, pager: Pager) -> Page[ArtefactCheck]:
    """Oldest first, without those that were retracted."""
    releasing.require_audit(access)
    return pager.of(checks_in([access.comparison.id]), ArtefactCheck.of)


@operation("POST", "artefact-checks/", Action.RELEASE, 201)
def record_artefact_check(access: Access, body: NewArtefactCheck) -> ArtefactCheck:
    """A check that is passed confirms the preliminary reports before it."""
    return ArtefactCheck.of(artefact_checks.record_check(access, **body.given()))


@operation("POST", "artefact-checks/<uuid:artefactcheck_id>/retraction/", Action.RELEASE, 204)
def retract_artefact_check(access: Access, body: CheckRetraction, artefactcheck_id: UUID) -> None:
    artefact_checks.retract_check(access, check_id=artefactcheck_id, reason=body.reason)
