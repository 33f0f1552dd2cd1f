"""Who a mail is for, and whether it can reach them."""

from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.conf import settings

from comparisons.models import Comparison, Mail
from comparisons.policy import access_to
from comparisons.roster.models import Invitation, Membership, Participation, Role
from participants.models import User

_ACT_FOR_A_LAB = [Role.PILOT, Role.COORDINATOR, Role.PARTICIPANT]


@dataclass(frozen=True)
class Recipient:
    address: str  # Empty for a lab that has no address to write to.
    lab: Participation | None = None  # If the mail is for this lab,
    role: str = ""  # or else for the people who have this role.
    has_account: bool = True
    invitation: Invitation | None = None

    @property
    def state(self) -> Mail.State:
        """The state in which a new mail starts."""
        if not self.address:
            return Mail.State.NO_ACCOUNT
        sendable = settings.HAS_MAIL_SERVER and not self.address.endswith(".invalid")
        return Mail.State.WAITING if sendable else Mail.State.NO_SERVER


def recipients_of(
    comparison: Comparison,
    *,
    roles: Iterable[Role] = (),
    lab_ids: Iterable[UUID] = (),
    about_results: bool = False,
    even_uninvited: bool = False,
) -> list[Recipient]:
    """Each address once. The arguments are those of `outbox.notify`."""
    current = Membership.objects.filter(comparison=comparison, ended_at=None, user__is_active=True)
    by_role = current.filter(role__in=list(roles))
    if about_results:
        with_a_lab = User.objects.filter(memberships__in=current.exclude(participation=None))
        staff = with_a_lab.filter(id__in=by_role.values("user"))
        blind = [user for user in staff if access_to(comparison.id, user).is_blind]
        by_role = by_role.exclude(user__in=blind)
    found = {
        to: Recipient(to, role=role) for to, role in by_role.values_list("user__email", "role")
    }

    labs = comparison.participations.select_related("laboratory").in_bulk(list(lab_ids))
    absent = dict(labs)
    people = current.filter(participation__in=labs, role__in=_ACT_FOR_A_LAB)
    for to, lab_id in people.values_list("user__email", "participation"):
        found[to] = Recipient(to, labs[lab_id])
        absent.pop(lab_id, None)
    return [found[to] for to in sorted(found)] + _without_account(absent, even_uninvited)


def _without_account(labs: dict[UUID, Participation], even_uninvited: bool) -> list[Recipient]:
    invitations = Invitation.objects.open().filter(participation__in=labs, role__in=_ACT_FOR_A_LAB)
    left = Membership.objects.filter(participation__in=labs).exclude(ended_at=None)
    gone = set(left.values_list("user__email", flat=True))
    found = []
    for lab in sorted(labs.values(), key=str):
        invited = {each.email: each for each in invitations if each.participation_id == lab.id}
        # The pilot decides when a lab first hears of the comparison.
        contact = lab.contact_email.lower()
        addresses = list(invited) or [contact if even_uninvited and contact not in gone else ""]
        found += [
            Recipient(to, lab, has_account=False, invitation=invited.get(to)) for to in addresses
        ]
    return found
