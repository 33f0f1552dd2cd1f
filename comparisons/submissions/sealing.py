"""From a confirmed entry to evidence. Everything here runs inside a service's `writing`."""

from dataclasses import dataclass
from datetime import date

from comparisons.audit.events import record_event
from comparisons.circulation.models import Visit
from comparisons.errors import Refused
from comparisons.mail.outbox import notify
from comparisons.models import Comparison, StoredFile
from comparisons.policy import Access
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Role
from comparisons.submissions.entry import Entry, day_of
from comparisons.submissions.layout import AMBIENT, form_title, title_in_files
from comparisons.submissions.models import Result, Submission
from comparisons.submissions.selectors import revisions_of
from participants.links import absolute_url
from participants.models import User


@dataclass(frozen=True)
class Confirmed:
    visit: Visit
    measurand: Measurand
    entry: Entry
    way: str
    file: StoredFile
    entered_by: User
    on_behalf: bool
    reason: str = ""
    is_late: bool = False
    reported_on: date | None = None
    key: str = ""
    imported_from: StoredFile | None = None


def require_open(visit: Visit, measurand: Measurand | None) -> None:
    visit = Visit.objects.select_related("participation__laboratory").get(id=visit.id)
    if visit.participation.withdrawn_on:
        raise Refused(f"{visit.participation} has withdrawn from the comparison.")
    if visit.cancelled:
        raise Refused("This visit was cancelled, so no form can be reported for it.")
    if measurand and not visit.artefacts.filter(id=measurand.artefact_id).exists():
        raise Refused("The artefact is no longer part of this visit.")


def why_locked(access: Access, visit: Visit) -> str:
    """Empty, unless this person's lab has seen its scores for the visit."""
    if not access.acts_for(visit.participation_id):
        return ""
    day = Visit.objects.values_list("scored_on", flat=True).get(id=visit.id)
    return (
        f"Your lab got its report on {day}, so it can no longer change or withdraw these results. "
        "If they contain a mistake, write to the pilot, who can correct them and amend the report."
        if day
        else ""
    )


def submission_of(form: Confirmed, before: Submission | None) -> Submission:
    """Not yet stored. The entry's results then belong to it."""
    visit, measurand, entry = form.visit, form.measurand, form.entry
    submission = Submission(
        visit=visit,
        measurand=measurand,
        revision=before.revision + 1 if before else 1,
        reason=form.reason,
        way=form.way,
        file=form.file,
        imported_from=form.imported_from,
        entered_by=form.entered_by,
        on_behalf=form.on_behalf,
        is_late=before.is_late if before and not before.is_left_out else form.is_late,
        reported_on=form.reported_on,
        key=form.key,
        measured_from=day_of(entry.conditions.get("measured_from")),
        measured_to=day_of(entry.conditions.get("measured_to")),
        ambient={c.key: entry.conditions[c.key] for c in AMBIENT if c.key in entry.conditions},
        warnings=entry.warnings,
        notes=entry.notes,
        answers=entry.answers,
    )
    for result in entry.results:
        result.submission = submission
    return submission


def seal(comparison: Comparison, form: Confirmed, with_receipt: bool = True) -> Submission:
    visit, measurand = form.visit, form.measurand
    submission = submission_of(form, revisions_of(visit, measurand).last())
    submission.save(force_insert=True)
    Result.objects.bulk_create(form.entry.results)
    done = "withdrawn" if submission.is_withdrawal else "sealed"
    remarks = f"revision {submission.revision}"
    remarks += ", on the lab's behalf" * form.on_behalf + ", late" * submission.is_late
    said = "left out" if submission.is_left_out else done
    record_event(
        comparison,
        form.entered_by,
        f"form.{done}",
        f"Form {said}: {form_title(visit, measurand)}, {remarks}",
        seals=[submission, submission.results],
        submission=submission.id,
        file_sha256=form.file.sha256,
    )
    if with_receipt:
        link = absolute_url("submissions:receipt", comparison.id, submission.id)
        summary = f"Form {done}: {title_in_files(visit, measurand)}, {remarks}"
        send_receipt(comparison, visit, done, summary, link)
    return submission


def send_receipt(comparison: Comparison, visit: Visit, done: str, summary: str, link: str) -> None:
    notify(
        comparison,
        subject=f"Receipt: form {done}",
        body=f"{summary}.\n\nThe receipt shows what was stored:\n{link}\n",
        roles=[Role.PILOT],
        lab_ids=[visit.participation_id],
        about_results=True,
    )
