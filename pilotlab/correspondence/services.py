"""Writing to a lab, to several labs, or to the staff."""

import hashlib
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, timedelta
from uuid import UUID

from django.db import DatabaseError, transaction
from django.utils import timezone

from comparisons.audit.events import Sealable, record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.files.stored import store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation, Role
from comparisons.roster.selectors import has_account, labs_to_invite, open_invitations
from comparisons.roster.services import invite, renew_invitation
from comparisons.tables.limits import MB
from participants.links import absolute_url
from pilotlab.correspondence.models import Message, Reading
from pilotlab.correspondence.names import check_names
from pilotlab.correspondence.selectors import GROUPS, is_open_without_mark, is_staff, labs_in
from pilotlab.correspondence.subjects import subjects_of

LONGEST_TEXT = 10_000
MOST_FILES = 5
MOST_BYTES = 20 * MB  # Of all files of a message.
MOST_IN_AN_HOUR = {"lab": 30, "staff": 200}
_DOUBLE_CLICK = timedelta(minutes=1)
Files = Sequence[tuple[str, bytes]]


def lab_of_thread(access: Access, lab_id: UUID) -> Participation:
    access.require_lab(lab_id, or_else=Action.MANAGE_ROSTER)
    return one_of(access.comparison.participations.select_related("laboratory"), lab_id)


def send_message(
    access: Access,
    *,
    lab_id: UUID,
    text: str,
    files: Files = (),
    about: str = "",
    has_no_result: bool = False,
    names_are_meant: bool = False,
) -> Message:
    """Staff write to the lab, and the lab's people write to the staff."""
    lab, checks = lab_of_thread(access, lab_id), Checks()
    message = _draft(access, checks, text, files, is_from_lab=not is_staff(access), about=about)
    if about and about not in subjects_of(access, lab):
        checks.fault("Choose one of this lab’s visits or forms, or a released report.", "about")
    (sent,) = _post(access, checks, message, [lab], files, has_no_result, names_are_meant)
    return sent


def send_circular(
    access: Access,
    *,
    text: str,
    group: str = "",
    lab_ids: Collection[UUID] = (),
    files: Files = (),
    has_no_result: bool = False,
    names_are_meant: bool = False,
) -> list[Message]:
    """To a `group`, or else to `lab_ids`. No copy shows who else got one."""
    access.require(Action.MANAGE_ROSTER)
    checks = Checks()
    message = _draft(access, checks, text, files, is_from_lab=False, kind=Message.Kind.CIRCULAR)
    if group and (lab_ids or group not in GROUPS):
        checks.fault(f"Give labs, or one of these groups: {', '.join(GROUPS)}.", "group")
    chosen = labs_in(access.comparison, group) if group else set(lab_ids)
    if not chosen:
        checks.fault("No lab is in this group." if group else "Choose at least one lab.", "lab_ids")
    labs = sorted((lab_of_thread(access, each) for each in chosen), key=str)
    return _post(access, checks, message, labs, files, has_no_result, names_are_meant)


def file_mail(
    access: Access,
    *,
    lab_id: UUID,
    text: str,
    is_from_lab: bool,
    mailed_on: date,
    files: Files = (),
    has_no_result: bool = False,
    names_are_meant: bool = False,
) -> Message:
    """Put a mail that went outside Pilotlab on record. The lab can read it, and gets no mail."""
    access.require(Action.MANAGE_ROSTER)
    lab, checks = lab_of_thread(access, lab_id), Checks()
    message = _draft(access, checks, text, files, is_from_lab=is_from_lab, kind=Message.Kind.FILED)
    checks.fill(message, {"mailed_on": mailed_on})
    if mailed_on > timezone.localdate() + timedelta(days=1):
        checks.fault("This day is in the future.", "mailed_on")
    (filed,) = _post(access, checks, message, [lab], files, has_no_result, names_are_meant)
    return filed


def mark_read(access: Access, messages: Sequence[Message]) -> None:
    readings = [Reading(message=each, user=access.user) for each in messages]
    with suppress(DatabaseError), transaction.atomic():  # A thread can be read on a full disk.
        Reading.objects.bulk_create(readings, ignore_conflicts=True)


def _draft(access: Access, checks: Checks, text: str, files: Files, **fields: object) -> Message:
    message = Message(author=access.user, **fields)
    if len(text.replace("\r\n", "\n")) > LONGEST_TEXT:
        checks.fault(
            f"Write at most {LONGEST_TEXT} characters. Send a longer text as a file.", "text"
        )
    else:
        checks.fill(message, {"text": text})
    if len(files) > MOST_FILES:
        checks.fault(f"Choose at most {MOST_FILES} files.", "files")
    if sum(len(content) for _, content in files) > MOST_BYTES:
        checks.fault(
            f"The files are too large. The limit is {MOST_BYTES // MB} MB together.", "files"
        )
    for name in (name for name, content in files if not content):
        checks.fault(f"The file {name} is empty.", "files")
    return message


