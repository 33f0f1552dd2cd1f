"""What a coded release gives away together with what the labs see elsewhere."""

from collections.abc import Iterator
from uuid import UUID

from analysis.models import Evaluation
from analysis.selectors import evaluations_of
from comparisons.errors import Problem
from comparisons.sight import labs_known_to_others, lists_participants
from reports import selectors
from reports.gathering import Gathered
from reports.models import ReportVersion


def _labs_with_results(evaluation: Evaluation) -> set[UUID]:
    points = (point for series in evaluation.snapshot.series for point in series.points)
    return {UUID(result.lab) for point in points for result in point.results}


def clues_outside(version: ReportVersion, gathered: Gathered) -> Iterator[Problem]:
    """For the coordinator: they give the labs' names."""
    comparison, is_listed = version.comparison, bool(gathered.facts.listed_participants)
    if is_listed and not lists_participants(comparison):
        yield Problem(
            "The report lists the participants, but the published protocol does not say that they "
            "are listed.",
            "Settings",
        )
    latest = selectors.releases_of(comparison).first()
    if latest is None:
        return
    earlier = evaluations_of(comparison).get(id=latest.evaluations[0]["id"])
    before, now = _labs_with_results(earlier), _labs_with_results(gathered.evaluations[0])
    known = labs_known_to_others(comparison)
    for lab in gathered.labs:
        if (lab.id in before) != (lab.id in now) and (is_listed or lab.id in known):
            change = (
                "has results here and had none" if lab.id in now else "has no results here, but had"
            )
            yield Problem(
                f"{lab} {change} in {latest}. Other labs can see its name. Those who know that it "
                f"{'came late' if lab.id in now else 'left'} can find its code by comparing the "
                "two versions.",
                "Participants",
            )
