"""No change of the roster or the plan may open the results to blind staff unrecorded."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet

from comparisons.audit.events import record_event
from comparisons.models import Comparison
from comparisons.policy import ROLES_FOR, Access, Action, access_to
from comparisons.roster.models import Unblinding
from comparisons.submissions.models import Submission
from participants.models import User


def results_of_others(access: Access) -> QuerySet[Submission]:
    sealed = Submission.objects.filter(visit__participation__comparison=access.comparison)
    return sealed.exclude(visit__participation__in=access.own_lab_ids)


@contextmanager
def watching_blindness(comparison: Comparison, actor: User, change: str) -> Iterator[None]:
    """Record whom the writes inside release from blindness. Use it inside `writing`.

    It works in both directions: leaving one's lab before any result exists and rejoining it
    later is the same as looking. `change` is printed in the report, so it names no lab.
    """
    before = _evaluators(comparison)
    yield
    for user, now in _evaluators(comparison).items():
        earlier = before.get(user)
        if earlier is None or not (earlier.is_blind or now.is_blind):
            continue
        seen = results_of_others(earlier if earlier.is_blind else now)
        if earlier.is_blind and now.is_blind:  # Moving to another lab shows that lab's forms.
            seen = seen.filter(visit__participation__in=now.own_lab_ids)
        if seen.exists():
            reason = f"Could see other labs' results before the own lab had reported ({change})."
            Unblinding.objects.create(comparison=comparison, user=user, reason=reason)
            record_event(comparison, actor, "results.unblinded", f"{user.name}: {reason}")
        elif not now.is_blind:
            summary = f"{user.name} no longer waits for an own lab to report ({change})"
            record_event(comparison, actor, "blindness.lifted", summary)


def _evaluators(comparison: Comparison) -> dict[User, Access]:
    people = User.objects.filter(
        is_active=True,
        memberships__comparison=comparison,
        memberships__ended_at=None,
        memberships__role__in=ROLES_FOR[Action.VIEW_EVALUATIONS],
    )
    return {user: access_to(comparison.id, user) for user in people.distinct()}
