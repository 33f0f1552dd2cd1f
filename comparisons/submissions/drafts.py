"""A form in steps: upload, paste or type; answer the questions; see what was read; confirm."""

from collections.abc import Mapping, Sequence
from datetime import date
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from comparisons import certificates
from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file, store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.policy import Access
from comparisons.submissions.blank_form import UNCERTAINTY_KINDS, grid_file
from comparisons.submissions.entry import MOST_ROWS, Entry, checked_conditions, read_entry
from comparisons.submissions.layout import FormLayout
from comparisons.submissions.models import ChangeRequest, Draft, Submission, Way
from comparisons.submissions.sealing import require_open
from comparisons.submissions.selectors import form_of
from comparisons.submissions.services import Outcome, confirm_entry
from comparisons.tables import Table, load
from comparisons.tables.questions import Answers


def own_drafts(access: Access) -> QuerySet[Draft]:
    """With their files in the same query, since another click may delete both at any moment."""
    return Draft.objects.select_related("file").filter(
        author=access.user, visit__participation__comparison=access.comparison
    )


def draft_of(access: Access, draft_id: UUID) -> Draft:
    draft = one_of(own_drafts(access), draft_id)
    draft.visit, draft.measurand = form_of(access, draft.visit_id, draft.measurand_id)
    return draft


def start_draft(
    access: Access, *, visit_id: UUID, measurand_id: UUID, content: bytes | str, name: str = ""
) -> Draft:
    """Keep a file (bytes) or a paste (text). It replaces this person's last one for the form."""
    visit, measurand = form_of(access, visit_id, measurand_id)
    require_open(visit, measurand)
    way = Way.FILE
    if isinstance(content, str):
        way, name, content = Way.PASTE, "pasted.txt", content.encode()
    if not certificates.is_certificate(content):
        load(content)  # What is no table at all is not worth keeping.
    with writing(access.comparison):
        for old in own_drafts(access).filter(visit=visit, measurand=measurand):
            if old.way != Way.GRID:
                _delete(old)
        file = store_file(access.comparison, name=name, content=content)
        return Draft.objects.create(
            visit=visit, measurand=measurand, author=access.user, way=way, file=file
        )


def save_grid(
    access: Access,
    *,
    visit_id: UUID,
    measurand_id: UUID,
    uncertainty: str,
    rows: Sequence[Mapping[str, str]],
    conditions: Mapping[str, object] | None = None,
) -> Draft:
    """Keep the cells as typed, right or wrong. `conditions` only fill a new draft."""
    visit, measurand = form_of(access, visit_id, measurand_id)
    if uncertainty not in UNCERTAINTY_KINDS:
        raise Refused("Choose the kind of uncertainty.", field="uncertainty")
    # Empty rows do not count, since a grid has no way to remove them.
    if (filled := sum(any(row.values()) for row in rows)) > MOST_ROWS:
        raise Refused(f"One form holds at most {MOST_ROWS} rows; this has {filled}.")
    grid = {"uncertainty": uncertainty, "rows": [dict(row) for row in rows]}
    with writing(access.comparison):
        draft, _ = Draft.objects.get_or_create(
            visit=visit,
            measurand=measurand,
            author=access.user,
            way=Way.GRID,
            defaults={"conditions": checked_conditions(conditions or {})},
        )
        if draft.grid != grid:
            draft.grid, draft.saved_at = grid, timezone.now()
            draft.answers = {"relative": "relative"} if uncertainty.endswith("_percent") else {}
            draft.save()
    return draft


def set_answers(access: Access, *, draft_id: UUID, answers: Answers) -> Draft:
    with writing(access.comparison):
        draft = draft_of(access, draft_id)
        draft.answers = dict(answers)
        draft.save(update_fields=["answers"])
    return draft


def set_conditions(access: Access, *, draft_id: UUID, conditions: Mapping[str, object]) -> Draft:
    with writing(access.comparison):
        draft = draft_of(access, draft_id)
        draft.conditions = checked_conditions(conditions)
        draft.save(update_fields=["conditions"])
    return draft


def read_draft(draft: Draft, table: Table | None = None) -> Entry:
    """Raises `Refused` with every problem, or `Unsettled` with questions."""
    return read_entry(
        _content(draft),
        draft.visit,
        draft.measurand,
        answers=draft.answers,
        conditions=draft.conditions,
        table=table,
    )


def confirm_draft(
    access: Access,
    *,
    draft_id: UUID,
    fingerprint: str,
    reason: str = "",
    reported_on: date | None = None,
) -> Outcome:
    """Seal the entry with this `fingerprint`, and no other. A second click changes nothing."""
    try:
        draft = draft_of(access, draft_id)
        content, entry = _content(draft), read_draft(draft)
        if entry.fingerprint != fingerprint:
            raise Refused("The form has changed since you saw it. Check it, and confirm again.")
        with writing(access.comparison):
            draft = draft_of(access, draft_id)
            outcome = confirm_entry(
                access,
                draft.visit,
                draft.measurand,
                entry,
                way=draft.way,
                name=draft.file.name if draft.file else "typed.tsv",
                content=content,
                reason=reason,
                key=f"draft {draft_id}",
                reported_on=reported_on,
            )
            _delete(draft)
            return outcome
    except Hidden:
        return outcome_of_draft(access, draft_id)


def outcome_of_draft(access: Access, draft_id: UUID) -> Outcome:
    own, lab = {"key": f"draft {draft_id}", "entered_by": access.user}, "visit__participation"
    outcome = (
        access.with_visible_results(ChangeRequest.objects.filter(**own), lab).first()
        or access.with_visible_results(Submission.objects.filter(**own), lab).first()
    )
    if outcome is None:
        raise Hidden
    return outcome


def discard_draft(access: Access, *, draft_id: UUID) -> None:
    with writing(access.comparison):
        _delete(draft_of(access, draft_id))


def _content(draft: Draft) -> bytes:
    if draft.file:
        return read_file(draft.file)
    return grid_file(FormLayout(draft.measurand), draft.grid)


def _delete(draft: Draft) -> None:
    file = draft.file
    draft.delete()
    if file:
        file.delete()
