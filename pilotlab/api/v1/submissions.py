"""Reporting forms, the documents that go with them, and changes after Draft A."""

from datetime import date, datetime
from typing import Literal
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet
from django.http import FileResponse

from comparisons.files.stored import attachment, stored_attachment
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.submissions import blank_form, consent, models, selectors, services
from comparisons.submissions.corrections import correction_of
from comparisons.submissions.joint import services as joint
from comparisons.submissions.layout import CONDITIONS, title_in_files
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Day, File, Input, Number, Output, Upload, about, at
from pilotlab.api.v1.comparisons import Reason

_FORM = "visits/<uuid:visit_id>/forms/<uuid:measurand_id>/"
_JOINT = "visits/<uuid:visit_id>/joint-form/"
_CHANGE = "change-requests/<uuid:changerequest_id>/"
DocumentKind = Literal["certificate", "facility", "other"]


class Result(Output):
    """A row as the lab reported it. A number that it left out is empty."""

    point: str = at("point_text")
    repeat: int | None
    value: Number
    uncertainty: Number
    uncertainty_kind: Literal["standard", "expanded"]
    k: Number
    is_relative: bool = about("The uncertainty is in per cent of the measurand's base.")
    dof: Number
    u_base: Number
    readings: dict[str, Number] = about("By the key of the form's column.")
    measured_on: date | None
    censored: Literal["", "<", ">"] = about("A censored result has an empty `value`.")
    limit: Number = about("Of a censored result, in the measurand's unit.")
    typed: str = about("A censored result as the lab typed it.")
    texts: dict[str, str] = about("By the key of a column of text or of choices.")


class EntryWarning(Output):
    check: str
    row: int | None = about("An index into `results`.")
    text: str


class Submission(Output):
    id: UUID
    lab_id: UUID = at("visit.participation_id")
    visit_id: UUID
    measurand_id: UUID
    revision: int
    is_latest: bool
    is_withdrawal: bool
    is_left_out: bool = about("The lab's first joint form had no result for this measurand.")
    is_late: bool
    on_behalf: bool
    reason: str
    reported_on: date | None = about("The day on which the lab sent it, if staff gave one.")
    sealed_at: datetime
    file: File
    measured_from: date | None
    measured_to: date | None
    ambient: dict[str, Number] = about("In °C, % and hPa.")
    results: list[Result]
    warnings: list[EntryWarning]
    notes: list[str] = about("What the reader assumed, converted or left out.")


class ChangeRequest(Output):
    """Under codes, other labs are not told which form it is, nor why."""

    id: UUID
    state: Literal["open", "applied", "refused", "retracted"]
    requested_at: datetime
    visit_id: UUID | None
    measurand_id: UUID | None
    is_withdrawal: bool | None
    reason: str | None


class Receipt(Output):
    """One of the two. From Draft A on, a form waits for every lab's consent."""

    submission: Submission | None = None
    change_request: ChangeRequest | None = None


class Preview(Output):
    results: list[Result]
    conditions: dict[str, str]
    warnings: list[EntryWarning]
    notes: list[str]
    changes: list[str] = about("Of a correction: all that differs from the latest revision.")


class PreviewedPart(Preview):
    measurand_id: UUID
    step: Literal["new", "corrected", "unchanged", "withdrawn", "left out"]


class JointPreview(Output):
    parts: list[PreviewedPart]
    notes: list[str]


class JointReceipt(Output):
    receipts: list[Receipt] = about("One for each measurand that changes.")


class DocumentWithdrawal(Output):
    at: datetime
    reason: str


class FormDocument(Output):
    id: UUID
    visit_id: UUID
    measurand_id: UUID
    kind: DocumentKind
    file: File
    withdrawal: DocumentWithdrawal | None = None


class FilledForm(Input):
    file: Upload
    answers: dict[str, str] = about("To the questions of an `unsettled` error, by their keys.", {})
    conditions: dict[str, Number] = about(
        f"These overrule the file's: {', '.join(column.key for column in CONDITIONS)}.", {}
    )


