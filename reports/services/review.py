"""Comments on a released draft, their answers, and approvals."""

from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.errors import Hidden, Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify, queue_mail
from comparisons.policy import Access, Action
from comparisons.roster.models import Role
from participants.links import absolute_url
from reports import selectors
from reports.models import Approval, Comment, ReportVersion
from reports.services.typed_text import Typed

STAFF = (Role.PILOT, Role.COORDINATOR)


def link_to(version: ReportVersion) -> str:
    return absolute_url("reports:version", version.comparison_id, version.id)


def _open_draft(access: Access, version_id: UUID) -> ReportVersion:
    version = selectors.readable_version(access, version_id)
    if version.released_at is None:
        raise Refused(f"{version} has not been released.")
    if version.is_final:
        raise Refused("You cannot comment on a final report or approve it.")
    if not selectors.is_latest(version):
        raise Refused(f"A later version has replaced {version}. Please use that version.")
    return version


def add_comment(access: Access, *, version_id: UUID, text: str, place: str = "") -> Comment:
    typed = Typed()
    text = typed.text("text", text, needed="Write your comment.")
    place = typed.line("place", place, most=200)
    with writing(access.comparison):
        version = _open_draft(access, version_id)
        typed.close()
        labs = selectors.own_labs(access)
        # The same words again are a form that was sent twice, unless they have had their answer.
        comment, is_new = Comment.objects.get_or_create(
            version=version,
            author=access.user,
            place=place,
            text=text,
            answered_at=None,
            defaults={"participation_id": labs[0] if labs else None},
        )
        if is_new:
            summary = f"Commented on {version}"
            record_event(
                access.comparison, access.user, "report.commented", summary, comment=comment.id
            )
            notify(
                access.comparison,
                roles=STAFF,
                subject=f"A comment on {version}",
                body=f"A comment on {version} waits for an answer:\n\n{link_to(version)}\n",
            )
    return comment


def answer_comment(access: Access, *, comment_id: UUID, answer: str) -> Comment:
    access.require(Action.WRITE_REPORT)
    typed = Typed()
    answer = typed.text("answer", answer, needed="Write your answer.")
    with writing(access.comparison):
        comment = one_of(Comment.objects.filter(version__comparison=access.comparison), comment_id)
        typed.for_one_lab("answer", answer, access.comparison, comment.participation_id)
        typed.close()
        if comment.answer == answer:
            return comment
        if comment.answered_by:
            raise Refused(f"{comment.answered_by} has already answered: “{comment.answer}”")
        comment.answer, comment.answered_by = answer, access.user
        comment.answered_at = timezone.now()
        comment.save()
        version = comment.version
        summary = f"Answered a comment on {version}"
        record_event(access.comparison, access.user, "report.answered", summary, seals=[comment])
        if comment.author.memberships.filter(comparison=access.comparison, ended_at=None).exists():
            queue_mail(
                comparison=access.comparison,
                to=comment.author.email,
                subject=f"Your comment on {version} has an answer",
                body=f"Read the answer here:\n\n{link_to(version)}\n",
            )
    return comment


def approve_version(
    access: Access, *, version_id: UUID, participation_id: UUID | None = None, evidence: str = ""
) -> Approval:
    """Approve for a lab or, without one, as a reviewer.

    Staff can record another lab's approval, with `evidence` of how it reached them.
    """
    typed = Typed()
    with writing(access.comparison):
        version = _open_draft(access, version_id)
        if participation_id is None:
            if not selectors.reviews(access, version):
                raise Hidden
            earlier = version.approvals.filter(participation=None, given_by=access.user)
            evidence, summary = "", f"Approved {version} as a reviewer"
        else:
            access.require_lab(participation_id, or_else=Action.RELEASE)
            lab = one_of(access.comparison.participations.all(), participation_id)
            earlier = version.approvals.filter(participation=lab)
            if access.acts_for(lab.id):
                evidence, summary = "", f"Approved {version} for {lab}"
            else:
                needed = "Say how the lab gave its approval, for example by mail on a certain day."
                evidence = typed.line("evidence", evidence, most=300, needed=needed)
                typed.for_one_lab("evidence", evidence, access.comparison, lab.id)
                summary = f"Recorded that {lab} approved {version}"
        typed.close()
        if approval := earlier.first():
            return approval
        approval = Approval.objects.create(
            version=version,
            participation_id=participation_id,
            given_by=access.user,
            evidence=evidence,
        )
        record_event(
            access.comparison,
            access.user,
            "report.approved",
            summary,
            seals=[approval],
        )
        _tell_if_all_approve(access, version)
    return approval


def _tell_if_all_approve(access: Access, version: ReportVersion) -> None:
    if not selectors.yet_to_approve(version).exists():
        notify(
            access.comparison,
            roles=STAFF,
            subject=f"All labs have approved {version}",
            body=f"Every lab with results has approved {version}:\n\n{link_to(version)}\n",
            once=f"approved {version.id}",
        )
