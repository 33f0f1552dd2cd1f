"""A visit's report and statement: a lab's own documents, from an edition of that lab alone."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils import timezone

from analysis.formats.outcome import Outcome
from analysis.formats.snapshot import Snapshot
from reports.content.edition import edition_of
from reports.content.facts import Recipient, Report, Scenario
from reports.content.facts import Visit as Stay
from reports.content.lab_documents import lab_report, participation
from reports.continuous.progress import Audited, Standing
from reports.continuous.stored import knew_the_value
from reports.document.model import Document, Paragraph, Section, long_date
from reports.document.text import Span, Text
from reports.gathering import title_facts
from reports.gathering.organisation import participants_of
from reports.models import ReportFile, ReportVersion


def documents_of(
    version: ReportVersion, audited: Audited, snapshot: Snapshot, outcome: Outcome
) -> Iterator[tuple[str, Document]]:
    """Each with the kind of its file."""
    comparison, lab, day = version.comparison, audited.visit.participation, audited.measured_on
    labs = list(comparison.participations.exclude(id=lab.id).select_related("laboratory"))
    codes: dict[str, str] = {}
    others = [each.key for each in snapshot.labs if each.key != audited.lab]
    references = {series.method.reference_lab for series in snapshot.series}
    for number, key in enumerate(others, 1):
        role = "the reference laboratory" if key in references else "the pilot"
        codes[key] = role if role not in codes.values() else f"{role} {number}"
    codes[audited.lab] = lab.code
    facts = replace(
        title_facts(version),
        # Not printed: the edition takes their names out of every text.
        participants=participants_of(comparison, labs, []),
        visits=[Stay(audited.lab, day, day)],
    )
    edition = edition_of(Report(facts, [Scenario(snapshot, outcome)]), codes)
    laboratory = lab.laboratory
    to = Recipient(laboratory.name or laboratory.acronym, lab.code, laboratory.country)
    report = lab_report(edition, to)
    report = replace(
        report,
        kind="Measurement audit: report to a participant",
        notices=[*_notices(version, audited), *report.notices],
        watermark="PRELIMINARY" * (version.standing == Standing.PRELIMINARY),
    )
    if version.standing == Standing.WITHDRAWN:
        text = "The scores of the earlier report are not valid. Do not use them as evidence."
        only = Section("section:withdrawal", "", [Paragraph(text)], "unnumbered")
        yield ReportFile.LAB_REPORT, replace(report, sections=[only])
    else:
        yield ReportFile.LAB_REPORT, report
        yield ReportFile.STATEMENT, participation(edition, to)


def _notices(version: ReportVersion, audited: Audited) -> Iterator[Text]:
    checks = audited.next_checks.values()
    if version.standing == Standing.PRELIMINARY:
        yield (
            Span("This report is preliminary.", bold=True),
            " No check of the artefact after your measurement is on record yet. You will get a "
            "new report after that check.",
        )
    elif version.standing == Standing.CONFIRMED:
        days = " and ".join(map(long_date, sorted({each.checked_on for each in checks})))
        yield (
            Span("This report is confirmed.", bold=True),
            f" The provider has recorded that the artefact passed its check on {days}, after your "
            "measurement.",
        )
    elif version.standing == Standing.CHECK_FAILED:
        days = " and ".join(
            map(long_date, sorted({c.checked_on for c in checks if not c.is_passed}))
        )
        yield (
            Span("The artefact failed its next check,", bold=True),
            f" on {days}. It may have changed before your measurement.",
        )
    if version.reason and not version.replaces:
        yield f"The provider’s remark: {version.reason}"
    if version.standing == Standing.WITHDRAWN:
        return
    first = audited.reports[0].created_at if audited.reports else None
    if first and (later := [form for form in audited.forms if form.sealed_at > first]):
        day = long_date(timezone.localdate(later[-1].sealed_at))
        yield f"The results were changed on {day}, after the laboratory had seen its scores."
    if ReportVersion.objects.filter(knew_the_value(), id=version.id).exists():
        yield (
            "The laboratory knew the reference value when it reported these results, from its "
            "report on another visit of this artefact."
        )
