"""Reading scenarios, evaluations and whether they still hold."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from uuid import UUID

from django.conf import settings
from django.db.models import QuerySet

from analysis.decisions import KINDS
from analysis.decisions.settings import StateClaim
from analysis.figures.cache import FigureCache
from analysis.formats.changes import changes
from analysis.formats.outcome import Outcome, PointOutcome, SeriesOutcome
from analysis.formats.parts import joined
from analysis.formats.snapshot import Snapshot
from analysis.models import Decision, EvaluatedPoint, Evaluation, Scenario
from analysis.rules import RULES
from analysis.snapshots import Sources
from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action


def scenarios_of(comparison: Comparison) -> list[Scenario]:
    """The main one first. There is none until somebody evaluates or adds one."""
    return list(comparison.scenarios.filter(is_retired=False))


def scenario_of(comparison: Comparison, scenario_id: UUID) -> Scenario:
    return one_of(comparison.scenarios.all(), scenario_id)


def evaluations_of(comparison: Comparison) -> QuerySet[Evaluation]:
    evaluations = Evaluation.objects.filter(scenario__comparison=comparison)
    return evaluations.select_related("scenario", "job").defer("snapshot_json")


def evaluation_of(access: Access, evaluation_id: UUID) -> Evaluation:
    access.require(Action.VIEW_EVALUATIONS)
    return one_of(evaluations_of(access.comparison), evaluation_id)


def latest_evaluation(
    comparison: Comparison, scenario: Scenario | None = None
) -> Evaluation | None:
    """The newest finished evaluation of a scenario, by default of the main one. It may be stale."""
    done = evaluations_of(comparison).filter(finished_at__isnull=False)
    return (
        done.filter(scenario=scenario) if scenario else done.filter(scenario__is_main=True)
    ).last()


def newest_evaluations(scenario: Scenario) -> tuple[Evaluation | None, Evaluation | None]:
    """The newest finished evaluation, and a later one that still runs or has failed.

    The later one is read first. The other way round, one that finished between the two reads
    would be neither.
    """
    own = evaluations_of(scenario.comparison).filter(scenario=scenario)
    last = own.last()
    if last is None or last.is_done:
        return last, None
    return own.filter(finished_at__isnull=False, number__lt=last.number).last(), last


def outcome_of(evaluation: Evaluation, *, pairs: bool = True) -> Outcome:
    """A finished evaluation's outcome. Without `pairs` it is far quicker for many labs."""
    parts = ["summary", "labs", "pairs"] if pairs else ["summary", "labs"]
    points = defaultdict(list)
    for key, *stored in evaluation.points.values_list("series_key", *parts):
        points[key].append(joined(*stored))
    return Outcome(
        software=evaluation.software,
        rules=evaluation.rules,
        series=tuple(
            SeriesOutcome(key=series["key"], points=tuple(points[series["key"]]))
            for series in evaluation.outline["series"]
        ),
    )


def paired_point(evaluation: Evaluation, stored: EvaluatedPoint) -> PointOutcome:
    """One point with its pairs, which are computed now if they were not stored."""
    outcome = joined(stored.summary, stored.labs, stored.pairs)
    if outcome.pairs or len(outcome.labs) < 2:
        return outcome
    from analysis.evaluate.pairs import with_pairs

    return with_pairs(outcome, evaluation.snapshot, stored.series_key, evaluation.rules)


def changes_since(
    evaluation: Evaluation, labels: Mapping[str, str] | None = None, sources: Sources | None = None
) -> list[str]:
    """What makes an evaluation stale, a sentence each; empty while it holds.

    `labels` names the labs by their keys, as `labels_for` does; by default by their acronyms.
    """
    scenario = Scenario.objects.select_related("comparison").get(id=evaluation.scenario_id)
    sources = sources or Sources(scenario.comparison)
    before, after = Snapshot.model_validate(evaluation.outline), sources.outline(scenario)
    labels = {**before.labels, **after.labels} if labels is None else labels
    marks = evaluation.forms, sources.marks
    found = changes(before, after, labels, marks, scenario.comparison.artefact_noun)
    if evaluation.rules < RULES and evaluation.is_done and not found:
        return list(_corrections_of(evaluation.id))
    return found


@lru_cache(maxsize=256)
def _corrections_of(evaluation_id: UUID) -> tuple[str, ...]:
    """A finished evaluation never changes, so each process works this out once."""
    from analysis.evaluate.earlier_rules import places_corrected

    evaluation = Evaluation.objects.get(id=evaluation_id)
    return tuple(
        f"{place}: Pilotlab’s rules were corrected, and give other figures or findings here."
        for place in places_corrected(evaluation.snapshot, evaluation.rules)
    )


def labels_for(access: Access) -> dict[str, str]:
    """What this person may call each lab, by its key in snapshots."""
    labs = access.comparison.participations.select_related("laboratory")
    return {str(lab.id): access.label_of(lab) for lab in labs}


def visible_decision(access: Access, decision_id: UUID) -> Decision:
    decision = one_of(access.comparison.decisions.all(), decision_id)
    if KINDS[decision.kind].names_labs and not access.can(Action.VIEW_RESULTS):
        raise Hidden
    return decision


def listed_decisions(access: Access) -> QuerySet[Decision]:
    """An analyst is told that there is a link, and nothing of claims."""
    rows = access.comparison.decisions.select_related(
        "scenario", "measurand__artefact", "decided_by", "undoes", "undone_by"
    )
    if access.can(Action.VIEW_RESULTS):
        return rows
    return rows.exclude(kind=StateClaim.name).exclude(undoes__kind=StateClaim.name)


def internal_reason_of(access: Access, decision: Decision) -> str:
    """It may name labs, so an analyst reads only their own."""
    may_read = access.can(Action.VIEW_RESULTS) or decision.decided_by_id == access.user.id
    return decision.internal_reason if may_read else ""


def figure_cache() -> FigureCache:
    return FigureCache(settings.DATA_FOLDER / "figures")
