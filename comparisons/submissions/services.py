"""Reporting a form in one step, withdrawing it, and attaching documents.

`drafts` has the same in the steps that the pages take. From Draft A on, what would have been
a `Submission` is a `ChangeRequest`: see `consent`.
"""

import hashlib
from collections.abc import Mapping
from datetime import date
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.circulation.models import Visit
from comparisons.circulation.selectors import awaits_replacement, measurement_hold
from comparisons.errors import Refused
from comparisons.files.stored import store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand, Protocol
from comparisons.submissions.consent import needs_consent, open_request
from comparisons.submissions.corrections import correction_of
from comparisons.submissions.entry import Entry, checked_conditions, read_entry
from comparisons.submissions.layout import FormLayout, form_title, title_in_files
from comparisons.submissions.models import (
    Attachment,
    AttachmentWithdrawal,
    ChangeRequest,
    Submission,
    Way,
)
from comparisons.submissions.sealing import Confirmed, require_open, seal, why_locked
from comparisons.submissions.selectors import form_due, form_of, revisions_of, visible_documents
from comparisons.tables.limits import MB
from comparisons.tables.questions import Answers

ATTACHMENT_BYTES = 25 * MB
Outcome = Submission | ChangeRequest


def preview_form(
    access: Access,
    *,
    visit_id: UUID,
    measurand_id: UUID,
    content: bytes,
    answers: Answers | None = None,
    conditions: Mapping[str, object] | None = None,
) -> Entry:
    """What `submit_form` would seal. Raises `Unsettled` where the file needs `answers`."""
    visit, measurand = form_of(access, visit_id, measurand_id)
    require_open(visit, measurand)
    return read_entry(
        content,
        visit,
        measurand,
        answers=answers or {},
        conditions=checked_conditions(conditions or {}),
    )


def submit_form(
    access: Access,
    *,
    visit_id: UUID,
    measurand_id: UUID,
    name: str,
    content: bytes,
    answers: Answers | None = None,
    conditions: Mapping[str, object] | None = None,
    reason: str = "",
    key: str = "",
    reported_on: date | None = None,
) -> Outcome:
    """Read a file and seal it. Sent again with the same `key`, it returns the first outcome.

    `conditions` has the keys of `layout.CONDITIONS`. `reported_on` is the day on which a form
    that the pilot enters reached the pilot; it decides whether the form is late.
    """
    visit, measurand = form_of(access, visit_id, measurand_id)
    if len(key) > 200:
        raise Refused("A key can have at most 200 characters.", field="key")
    if earlier := _repeated(visit, measurand, key, content):
        return earlier
    entry = preview_form(
        access,
        visit_id=visit_id,
        measurand_id=measurand_id,
        content=content,
        answers=answers,
        conditions=conditions,
    )
    with writing(access.comparison):
        return _repeated(visit, measurand, key, content) or confirm_entry(
            access,
            visit,
            measurand,
            entry,
            way=Way.FILE,
            name=name,
            content=content,
            reason=reason,
            key=key,
            reported_on=reported_on,
        )


def withdraw_form(access: Access, *, visit_id: UUID, measurand_id: UUID, reason: str) -> Outcome:
    """Seal a revision with no results. The earlier ones stay on record."""
    visit, measurand = form_of(access, visit_id, measurand_id)
    with writing(access.comparison):
        latest = revisions_of(visit, measurand).last()
        if latest is None:
            raise Refused("Nothing has been reported on this form.")
        if latest.is_withdrawal:
            return latest
        statement = f"Withdrawn: {title_in_files(visit, measurand)}\nReason: {reason}\n"
        return confirm_entry(
            access,
            visit,
            measurand,
            Entry(),
            way=Way.WITHDRAWAL,
            name="withdrawal.txt",
            content=statement.encode(),
            reason=reason,
        )


def attach_document(
    access: Access, *, visit_id: UUID, measurand_id: UUID, kind: str, name: str, content: bytes
) -> Attachment:
    visit, measurand = form_of(access, visit_id, measurand_id)
    if kind not in Attachment.Kind.values:
        raise Refused(f"The kind must be one of {', '.join(Attachment.Kind.values)}.", field="kind")
    if not 0 < len(content) <= ATTACHMENT_BYTES:
        size = f"larger than {ATTACHMENT_BYTES // MB} MB" if content else "empty"
        raise Refused(f"The file is {size}.", field="file")
    with writing(access.comparison):
        attached = Attachment.objects.filter(visit=visit, measurand=measurand, kind=kind)
        sha256 = hashlib.sha256(content).hexdigest()
        if same := attached.filter(file__sha256=sha256, withdrawal=None).first():
            return same
        file = store_file(access.comparison, name=name, content=content)
        document = Attachment.objects.create(
            visit=visit, measurand=measurand, kind=kind, file=file, entered_by=access.user
        )
        summary = f"{document.get_kind_display()} attached: {form_title(visit, measurand)}"
        record_event(access.comparison, access.user, "form.attached", summary, seals=[document])
    return document


