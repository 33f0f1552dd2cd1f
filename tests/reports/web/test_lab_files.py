import pytest

from comparisons.errors import Refused
from comparisons.jobs import Queue, retry_job, run_job, run_queued_jobs
from comparisons.jobs.queueing import cancel_job
from comparisons.jobs.turns import jobs_in_turn
from reports import lab_files, services
from reports.renderers import files
from tests.reports.web.steps import LABS, content_of, holds


@pytest.fixture
def final(coded, monkeypatch):
    """Its job has handed out a part for each lab."""
    monkeypatch.setattr(lab_files, "LABS_IN_A_PART", 1)
    overrides = dict.fromkeys(holds(coded, "final"), "Agreed")
    version = services.prepare_release(
        coded.access("coordinator"), stage="final", overrides=overrides
    )
    run_job(version.job_id)
    return version


def waiting():
    return list(jobs_in_turn(list(Queue)))


def test_a_failed_part_fails_the_report_and_a_retry_makes_only_the_rest(coded, final, monkeypatch):
    made = []

    def lab_report(edition, to, **_):
        made.append(to.code)
        if len(made) == 3:
            raise Refused("A font is missing.")
        return to.code.encode()

    monkeypatch.setattr(files, "lab_report_pdf", lab_report)
    assert [job.part for job in waiting()] == [0, 1, 2, 3]
    run_queued_jobs()
    final.job.refresh_from_db()
    assert (final.job.state, final.job.error) == ("failed", "A font is missing.")
    assert "2 of 4 labs" in final.job.step
    assert not final.files.exists()
    retry_job(coded.access("coordinator"), job_id=final.job_id)
    run_queued_jobs()
    assert len(made) == len(LABS) + 1
    for lab in coded.labs.values():
        assert content_of(final, "lab-report", participation=lab) == lab.code.encode()
    assert services.release_version(coded.access("coordinator"), version_id=final.id).released_at


def test_files_that_were_made_before_a_change_are_made_again(coded, final):
    run_job(waiting()[0].id)
    services.save_section(coded.access("pilot"), key="discussion", text="A later thought.")
    run_queued_jobs()
    for lab in coded.labs.values():
        assert b"A later thought." in content_of(final, "lab-report", participation=lab)


def test_cancelling_the_job_cancels_its_parts(coded, final):
    cancel_job(coded.access("coordinator"), job_id=final.job_id)
    assert waiting() == []
