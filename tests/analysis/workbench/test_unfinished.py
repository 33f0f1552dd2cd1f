"""What the pages say before an evaluation has finished."""

from datetime import date

import pytest

from analysis import services
from comparisons.jobs import run_queued_jobs
from comparisons.jobs.queueing import cancel_job
from tests.analysis.bench import evaluated, seal_three


def page(world, name):
    return world.client("pilot").get(world.url(name)).content.decode()


def cancelled(world):
    evaluation = services.start_evaluation(world.access("pilot"))
    cancel_job(world.access("pilot"), job_id=evaluation.job_id)


def test_the_overview_says_that_an_evaluation_is_in_progress(world):
    seal_three(world)
    services.start_evaluation(world.access("pilot"))
    assert "An evaluation is in progress" in page(world, "comparisons:index")
    run_queued_jobs()
    assert "An evaluation is in progress" not in page(world, "comparisons:index")


def test_a_cancelled_evaluation_is_still_to_do(world):
    seal_three(world)
    cancelled(world)
    assert "Evaluate the results" in page(world, "comparisons:index")
    assert "1: Cancelled" in page(world, "workbench:scenarios")


def test_a_cancelled_evaluation_does_not_hide_that_the_last_is_out_of_date(world):
    seal_three(world)
    evaluated(world)
    world.add_lab("Delta")
    world.seal("Delta", {"1": ("10.2", "0.2")})
    cancelled(world)
    assert "Evaluate again" in page(world, "comparisons:index")


def test_the_points_are_counted_before_the_first_is_done(world, monkeypatch):
    seal_three(world)
    job = services.start_evaluation(world.access("pilot")).job
    steps = []

    def stop_at_once(snapshot, progress):
        job.refresh_from_db()
        steps.append(job.step)
        raise RuntimeError

    monkeypatch.setattr("analysis.evaluate.evaluate", stop_at_once)
    run_queued_jobs()
    assert steps == ["Points done: 0 of 3"]


@pytest.mark.parametrize(("withdrawn_on", "said"), [(None, "3 of 4"), (date(2025, 1, 1), "3 of 3")])
def test_a_lab_that_withdrew_is_not_waited_for(world, withdrawn_on, said):
    seal_three(world)
    world.add_lab("Delta")
    lab = world.labs["Delta"]
    lab.withdrawn_on = withdrawn_on
    lab.save()
    assert f"{said} laboratories have reported" in page(world, "workbench:index")
