"""The released reports of an audit, and the evaluation that each of them keeps."""

from django.db.models import Exists, OuterRef, QuerySet

from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from comparisons.files.stored import read_file
from comparisons.models import Comparison
from reports.models import ReportVersion


def released_reports() -> QuerySet[ReportVersion]:
    """Of all audits, oldest first."""
    released = ReportVersion.objects.filter(visit__isnull=False, released_at__isnull=False)
    return released.order_by("released_at")


def valid_reports(comparison: Comparison) -> QuerySet[ReportVersion]:
    """The latest of each visit, unless it withdraws the scores."""
    later = released_reports().filter(visit=OuterRef("visit"), revision__gt=OuterRef("revision"))
    latest = released_reports().filter(~Exists(later), comparison=comparison)
    valid = latest.exclude(standing=ReportVersion.Standing.WITHDRAWN)
    return valid.select_related("visit", "snapshot", "outcome")


def snapshot_of(version: ReportVersion) -> Snapshot:
    assert version.snapshot
    return Snapshot.from_json(read_file(version.snapshot))


def outcome_of(version: ReportVersion) -> Outcome:
    assert version.outcome
    return Outcome.from_json(read_file(version.outcome))
