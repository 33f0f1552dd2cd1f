"""Real servers meet real faults. One file, so that all its tests share two installations."""

import sys
import time
from contextlib import ExitStack

import pytest
import redis

from tests.faults.installation import Installation, settings_for_faults
from tests.faults.processes import family_of, full_disk, kill, part_of, paused
from tests.servers import Site
from tests.services import PostgreSQL, Redis, missing_servers, new_database
from tests.waiting import wait_for

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and prlimit"),
    pytest.mark.slow,
]
FULL = "disk is full"


@pytest.fixture(scope="module")
def embedded(tmp_path_factory, migrated):
    """SQLite, and the queue in the data folder."""
    settings = {"DATABASE_URL": "", "REDIS_URL": "", **settings_for_faults()}
    with Site(tmp_path_factory.mktemp("site"), migrated=migrated, **settings) as site:
        installation = Installation(site)
        yield installation
        installation.assert_each_job_ended_once()


@pytest.fixture(scope="module")
def networked(tmp_path_factory):
    if missing := missing_servers():
        pytest.skip(f"not installed: {missing}")
    with PostgreSQL() as database, Redis() as broker:
        urls = {"DATABASE_URL": new_database(database.url), "REDIS_URL": broker.url}
        with Site(tmp_path_factory.mktemp("site"), **urls, **settings_for_faults()) as site:
            installation = Installation(site, database, broker)
            yield installation
            installation.assert_each_job_ended_once()


@pytest.fixture(params=["embedded", "networked"])
def either(request):
    return request.getfixturevalue(request.param)


def assert_refused_as_full(*answers):
    for answer in answers:
        assert answer.status_code == 507, answer.text
        assert FULL in answer.text
        assert "Nothing was stored" in answer.text


def test_a_worker_killed_in_mid_job_loses_nothing(either):
    job, worker = either.render(), part_of(either.site, "documents")
    # Once the whole worker; once only its job's process, as when memory runs out.
    kill(worker[1:] if either.broker else worker)
    either.assert_done(job)
    assert either.assert_each_job_ended_once()[job] >= 2


def test_idle_processes_that_are_killed_are_replaced(embedded):
    for _ in range(2):
        kill(part_of(embedded.site, "documents")[1:])
        embedded.assert_done(embedded.draft())


def test_processes_that_take_no_job_are_replaced(embedded):
    embedded.assert_done(embedded.evaluate())
    stuck = part_of(embedded.site, "evaluations")[1:]
    with paused(stuck):
        embedded.assert_done(embedded.evaluate())
    assert set(stuck) - set(part_of(embedded.site, "evaluations"))


def test_a_job_that_lets_no_thread_run_keeps_its_attempt(embedded):
    job = embedded.render()
    with paused(part_of(embedded.site, "documents")[1:]):
        time.sleep(float(embedded.site.environment["PILOTLAB_JOB_SILENCE"]) + 4)
    embedded.assert_done(job)
    assert embedded.assert_each_job_ended_once()[job] == 1


def test_the_process_of_a_cancelled_job_is_ended(embedded):
    job, site = embedded.render(), embedded.site
    with paused(before := part_of(site, "documents")[1:]):
        assert embedded.pilot.ask(f"jobs/{job}/cancel/", {})["is_cancelled"]
        wait_for(lambda: set(before) - set(part_of(site, "documents")), "the end of the process")
    embedded.pilot.ask(f"jobs/{job}/retry/", {})
    embedded.assert_done(job)


def test_a_web_server_killed_during_uploads_keeps_each_form_once(either):
    with either.uploads():
        kill(part_of(either.site, "gunicorn"))
    either.assert_nothing_lost_or_doubled()


def test_a_server_killed_whole_takes_up_its_work_again(embedded):
    site = embedded.site
    with paused(part_of(site, "evaluations")):
        waiting = embedded.evaluate()
        with embedded.uploads():
            running = embedded.render()
            kill(family_of(site.process.pid))
            site.process.wait()
            site.start()
    embedded.assert_done(waiting, running)
    embedded.assert_nothing_lost_or_doubled()
    assert embedded.assert_each_job_ended_once()[running] >= 2


