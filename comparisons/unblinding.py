"""Seeing the other labs' results before one's own lab has reported."""

from comparisons.audit.events import record_event
from comparisons.errors import Hidden, Refused
from comparisons.locking import writing
from comparisons.policy import Access, Action
from comparisons.roster.models import Unblinding


def unblind(access: Access, *, reason: str) -> None:
    if not access.role_includes(Action.VIEW_EVALUATIONS):
        raise Hidden
    if not reason.strip():
        raise Refused("Give a reason. The report prints it.", field="reason")
    if not access.is_blind:
        return
    with writing(access.comparison):
        unblinding, created = Unblinding.objects.get_or_create(
            comparison=access.comparison, user=access.user, defaults={"reason": reason.strip()}
        )
        if created:
            summary = f"Opened the results before the own lab had reported: {unblinding.reason}"
            record_event(access.comparison, access.user, "results.unblinded", summary)
