"""What waits for a scheme's staff, for the home page. With no mail server, nothing else tells."""

from collections import Counter
from collections.abc import Sequence

from comparisons.phrases import counted
from pilotlab.schemes.models import FollowUp
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.services.enrolment import living_applications


def waiting_in(standings: Sequence[Standing]) -> list[tuple[Standing, list[str]]]:
    """`standings` are one person's."""
    run = [each.scheme for each in standings if each.is_staff]
    undecided = living_applications().filter(scheme__in=run, decision="")
    requests = Counter(undecided.values_list("scheme", flat=True))
    unanswered = FollowUp.objects.filter(entry__round__scheme__in=run, answered_at=None)
    rounds = (each.entry.round for each in unanswered.select_related("entry__round"))
    follow_ups = Counter(r.scheme_id for r in rounds if not standings[0].is_blind_in(r))
    kinds = ((requests, "request", "to take part"), (follow_ups, "follow-up", "to answer"))
    return [
        (each, [f"{counted(n, what)} {to}" for of, what, to in kinds if (n := of[each.scheme.id])])
        for each in standings
    ]
