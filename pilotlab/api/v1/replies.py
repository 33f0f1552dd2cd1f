"""Comments on a released report, its approvals, and appeals against it."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Input, Output, about, at
from pilotlab.api.v1.reports import VERSION
from reports import models, selectors, services

Ruling = Literal["upheld", "partly-upheld", "rejected"]


class Comment(Output):
    id: UUID
    author: str = at("author.name")
    lab: str | None
    place: str
    text: str
    made_at: datetime
    answer: str
    answered_at: datetime | None


class NewComment(Input):
    text: str
    place: str = about("Such as “Table 4”.", "")


class CommentAnswer(Input):
    answer: str


class Approval(Output):
    lab: str | None = about("Null for a reviewer's.")
    given_by: str = at("given_by.name")
    given_at: datetime


class NewApproval(Input):
    lab_id: UUID | None = about("Null for a reviewer's.", None)
    evidence: str = about("On a lab's behalf: how its approval came.", "")


class Appeal(Output):
    id: UUID
    lab_id: UUID = at("participation_id")
    report_id: UUID = at("version_id")
    grounds: str
    raised_at: datetime
    decision: Ruling | None
    answer: str
    answered_at: datetime | None


class NewAppeal(Input):
    lab_id: UUID
    grounds: str


class AppealAnswer(Input):
    decision: Ruling
    answer: str


def _lab(reply: models.Comment | models.Approval) -> str | None:
    return reply.participation.laboratory.acronym if reply.participation else None


def _comment(comment: models.Comment) -> Comment:
    return Comment.of(comment, lab=_lab(comment))


def _approval(approval: models.Approval) -> Approval:
    return Approval.of(approval, lab=_lab(approval))


def _appeal(appeal: models.Appeal) -> Appeal:
    return Appeal.of(appeal, decision=appeal.decision or None)


@operation("GET", VERSION + "comments/", Action.VIEW)
def list_comments(access: Access, pager: Pager, reportversion_id: UUID) -> Page[Comment]:
    """Under codes, a lab gets its own only."""
    version = selectors.readable_version(access, reportversion_id)
    return pager.of(selectors.visible_comments(access, version), _comment)


@operation("POST", VERSION + "comments/", Action.VIEW, 201)
def add_comment(access: Access, body: NewComment, reportversion_id: UUID) -> Comment:
    return _comment(services.add_comment(access, version_id=reportversion_id, **body.given()))


@operation("POST", "comments/<uuid:comment_id>/answer/", Action.WRITE_REPORT)
def answer_comment(access: Access, body: CommentAnswer, comment_id: UUID) -> Comment:
    return _comment(services.answer_comment(access, comment_id=comment_id, **body.given()))


@operation("GET", VERSION + "approvals/", Action.VIEW)
def list_approvals(access: Access, pager: Pager, reportversion_id: UUID) -> Page[Approval]:
    """Under codes, a lab gets its own only."""
    rows = selectors.visible_approvals(access, selectors.readable_version(access, reportversion_id))
    return pager.of(rows.select_related("participation__laboratory"), _approval)


@operation("POST", VERSION + "approvals/", Action.VIEW, 201)
def approve_report(access: Access, body: NewApproval, reportversion_id: UUID) -> Approval:
    approval = services.approve_version(
        access, version_id=reportversion_id, participation_id=body.lab_id, evidence=body.evidence
    )
    return _approval(approval)


@operation("GET", "appeals/", Action.VIEW)
def list_appeals(access: Access, pager: Pager) -> Page[Appeal]:
    """A participant gets its own lab's only."""
    return pager.of(selectors.visible_appeals(access), _appeal)


@operation("POST", "appeals/", Action.ACT_FOR_LAB, 201)
def raise_appeal(access: Access, body: NewAppeal) -> Appeal:
    """Against the final report of a proficiency test."""
    appeal = services.raise_appeal(access, participation_id=body.lab_id, grounds=body.grounds)
    return _appeal(appeal)


@operation("POST", "appeals/<uuid:appeal_id>/answer/", Action.RELEASE)
def answer_appeal(access: Access, body: AppealAnswer, appeal_id: UUID) -> Appeal:
    return _appeal(services.answer_appeal(access, appeal_id=appeal_id, **body.given()))
