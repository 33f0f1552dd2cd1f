"""After a bad score a lab records the cause and what it did, and the staff answer."""

from uuid import UUID

from django.utils import timezone

from comparisons.checks import Checks
from comparisons.errors import Hidden, Refused
from comparisons.lookup import one_of
from pilotlab.schemes.history import follow_ups_for, history_of
from pilotlab.schemes.models import FollowUp
from pilotlab.schemes.people import people_of_member
from pilotlab.schemes.policy import Standing, writing_scheme
from pilotlab.schemes.services.telling import tell, tell_staff

_PAGE = "schemes:history"


def record_follow_up(
    standing: Standing, *, member_id: UUID, round_id: UUID, measurand: str, cause: str, action: str
) -> FollowUp:
    """Only the lab itself can. To correct one, it records another."""
    if member_id not in standing.own_member_ids:
        raise Hidden
    member, checks = standing.member(member_id), Checks()
    entry = member.entries.filter(round=round_id).first()
    if entry is None:
        raise Hidden
    values = {"measurand": measurand, "cause": cause, "action": action}
    new = checks.fill(FollowUp(entry=entry, recorded_by=standing.user), values)
    bad = {(r.id, name) for r, name in history_of(standing, member).bad_scores}
    if new.measurand and (entry.round_id, new.measurand) not in bad:
        text = f"The lab has no warning or failure for “{new.measurand}” in {entry.round}."
        checks.fault(text, "measurand")
    checks.close()
    with writing_scheme(standing.scheme):
        same = {name: getattr(new, name) for name in values}
        if twin := entry.follow_ups.filter(**same).first():  # Sent twice.
            return twin
        new.save()
        text = "A lab has recorded a follow-up."
        tell_staff(standing.scheme, "A new follow-up", text, _PAGE, member.id)
    return new


def answer_follow_up(standing: Standing, *, followup_id: UUID, answer: str) -> FollowUp:
    standing.require_staff()
    with writing_scheme(standing.scheme):
        follow_up, checks = one_of(follow_ups_for(standing), followup_id), Checks()
        if follow_up.answered_at:
            raise Refused(f"{follow_up.answered_by} has answered this already.", field="answer")
        checks.fill(follow_up, {"answer": answer})
        if not answer.strip():
            checks.fault("This is needed.", "answer")
        checks.close()
        follow_up.answered_by, follow_up.answered_at = standing.user, timezone.now()
        follow_up.save()
        member = follow_up.entry.member
        people = [person.user for person in people_of_member(member) if person.is_admitted]
        text = "The staff have answered your lab's follow-up."
        tell(standing.scheme, people, "An answer to your follow-up", text, _PAGE, member.id)
    return follow_up
