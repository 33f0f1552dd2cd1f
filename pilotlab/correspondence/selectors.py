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
from participants.models import User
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


def is_open_without_mark(access: Access, kind: str, lab: Participation) -> bool:
    """Whether blind staff may read what this person writes now in the lab's thread."""
    if kind == Message.Kind.FILED:
        return False  # A lab that writes by mail often has results before its receipt is entered.
    if is_staff(access) and access.is_blind and lab.id not in access.own_lab_ids:
        return True  # They know no result but that of their own lab.
    # One open copy of a circular would give away the text of all copies.
    return kind != Message.Kind.CIRCULAR and not has_had_the_artefact(lab)


def staff_of(comparison: Comparison) -> list[Access]:
    members = current_members(comparison).filter(role__in=[Role.PILOT, Role.COORDINATOR])
    users = dict.fromkeys(each.user for each in members)
    return [access_to(comparison.id, user) for user in users]


def kept_from(staff: Sequence[Access], author: User, lab_id: UUID | None) -> list[str]:
    """The names of those who must wait for a message that may contain results."""
    blind = [each for each in staff if each.is_blind and each.user != author]
    return [each.user.name for each in blind if lab_id not in each.own_lab_ids]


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
