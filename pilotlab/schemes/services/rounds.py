"""The next round, and members that enter the latest one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from uuid import UUID

from comparisons.circulation.models import Visit
from comparisons.errors import Hidden, Refused
from comparisons.locking import writing
from comparisons.mail.outbox import notify
from comparisons.names import WITHHELD
from comparisons.phrases import abridged
from comparisons.policy import ROLES_FOR, Access, Action, access_to
from comparisons.protocol.continuous import is_audit
from comparisons.protocol.selectors import working_copy
from comparisons.protocol.services import create_comparison
from comparisons.roster.models import Membership, Participation
from comparisons.roster.selectors import current_members
from comparisons.roster.services import add_labs, add_member, add_participants, set_own_lab
from comparisons.roster.services.registration import DETAILS
from comparisons.sight import names_of
from participants.links import absolute_url
from pilotlab.schemes.models import Entry, Member, Round
from pilotlab.schemes.people import people_of
from pilotlab.schemes.policy import Standing, writing_scheme
from pilotlab.schemes.services.carrying import carry_method, carry_settings
from pilotlab.schemes.services.changes import members_in_words, record_change
from pilotlab.schemes.services.schemes import current_staff, why_it_is_no_round

_STAFF_ROLES = ROLES_FOR[Action.MANAGE_ROSTER]


@dataclass(frozen=True)
class Entered:
    round: Round
    access: Access
    notes: list[str]  # What the staff still have to see to.


def latest_round(standing: Standing) -> Round:
    return standing.scheme.rounds.select_related("comparison").latest("number")


def _as_its_staff(standing: Standing, round_: Round) -> Access:
    access = standing.accesses.get(round_.comparison_id)
    if not (access and access.can(Action.MANAGE_ROSTER)):
        raise Refused(f"For this you must be a pilot or a coordinator of {round_}.")
    return access


def _chosen(standing: Standing, member_ids: Collection[UUID] | None) -> list[Member]:
    members = {member.id: member for member in standing.members}
    if member_ids is None:
        return [member for member in members.values() if not member.left_on]
    if not members.keys() >= (wanted := set(member_ids)):
        raise Hidden
    chosen = [member for member in members.values() if member.id in wanted]
    if left := [member.acronym for member in chosen if member.left_on]:
        raise Refused(f"These have left the scheme: {abridged(left)}.", field="member_ids")
    return chosen


def next_round(
    standing: Standing,
    *,
    identifier: str,
    title: str = "",
    member_ids: Collection[UUID] | None = None,
) -> Entered:
    """A copy of the latest round, with new codes. By default every present member enters it."""
    standing.require_staff()
    if not standing.user.may_create_comparisons:
        raise Refused("Your account may not create comparisons. Ask the owner of this site.")
    with writing_scheme(standing.scheme):
        last = latest_round(standing)
        source = _as_its_staff(standing, last).comparison
        if obstacle := why_it_is_no_round(source):
            raise Refused(obstacle)
        members = _chosen(standing, member_ids)
        staying = last.entries.filter(member__in=members).values("participation")
        # A round hides only the names of its own labs, so the others must not get into it.
        gone = names_of(source.participations.exclude(id__in=staying))
        access = create_comparison(
            standing.user,
            identifier=identifier,
            title=title,
            kind=source.kind,
            provenance=source.provenance,
            copy_of=source.id,
            withheld=gone,
        )
        round_ = standing.scheme.rounds.create(comparison=access.comparison, number=last.number + 1)
        record_change(standing, f"Created the round {round_}. {members_in_words(members)}")
        carry_settings(source, access)
        _carry_staff(standing, last, access)
        notes = _enter(standing, round_, access, members)
        new = dict(round_.entries.values_list("member", "participation"))
        earlier = last.entries.filter(member__in=members).values_list("participation", "member")
        notes += carry_method(source, access, {str(lab): new[member] for lab, member in earlier})
        if knowing := _knowing_the_values(last, members):
            notes.append(
                f"These labs know the values of the artefacts in {source} from their reports: "
                f"{abridged(knowing)}. Send them other artefacts."
            )
        if WITHHELD in str(working_copy(access.comparison)):
            notes.append(
                "The protocol named a lab that is not in this round. It now has "
                f"“{WITHHELD}” in that place."
            )
    return Entered(round_, access_to(access.comparison.id, standing.user), notes)


def enter_members(standing: Standing, *, member_ids: Collection[UUID]) -> Entered:
    """Add members to the latest round, for as long as labs can join it."""
    standing.require_staff()
    with writing_scheme(standing.scheme):
        round_ = latest_round(standing)
        access = _as_its_staff(standing, round_)
        members = _chosen(standing, member_ids)
        if there := [str(e.member) for e in round_.entries.filter(member__in=members)]:
            raise Refused(f"These are in {round_} already: {abridged(there)}.", field="member_ids")
        if members:
            record_change(standing, f"Added labs to {round_}. {members_in_words(members)}")
        with writing(access.comparison):
            return Entered(round_, access, _enter(standing, round_, access, members))


def _knowing_the_values(last: Round, members: Sequence[Member]) -> list[str]:
    """An audit's artefact stays in use for years, and the next round starts with a copy of it."""
    if not is_audit(last.comparison):
        return []
    scored = Visit.objects.exclude(scored_on=None).values("participation")
    entries = last.entries.filter(member__in=members, participation__in=scored)
    return sorted(entries.values_list("member__acronym", flat=True))


