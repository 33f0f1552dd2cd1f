"""Reporting a joint form: in one step, or from a draft."""

import hashlib
from collections.abc import Mapping
from datetime import date
from uuid import UUID

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.locking import writing
from comparisons.policy import Access
from comparisons.submissions import drafts
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.entry import checked_conditions
from comparisons.submissions.joint.entry import JointEntry, read_joint
from comparisons.submissions.joint.layout import JointLayout
from comparisons.submissions.models import ChangeRequest, Draft, Submission, Way
from comparisons.submissions.sealing import require_open, send_receipt
from comparisons.submissions.selectors import latest_number, visit_of
from comparisons.submissions.services import Outcome, confirm_entry
from comparisons.tables import Table
from comparisons.tables.questions import Answers
from participants.links import absolute_url

CHANGED = (
    "Nothing was sealed, because the form has changed since you saw it. "
    "Check it as it is shown now, and confirm again."
)


def joint_form_of(access: Access, visit_id: UUID) -> JointLayout:
    joint = JointLayout(visit_of(access, visit_id))
    if not joint.layouts:
        raise Refused("This visit has no joint form. Each measurand has a form of its own.")
    return joint


def preview_joint_form(
    access: Access,
    *,
    visit_id: UUID,
    content: bytes,
    answers: Answers | None = None,
    conditions: Mapping[str, object] | None = None,
) -> JointEntry:
    """What `submit_joint_form` would seal. Raises `Unsettled` where the file needs `answers`."""
    joint = joint_form_of(access, visit_id)
    require_open(joint.visit, None)
    typed = checked_conditions(conditions or {})
    return read_joint(content, joint, answers=answers or {}, conditions=typed)


def submit_joint_form(
    access: Access,
    *,
    visit_id: UUID,
    name: str,
    content: bytes,
    answers: Answers | None = None,
    conditions: Mapping[str, object] | None = None,
    reason: str = "",
    key: str = "",
    reported_on: date | None = None,
) -> list[Outcome]:
    """As `submit_form`. It gives an outcome for each measurand that changes."""
    joint = joint_form_of(access, visit_id)
    if len(key) > 200:
        raise Refused("A key can have at most 200 characters.", field="key")
    if earlier := _repeated(joint, key, content):
        return earlier
    entry = preview_joint_form(
        access, visit_id=visit_id, content=content, answers=answers, conditions=conditions
    )
    with writing(access.comparison):
        return _repeated(joint, key, content) or _confirm(
            access, visit_id, entry, Way.FILE, name, content, reason, key, reported_on
        )


def read_joint_draft(draft: Draft, joint: JointLayout, table: Table | None = None) -> JointEntry:
    content = _content(draft, joint)
    return read_joint(
        content, joint, answers=draft.answers, conditions=draft.conditions, table=table
    )


def confirm_joint_draft(
    access: Access,
    *,
    draft_id: UUID,
    fingerprint: str,
    reason: str = "",
    reported_on: date | None = None,
    despite_later_revision: bool = False,
) -> None:
    """Seal the entry with this `fingerprint`, and no other. A second click changes nothing."""
    try:
        draft = drafts.draft_of(access, draft_id)
        joint = joint_form_of(access, draft.visit_id)
        content, entry = _content(draft, joint), read_joint_draft(draft, joint)
        with writing(access.comparison):
            draft = drafts.draft_of(access, draft_id)
            if entry.fingerprint != fingerprint:
                raise Refused(CHANGED)
            if draft.based_on < latest_number(draft.visit, None) and not despite_later_revision:
                raise Refused(
                    "Results were sealed after you began this draft. "
                    "Tick the box if you want to replace them.",
                    field="despite_later_revision",
                )
            name, key = draft.file.name if draft.file else "typed.tsv", f"draft {draft_id}"
            _confirm(
                access, draft.visit_id, entry, draft.way, name, content, reason, key, reported_on
            )
            drafts.discard_draft(access, draft_id=draft_id)
    except Hidden:
        drafts.outcome_of_draft(access, draft_id)


def _content(draft: Draft, joint: JointLayout) -> bytes:
    return read_file(draft.file) if draft.file else joint.grid_file(draft.grid)


def _repeated(joint: JointLayout, key: str, content: bytes) -> list[Outcome]:
    own = {"visit": joint.visit, "key": key}
    requests: list[Outcome] = list(ChangeRequest.objects.filter(**own)) if key else []
    earlier = requests or list(Submission.objects.filter(**own) if key else ())
    if earlier and earlier[0].file.sha256 != hashlib.sha256(content).hexdigest():
        raise Refused("This key was already used for a different file.", field="key")
    return earlier


def _confirm(
    access: Access,
    visit_id: UUID,
    entry: JointEntry,
    way: str,
    name: str,
    content: bytes,
    reason: str,
    key: str,
    reported_on: date | None,
) -> list[Outcome]:
    """Inside `writing`, so that all measurands are sealed, or none."""
    comparison, joint = access.comparison, joint_form_of(access, visit_id)
    now = {measurand: form.revision for measurand, form in joint.latest.items()}
    read = {p.layout.measurand.id: p.entry.replaces for p in entry.parts}
    if now != {measurand: before.revision for measurand, before in read.items() if before}:
        raise Refused(CHANGED)
    # After the draft report, no lab is asked to consent to a result that is not there.
    news = [
        part
        for part in entry.parts
        if part.is_news and not (part.step == "left out" and needs_consent(comparison))
    ]
    if not news:
        raise Refused(
            "This form is the same as what is sealed, so there is nothing to correct and nothing "
            "was stored. If you were asked to check your results and they are right, choose "
            "“Confirm the results” on that request."
        )
    outcomes = [
        confirm_entry(
            access,
            joint.visit,
            part.layout.measurand,
            part.entry,
            way=way if part.entry.results else Way.WITHDRAWAL,
            name=name,
            content=content,
            reason=reason,
            key=key,
            reported_on=reported_on,
            with_receipt=False,
        )
        for part in news
    ]
    if isinstance(first := outcomes[0], Submission):
        link = absolute_url("submissions:joint", comparison.id, visit_id)
        summary = f"Form sealed: {joint.title}" + ", on the lab's behalf" * first.on_behalf
        is_late = any(each.is_late for each in outcomes)
        send_receipt(comparison, joint.visit, "sealed", summary + ", late" * is_late, link)
    return outcomes