def withdraw_document(access: Access, *, attachment_id: UUID, reason: str) -> Attachment:
    """Mark a wrong document. It stays on record."""
    with writing(access.comparison):
        document = one_of(visible_documents(access), attachment_id)
        visit, measurand = form_of(access, document.visit_id, document.measurand_id)
        if document.is_withdrawn:
            return document
        if not reason.strip():
            raise Refused("Say why you withdraw this document.", field="reason")
        withdrawal = AttachmentWithdrawal.objects.create(
            attachment=document, reason=reason.strip(), entered_by=access.user
        )
        summary = f"{document.get_kind_display()} withdrawn: {form_title(visit, measurand)}"
        record_event(
            access.comparison, access.user, "document.withdrawn", summary, seals=[withdrawal]
        )
    return document


def use_of_reason(comparison: Comparison) -> str:
    if comparison.is_coded:
        return "The pilot reads it. A coded report does not print it."
    return "The report prints it."


def outcome_under(visit: Visit, measurand: Measurand, key: str) -> Outcome | None:
    if not key:
        return None
    form = {"visit": visit, "measurand": measurand, "key": key}
    return ChangeRequest.objects.filter(**form).first() or Submission.objects.filter(**form).first()


def _repeated(visit: Visit, measurand: Measurand, key: str, content: bytes) -> Outcome | None:
    earlier = outcome_under(visit, measurand, key)
    if earlier and earlier.file.sha256 != hashlib.sha256(content).hexdigest():
        raise Refused("This key was already used for a different file.", field="key")
    return earlier


def confirm_entry(
    access: Access,
    visit: Visit,
    measurand: Measurand,
    entry: Entry,
    *,
    way: str,
    name: str,
    content: bytes,
    reason: str,
    key: str = "",
    reported_on: date | None = None,
    with_receipt: bool = True,
) -> Outcome:
    """The last step of the services here and in `drafts`, inside their `writing`."""
    comparison, reason = access.comparison, reason.strip()
    require_open(visit, measurand)
    if revisions_of(visit, measurand).exists() and (locked := why_locked(access, visit)):
        raise Refused(locked)
    if entry.results and access.acts_for(visit.participation_id) and measurement_hold(visit):
        raise Refused(
            "The pilot has not yet answered the incident on this visit. "
            "You can confirm the form after the answer."
        )
    if entry.results and awaits_replacement(visit, measurand.artefact_id):
        raise Refused(
            "The item was replaced. Confirm the receipt of the replacement under Schedule, and "
            "then confirm the form with its results."
        )
    layout = FormLayout(measurand)
    if any(layout.point_at(result.point_text) != result.point for result in entry.results):
        raise Refused("The protocol's points have just changed. Check the form again.")
    if not reason and (needs_consent(comparison) or revisions_of(visit, measurand).exists()):
        raise Refused(
            f"Give the reason for this change. {use_of_reason(comparison)}", field="reason"
        )
    if entry.replaces and (correction := correction_of(entry)) and not correction.sentences:
        raise Refused(
            f"This form is the same as revision {entry.replaces.revision}, so there is nothing to "
            "correct and nothing was stored. If you were asked to check your results and they "
            "are right, choose “Confirm the results” on that request."
        )
    if reported_on:
        access.require(Action.ENTER_ON_BEHALF)
        if reported_on > timezone.localdate():
            raise Refused("This day is in the future.", field="reported_on")
    due = form_due(visit, Protocol.in_force(comparison.id).reporting_days)
    form = Confirmed(
        visit=visit,
        measurand=measurand,
        entry=entry,
        way=way,
        file=store_file(comparison, name=name, content=content),
        entered_by=access.user,
        on_behalf=not access.acts_for(visit.participation_id),
        reason=reason,
        is_late=due is not None and (reported_on or timezone.localdate()) > due,
        reported_on=reported_on,
        key=key,
    )
    if needs_consent(comparison):
        return open_request(access, form)
    return seal(comparison, form, with_receipt)
