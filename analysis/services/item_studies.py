"""The provider's own measurements of the test items: their homogeneity and stability."""

from collections.abc import Sequence
from typing import Literal
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.decisions.settings import StudyItems
from analysis.formats.assessment import ItemStudy
from analysis.models import Decision
from analysis.services.proposal import Proposal
from analysis.snapshots import measurands_of, text_of
from analysis.standalone.item_tables import StudyTable, read_study
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.models import Comparison
from comparisons.phrases import abridged
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.tables import Source, point_key
from comparisons.tables.names import name_key
from comparisons.tables.questions import Answers, quoted

ALLOWANCES = {
    "none": "No allowance",
    "sigma-pt": "Widen σ_pt",
    "assigned": "Add it to the uncertainty of the assigned value",
}
MOST_RESULTS = 2000  # In the study of one measurand.
Studies = dict[str, ItemStudy]  # By the text of the set point.


def studies_of(comparison: Comparison) -> dict[Measurand, Studies]:
    """Those in force, for every measurand."""
    decisions = decisions_in_force(comparison)
    latest = {
        each: Decided(decisions, None, each.id).latest(StudyItems)
        for each in measurands_of(comparison)
    }
    return {each: dict(StudyItems.of(own).points) if own else {} for each, own in latest.items()}


def enter_study(
    access: Access,
    *,
    kind: Literal["homogeneity", "stability"],
    content: Source,
    measurand_id: UUID | None = None,
    answers: Answers | None = None,
) -> tuple[list[Decision], list[str]]:
    """The decisions, and the reader's notes. It replaces only what the table has.

    `measurand_id` is for a table that does not name its artefact and its measurand.
    """
    from analysis import engine  # SciPy
    from analysis.evaluate.item_checks import check_items

    scope = Proposal(access, StudyItems, None, measurand_id).measurands
    tables, notes = read_study(content, answers, with_artefacts=True)
    with writing(access.comparison):
        before, checks = studies_of(access.comparison), Checks()
        changed: dict[Measurand, Studies] = {}
        for table in tables.values():
            place = ", ".join(filter(None, (table.artefact, table.measurand, table.point)))
            with checks.gathering(place=place):
                measurand, point = _target(table, scope)
                if point in changed.setdefault(measurand, {}):
                    raise Refused(f"Rows under another name also belong to {measurand}.")
                study = _with(before[measurand].get(point), kind, table, measurand.unit)
                try:
                    check_items(study)
                except engine.InvalidInput as fault:
                    raise Refused(str(fault)) from None
                changed[measurand][point] = study
        if not tables:
            checks.fault("The table contains no results.")
        checks.close()
        return [_decide(access, each, before[each] | own) for each, own in changed.items()], notes


def allow_for_items(
    access: Access, *, measurand_id: UUID, allowance: str, reason: str = ""
) -> Decision:
    """Choose where the differences between the items, and their change, enter the scores."""
    proposal = Proposal(access, StudyItems, None, measurand_id)
    proposal.choice(allowance, ALLOWANCES, "allowance")
    proposal.reasons(reason, required=False)
    with writing(access.comparison):
        if not (studies := studies_of(access.comparison)[proposal.measurands[0]]):
            proposal.fault("Enter the table of the homogeneity study first.")
        proposal.close()
        points = {text: study.but(allowance=allowance) for text, study in studies.items()}
        return proposal.append(points=points)


def _decide(access: Access, measurand: Measurand, studies: Studies) -> Decision:
    access.require(Action.EVALUATE)
    return Proposal(access, StudyItems, None, measurand.id).append(points=studies)


def _with(before: ItemStudy | None, kind: str, table: StudyTable, unit: str) -> ItemStudy:
    if sum(map(len, table.values.values())) > MOST_RESULTS:
        raise Refused(f"A study can have at most {MOST_RESULTS} results for one measurand.")
    items = table.items(unit or "1")
    if not items:
        raise Refused("These rows have no result.")
    if before:
        return before.but(**{kind: items})
    if kind == "stability":
        raise Refused("Enter the homogeneity study first. The stability is judged against it.")
    return ItemStudy(homogeneity=items)


def _target(table: StudyTable, scope: Sequence[Measurand]) -> tuple[Measurand, str]:
    artefact, name = name_key(table.artefact), name_key(table.measurand)
    fitting = [
        each
        for each in scope
        if artefact in ("", name_key(each.artefact.name))
        and name in ("", name_key(each.name), name_key(each.symbol))
    ]
    if not fitting:
        known = abridged([str(each) for each in scope], "; ")
        raise Refused(f"These rows belong to none of these measurands: {known}.")
    if len(fitting) > 1:
        known = abridged([str(each) for each in fitting], "; ")
        raise Refused(
            f"These rows could belong to several measurands: {known}. Add the columns “sample” "
            "and “analyte”, or choose one measurand."
        )
    points = [text_of(point) for point in fitting[0].points.all()]
    if not table.point and len(points) == 1:
        return fitting[0], points[0]
    if point_key(table.point) not in points:
        wrong = f"{quoted(table.point)} is no set point" if table.point else "The point is missing"
        raise Refused(f"{wrong}. Name a set point of {fitting[0]} in a column “point”.")
    return fitting[0], point_key(table.point)
