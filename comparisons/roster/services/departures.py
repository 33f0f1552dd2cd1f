"""What else ends when a person loses a role or leaves a lab."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.circulation.models import CalendarFeed
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.phrases import listed
from comparisons.policy import ROLES_FOR, Action
from comparisons.roster.models import Invitation, Membership, Participation, Role
from comparisons.roster.selectors import current_members, open_invitations
from participants.links import absolute_url
from participants.models import User


@dataclass(frozen=True)
class Departure:
    user: User
    lab: Participation | None  # The lab for which the person no longer acts.
    invitations: list[Invitation]  # They would let the person back in.
    has_calendar: bool

    @property
    def is_contact(self) -> bool:
        lab = self.lab
        return lab is not None and (self._has_address(lab) or self._has_name(lab))

    @property
    def consequences(self) -> list[str]:
        """Worded so that they are true before the act and after it."""
        found = []
        if self.invitations:
            addresses = listed(sorted({each.email for each in self.invitations}))
            found.append(
                f"This cancels the open invitations for {addresses}. You can make new ones."
            )
        if self.is_contact:
            found.append(f"This removes {self.user} as the contact of {self.lab}.")
        if self.lab and self.user.name.casefold() in self.lab.shipping_address.casefold():
            found.append(
                f"The shipping address of {self.lab} names {self.user}. Please correct it."
            )
        if self.has_calendar:
            found.append(
                f"This ends the calendar address of {self.lab}. The lab can make a new one."
            )
        return found

    def carry_out(self, actor: User, successor: User | None = None) -> list[str]:
        consequences = self.consequences
        cancel_invitations(actor, self.invitations)
        if self.lab and self.is_contact:
            self._pass_on_contact(actor, self.lab, successor)
        if self.lab and self.has_calendar:
            self._end_calendar(actor, self.lab)
        return consequences

    def _has_address(self, lab: Participation) -> bool:
        return lab.contact_email.lower() == self.user.email

    def _has_name(self, lab: Participation) -> bool:
        return lab.contact_name.casefold() == self.user.name.casefold()

    def _pass_on_contact(self, actor: User, lab: Participation, successor: User | None) -> None:
        if self._has_address(lab):  # An address that the whole lab shares stays.
            lab.contact_email = successor.email if successor else ""
        lab.contact_name, lab.contact_phone = successor.name if successor else "", ""
        lab.version += 1
        lab.save(update_fields=["contact_name", "contact_email", "contact_phone", "version"])
        summary = f"The contact of {lab} is now {successor or 'nobody'}, in place of {self.user}"
        record_event(lab.comparison, actor, "lab.contact", summary, lab=lab.id)

    def _end_calendar(self, actor: User, lab: Participation) -> None:
        CalendarFeed.objects.filter(participation=lab).delete()
        record_event(lab.comparison, actor, "feed.revoked", f"Calendar of {lab} revoked")
        notify(
            lab.comparison,
            subject=f"The calendar address of {lab} has ended",
            body=f"{self.user} no longer acts for {lab}, so the lab's calendar address has ended. "
            "If you used it, make a new one here:\n\n"
            + absolute_url("circulation:calendars", lab.comparison_id),
            lab_ids=[lab.id],
        )


def departure_from(membership: Membership) -> Departure:
    """If this one role ends."""
    held = current_members(membership.comparison).filter(user=membership.user)
    return departure_of(membership, kept=list(held.exclude(id=membership.id)))


def departure_of(former: Membership, *, kept: Sequence[Membership]) -> Departure:
    """`kept` are the roles that the person has afterwards."""
    acts_for = {m.participation_id for m in kept if m.role in ROLES_FOR[Action.ACT_FOR_LAB]}
    lab = None if former.participation_id in acts_for else former.participation
    return Departure(
        former.user,
        lab,
        _ways_back(former.comparison, former.user, kept),
        has_calendar=bool(lab) and CalendarFeed.objects.filter(participation=lab).exists(),
    )


def _ways_back(comparison: Comparison, user: User, kept: Sequence[Membership]) -> list[Invitation]:
    """Invitations that the person could no longer make and, if no role is left, those to them."""
    if any(each.role in ROLES_FOR[Action.MANAGE_ROSTER] for each in kept):
        return []
    own_labs = [each.participation_id for each in kept if each.role == Role.PARTICIPANT]
    colleagues = Q(role=Role.PARTICIPANT, participation__in=own_labs, replaces=None)
    which = Q(invited_by=user) & ~colleagues
    if not kept:
        which |= Q(email=user.email)
    return list(open_invitations().filter(which, comparison=comparison))


def cancel_invitations(actor: User, invitations: Sequence[Invitation]) -> None:
    for invitation in invitations:
        if open_invitations().filter(id=invitation.id).update(revoked_at=timezone.now()):
            summary = f"Cancelled the invitation of {invitation.email}"
            record_event(invitation.comparison, actor, "invitation.revoked", summary)