def _carry_staff(standing: Standing, last: Round, access: Access) -> None:
    """Only the scheme's staff. A role that was given for one round ends with that round."""
    held = current_members(last.comparison).filter(
        role__in=_STAFF_ROLES,
        user__in=current_staff(standing.scheme).values("user"),
    )
    for each in held.exclude(user=standing.user).select_related("user"):
        add_member(access, user=each.user, role=each.role)


def _enter(
    standing: Standing, round_: Round, access: Access, members: Sequence[Member]
) -> list[str]:
    everybody = standing.members
    people = people_of(everybody)
    entries = Entry.objects.filter(member__in=everybody).select_related("participation", "round")
    before = {entry.member_id: entry for entry in entries}
    labs = add_labs(access, labs=[_lab(each, before.get(each.id), round_) for each in members])
    pairs = list(zip(members, labs, strict=True))
    Entry.objects.bulk_create(Entry(round=round_, member=m, participation=lab) for m, lab in pairs)
    _carry_details([(before[m.id].participation, lab) for m, lab in pairs if m.id in before])

    present = {each.user_id: each for each in current_members(access.comparison)}
    joining, left_out, empty = [], [], []
    for member, lab in pairs:
        admitted = [person.user for person in people[member.id] if person.is_admitted]
        left_out += [p.user.email for p in people[member.id] if not p.is_admitted]
        empty += [] if admitted else [member.acronym]
        for user in admitted:
            held = present.pop(user.id, None)
            if held and not held.participation_id:
                set_own_lab(access, membership_id=held.id, participation_id=lab.id)
            if not held or held.participation_id or held.role not in _STAFF_ROLES:
                joining.append((user, lab))
    add_participants(access, people=joining)
    comparison = access.comparison
    notify(
        comparison,
        subject="Your lab takes part",
        body=f"Your lab takes part in {comparison}. Sign in with the account that you have, and "
        f"check your lab's registration:\n\n{absolute_url('comparisons:index', comparison.id)}",
        lab_ids=[lab.id for member, lab in pairs if any(p.is_admitted for p in people[member.id])],
        but_not=standing.user,
    )
    notes = []
    if empty:
        notes.append(f"Invite these labs under Labs and people: {abridged(empty)}.")
    if left_out:
        notes.append(
            "These people were not carried over, because the scheme's staff had not admitted "
            f"them: {abridged(left_out)}. To let them take part, invite them."
        )
    return notes


def _carry_details(pairs: Sequence[tuple[Participation, Participation]]) -> None:
    """From each earlier lab to its new one. A contact who has left must not be invited again."""
    roles = Membership.objects.filter(participation__in=[old for old, _ in pairs])
    ended = set(roles.exclude(ended_at=None).values_list("participation", "user__email"))
    ended -= set(roles.filter(ended_at=None).values_list("participation", "user__email"))
    for old, new in pairs:
        address = old.contact_email if old.registered_at else new.contact_email or old.contact_email
        for name in DETAILS:
            setattr(new, name, getattr(old, name))
        new.contact_email = "" if (old.id, address.lower()) in ended else address
    Participation.objects.bulk_update([new for _, new in pairs], DETAILS, batch_size=100)


def _lab(member: Member, before: Entry | None, round_: Round) -> dict[str, object]:
    lab = before.participation if before and before.round.number == round_.number - 1 else None
    return {
        "acronym": member.acronym,
        "name": member.name,
        "country": member.country,
        "contact_email": member.contact_email,
        "is_pilot": bool(lab and lab.is_pilot and not lab.withdrawn_on),
    }
