"""The worker's side: make a visit's files, and release them if nothing has changed meanwhile."""

import re
from datetime import timedelta

from django.utils import timezone

from analysis.selectors import figure_cache
from comparisons.audit.events import record_event
from comparisons.circulation.models import Visit
from comparisons.errors import Refused
from comparisons.files.stored import new_file
from comparisons.jobs import Attempt
from comparisons.mail.outbox import notify
from comparisons.models import StoredFile
from comparisons.protocol.models import Protocol
from participants.links import absolute_url
from reports.continuous.documents import documents_of
from reports.continuous.progress import Audited, Standing, audited_visit
from reports.continuous.readiness import Readiness
from reports.continuous.stored import snapshot_of
from reports.models import ReportFile, ReportVersion

_FILES = {
    ReportFile.LAB_REPORT: ("Confidential report", ".pdf"),
    ReportFile.STATEMENT: ("Statement of participation", "-participation.pdf"),
}


def issue(attempt: Attempt) -> None:
    # Only workers load NumPy and WeasyPrint.
    from analysis.evaluate.one_lab import outcome_for
    from reports.renderers import pdf

    version = ReportVersion.objects.get(id=attempt.subject_id)
    comparison, version.date = version.comparison, timezone.localdate()
    audited, snapshot = _still_due(version), snapshot_of(version)
    attempt.progress(0.1, "Making the report")
    outcome = outcome_for(snapshot, audited.lab)
    stem, files = re.sub(r"[\s,]+", "-", f"{comparison.identifier} {version.name}"), []
    for position, (kind, document) in enumerate(documents_of(version, audited, snapshot, outcome)):
        title, ending = _FILES[kind]
        content = pdf.render_pdf(document, figures=figure_cache())
        files.append(
            ReportFile(
                version=version,
                position=position,
                kind=kind,
                title=title,
                participation=audited.visit.participation,
                file=new_file(comparison, name=stem + ending, content=content),
            )
        )
    version.outcome = new_file(comparison, name="outcome.json", content=outcome.to_json().encode())
    with attempt.finishing():
        _still_due(version)
        StoredFile.objects.bulk_create([version.outcome, *(each.file for each in files)])
        ReportFile.objects.bulk_create(files)
        _release(version, audited.visit)


def _still_due(version: ReportVersion) -> Audited:
    assert version.visit_id
    audited = audited_visit(version.comparison, version.visit_id)
    if audited.waiting != version:
        raise Refused("Another report for this visit was asked for later.")
    if version.standing != Standing.WITHDRAWN:
        readiness = Readiness(version.comparison)
        if version.standing != audited.standing or not readiness.holds(audited, version):
            raise Refused(
                "The results, the evaluation or the checks changed while this report was being "
                "made, so it was not released. Look at the visit, and release it again."
            )
        if obstacles := readiness.obstacles(audited, snapshot_of(version)):
            raise Refused(*obstacles)
    return audited


def _release(version: ReportVersion, visit: Visit) -> None:
    comparison = version.comparison
    version.reply_by = version.date + timedelta(days=Protocol.in_force(comparison.id).appeal_days)
    version.released_by, version.released_at = version.made_by, timezone.now()
    version.save()
    Visit.objects.filter(id=visit.id, scored_on=None).update(scored_on=version.date)
    record_event(
        comparison,
        version.made_by,
        "report.released",
        f"Released to {visit.participation}: {version}",
        version=version.id,
        seals=[version, version.files],
    )
    lines = [
        f"Your lab has a new document in {comparison}: {version}.",
        absolute_url("reports:index", comparison.id),
        f"It replaces: {version.replaces} of {version.replaces.date}." if version.replaces else "",
        f"Your lab can appeal until {version.reply_by}.",
    ]
    notify(
        comparison,
        lab_ids=[visit.participation_id],
        subject=f"For your lab: {version}",
        body="\n\n".join(filter(None, lines)) + "\n",
        once=f"released {version.id}",
    )
