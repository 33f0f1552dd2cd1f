"""A lab's appeal against the final report of a proficiency test. Only it and the staff see it."""

from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.policy import Access, Action
from participants.links import absolute_url
from reports import selectors
from reports.models import Appeal
from reports.services.review import STAFF
from reports.services.typed_text import Typed


def raise_appeal(access: Access, *, participation_id: UUID, grounds: str) -> Appeal:
    """Appeal against the latest final report, or the lab's latest report in an audit."""
    access.require_lab(participation_id)
    comparison = access.comparison
    typed = Typed()
    grounds = typed.text("grounds", grounds, needed="Say what you appeal against, and why.")
    with writing(comparison):
        version = selectors.open_to_appeal(comparison, [participation_id])
        if version is None or version.reply_by is None:
            raise Refused("You can only appeal against the final report of a proficiency test.")
        if not selectors.takes_appeals(version):
            raise Refused(f"The time for appeals ended on {version.reply_by}.")
        typed.close()
        appeal, is_new = Appeal.objects.get_or_create(
            version=version,
            participation_id=participation_id,
            grounds=grounds,
            answered_at=None,  # After their answer, the same words are a new appeal.
            defaults={"raised_by": access.user},
        )
        if is_new:
            summary = f"Appealed against {version}"
            record_event(comparison, access.user, "appeal.raised", summary, appeal=appeal.id)
            link = absolute_url("reports:appeals", comparison.id)
            notify(
                comparison,
                roles=STAFF,
                subject="An appeal waits for an answer",
                body=f"A lab has appealed against {version}:\n\n{link}\n",
            )
            notify(
                comparison,
                lab_ids=[participation_id],
                subject="Your appeal was received",
                body=f"Your appeal is recorded. The answer will appear on this page:\n\n{link}\n",
            )
    return appeal


def answer_appeal(access: Access, *, appeal_id: UUID, decision: str, answer: str) -> Appeal:
    access.require(Action.RELEASE)
    comparison = access.comparison
    typed = Typed()
    answer = typed.text("answer", answer, needed="Give the lab the reasons for the decision.")
    if decision not in Appeal.Decision.values:
        typed.fault(f"Choose one of: {', '.join(Appeal.Decision.values)}.", "decision")
    with writing(comparison):
        appeal = one_of(selectors.visible_appeals(access), appeal_id)
        typed.for_one_lab("answer", answer, comparison, appeal.participation_id)
        typed.close()
        if (appeal.decision, appeal.answer) == (decision, answer):
            return appeal
        if appeal.answered_by:
            raise Refused(f"{appeal.answered_by} has already answered this appeal.")
        appeal.decision, appeal.answer = decision, answer
        appeal.answered_by, appeal.answered_at = access.user, timezone.now()
        appeal.save()
        record_event(
            comparison,
            access.user,
            "appeal.answered",
            f"Answered an appeal against {appeal.version}",
            seals=[appeal],
        )
        notify(
            comparison,
            lab_ids=[appeal.participation_id],
            subject="Your appeal has an answer",
            body=f"Read the answer here:\n\n{absolute_url('reports:appeals', comparison.id)}\n",
        )
    return appeal
