"""Taking over a half-finished comparison from one table, long or with the labs side by side."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.files.stored import new_file, read_file, store_file
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.models import StoredFile
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import save_artefact, save_measurand
from comparisons.roster.models import Participation
from comparisons.roster.services.joining import Joining
from comparisons.roster.services.labs import add_undated_visits
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.import_forms import ImportedForm, ReadyForms
from comparisons.submissions.import_plan import (
    ImportPlan,
    PlannedForm,
    PlannedMeasurand,
    Planner,
    visits_by_cargo,
)
from comparisons.submissions.layout import FormLayout
from comparisons.submissions.models import ImportDraft, Submission
from comparisons.tables import Table, load
from comparisons.tables.questions import Answers

# With more forms, the lock is given back while they are made ready, so that others can write.
MOST_IN_ONE_STEP = 300
_HALF_DONE = "The table's labs and measurands have been added, but none of its forms."


def import_table(
    access: Access, *, name: str, content: bytes, answers: Answers | None = None
) -> list[Submission]:
    """In one step. Forms that are already on record are left alone, so it can be repeated."""
    _require_importable(access)
    plan = Planner(access.comparison, answers or {}).plan(content, Table())
    if not plan.measurands:
        return []
    whole = new_file(access.comparison, name=name, content=content)
    return _carry_out(access, plan, whole, claim=whole.save)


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
    return _carry_out(access, plan, draft.file, claim=lambda: import_of(access, draft_id).delete())


def _require_importable(access: Access) -> None:
    access.require(Action.ENTER_ON_BEHALF)
    if needs_consent(access.comparison):
        raise Refused(
            "The draft report has been released, so each form needs the consent of all "
            "labs. Enter the forms one by one."
        )


def _carry_out(
    access: Access, plan: ImportPlan, whole: StoredFile, claim: Callable[[], object]
) -> list[Submission]:
    """`claim` runs in the transaction that stores the forms."""
    comparison = access.comparison
    is_large = sum(len(each.forms) for each in plan.measurands) > MOST_IN_ONE_STEP
    with nullcontext() if is_large else writing(comparison):
        with writing(comparison):
            _require_importable(access)
            if not is_large:
                claim()
            forms = _make_room(access, plan)
        try:
            ready = ReadyForms(access, forms, whole)
            with writing(comparison):
                _require_importable(access)
                if is_large:
                    claim()
                sealed = ready.store()
                summary = f"Imported {counted(len(sealed), 'form')} from one table"
                answers = dict(plan.answers)
                record_event(comparison, access.user, "form.imported", summary, answers=answers)
        except Refused as refusal:
            raise Refused(*refusal.problems, *[_HALF_DONE] * is_large) from None
    return sealed


def _make_room(access: Access, plan: ImportPlan) -> list[ImportedForm]:
    """Adds the measurands, labs and visits that the forms need."""
    layouts = [FormLayout(_saved_measurand(access, each)) for each in plan.measurands]
    planned = [
        (layout, form)
        for layout, each in zip(layouts, plan.measurands, strict=True)
        for form in each.forms
    ]
    # All labs before any form: a lab that is added after the first result has joined late.
    added = _added_labs(access, plan.new_labs, planned)
    visits, forms = visits_by_cargo(access.comparison), []
    for layout, form in planned:
        lab, artefact = form.participation or added[form.lab.casefold()], layout.measurand.artefact
        # Visits that are missing are added with no dates; the schedule can place them later.
        while not form.visit and len(own := visits[lab.id, artefact.id]) < form.run:
            own += add_undated_visits(access.comparison, [(lab, [artefact])])
            summary = f"Visit of {artefact} to {lab} added by an import"
            record_event(access.comparison, access.user, "visit.added", summary)
        visit = form.visit or visits[lab.id, artefact.id][form.run - 1]
        forms.append(ImportedForm(visit, layout, form.entry))
    return forms


def _added_labs(
    access: Access, names: list[str], planned: list[tuple[FormLayout, PlannedForm]]
) -> dict[str, Participation]:
    if not names:
        return {}
    cargo, joining = defaultdict(set), Joining(access, len(names))
    for layout, form in planned:
        cargo[form.lab.casefold()].add(layout.measurand.artefact_id)
    for name in names:
        try:
            joining.add(acronym=name, artefact_ids=cargo[name.casefold()])
        except Refused as refusal:
            raise Refused(f"The lab “{name[:60]}” cannot be added. {refusal}") from None
    return dict(zip(map(str.casefold, names), joining.store(), strict=True))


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