def _post(
    access: Access,
    checks: Checks,
    draft: Message,
    labs: Sequence[Participation],
    files: Files,
    has_no_result: bool,
    names_are_meant: bool,
) -> list[Message]:
    comparison = access.comparison
    file_names = [name for name, _ in files]
    confirmed = is_staff(access) and check_names(
        checks, comparison, labs, draft.text, file_names, are_meant=names_are_meant
    )
    checks.close()
    with writing(comparison):
        twins = {lab: twin for lab in labs if (twin := _twin(draft, lab, files, has_no_result))}
        if fresh := [lab for lab in labs if lab not in twins]:
            _check_rate(access)
            copies = append(access, draft, fresh, files, has_no_result, confirmed=confirmed)
            twins |= zip(fresh, copies, strict=True)
            for copy in copies if draft.kind != Message.Kind.FILED else ():
                _tell(access, copy)
    return [twins[lab] for lab in labs]


def append(
    access: Access,
    draft: Message,
    labs: Sequence[Participation],
    files: Files = (),
    has_no_result: bool = False,
    *,
    confirmed: bool = False,
) -> list[Message]:
    """Store and seal a copy for each lab. Call it inside `writing`."""
    stored = [store_file(access.comparison, name=name, content=data) for name, data in files]
    shared = ("kind", "is_from_lab", "author", "text", "about", "mailed_on", "created_at")
    copies = []
    for lab in labs:
        is_open = has_no_result or is_open_without_mark(access, draft.kind, lab)
        fields = {name: getattr(draft, name) for name in shared}
        copies.append(Message.objects.create(participation=lab, is_open=is_open, **fields))
        for file in stored:
            copies[-1].files.create(file=file)
    who = str(labs[0]) if len(labs) == 1 else counted(len(labs), "lab")
    summary = f"{draft.get_kind_display()} {'from' if draft.is_from_lab else 'to'} {who}"
    summary += ", after a warning about names or codes" * confirmed
    seals: list[Sealable] = [*copies, *(copy.files for copy in copies if stored)]
    record_event(access.comparison, access.user, f"message.{draft.kind}", summary, seals=seals)
    return copies


def _twin(draft: Message, lab: Participation, files: Files, has_no_result: bool) -> Message | None:
    """The same message, if it was stored just now and nothing has followed it."""
    last = Message.objects.filter(
        participation=lab, created_at__gt=draft.created_at - _DOUBLE_CLICK
    ).last()
    same = ("kind", "is_from_lab", "author_id", "text", "about", "mailed_on")
    if not last or any(getattr(last, name) != getattr(draft, name) for name in same):
        return None
    hashes = sorted(hashlib.sha256(content).hexdigest() for _, content in files)
    is_same = sorted(last.files.values_list("file__sha256", flat=True)) == hashes
    # A message that had to wait may be sent again, with the mark that it has no result.
    return last if is_same and (last.is_open or not has_no_result) else None


def _check_rate(access: Access) -> None:
    """The copies of a circular share their time, and so count as one."""
    most = MOST_IN_AN_HOUR["staff" if is_staff(access) else "lab"]
    recent = Message.objects.filter(
        participation__comparison=access.comparison,
        author=access.user,
        created_at__gt=timezone.now() - timedelta(hours=1),
    )
    if recent.values("created_at").distinct().count() >= most:
        raise Refused(f"You can send {most} messages in an hour. Send this one later.")


def invite_if_absent(access: Access, lab: Participation) -> None:
    """A lab with no account needs an invitation to read what it is sent."""
    invited = open_invitations().filter(participation=lab, role=Role.PARTICIPANT)
    with suppress(Refused):  # The notice about mail then says that the lab has none.
        if labs_to_invite(access.comparison).filter(id=lab.id).exists():
            invite(access, email=lab.contact_email, participation_id=lab.id)
        elif not has_account(lab):
            for expired in [each for each in invited if each.is_expired]:
                renew_invitation(access, invitation_id=expired.id)


def _tell(access: Access, message: Message) -> None:
    lab, comparison = message.participation, access.comparison
    link = absolute_url("correspondence:thread", comparison.id, lab.id)
    ending = f"\n\n{link}\n\nPlease answer on that page. Do not reply to this mail.\n"
    if message.is_from_lab:
        notify(
            comparison,
            subject=f"Message from {lab}",
            body=f"{lab} has written to you. You can read the message here:{ending}",
            roles=[Role.PILOT, Role.COORDINATOR],
            about_results=not message.is_open,
        )
    else:
        invite_if_absent(access, lab)
        body = f"{access.user.name} has written to {lab}. You can read the message here:{ending}"
        subject = f"Message for {lab}"
        notify(comparison, subject=subject, body=body, lab_ids=[lab.id], but_not=access.user)
