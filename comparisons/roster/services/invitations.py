"""Invitations. A link alone opens no account that exists, and an address alone gives no role."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.signing import BadSignature
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Hidden, Problem, Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import queue_mail
from comparisons.mail.wording import worded
from comparisons.policy import Access, Action, access_to
from comparisons.roster.blindness import results_of_others
from comparisons.roster.models import Invitation, Membership, Role
from comparisons.roster.selectors import current_members, labs_to_invite, open_invitations
from comparisons.roster.services import members
from comparisons.roster.services.departures import cancel_invitations
from participants.models import User
from participants.services import create_account

VALID_DAYS = 30
_DOUBLE_CLICK = timedelta(seconds=10)


@dataclass(frozen=True)
class Issued:
    """`link` is empty if it went by mail."""

    invitation: Invitation
    link: str


def invite(
    access: Access,
    *,
    email: str,
    role: str = Role.PARTICIPANT,
    participation_id: UUID | None = None,
    by_mail: bool | None = None,
    replaces_id: UUID | None = None,
) -> Issued:
    """Staff invite anybody; a lab's people invite colleagues. By mail, if there is a server."""
    if role == Role.PARTICIPANT and participation_id and not replaces_id:
        access.require_lab(participation_id, or_else=Action.MANAGE_ROSTER)
    else:
        access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    by_mail = settings.HAS_MAIL_SERVER if by_mail is None else by_mail
    checks = Checks()
    invitation = Invitation(
        comparison=comparison,
        role=role,
        by_mail=by_mail,
        invited_by=access.user,
        expires_at=timezone.now() + timedelta(days=VALID_DAYS),
    )
    invitation.token_sha256 = _hashed(invitation.token)
    checks.fill(invitation, {"email": email.lower()})
    if by_mail and not settings.HAS_MAIL_SERVER:
        checks.fault("This site has no mail server. Copy a link instead.", "by_mail")
    with writing(comparison):
        with checks.gathering():
            invitation.participation = members.lab_for_role(comparison, role, participation_id)
        checks.close()
        if replaces_id:
            invitation.replaces = one_of(current_members(comparison), replaces_id)
        _check(access, invitation)
        earlier = open_invitations().filter(
            comparison=comparison,
            email=invitation.email,
            role=role,
            participation=invitation.participation,
            replaces=invitation.replaces,  # So that an ordinary invitation drops no replacement.
        )
        just_mailed = earlier.filter(by_mail=True, created_at__gt=timezone.now() - _DOUBLE_CLICK)
        if by_mail and (twin := just_mailed.first()):
            return Issued(twin, "")
        earlier.update(revoked_at=timezone.now())
        invitation.save()
        link = invitation.link
        if by_mail:
            _mail(invitation, link)
        summary = f"Invited {invitation.email} as {_as(invitation)}"
        summary += ", by mail" if by_mail else ", by a link to copy"
        if _opens_closed_results(access, invitation):
            summary += ", while the inviter's own lab had not reported"
        record_event(comparison, access.user, "invitation.made", summary, invitation=invitation.id)
    return Issued(invitation, "" if by_mail else link)


def invite_labs(
    access: Access, *, by_mail: bool | None = None
) -> tuple[list[Issued], list[Problem]]:
    """Invite the contact of each lab that waits for it. Also says which cannot be, and why."""
    access.require(Action.MANAGE_ROSTER)
    checks, issued = Checks(), []
    with writing(access.comparison):
        labs = list(labs_to_invite(access.comparison))
        invited = open_invitations().filter(comparison=access.comparison, role=Role.PARTICIPANT)
        uses = Counter(lab.contact_email.lower() for lab in labs)
        uses.update(invited.values_list("email", flat=True))
        for lab in labs:
            with checks.gathering(place=f"{lab} was not invited"):
                if uses[lab.contact_email.lower()] > 1:
                    raise Refused(
                        f"{lab.contact_email} is also the address of another lab, and a person "
                        "acts for one lab only. Invite a different person for one of them."
                    )
                issued.append(
                    invite(
                        access, email=lab.contact_email, participation_id=lab.id, by_mail=by_mail
                    )
                )
    return issued, checks.problems


def replace_member(
    access: Access, *, membership_id: UUID, email: str, by_mail: bool | None = None
) -> Issued | None:
    """Invite a successor. One who has this role already takes over at once, with no invitation."""
    access.require(Action.MANAGE_ROSTER)
    with writing(access.comparison):
        current = current_members(access.comparison)
        former = one_of(current, membership_id)
        same = current.filter(role=former.role, participation=former.participation)
        if colleague := same.filter(user__email=email.strip().lower()).first():
            if colleague == former:
                raise Refused("This is the person who is to be replaced.", field="email")
            members.close_membership(access.user, former, successor=colleague.user)
            return None
        return invite(
            access,
            email=email,
            role=former.role,
            participation_id=former.participation_id,
            by_mail=by_mail,
            replaces_id=former.id,
        )


def renew_invitation(access: Access, *, invitation_id: UUID, by_mail: bool | None = None) -> Issued:
    """A new link in place of one that was lost or has expired."""
    old = _managed(access, invitation_id)
    if old.accepted_at:
        raise Refused(f"{old.email} has already accepted this invitation.")
    if old.revoked_at:  # A page that is sent again must not end the link that it gave.
        raise Refused(f"This invitation of {old.email} was cancelled, or a newer one replaces it.")
    replaced = _predecessor(old)
    return invite(
        access,
        email=old.email,
        role=old.role,
        participation_id=old.participation_id,
        by_mail=by_mail,
        replaces_id=replaced.id if replaced else None,
    )