class NewSubmission(FilledForm):
    key: str = about("Any text of yours. Sent again with it, the file is not sealed twice.", "")
    reason: str = about("Needed for a correction. A report prints it, unless it is coded.", "")
    reported_on: Day | None = about("For staff: the day on which the lab's form came.", None)


class NewFormDocument(Input):
    kind: DocumentKind
    file: Upload


class Consent(Input):
    lab_id: UUID
    agrees: bool
    remark: str = about("On a lab's behalf: how and when it answered.", "")


def _submissions(access: Access) -> QuerySet[models.Submission]:
    rows = access.with_visible_results(models.Submission.objects.all(), "visit__participation")
    latest = selectors.latest_revisions().filter(id=OuterRef("id"))
    rows = rows.annotate(is_latest=Exists(latest)).order_by("sealed_at")
    return rows.select_related("visit", "file").prefetch_related("results")


def _change(access: Access, change: models.ChangeRequest) -> ChangeRequest:
    own = access.acts_for(change.visit.participation_id)
    if own or access.can(Action.VIEW_RESULTS) or not access.comparison.is_coded:
        return ChangeRequest.of(change)
    withheld = dict.fromkeys(["visit_id", "measurand_id", "is_withdrawal", "reason"])
    return ChangeRequest.of(change, **withheld)


def _receipt(access: Access, outcome: services.Outcome) -> Receipt:
    if isinstance(outcome, models.ChangeRequest):
        return Receipt(change_request=_change(access, outcome))
    return Receipt(submission=get_submission(access, outcome.id))


@operation("GET", _FORM + "workbook/", Action.VIEW_FORMS)
def download_blank_form(access: Access, visit_id: UUID, measurand_id: UUID) -> FileResponse:
    visit, measurand = selectors.form_of(access, visit_id, measurand_id)
    content = blank_form.workbook(access.comparison, visit, measurand)
    return attachment(f"{title_in_files(visit, measurand)}.xlsx", content)


@operation("POST", _FORM + "preview/", Action.VIEW_FORMS)
def preview_form(access: Access, body: FilledForm, visit_id: UUID, measurand_id: UUID) -> Preview:
    """Read and check a file, and store nothing."""
    form = {"visit_id": visit_id, "measurand_id": measurand_id, **body.given("file")}
    entry = services.preview_form(access, content=body.file.content, **form)
    correction = correction_of(entry)
    return Preview.of(entry, changes=correction.sentences if correction else [])


@operation("POST", _FORM + "submissions/", Action.VIEW_FORMS, 201)
def submit_form(access: Access, body: NewSubmission, visit_id: UUID, measurand_id: UUID) -> Receipt:
    """Seal a file as the form's next revision. Staff can do so on a lab's behalf.

    A correction keeps the dates and ambient values that it does not give, unless it names other
    days. An empty value in `conditions` removes one. A correction that changes nothing is refused.
    """
    form = {"visit_id": visit_id, "measurand_id": measurand_id, **body.given("file")}
    return _receipt(access, services.submit_form(access, **body.file.given(), **form))


@operation("GET", _JOINT + "workbook/", Action.VIEW_FORMS)
def download_blank_joint_form(access: Access, visit_id: UUID) -> FileResponse:
    """The form for all analytes and samples. The protocol must have `joint_form`."""
    form = joint.joint_form_of(access, visit_id)
    return attachment(f"{form.title}.xlsx", form.workbook())


@operation("POST", _JOINT + "preview/", Action.VIEW_FORMS)
def preview_joint_form(access: Access, body: FilledForm, visit_id: UUID) -> JointPreview:
    """Read and check a file with all analytes and samples, and store nothing."""
    form = {"visit_id": visit_id, **body.given("file")}
    entry = joint.preview_joint_form(access, content=body.file.content, **form)
    parts = [
        PreviewedPart.of(
            p.entry, changes=p.changes, measurand_id=p.layout.measurand.id, step=p.step
        )
        for p in entry.parts
    ]
    return JointPreview(parts=parts, notes=entry.notes)