def test_a_redis_that_is_stopped_and_wiped_loses_no_job(networked):
    pilot, broker = networked.pilot, networked.broker
    with ExitStack() as without_redis:
        # A worker that is awake needs no message: it would take the new job too.
        with paused(part_of(networked.site, "evaluations")):
            waiting = [networked.evaluate(), networked.evaluate()]
            with redis.Redis.from_url(broker.url) as client:
                wait_for(lambda: client.llen("pilotlab:evaluations"), "a waiting message")
            running = networked.render()
            broker.stop()
            without_redis.callback(broker.start)
            meanwhile = networked.evaluate()
            assert "The queue does not answer" in pilot.job(meanwhile)["step"]
        networked.assert_done(running)
    networked.assert_done(*waiting, meanwhile)
    networked.assert_nothing_lost_or_doubled()


def test_a_postgresql_that_crashes_in_mid_job_loses_nothing(networked):
    networked.assert_done(networked.evaluate())
    job = networked.render()
    networked.database.stop()
    try:
        answer = networked.pilot.page("/")
        assert answer.status_code == 500
        assert "Everything that you confirmed earlier is safe" in answer.text
    finally:
        networked.database.start()
    networked.assert_done(job)
    networked.assert_nothing_lost_or_doubled()


def test_a_form_that_finds_no_room_for_its_file_is_refused(either):
    lab, content = either.labs[1], either.new_form()
    large = {"a-file": ("certificate.pdf", bytes(3_000_000))}  # Too large to be held in memory.
    with full_disk(either.site):
        assert_refused_as_full(
            lab.upload(content),
            lab.submit(content, "no room for the file"),
            lab.page(lab.form_path(), {"do": "attach", "a-kind": "certificate"}, files=large),
        )
        assert lab.page(lab.form_path()).status_code == 200
    either.assert_nothing_lost_or_doubled()
    either.keep(lab.submit(content, "no room for the file"), content)
    either.assert_nothing_lost_or_doubled()


def test_a_form_that_finds_no_room_in_the_database_is_refused(either):
    lab, typed, sent = either.labs[1], either.new_form(), either.new_form()
    shown = lab.upload(typed)
    # The file fits. PostgreSQL fails after the submission's first rows, and SQLite at the commit.
    full = either.database and either.full_database("comparisons_auditevent")
    with full or full_disk(either.site, room=1000):
        assert_refused_as_full(lab.confirm(shown), lab.submit(sent, "no room for the rows"))
    either.assert_nothing_lost_or_doubled()
    either.keep(lab.confirm(shown), typed)
    either.keep(lab.submit(sent, "no room for the rows"), sent)
    either.assert_nothing_lost_or_doubled()


def test_pages_can_be_read_while_the_database_is_full(embedded):
    lab, file = embedded.labs[2], {"a-file": ("facility.txt", b"A wind tunnel")}
    fields = {"do": "attach", "a-kind": "facility"}
    assert lab.page(lab.form_path(), fields, files=file, allow_redirects=False).status_code == 302
    with full_disk(embedded.site):  # Showing the message also removes it, which is a write.
        assert "The document is attached" in lab.page(lab.form_path()).text


@pytest.mark.parametrize("full", ["files", "database"])
def test_a_job_that_finds_no_room_says_so_and_can_be_retried(networked, full):
    pilot, site = networked.pilot, networked.site
    with full_disk(site) if full == "files" else networked.full_database("reports_reportfile"):
        job = networked.draft()
        ended = pilot.ended(job)
        assert ended["state"] == "failed"
        assert FULL in ended["error"]
        assert FULL in networked.reports_page()
    pilot.ask(f"jobs/{job}/retry/", {})
    networked.assert_done(job)


def test_a_job_that_cannot_even_record_its_failure_waits_for_room(embedded):
    job = embedded.render()
    with full_disk(embedded.site):
        wait_for(lambda: "The worker does not answer" in embedded.reports_page(), "the notice")
    embedded.assert_done(job)


def test_messages_that_a_crash_or_a_full_disk_cut_short_stop_no_worker(embedded):
    site, queue = embedded.site, embedded.site.folder / "data" / "queue"
    worker = part_of(site, "evaluations")[0]
    (queue / "messages" / "0_empty.evaluations.msg").touch()
    (queue / "messages" / "1_half.evaluations.msg").write_text('{"body": "W1si')
    embedded.assert_done(embedded.evaluate())
    assert part_of(site, "evaluations")[0] == worker
