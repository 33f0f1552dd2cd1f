import uuid
from datetime import timedelta

import pytest
from django.utils import timezone

from comparisons.errors import Hidden, Refused
from comparisons.jobs import Queue, kinds, queue_job, queueing, retry_job, run_job, run_queued_jobs
from comparisons.jobs.turns import jobs_in_turn
from comparisons.models import Comparison, Job
from comparisons.policy import Action
from participants.models import Laboratory


def store(attempt):
    with attempt.finishing():
        Laboratory.objects.create(acronym="outcome")


def outcomes():
    return Laboratory.objects.filter(acronym="outcome").count()


def fall_silent():
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))


@pytest.fixture
def queue(world, monkeypatch):
    def queue(handler):
        kind = kinds.Kind(handler, Action.EVALUATE, Queue.EVALUATIONS, ())
        monkeypatch.setitem(kinds.KINDS, "test", kind)
        return queue_job(world.access("pilot"), kind="test", subject_id=uuid.uuid4())

    return queue


def test_a_message_that_arrives_twice_runs_once(queue):
    job = queue(store)
    run_job(job.id)
    run_job(job.id)
    job.refresh_from_db()
    assert (job.state, job.attempt, outcomes()) == ("done", 1, 1)


def test_a_worker_that_was_given_up_on_stores_nothing(queue):
    def slow_the_first_time(attempt):
        if attempt.job.attempt == 1:
            fall_silent()
            queueing.sweep_jobs()
            run_queued_jobs()
        store(attempt)

    job = queue(slow_the_first_time)
    run_job(job.id)
    job.refresh_from_db()
    assert (job.state, job.attempt, outcomes()) == ("done", 2, 1)


def test_a_job_that_kills_three_workers_fails(queue):
    def die(attempt):
        raise SystemExit

    job = queue(die)
    for _ in range(3):
        with pytest.raises(SystemExit):
            run_job(job.id)
        fall_silent()
        queueing.sweep_jobs()
    job.refresh_from_db()
    assert job.state == "failed"
    assert "stopped 3 times" in job.error


def test_a_failed_job_says_why_and_can_be_retried(queue, world):
    def refuse_once(attempt):
        if attempt.job.attempt == 1:
            raise Refused("The logo is missing.")
        store(attempt)

    job = queue(refuse_once)
    run_queued_jobs()
    job.refresh_from_db()
    assert (job.state, job.error) == ("failed", "The logo is missing.")
    with pytest.raises(Hidden):
        retry_job(world.access("Alpha"), job_id=job.id)
    world.client("pilot").post(world.url("comparisons:job-retry", job.id))
    run_queued_jobs()
    job.refresh_from_db()
    assert (job.state, job.error, outcomes()) == ("done", "", 1)


def test_a_fault_while_storing_leaves_nothing_and_quotes_no_data(queue):
    def break_halfway(attempt):
        with attempt.finishing():
            Laboratory.objects.create(acronym="outcome")
            raise KeyError("Alpha 1.0023")

    job = queue(break_halfway)
    run_queued_jobs()
    job.refresh_from_db()
    assert (job.state, outcomes()) == ("failed", 0)
    assert "KeyError" in job.error
    assert "Alpha" not in job.error


def test_a_job_outlives_a_broker_that_is_down(
    queue, monkeypatch, django_capture_on_commit_callbacks
):
    published = []

    def down(*_, **__):
        raise ConnectionError

    monkeypatch.setattr(queueing.current_app, "send_task", down)
    with django_capture_on_commit_callbacks(execute=True):
        job = queue(store)
    monkeypatch.setattr(
        queueing.current_app, "send_task", lambda name, args, **_: published.append(args)
    )
    fall_silent()
    queueing.sweep_jobs()
    assert published == [[str(job.id)]]


def test_a_cancelled_job_stores_nothing_and_can_be_started_again(queue, world):
    def cancelled_the_first_time(attempt):
        if attempt.job.attempt == 1:
            with pytest.raises(Hidden):
                queueing.cancel_job(world.access("Alpha"), job_id=attempt.job.id)
            world.client("pilot").post(world.url("comparisons:job-cancel", attempt.job.id))
        store(attempt)

    job = queue(cancelled_the_first_time)
    run_queued_jobs()
    job.refresh_from_db()
    assert (job.state, job.is_cancelled, outcomes()) == ("failed", True, 0)
    retry_job(world.access("pilot"), job_id=job.id)
    run_queued_jobs()
    too_late = queueing.cancel_job(world.access("pilot"), job_id=job.id)
    assert (too_late.state, too_late.is_cancelled, outcomes()) == ("done", False, 1)


def test_a_comparison_runs_one_long_job_at_a_time_and_others_go_first(queue, monkeypatch):
    short = kinds.Kind(store, Action.EVALUATE, Queue.EVALUATIONS, (), is_short=True)
    monkeypatch.setitem(kinds.KINDS, "short", short)
    first, second, brief, foreign = (queue(store) for _ in range(4))
    other = Comparison.objects.get(id=first.comparison_id)
    other.id, other.identifier = uuid.uuid4(), "OTHER"
    other.save(force_insert=True)
    Job.objects.filter(id=brief.id).update(kind="short")
    Job.objects.filter(id=foreign.id).update(comparison=other)
    assert list(jobs_in_turn(list(Queue))) == [first, second, brief, foreign]
    Job.objects.filter(id=first.id).update(state="running")
    assert list(jobs_in_turn(list(Queue))) == [foreign, brief]


def test_health_shows_a_job_that_no_worker_takes(queue, client):
    first, _ = queue(store), queue(store)
    assert client.get("/healthz").status_code == 200
    Job.objects.update(queued_at=timezone.now() - timedelta(hours=1))
    answer = client.get("/healthz")
    assert (answer.status_code, "“evaluations”" in answer.text) == (503, True)
    assert client.get("/healthz?only=web").status_code == 200
    Job.objects.filter(id=first.id).update(state="running")
    assert client.get("/healthz").status_code == 200
    fall_silent()
    assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize(
    ("seconds", "percent", "said"),
    [
        (5, 50, ""),
        (60, 0, ""),
        (60, 20, "About 4 minutes left."),
        (600, 25, "About 30 minutes left. A job is stopped when it has run for 30 minutes."),
        (60, 90, "Less than a minute left."),
    ],
)
def test_time_left(seconds, percent, said):
    started = timezone.now() - timedelta(seconds=seconds)
    assert Job(state="running", percent=percent, started_at=started).time_left == said