def revoke_invitation(access: Access, *, invitation_id: UUID) -> None:
    with writing(access.comparison):
        cancel_invitations(access.user, [_managed(access, invitation_id)])


def open_invitation(token: str) -> Invitation:
    """The invitation behind a link that still works."""
    try:
        which = Q(id=Invitation.signer().unsign(token))
    except BadSignature:
        which = Q(token_sha256=_hashed(token))
    found = open_invitations().filter(which, expires_at__gt=timezone.now())
    invitation = found.select_related("comparison", "participation__laboratory").first()
    if invitation is None:
        raise Hidden
    return invitation


def accept_invitation(
    token: str, *, user: User | None = None, name: str = "", password: str = ""
) -> Membership:
    """Join as the signed-in `user`, or make the account if the address has none."""
    invitation = open_invitation(token)
    comparison = invitation.comparison
    if user and user.email != invitation.email:
        raise Refused(f"This invitation is for {invitation.email}. Sign in with that address.")
    with writing(comparison):
        invitation = open_invitation(token)
        if _would_unblind(access_to(comparison.id, invitation.invited_by), invitation):
            raise Refused(
                "Labs have sent results since this link was copied, and the person who copied it "
                "is not allowed to see them yet. Ask for a new invitation."
            )
        user = user or _new_account(invitation.email, name, password)
        invitation.accepted_at = timezone.now()
        invitation.save()
        how = "mailed" if invitation.by_mail else "copied"
        membership = members.start_membership(
            comparison,
            user,
            user,
            invitation.role,
            invitation.participation,
            f", through a link {how} by {invitation.invited_by.name}",
        )
        twins = open_invitations().filter(
            comparison=comparison,
            email=invitation.email,
            role=invitation.role,
            participation=invitation.participation,
        )
        answered = [invitation, *twins]
        twins.update(revoked_at=timezone.now())
        for each in answered:
            if (former := _predecessor(each)) and former != membership:
                members.close_membership(each.invited_by, former, successor=user)
    return membership


def _check(access: Access, invitation: Invitation) -> None:
    lab = invitation.participation
    if lab and lab.withdrawn_on:
        raise Refused(f"{lab} has withdrawn.", field="participation_id")
    held = current_members(access.comparison).filter(user__email=invitation.email)
    members.check_one_lab(held, lab)
    if held.filter(role=invitation.role, participation=lab).exists():
        raise Refused(f"{invitation.email} already has this role.", field="email")
    if _would_unblind(access, invitation):
        raise Refused(
            "This link would open results that are closed to you until your own lab has "
            "reported. Invite by mail, ask a colleague who may see them, or open the results "
            "with a reason first."
        )


def _would_unblind(inviter: Access, invitation: Invitation) -> bool:
    """Whoever copies a link can open it themselves, under any address."""
    if invitation.by_mail or not _opens_closed_results(inviter, invitation):
        return False
    exposed = results_of_others(inviter)
    if invitation.role == Role.PARTICIPANT:
        exposed = exposed.filter(visit__participation=invitation.participation)
    return exposed.exists()


def _opens_closed_results(access: Access, invitation: Invitation) -> bool:
    if not (access.is_blind and access.can(Action.MANAGE_ROSTER)):
        return False
    return (
        invitation.role != Role.REVIEWER and invitation.participation_id not in access.own_lab_ids
    )


def _managed(access: Access, invitation_id: UUID) -> Invitation:
    invitation = one_of(access.comparison.invitations.all(), invitation_id)
    lab_id = invitation.participation_id
    if invitation.role == Role.PARTICIPANT and lab_id and not invitation.replaces_id:
        access.require_lab(lab_id, or_else=Action.MANAGE_ROSTER)
    else:
        access.require(Action.MANAGE_ROSTER)
    return invitation


def _new_account(email: str, name: str, password: str) -> User:
    checks = Checks()
    name = checks.fill(User(), {"name": name}).name
    try:
        validate_password(password)
    except ValidationError as error:
        checks.fault(" ".join(error.messages), "password")
    checks.close()
    try:
        with transaction.atomic():
            return create_account(email=email, name=name, password=password)
    except IntegrityError:
        raise Refused(f"{email} already has an account. Sign in with it to accept.") from None


def _predecessor(invitation: Invitation) -> Membership | None:
    """The role that ends on acceptance. It has a new row if the person's lab was changed."""
    if not (former := invitation.replaces):
        return None
    same = current_members(invitation.comparison).filter(user=former.user, role=former.role)
    if former.role == Role.PARTICIPANT:
        same = same.filter(participation=former.participation)
    return same.first()


def _mail(invitation: Invitation, link: str) -> None:
    comparison, inviter = invitation.comparison, invitation.invited_by
    values = {"sender": f"{inviter.name} <{inviter.email}>", "role": _as(invitation), "link": link}
    queue_mail(
        to=invitation.email,
        comparison=comparison,
        subject="Invitation",
        body=(
            f"{worded(comparison, 'invitation', values)}\n\n"
            f"The link works once, until {invitation.expires_at:%Y-%m-%d}. "
            "Do not give it to anybody else."
        ),
        secret=True,
    )


def _as(invitation: Invitation) -> str:
    lab = invitation.participation
    return f"{invitation.role} for {lab}" if lab else str(invitation.role)


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
