"""Taking over a half-finished comparison from one table, long or with the labs side by side."""

import csv
import io
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.circulation.models import Visit
from comparisons.errors import Refused
from comparisons.files.stored import read_file, store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.models import StoredFile
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Artefact, Measurand
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.roster.models import Participation
from comparisons.roster.services import add_lab
from comparisons.roster.services.labs import add_undated_visit
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.display import cells_of, point_heading, used_headings
from comparisons.submissions.entry import Entry
from comparisons.submissions.import_plan import ImportPlan, PlannedMeasurand, Planner, visits_for
from comparisons.submissions.layout import FormLayout, plain_number
from comparisons.submissions.models import ImportDraft, Submission, Way
from comparisons.submissions.sealing import Confirmed, require_open, seal
from comparisons.submissions.selectors import revisions_of
from comparisons.tables import Table, load
from comparisons.tables.questions import Answers


def import_table(
    access: Access, *, name: str, content: bytes, answers: Answers | None = None
) -> list[Submission]:
    """In one step. Forms that are already on record are left alone, so it can be repeated."""
    _require_importable(access)
    plan = Planner(access.comparison, answers or {}).plan(content, Table())
    if not plan.measurands:
        return []
    with writing(access.comparison):
        return _carry_out(access, plan, store_file(access.comparison, name=name, content=content))


def start_import(access: Access, *, name: str, content: bytes) -> ImportDraft:
    _require_importable(access)
    load(content)
    with writing(access.comparison):
        for old in access.comparison.import_drafts.filter(author=access.user):
            old.delete()
            old.file.delete()
        file = store_file(access.comparison, name=name, content=content)
        return access.comparison.import_drafts.create(author=access.user, file=file)


def import_of(access: Access, draft_id: UUID) -> ImportDraft:
    access.require(Action.ENTER_ON_BEHALF)
    own = access.comparison.import_drafts.filter(author=access.user)
    return one_of(own.select_related("file"), draft_id)  # Another upload may delete both.


def set_import_answers(access: Access, *, draft_id: UUID, answers: Answers) -> None:
    with writing(access.comparison):
        draft = import_of(access, draft_id)
        draft.answers = dict(answers)
        draft.save()


def confirm_import(access: Access, *, draft_id: UUID, fingerprint: str) -> list[Submission]:
    draft = import_of(access, draft_id)
    plan = Planner(access.comparison, draft.answers).plan(read_file(draft.file), Table())
    if plan.fingerprint != fingerprint:
        raise Refused("The comparison has changed since you saw this page. Check it again.")
    with writing(access.comparison):
        import_of(access, draft_id).delete()
        return _carry_out(access, plan, draft.file)


def _require_importable(access: Access) -> None:
    access.require(Action.ENTER_ON_BEHALF)
    if needs_consent(access.comparison):
        raise Refused(
            "The draft report has been released, so each form needs the consent of all "
            "labs. Enter the forms one by one."
        )


def _carry_out(access: Access, plan: ImportPlan, whole: StoredFile) -> list[Submission]:
    _require_importable(access)
    comparison = access.comparison
    measurands = [_saved_measurand(access, each) for each in plan.measurands]
    planned = [
        (m, form)
        for m, each in zip(measurands, plan.measurands, strict=True)
        for form in each.forms
    ]
    # All labs before any form: a lab that is added after the first result has joined late.
    added = {}
    for name in plan.new_labs:
        own = {m.artefact_id for m, form in planned if form.lab.casefold() == name.casefold()}
        try:
            added[name.casefold()] = add_lab(access, acronym=name, artefact_ids=own)
        except Refused as refusal:
            raise Refused(f"The lab “{name[:60]}” cannot be added. {refusal}") from None
    layouts, sealed = {measurand: FormLayout(measurand) for measurand in measurands}, []
    for measurand, form in planned:
        lab = form.participation or added[form.lab.casefold()]
        visit = form.visit or _visit(access, lab, measurand.artefact, form.run)
        require_open(visit, measurand)
        if revisions_of(visit, measurand).exists():
            raise Refused(f"{lab} has just reported. Check the table again.")
        entry = Entry.thawed(form.entry.frozen(), layouts[measurand])
        extract = _extract(entry, layouts[measurand])
        confirmed = Confirmed(
            visit=visit,
            measurand=measurand,
            entry=entry,
            way=Way.IMPORT,
            file=store_file(comparison, name="imported.csv", content=extract),
            entered_by=access.user,
            on_behalf=not access.acts_for(lab.id),
            imported_from=whole,
        )
        sealed.append(seal(comparison, confirmed))
    summary = f"Imported {counted(len(sealed), 'form')} from one table"
    record_event(comparison, access.user, "form.imported", summary, answers=dict(plan.answers))
    return sealed


def _saved_measurand(access: Access, planned: PlannedMeasurand) -> Measurand:
    measurand, points = planned.layout.measurand, [p.coordinates for p in planned.layout.points]
    if not planned.is_new and not planned.added_points:
        return measurand
    if not access.can(Action.EDIT_PROTOCOL):
        raise Refused("This table adds to the protocol, which only the pilot can change.")
    if not planned.is_new:
        return save_measurand(
            access, measurand_id=measurand.id, points=points, version=measurand.version
        )
    name = measurand.artefact.name
    known = {each.name.casefold(): each for each in access.comparison.artefacts.all()}
    artefact = known.get(name.casefold()) or save_artefact(access, name=name)
    return save_measurand(
        access,
        artefact_id=artefact.id,
        name=measurand.name,
        unit=measurand.unit,
        axes=measurand.axes,
        points=points if measurand.axes else [],
        columns=[
            {"key": c.key, "heading": c.heading, "unit": c.unit} for c in planned.layout.readings
        ],
    )


def _visit(access: Access, lab: Participation, artefact: Artefact, run: int) -> Visit:
    """Visits that are missing are added with no dates; the schedule can place them later."""
    while len(visits := visits_for(lab, artefact)) < run:
        add_undated_visit(lab, [artefact])
        summary = f"Visit of {artefact} to {lab} added by an import"
        record_event(access.comparison, access.user, "visit.added", summary)
    return visits[run - 1]


def _extract(entry: Entry, layout: FormLayout) -> bytes:
    """One lab's rows: the file that the lab itself may download."""
    rows = [cells_of(result, layout) for result in entry.results]
    headings, text = used_headings(rows), io.StringIO()
    table = [[point_heading(layout), *headings]] + [
        [result.point_text, *(row.get(heading, "") for heading in headings)]
        for result, row in zip(entry.results, rows, strict=True)
    ]
    csv.writer(text).writerows([map(_never_a_formula, row) for row in table])
    return text.getvalue().encode("utf-8-sig")


def _never_a_formula(text: str) -> str:
    risky = text.startswith(("=", "+", "-", "@")) and plain_number(text) is None
    return f"'{text}" if risky else text
