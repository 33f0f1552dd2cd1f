"""The released reports of an audit, and the evaluation that each of them keeps."""

from collections.abc import Collection
from uuid import UUID

from django.db.models import DateTimeField, Exists, OuterRef, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from comparisons.files.stored import read_file
from comparisons.submissions.models import Submission
from reports.models import ReportVersion


def released_reports() -> QuerySet[ReportVersion]:
    """Of all audits, oldest first."""
    released = ReportVersion.objects.filter(visit__isnull=False, released_at__isnull=False)
    return released.order_by("released_at")


def latest_reports(comparison_ids: Collection[UUID]) -> QuerySet[ReportVersion]:
    """One for each visit. It may be one that withdraws the scores."""
    later = released_reports().filter(visit=OuterRef("visit"), revision__gt=OuterRef("revision"))
    latest = released_reports().filter(~Exists(later), comparison__in=comparison_ids)
    return latest.select_related("visit", "snapshot", "outcome")


def knew_the_value() -> Exists:
    """Of a report: its lab had one on another visit of the artefact when it sealed a form."""
    outer = OuterRef(OuterRef("visit"))
    forms = Submission.objects.filter(
        visit=outer,
        sealed_at__gt=OuterRef("released_at"),
        sealed_at__lte=OuterRef("until"),
        measurand__artefact__visits=OuterRef("visit"),
    )
    others = released_reports().filter(visit__participation=OuterRef("visit__participation"))
    others = others.exclude(visit=OuterRef("visit"))
    until = Coalesce(OuterRef("released_at"), timezone.now(), output_field=DateTimeField())
    return Exists(others.annotate(until=until).filter(Exists(forms)))


def snapshot_of(version: ReportVersion) -> Snapshot:
    assert version.snapshot
    return Snapshot.from_json(read_file(version.snapshot))


def outcome_of(version: ReportVersion) -> Outcome:
    assert version.outcome
    return Outcome.from_json(read_file(version.outcome))
