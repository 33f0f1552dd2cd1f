"""Evaluating the synthetic world, and reading the outcome by acronym."""

from analysis import selectors, services
from comparisons.jobs import run_queued_jobs


def seal_three(world):
    """At point 1 the weighted mean is 10.2 with u = 0.1 / sqrt(3); at point 5 Gamma is far off."""
    world.seal("Alpha", {"1": ("10.1", "0.2"), "5": ("50.0", "0.2")})
    world.seal("Beta", {"1": ("10.2", "0.2"), "5": ("50.1", "0.2")})
    world.seal("Gamma", {"1": ("10.3", "0.2"), "5": ("50.95", "0.2")})


def evaluated(world, **options):
    evaluation = services.start_evaluation(world.access("pilot"), **options)
    run_queued_jobs()
    evaluation = selectors.evaluation_of(world.access("pilot"), evaluation.id)
    assert evaluation.is_done, evaluation.job.error
    return evaluation


def at(world, point, **options):
    """A fresh outcome at one point, and its rows by acronym."""
    evaluation = evaluated(world, **options)
    series = selectors.outcome_of(evaluation).series_by_key(str(world.measurand.id))
    outcome = series.point(str(world.points[point].id))
    return outcome, {evaluation.snapshot.labels[row.lab]: row for row in outcome.labs}
