"""Scenarios, evaluations and their outcome. Labs appear as the workbench shows them."""

from datetime import datetime
from typing import Any
from uuid import UUID

from analysis import models, selectors, services
from analysis.formats.codes import relabelled
from analysis.formats.outcome import Note, Outcome, PointOutcome, SeriesOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Snapshot
from analysis.reader import Reader
from comparisons.errors import Hidden
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Input, Output, about
from pilotlab.api.v1.comparisons import Job

_ONE = "evaluations/<uuid:evaluation_id>/"


class Label(Output):
    lab_id: UUID
    label: str = about("The lab's acronym; for an analyst, its code.")


class Scenario(Output):
    id: UUID
    name: str
    is_main: bool
    seed: int


class Evaluation(Output):
    id: UUID
    number: int
    scenario_id: UUID
    scenario_name: str = about("Also for a scenario that was removed.")
    sha256: str = about("Of all its inputs.")
    seed: int
    software: str
    rules: int = about("The version of the rules by which it is evaluated.")
    requested_at: datetime
    finished_at: datetime | None
    job: Job | None


class CheckedEvaluation(Evaluation):
    changes_since: list[str] = about("Why it is out of date. Empty while it is up to date.")


class EvaluatedPoint(Output):
    id: UUID
    measurand_id: UUID
    point: str
    unit: str = about("Of the values, differences and uncertainties.")
    outcome: PointOutcome = about("Unrounded, with labs under their labels.")


class NewScenario(Input):
    name: str
    seed: int = 1


class NewEvaluation(Input):
    scenario_id: UUID | None = about("By default the main scenario.", None)


@operation("GET", "labels/", Action.VIEW_EVALUATIONS)
def list_labels(access: Access, pager: Pager) -> Page[Label]:
    """What evaluations call each lab, and its id for decisions."""
    labels = list(Reader(access).labels.items())
    return pager.of(labels, lambda each: Label(lab_id=each[0], label=each[1]))


@operation("GET", "scenarios/", Action.VIEW_EVALUATIONS)
def list_scenarios(access: Access, pager: Pager) -> Page[Scenario]:
    """The main one first. There is none until somebody evaluates or adds one."""
    said, scenarios = Reader(access).said, selectors.scenarios_of(access.comparison)
    return pager.of(scenarios, lambda each: Scenario.of(each, name=said(each.name)))


@operation("POST", "scenarios/", Action.EVALUATE, 201)
def add_scenario(access: Access, body: NewScenario) -> Scenario:
    """It takes the decisions for all scenarios, and those that name it."""
    return Scenario.of(services.add_scenario(access, **body.given()))


@operation("DELETE", "scenarios/<uuid:scenario_id>/", Action.EVALUATE)
def retire_scenario(access: Access, scenario_id: UUID) -> None:
    """Its decisions and evaluations stay on record."""
    services.retire_scenario(access, scenario_id=scenario_id)


@operation("GET", "evaluations/", Action.VIEW_EVALUATIONS)
def list_evaluations(access: Access, pager: Pager) -> Page[Evaluation]:
    reader = Reader(access)
    rows = selectors.evaluations_of(access.comparison).defer("outline", "dependence")
    return pager.of(rows, lambda each: Evaluation.of(each, **_worded(reader, each)))


@operation("POST", "evaluations/", Action.EVALUATE, 202)
def start_evaluation(access: Access, body: NewEvaluation) -> Evaluation:
    """Wait for its `job`. If nothing has changed, you get the last evaluation again."""
    evaluation = services.start_evaluation(access, **body.given())
    return Evaluation.of(evaluation, **_worded(Reader(access), evaluation))


@operation("GET", _ONE, Action.VIEW_EVALUATIONS)
def get_evaluation(access: Access, evaluation_id: UUID) -> CheckedEvaluation:
    evaluation, reader = selectors.evaluation_of(access, evaluation_id), Reader(access)
    changes = selectors.changes_since(evaluation, reader.labels, reader.sources)
    return CheckedEvaluation.of(
        evaluation, **_worded(reader, evaluation), changes_since=list(map(reader.said, changes))
    )


@operation("GET", _ONE + "points/", Action.VIEW_EVALUATIONS)
def list_evaluated_points(
    access: Access, pager: Pager, evaluation_id: UUID
) -> Page[EvaluatedPoint]:
    """Reference values and degrees of equivalence, without `pairs`. Empty until the job is done."""
    evaluation, reader = selectors.evaluation_of(access, evaluation_id), Reader(access)
    outline = Snapshot.model_validate(evaluation.outline)
    return pager.of(
        evaluation.points.defer("pairs", "verdicts"),
        lambda each: _point(reader, outline, each, joined(each.summary, each.labs)),
    )


@operation("GET", _ONE + "points/<uuid:point_id>/", Action.VIEW_EVALUATIONS)
def get_evaluated_point(access: Access, evaluation_id: UUID, point_id: UUID) -> EvaluatedPoint:
    """With `pairs`, the degrees of equivalence between labs."""
    evaluation = selectors.evaluation_of(access, evaluation_id)
    stored = evaluation.points.filter(point_key=str(point_id)).first()
    if stored is None:
        raise Hidden
    outcome = selectors.paired_point(evaluation, stored)
    return _point(Reader(access), Snapshot.model_validate(evaluation.outline), stored, outcome)


def _worded(reader: Reader, evaluation: models.Evaluation) -> dict[str, Any]:
    """The parts that may name a lab."""
    job = evaluation.job
    return {
        "job": Job.of(job, error=reader.said(job.error)) if job else None,
        "scenario_name": reader.said(evaluation.scenario.name),
    }


def _point(
    reader: Reader, outline: Snapshot, stored: models.EvaluatedPoint, outcome: PointOutcome
) -> EvaluatedPoint:
    def worded(notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return tuple(note.but(text=reader.worded(note)) for note in notes)

    series = outline.series_by_key(stored.series_key)
    outcome = reader.shown(outcome, series)
    labs = tuple(row.but(notes=worded(row.notes)) for row in outcome.labs)
    outcome = outcome.but(labs=labs, notes=worded(outcome.notes))
    alone = Outcome(software="", series=(SeriesOutcome(key="", points=(outcome,)),))
    _, labelled = relabelled(Snapshot(software=""), alone, reader.labels)
    return EvaluatedPoint(
        id=UUID(stored.point_key),
        measurand_id=UUID(series.key),
        point=series.point(stored.point_key).text,
        unit=series.unit,
        outcome=labelled.series[0].points[0],
    )
