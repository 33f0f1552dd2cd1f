"""Comparisons, their jobs and their export."""

import tempfile
from datetime import datetime
from typing import Literal
from uuid import UUID

from django.http import FileResponse

from comparisons import unblinding
from comparisons.files.stored import safe_name
from comparisons.jobs import queueing
from comparisons.policy import Access, Action, accesses_of
from comparisons.protocol import services
from comparisons.protocol.outlines import OUTLINES
from comparisons.protocol.selectors import fields_of
from participants.models import User
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Input, Output, about
from pilotlab.records import exports

Kind = Literal["key", "supplementary", "bilateral", "proficiency-test"]
Role = Literal["pilot", "coordinator", "analyst", "participant", "reviewer"]


class Comparison(Output):
    id: UUID
    identifier: str
    title: str
    kind: Kind
    stage: Literal["measurement", "draft-a", "draft-b", "final"]
    provenance: str
    created_at: datetime
    roles: list[Role] = about("Your roles in it.")
    own_lab_ids: list[UUID]
    is_blind: bool = about("Your own lab has yet to report, so others' results are closed to you.")


class NewComparison(Input):
    identifier: str
    kind: Kind
    title: str = ""
    template: str = about(f"One of: {', '.join(OUTLINES)}.", "blank")
    copy_of: UUID | None = about("A comparison whose protocol is copied.", None)
    provenance: str = about("Printed everywhere, for recomputed or synthetic data.", "")


class ComparisonChanges(Changes):
    identifier: str = ""
    kind: Kind = "key"
    title: str = ""


class Reason(Input):
    reason: str


class Job(Output):
    id: UUID
    state: Literal["queued", "running", "done", "failed"]
    percent: int
    step: str
    seconds_left: int | None
    error: str
    is_cancelled: bool


def shown_comparison(access: Access) -> Comparison:
    return Comparison.of(
        access.comparison,
        roles=sorted(role.value for role in access.roles),
        own_lab_ids=sorted(access.own_lab_ids),
        is_blind=access.is_blind,
    )


@operation("GET", "comparisons/", None)
def list_comparisons(user: User, pager: Pager) -> Page[Comparison]:
    """Those in which you have a role, newest first."""
    return pager.of(accesses_of(user), shown_comparison)


@operation("POST", "comparisons/", None, 201)
def create_comparison(user: User, body: NewComparison) -> Comparison:
    """You become its pilot. Your account must be allowed to create comparisons."""
    return shown_comparison(services.create_comparison(user, **body.given()))


@operation("GET", "", Action.VIEW)
def get_comparison(access: Access) -> Comparison:
    return shown_comparison(access)


@operation("PATCH", "", Action.EDIT_PROTOCOL)
def change_comparison(access: Access, body: ComparisonChanges) -> Comparison:
    kept = fields_of(access.comparison, ("identifier", "kind", "title", "version"))
    services.save_identity(access, **kept | body.given())
    return shown_comparison(access)


@operation("POST", "unblinding/", Action.VIEW)
def open_results(access: Access, body: Reason) -> None:
    """For staff whose own lab has yet to report. The report prints the reason."""
    unblinding.unblind(access, reason=body.reason)


@operation("GET", "jobs/<uuid:job_id>/", Action.VIEW)
def get_job(access: Access, job_id: UUID) -> Job:
    """Ask again until its state is `done` or `failed`."""
    return Job.of(queueing.visible_job(access, job_id))


@operation("POST", "jobs/<uuid:job_id>/retry/", Action.VIEW)
def retry_job(access: Access, job_id: UUID) -> Job:
    """Queue a failed job again."""
    return Job.of(queueing.retry_job(access, job_id=job_id))


@operation("POST", "jobs/<uuid:job_id>/cancel/", Action.VIEW)
def cancel_job(access: Access, job_id: UUID) -> Job:
    """Its state becomes `failed`, with `is_cancelled`. A job that has ended stays as it is."""
    return Job.of(queueing.cancel_job(access, job_id=job_id))


@operation("GET", "export/", Action.EXPORT)
def export_comparison(access: Access) -> FileResponse:
    """Every record and file, as the ZIP archive that `pilotlab import` reads."""
    out = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    exports.export_comparison(access, out)
    out.seek(0)
    name = safe_name(f"{access.comparison.identifier}.zip")
    return FileResponse(out, as_attachment=True, filename=name)
