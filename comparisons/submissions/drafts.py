"""A form in steps: upload, paste or type; answer the questions; see what was read; confirm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
from comparisons.submissions.selectors import any_form_of, latest_number
from comparisons.submissions.services import Outcome, confirm_entry
from comparisons.tables import Table, load
from comparisons.tables.questions import Answers


class OtherTab(Refused):
    """The grid was saved from somewhere else since this page was opened."""


@dataclass(frozen=True)
class GridPage:
    """What the page that saves a grid knows."""

    seen: str  # The `stamp_of` the draft when the page was opened.
    based_on: int  # The revision that its cells began from.
    tab: str = ""  # Random; empty without scripts.
    edit: int = 0  # Counts up, since a slow request can arrive after a later one.


def stamp_of(draft: Draft | None) -> str:
    return f"{draft.id} {draft.version}" if draft else ""


def own_drafts(access: Access) -> QuerySet[Draft]:
    """With their files in the same query, since another click may delete both at any moment."""
    return Draft.objects.select_related("file", "visit__participation").filter(
        author=access.user, visit__participation__comparison=access.comparison
    )


def draft_of(access: Access, draft_id: UUID) -> Draft:
    draft = one_of(own_drafts(access), draft_id)
    draft.visit, draft.measurand = any_form_of(access, draft.visit_id, draft.measurand_id)
    return draft


def start_draft(
    access: Access,
    *,
    visit_id: UUID,
    measurand_id: UUID | None,
    content: bytes | str,
    name: str = "",
) -> Draft:
    """Keep a file (bytes) or a paste (text). It replaces this person's last one for the form."""
    visit, measurand = any_form_of(access, visit_id, measurand_id)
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
            visit=visit,
            measurand=measurand,
            author=access.user,
            way=way,
            file=file,
            based_on=latest_number(visit, measurand),
        )


def save_grid(
    access: Access,
    *,
    visit_id: UUID,
    measurand_id: UUID | None,
    uncertainty: str,
    rows: Sequence[Mapping[str, str]],
    page: GridPage | None = None,
) -> Draft:
    """Keep the cells as typed, right or wrong, unless that overwrites what `page` has not seen."""
    visit, measurand = any_form_of(access, visit_id, measurand_id)
    if uncertainty not in UNCERTAINTY_KINDS:
        raise Refused("Choose the kind of uncertainty.", field="uncertainty")
    # Empty rows do not count, since a grid has no way to remove them.
    if (filled := sum(any(row.values()) for row in rows)) > MOST_ROWS:
        raise Refused(f"One form can have at most {MOST_ROWS} rows. This one has {filled}.")
    grid = {"uncertainty": uncertainty, "rows": [dict(row) for row in rows]}
    with writing(access.comparison):
        form = {"visit": visit, "measurand": measurand, "author": access.user, "way": Way.GRID}
        latest = latest_number(visit, measurand)
        draft, is_new = Draft.objects.get_or_create(**form, defaults={"based_on": latest})
        is_same = draft.grid == grid
        if page:
            is_own = page.tab and page.tab == draft.tab
            if is_own and page.edit < draft.edit:
                return draft
            if not (is_new or is_own or page.seen == stamp_of(draft)):
                if is_same:
                    return draft
                raise OtherTab(
                    "You have changed this draft in another tab or window. Reload this page to "
                    "see that version, or replace it with what you typed here."
                )
            draft.based_on, draft.tab, draft.edit = min(page.based_on, latest), page.tab, page.edit
        if not is_same:
            draft.grid, draft.saved_at, draft.version = grid, timezone.now(), draft.version + 1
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
    assert draft.measurand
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
    despite_later_revision: bool = False,
) -> Outcome:
    """Seal the entry with this `fingerprint`, and no other. A second click changes nothing."""
    try:
        draft = draft_of(access, draft_id)
        content, entry = _content(draft), read_draft(draft)
        with writing(access.comparison):
            draft = draft_of(access, draft_id)
            assert draft.measurand
            latest = latest_number(draft.visit, draft.measurand)
            replaced = entry.replaces.revision if entry.replaces else 0
            if entry.fingerprint != fingerprint or replaced != latest:
                raise Refused(
                    "Nothing was sealed, because the form has changed since you saw it. "
                    "Check it as it is shown now, and confirm again."
                )
            if draft.based_on < latest and not despite_later_revision:
                raise Refused(
                    f"Revision {latest} was sealed after you began this draft. "
                    "Tick the box if you want to replace it.",
                    field="despite_later_revision",
                )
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
    assert draft.measurand
    return grid_file(FormLayout(draft.measurand), draft.grid)


def _delete(draft: Draft) -> None:
    file = draft.file
    draft.delete()
    if file:
        file.delete()
