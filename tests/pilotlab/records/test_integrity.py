import pytest

from comparisons.audit.events import record_event
from comparisons.files.stored import path_of
from comparisons.models import AuditEvent, StoredFile
from comparisons.submissions.models import Result
from pilotlab.records.integrity import faults_in


@pytest.fixture
def sealed(world):
    submission = world.seal("Alpha", {"1": ("1.0020", "0.0060"), "5": ("0.9990", "0.0050")})
    comparison, pilot = world.comparison, world.people["pilot"]
    record_event(comparison, pilot, "test", "First")
    record_event(comparison, pilot, "test", "Sealed", seals=[submission, submission.results])
    record_event(comparison, None, "test", "Third", anything={"b": 1.5, "a": "é"})
    assert faults_in(comparison) == []
    return submission


@pytest.mark.parametrize(
    ("alter", "finding"),
    [
        (lambda s: AuditEvent.objects.filter(number=1).update(summary="x"), "Event 1 of the"),
        (lambda s: AuditEvent.objects.filter(number=2).delete(), "between 1 and 3"),
        (lambda s: s.results.filter(value="1.0020").update(value="1.002"), "(submissions.result)"),
        (lambda s: s.results.first().delete(), "(submissions.result) that event 2 sealed"),
        (lambda s: Result.objects.create(submission=s, position=9), "(submissions.result)"),
        (lambda s: s.visit.submissions.update(is_late=True), "(submissions.submission)"),
        (lambda s: StoredFile.objects.update(name="other.csv"), "(comparisons.storedfile)"),
        (lambda s: path_of(s.file.sha256).write_bytes(b"x"), "form.csv has been altered"),
        (lambda s: path_of(s.file.sha256).unlink(), "form.csv is missing"),
    ],
)
@pytest.mark.slow
def test_an_alteration_is_found_and_named(world, sealed, alter, finding):
    alter(sealed)
    (fault,) = faults_in(world.comparison)
    assert finding in fault
    page = world.client("pilot").post(world.url("records:check"), follow=True)
    assert finding in page.text
