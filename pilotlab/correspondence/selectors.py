"""Who reads which messages. A thread may contain results."""

from collections.abc import Sequence
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet

from comparisons.circulation.models import Visit
from comparisons.models import Comparison
from comparisons.policy import Access, Action, access_to
from comparisons.roster.models import Participation, Role
from comparisons.roster.selectors import current_members
from comparisons.submissions.progress import owed_forms
from pilotlab.correspondence.models import Message, Reading
from reports.selectors import releases_of, yet_to_approve

GROUPS = {
    "all": "All labs",
    "not-joined": "Labs where nobody has an account yet",
    "not-reported": "Labs that still have to report results",
    "not-approved": "Labs that have not approved the latest draft",
}


def is_staff(access: Access) -> bool:
    return access.can(Action.MANAGE_ROSTER)


def _readable(access: Access) -> Q:
    here = Q(participation__comparison=access.comparison)
    if access.can(Action.VIEW_RESULTS):
        return here
    own = Q(participation__in=access.own_lab_ids if access.can(Action.ACT_FOR_LAB) else ())
    return here & (own | Q(is_open=True) | Q(author=access.user) if is_staff(access) else own)


def readable_messages(*accesses: Access) -> QuerySet[Message]:
    """For one person, in one comparison or in several."""
    return Message.objects.filter(Q(*map(_readable, accesses), _connector=Q.OR) or Q(id=None))


def unread_messages(accesses: Sequence[Access]) -> QuerySet[Message]:
    """Staff are not told of what their colleagues write to a lab."""
    users = {access.user for access in accesses}
    as_lab = [lab for each in accesses if not is_staff(each) for lab in each.own_lab_ids]
    read = Reading.objects.filter(message=OuterRef("id"), user__in=users)
    for_me = Q(is_from_lab=True) & ~Q(participation__in=as_lab)
    for_me |= Q(is_from_lab=False, participation__in=as_lab) & ~Q(kind=Message.Kind.FILED)
    return readable_messages(*accesses).filter(~Exists(read), for_me).exclude(author__in=users)


def has_had_the_artefact(lab: Participation) -> bool:
    """From then on the lab may have results. A receipt that was retracted counts too."""
    signs = ("received_on", "shipped_on", "submissions", "checklists")
    begun = Q(*((f"{sign}__isnull", False) for sign in signs), _connector=Q.OR)
    return Visit.objects.filter(begun, participation=lab).exists()


def staff_kept_from(lab: Participation) -> tuple[list[str], list[str]]:
    """The names of the staff who may not yet read this lab's results, and of those who may."""
    members = current_members(lab.comparison).filter(role__in=[Role.PILOT, Role.COORDINATOR])
    accesses = [access_to(lab.comparison_id, user) for user in {each.user for each in members}]
    kept = [a for a in accesses if a.is_blind and lab.id not in a.own_lab_ids]
    return sorted(a.user.name for a in kept), sorted(a.user.name for a in accesses if a not in kept)


def labs_in(comparison: Comparison, group: str) -> set[UUID]:
    """`group` is a key of `GROUPS`. Labs that have withdrawn are in none."""
    labs = comparison.participations.filter(withdrawn_on=None)
    if group == "not-joined":
        labs = labs.exclude(
            id__in=current_members(comparison).exclude(participation=None).values("participation")
        )
    elif group == "not-reported":
        labs = labs.filter(id__in=[f.visit.participation_id for f in owed_forms([comparison.id])])
    elif group == "not-approved":
        latest = releases_of(comparison).first()
        labs = yet_to_approve(latest) if latest and not latest.is_final else labs.none()
    return set(labs.values_list("id", flat=True))
