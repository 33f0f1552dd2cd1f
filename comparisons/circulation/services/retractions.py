"""Staff take back a receipt or a shipment that was confirmed by mistake."""

from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.models import Checklist, Retraction
from comparisons.circulation.selectors import next_visit, visit_in
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.mail.outbox import notify
from comparisons.policy import Access, Action
from participants.links import absolute_url

RECEIPT, SHIPMENT = Checklist.Kind.RECEIPT, Checklist.Kind.SHIPMENT


def retract_checklist(access: Access, *, visit_id: UUID, kind: str, reason: str) -> None:
    """The visit loses the date, and the checklist can be filled in again.

    A case that was not received was not shipped either, so a receipt takes the shipment with it.
    """
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    with writing(comparison):
        visit = visit_in(comparison, visit_id)
        if not visit.checklist(kind):
            raise Refused(f"This visit has no confirmed {kind} to retract.")
        reason = checks.fill(Retraction(), {"reason": reason}).reason
        checks.close()
        kinds = [RECEIPT, SHIPMENT] if kind == RECEIPT else [SHIPMENT]
        retractions = [
            Retraction.objects.create(checklist=each, reason=reason, retracted_by=access.user)
            for each in visit.checklists.filter(kind__in=kinds, retraction=None)
        ]
        before = [visit.received_on, visit.shipped_on]
        onward = next_visit(visit) if visit.shipped_on else None
        visit.received_on = None if kind == RECEIPT else visit.received_on
        visit.shipped_on = None
        visit.version += 1
        visit.save()
        summary = f"The {kind} at {visit.participation} was retracted"
        record_event(
            comparison,
            access.user,
            "visit.retracted",
            f"{summary}: {reason}",
            seals=retractions,
            visit=visit.id,
            before=before,
        )
        for told in [visit, *([onward] if onward and not onward.received_on else [])]:
            news = "The reason is here" if told is visit else "The shipping case is not on its way"
            notify(
                comparison,
                subject=summary,
                body=f"{news}:\n{absolute_url('circulation:visit', comparison.id, told.id)}",
                lab_ids=[told.participation_id],
                even_uninvited=told is not visit,
            )
