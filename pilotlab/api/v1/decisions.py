"""The pilot's decisions. Each kind of request carries the arguments of one service."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import Field, RootModel

from analysis import models, services
from analysis.decisions import KINDS
from analysis.formats.method import Method
from analysis.formats.sigma_pt import HELP
from analysis.methods import LinkName
from analysis.reader import Reader
from analysis.selectors import internal_reason_of, listed_decisions
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Count, Day, Input, Number, Output, Upload, about


class Decision(Output):
    """Null, or an empty `point`, stands for all."""

    id: UUID
    number: int
    kind: str = about(f"One of: {', '.join(KINDS)}.")
    summary: str
    scenario_id: UUID | None
    measurand_id: UUID | None
    lab_id: UUID | None
    point: str
    reason: str
    internal_reason: str
    undoes_id: UUID | None
    is_undone: bool
    decided_at: datetime


class _Scoped(Input):
    measurand_id: UUID | None = about("By default all.", None)
    scenario_id: UUID | None = about("By default all.", None)
    reason: str = about("The report prints it.", "")
    internal_reason: str = about("No report prints it.", "")


class _Setting(Input):
    measurand_id: UUID
    scenario_id: UUID | None = about("By default all.", None)


class SetAside(_Scoped):
    """`exclude` keeps results out of the reference value; `invalidate` uses them for nothing."""

    kind: Literal["exclude", "invalidate"]
    lab_id: UUID | None = None
    point: str = ""
    run: Count | None = about("Which of the lab's visits, from 1.", None)
    after: Day | None = None


class DropArtefact(_Scoped):
    """Leave one of a lab's own artefacts out of its mean difference from the pilot."""

    kind: Literal["drop"]
    artefact_id: UUID
    point: str = ""


class LeaveUnscored(_Scoped):
    """No degree of equivalence for this lab. It still enters the reference value."""

    kind: Literal["unscored"]
    lab_id: UUID


class MarkTraceable(_Scoped):
    kind: Literal["traceable"]
    lab_id: UUID
    source_id: UUID = about("The lab that it is traceable to.")


class CorrectResults(_Scoped):
    """Add `amount`, of standard uncertainty `u`, in the evaluation."""

    kind: Literal["correct"]
    lab_id: UUID
    measurand_id: UUID
    point: str = ""
    amount: Number
    u: Number = "0"


class StateCovariance(_Scoped):
    """`value` is a correlation coefficient or a covariance, as `stated_as` says."""

    kind: Literal["covariance"]
    lab_id: UUID
    other_lab_id: UUID
    point: str = ""
    value: Number
    stated_as: Literal["correlation", "covariance"] = "correlation"


class ChooseMethod(_Scoped):
    kind: Literal["method"]
    method: Method = about("What it leaves out is as announced. `reference_lab` is a lab's id.")
    join_loops: bool = False
    loop_correlation: float = 0.0


class SetTransferStandard(_Setting):
    kind: Literal["transfer-standard"]
    source: Literal["none", "stated", "range", "sd"] = "stated"
    placement: Literal["labs", "reference", "en"] = "labs"
    values: dict[str, Number] = about("The stated standard uncertainty, by point.", {})
    percent: bool = False
    lab_id: UUID | None = about("Whose runs show the stability. By default the pilot's.", None)
    reason: str = ""


class AssignedValue(Input):
    value: Number = ""
    U: Number = ""
    k: Number = ""
    sigma_pt: Number = about(HELP, "")
    sigma_floor: Number = about("A number or a percentage.", "")
    sigma_ceiling: Number = about("A number or a percentage.", "")


class AssignValues(_Setting):
    kind: Literal["assigned"]
    values: dict[str, AssignedValue] = about("By point.")
    reason: str = ""


class _Link(_Setting):
    method: LinkName = "weighted-difference"
    correlation: float = 0.0
    elsewhere: Literal["none", "own"] = about("The reference value at other points.", "none")


class LinkToComparison(_Link):
    """To a comparison on this site."""

    kind: Literal["link"]
    parent_measurand_id: UUID
    lab_ids: list[UUID] = about("By default all whose acronym is in both.", [])
    provisional: bool = about("Needed while the parent is not final.", False)


class LinkToPublished(_Link):
    """To two tables from the parent's report. It is recorded as a `link`."""

    kind: Literal["published-link"]
    parent: str
    references: Upload = about("With the columns point, value, U and k.")
    results: Upload = about("With the columns lab, point, value, U and k.")
    answers: dict[str, str] = about("To the questions of an `unsettled` error, by their keys.", {})


class ClaimPiece(Input):
    formula: str = about(
        "An expanded uncertainty: a constant, or a formula such as `Q[20, 0.2*v]`. The point is "
        "`v`, or the `symbol` of its axis."
    )
    unit: Literal["percent", "result", "point"] = "percent"
    low: Number = ""
    high: Number = ""


class StateClaim(Input):
    kind: Literal["claim"]
    measurand_id: UUID
    lab_id: UUID
    pieces: list[ClaimPiece]
    conclusion: str = ""


class Undo(Input):
    kind: Literal["undo"]
    decision_id: UUID
    reason: str
    internal_reason: str = ""


class NewDecision(RootModel[Any]):
    model_config = {"defer_build": True}
    root: Annotated[
        SetAside
        | DropArtefact
        | LeaveUnscored
        | MarkTraceable
        | CorrectResults
        | StateCovariance
        | ChooseMethod
        | SetTransferStandard
        | AssignValues
        | LinkToComparison
        | LinkToPublished
        | StateClaim
        | Undo,
        Field(discriminator="kind"),
    ]


_SERVICES: dict[str, Callable[..., models.Decision]] = {
    "exclude": services.exclude_results,
    "invalidate": services.invalidate_results,
    "drop": services.drop_artefact,
    "unscored": services.leave_unscored,
    "traceable": services.mark_traceable,
    "correct": services.correct_results,
    "covariance": services.state_covariance,
    "method": services.choose_method,
    "transfer-standard": services.set_transfer_standard,
    "assigned": services.assign_values,
    "link": services.link_to_comparison,
    "published-link": services.link_to_published,
    "claim": services.state_claim,
    "undo": services.undo_decision,
}


def _shown(reader: Reader, decision: models.Decision) -> Decision:
    return Decision.of(
        decision,
        summary=reader.in_words(decision),
        reason=reader.said(decision.reason),
        internal_reason=internal_reason_of(reader.access, decision),
        is_undone=hasattr(decision, "undone_by"),
    )


@operation("GET", "decisions/", Action.VIEW_EVALUATIONS)
def list_decisions(access: Access, pager: Pager) -> Page[Decision]:
    reader = Reader(access)
    return pager.of(listed_decisions(access), lambda decision: _shown(reader, decision))


@operation("POST", "decisions/", Action.EVALUATE, 201)
def decide(access: Access, body: NewDecision) -> Decision:
    """Append a decision. Sent twice, it is recorded once. Evaluate again afterwards."""
    asked = body.root
    arguments = asked.given("kind")
    if isinstance(asked, StateCovariance):
        arguments["kind"] = arguments.pop("stated_as")
    elif isinstance(asked, ChooseMethod):
        arguments["method"] = asked.method.model_dump(exclude_unset=True)
    elif isinstance(asked, LinkToPublished):
        arguments |= {"references": asked.references.content, "results": asked.results.content}
    decision = _SERVICES[asked.kind](access, **arguments)
    reader = Reader(access)
    return _shown(reader, one_of(listed_decisions(access), decision.id))
