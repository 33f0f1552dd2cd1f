"""The evaluations that a report shows: the main scenario's, then those chosen in the settings."""

from functools import lru_cache

from analysis.decided import Decided
from analysis.decisions.settings import StateClaim
from analysis.display.series import MOST_LABS_IN_PAIRS
from analysis.models import Evaluation, Scenario
from analysis.selectors import changes_since, latest_evaluation, outcome_of, scenarios_of
from analysis.snapshots import Sources
from comparisons.errors import Refused
from comparisons.models import Comparison
from reports.content import facts
from reports.selectors import settings_of


def other_scenarios(comparison: Comparison) -> list[Scenario]:
    return [scenario for scenario in scenarios_of(comparison) if not scenario.is_main]


def shown_evaluations(comparison: Comparison) -> list[Evaluation]:
    main = latest_evaluation(comparison)
    if main is None:
        raise Refused("A report is made from an evaluation, and there is none yet.")
    shown = [main]
    for scenario in settings_of(comparison).other_scenarios.filter(is_main=False, is_retired=False):
        if (evaluation := latest_evaluation(comparison, scenario)) is None:
            raise Refused(
                f"The scenario “{scenario}” has been chosen for the report, but it has not been "
                "evaluated. Evaluate it, or remove it in the settings of the report."
            )
        shown.append(evaluation)
    return shown


@lru_cache(maxsize=2)  # A finished evaluation never changes.
def scenario_of(evaluation: Evaluation, all_pairs: bool) -> facts.Scenario:
    are_printable = any(
        len({result.lab for point in series.points for result in point.results})
        <= MOST_LABS_IN_PAIRS
        for series in evaluation.snapshot.series
    )
    outcome = outcome_of(evaluation, pairs=all_pairs or are_printable)
    return facts.Scenario(evaluation.snapshot, outcome)


def stale_among(evaluations: list[Evaluation], sources: Sources | None = None) -> list[str]:
    """What has changed since they were made, a sentence each."""
    return [
        f"Scenario “{evaluation.scenario}”: {change}" if len(evaluations) > 1 else change
        for evaluation in evaluations
        for change in changes_since(evaluation, sources=sources)
    ]


def conclusions_of(sources: Sources) -> dict[tuple[str, str], str]:
    """What the pilot has written on each claim, as it stands now."""
    found: dict[tuple[str, str], str] = {}
    for measurand in sources.measurands:
        claims = Decided(sources.decisions, None, measurand.id).latest_by_lab(StateClaim)
        found |= {
            (str(measurand.id), lab): StateClaim.of(each).conclusion for lab, each in claims.items()
        }
    return found


def undated_forms(sources: Sources) -> list[tuple[str, str, int]]:
    forms = (form for form in sources.forms.values() if not form.is_dated)
    return sorted((str(form.series_id), form.lab, form.run) for form in forms)