@operation("POST", _JOINT + "submissions/", Action.VIEW_FORMS, 201)
def submit_joint_form(access: Access, body: NewSubmission, visit_id: UUID) -> JointReceipt:
    """Seal a revision of each measurand that changes, or nothing.

    A measurand with no result in the file is left out. If it had results, they are withdrawn.
    """
    form = {"visit_id": visit_id, **body.given("file")}
    outcomes = joint.submit_joint_form(access, **body.file.given(), **form)
    return JointReceipt(receipts=[_receipt(access, outcome) for outcome in outcomes])


@operation("POST", _FORM + "withdrawal/", Action.VIEW_FORMS, 201)
def withdraw_form(access: Access, body: Reason, visit_id: UUID, measurand_id: UUID) -> Receipt:
    """Seal a revision with no results."""
    form = {"visit_id": visit_id, "measurand_id": measurand_id}
    return _receipt(access, services.withdraw_form(access, reason=body.reason, **form))


@operation("POST", _FORM + "documents/", Action.VIEW_FORMS, 201)
def attach_document(
    access: Access, body: NewFormDocument, visit_id: UUID, measurand_id: UUID
) -> FormDocument:
    """It is kept and never read. Sent twice, it is kept once."""
    form = {"visit_id": visit_id, "measurand_id": measurand_id, **body.file.given()}
    return FormDocument.of(services.attach_document(access, kind=body.kind, **form))


@operation("POST", "documents/<uuid:attachment_id>/withdrawal/", Action.VIEW_FORMS)
def withdraw_document(access: Access, body: Reason, attachment_id: UUID) -> FormDocument:
    """Mark a wrong document as withdrawn. It can still be downloaded."""
    return FormDocument.of(
        services.withdraw_document(access, attachment_id=attachment_id, reason=body.reason)
    )


@operation("GET", "submissions/", Action.VIEW_FORMS)
def list_submissions(access: Access, pager: Pager) -> Page[Submission]:
    """Every revision, oldest first. A participant gets its own lab's only."""
    return pager.of(_submissions(access), Submission.of)


@operation("GET", "submissions/<uuid:submission_id>/", Action.VIEW_FORMS)
def get_submission(access: Access, submission_id: UUID) -> Submission:
    return Submission.of(one_of(_submissions(access), submission_id))


@operation("GET", "submissions/<uuid:submission_id>/file/", Action.VIEW_FORMS)
def download_submission(access: Access, submission_id: UUID) -> FileResponse:
    return stored_attachment(selectors.visible_submission(access, submission_id).file)


@operation("GET", "documents/", Action.VIEW_FORMS)
def list_documents(access: Access, pager: Pager) -> Page[FormDocument]:
    return pager.of(selectors.visible_documents(access), FormDocument.of)


@operation("GET", "documents/<uuid:attachment_id>/file/", Action.VIEW_FORMS)
def download_document(access: Access, attachment_id: UUID) -> FileResponse:
    return stored_attachment(one_of(selectors.visible_documents(access), attachment_id).file)


@operation("GET", "change-requests/", Action.VIEW_FORMS)
def list_change_requests(access: Access, pager: Pager) -> Page[ChangeRequest]:
    changes = selectors.visible_changes(access).select_related("visit")
    return pager.of(changes, lambda change: _change(access, change))


@operation("POST", _CHANGE + "consents/", Action.VIEW_FORMS)
def answer_change_request(access: Access, body: Consent, changerequest_id: UUID) -> ChangeRequest:
    """The last consent seals the change, and one refusal ends it."""
    answer = {"participation_id": body.lab_id, **body.given("lab_id")}
    return _change(access, consent.answer_change(access, request_id=changerequest_id, **answer))


@operation("POST", _CHANGE + "retraction/", Action.VIEW_FORMS)
def retract_change_request(access: Access, changerequest_id: UUID) -> ChangeRequest:
    return _change(access, consent.retract_change(access, request_id=changerequest_id))


@operation("POST", _CHANGE + "settlement/", Action.ENTER_ON_BEHALF)
def settle_change_request(access: Access, changerequest_id: UUID) -> ChangeRequest:
    """Seal a change that lacks only the answers of labs that have since withdrawn."""
    return _change(access, consent.settle_change(access, request_id=changerequest_id))
