"""What is on record: receipts, revisions side by side, and the files."""

from uuid import UUID

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from comparisons.files.stored import stored_attachment
from comparisons.lookup import one_of
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.submissions.display import as_read, side_by_side
from comparisons.submissions.entry import entry_of_submission
from comparisons.submissions.layout import FormLayout
from comparisons.submissions.selectors import (
    form_of,
    revisions_of,
    visible_documents,
    visible_submission,
)
from comparisons.submissions.views.frame import form_context


@comparison_view(Action.VIEW_FORMS)
def receipt(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    submission = visible_submission(access, submission_id)
    visit, measurand = submission.visit, submission.measurand
    context = form_context(access, visit, measurand) | {
        "submission": submission,
        "latest": revisions_of(visit, measurand).last(),
        "documents": visible_documents(access).filter(visit=visit, measurand=measurand),
        "read": as_read(entry_of_submission(submission), FormLayout(measurand)),
    }
    return render(request, "submissions/receipt.html", context)


@comparison_view(Action.VIEW_FORMS)
def revisions(
    request: HttpRequest, access: Access, visit_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    visit, measurand = form_of(access, visit_id, measurand_id)
    sealed = list(
        revisions_of(visit, measurand).select_related("entered_by").prefetch_related("results")
    )
    entries = {f"Revision {each.revision}": entry_of_submission(each) for each in sealed}
    compared = side_by_side(entries, FormLayout(measurand))
    context = form_context(access, visit, measurand) | {"revisions": sealed, "compared": compared}
    return render(request, "submissions/revisions.html", context)


@comparison_view(Action.VIEW_FORMS)
def original(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    submission = visible_submission(access, submission_id)
    if "whole" in request.GET and submission.imported_from:
        access.require(Action.VIEW_RESULTS)
        return stored_attachment(submission.imported_from)
    return stored_attachment(submission.file)


@comparison_view(Action.VIEW_FORMS)
def document(request: HttpRequest, access: Access, attachment_id: UUID) -> HttpResponseBase:
    return stored_attachment(one_of(visible_documents(access), attachment_id).file)
