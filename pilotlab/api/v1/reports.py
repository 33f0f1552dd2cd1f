"""Writing, making and releasing the report."""

import datetime
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal
from uuid import UUID

from django.http import FileResponse

from analysis.formats.assessment import ScoreName, Verdict
from comparisons.errors import Hidden
from comparisons.files.stored import stored_attachment
from comparisons.policy import Access, Action
from comparisons.protocol.selectors import fields_of
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Day, File, Input, Output, about, at
from pilotlab.api.v1.comparisons import Job
from reports import models, selectors, services
from reports.outlines import texts_of
from reports.released_scores import ReleasedScore, own_scores

VERSION = "reports/<uuid:reportversion_id>/"
Stage = Literal["draft-a", "draft-b", "final"]


class Author(Input):
    name: str
    affiliation: str = ""


class ReportSettings(Changes):
    authors: list[Author] = []
    provider: str = about("Of a proficiency test.", "")
    authorised_by: str = ""
    lists_participants: bool = about("Whether a coded report names who took part.", False)
    other_scenario_ids: list[UUID] = about("Shown beside the main one.", [])
    plots_per_page: Literal["one", "two", "several"] = about("Of the plots by point.", "several")
    appends_documents: bool = about(
        "Whether a named report appends the labs' PDFs. It is then no PDF/A.", False
    )
    parent_citation: str = about("The final report of the parent comparison.", "")


class Prose(Input):
    text: str | None = about("Null stands for the text that Pilotlab generates.")


class ReportSection(Output):
    key: str
    title: str
    text: str | None = about("Null stands for the text that Pilotlab generates.")


class PdfSignature(Output):
    """It matches the file and its certificate. Nothing about the certificate was checked."""

    name: str
    organisation: str
    issuer: str
    is_self_signed: bool = about("The certificate names itself as its issuer.")
    certificate_sha256: str
    stated_time: datetime.datetime | None = about("As the signer's program gives it.")
    page: int | None = about("Where the signature is shown, if it is.")


class ReportFile(Output):
    id: UUID
    kind: str = about("The report itself is `pdf`.")
    title: str
    lab_id: UUID | None = at("participation_id", "Set if the file is for one lab alone.")
    file: File
    signatures: list[PdfSignature]


class Report(Output):
    id: UUID
    name: str
    stage: Stage | None = about("Null for a working draft.")
    revision: int
    date: datetime.date
    reason: str
    released_at: datetime.datetime | None
    reply_by: datetime.date | None
    job: Job | None = about("Null once it is released.")
    files: list[ReportFile] = about("Those that are for you. Empty until the job is done.")


class NewDraft(Input):
    all_formats: bool = about("Also Word, the workbook and the figures, beside the PDF.", False)


class NewReport(Input):
    stage: Stage
    reason: str = about("Why a revision replaces the report before it.", "")
    overrides: dict[str, str] = about("By a hold's key, the reason for going ahead.", {})


class Release(Input):
    reply_by: Day | None = about("The last day for comments on a draft.", None)


class OwnScore(Output):
    lab_id: UUID = at("participation_id", "Your lab.")
    measurand_id: UUID
    artefact: str
    measurand: str
    point: str = about("Its label. Empty where the measurand has one value.")
    unit: str
    result: str | None = about("As evaluated: the mean of repeats, less your item's own value.")
    censored: str | None = about("A censored result, as it was typed.")
    assigned_value: str | None = about("Null also where each item has its own.")
    sigma_pt: float | None
    score_name: ScoreName = about("The score that gives the verdict.")
    score: float | None
    verdict: Verdict | None
    is_preliminary: bool


def _score(each: ReleasedScore) -> OwnScore:
    def text(value: Decimal | None) -> str | None:
        return None if value is None else f"{value:f}"

    series = each.series
    return OwnScore.of(
        each,
        artefact=series.artefact,
        measurand=series.measurand,
        point=each.point.label,
        unit=series.unit,
        result=text(each.row.value if each.row else None),
        censored=each.censored.text if each.censored else None,
        assigned_value=None if series.has_items else text(each.assigned_value),
    )


def _shown(access: Access, versions: Sequence[models.ReportVersion]) -> list[Report]:
    files = selectors.readable_files(access, versions)
    return [
        Report.of(
            version,
            stage=version.stage or None,
            job=None if version.released_at else version.job,
            files=[file for file in files if file.version_id == version.id],
        )
        for version in versions
    ]


@operation("GET", "report-settings/", Action.WRITE_REPORT)
def get_report_settings(access: Access) -> ReportSettings:
    settings = selectors.settings_of(access.comparison)
    return ReportSettings(
        **fields_of(settings, tuple(ReportSettings.model_fields.keys() - {"other_scenario_ids"})),
        other_scenario_ids=sorted(settings.other_scenarios.values_list("id", flat=True)),
    )


@operation("PATCH", "report-settings/", Action.WRITE_REPORT)
def change_report_settings(access: Access, body: ReportSettings) -> ReportSettings:
    version = selectors.settings_of(access.comparison).version
    kept = get_report_settings(access).given()
    services.save_settings(access, version=version, **kept | body.given())
    return get_report_settings(access)


@operation("GET", "report-sections/", Action.WRITE_REPORT)
def list_report_sections(access: Access, pager: Pager) -> Page[ReportSection]:
    written = access.comparison.section_texts.filter(is_generated=False)
    texts = dict(written.values_list("key", "text"))
    titles = texts_of(access.comparison)
    return pager.of(
        list(titles), lambda key: ReportSection(key=key, title=titles[key], text=texts.get(key))
    )


@operation("PUT", "report-sections/<slug:key>/", Action.WRITE_REPORT)
def write_report_section(access: Access, body: Prose, key: str) -> ReportSection:
    if key not in (titles := texts_of(access.comparison)):
        raise Hidden
    stored = access.comparison.section_texts.filter(key=key).first()
    version = stored.version if stored else 0
    section = services.save_section(access, key=key, text=body.text, version=version)
    text = None if section.is_generated else section.text
    return ReportSection(key=key, title=titles[key], text=text)


@operation("GET", "reports/", Action.VIEW)
def list_reports(access: Access, pager: Pager) -> Page[Report]:
    """Those that are for you, newest first. Only staff get those that are not released."""
    versions = (
        selectors.versions_of(access.comparison).filter(is_discarded=False).select_related("job")
    )
    readable = [version for version in versions if selectors.may_read(access, version)]
    return pager.of_all(readable, lambda page: _shown(access, page))


@operation("POST", "reports/", Action.RELEASE, 202)
def prepare_report(access: Access, body: NewReport) -> Report:
    """Make the files of the next release, for staff to check. Wait for its `job`.

    A refusal names each hold that can be overridden as the field `overrides.KEY`.
    """
    return _shown(access, [services.prepare_release(access, **body.given())])[0]


@operation("POST", "reports/drafts/", Action.WRITE_REPORT, 202)
def make_working_draft(access: Access, body: NewDraft) -> Report:
    """It cannot be released. Wait for its `job`."""
    return _shown(access, [services.make_draft(access, **body.given())])[0]


@operation("GET", VERSION, Action.VIEW)
def get_report(access: Access, reportversion_id: UUID) -> Report:
    return _shown(access, [selectors.readable_version(access, reportversion_id)])[0]


@operation("DELETE", VERSION, Action.RELEASE)
def discard_report(access: Access, reportversion_id: UUID) -> None:
    """Only before its release."""
    services.discard_version(access, version_id=reportversion_id)


@operation("POST", VERSION + "release/", Action.RELEASE)
def release_report(access: Access, body: Release, reportversion_id: UUID) -> Report:
    """Open the prepared files to their audience. This cannot be undone."""
    version = services.release_version(access, version_id=reportversion_id, **body.given())
    return _shown(access, [version])[0]


@operation("GET", "scores/", Action.VIEW)
def list_own_scores(access: Access, pager: Pager) -> Page[OwnScore]:
    """Your own lab's, from the newest final report. Empty until that is released."""
    return pager.of(own_scores(access), _score)


@operation("GET", "report-files/<uuid:reportfile_id>/", Action.VIEW)
def download_report_file(access: Access, reportfile_id: UUID) -> FileResponse:
    return stored_attachment(selectors.readable_file(access, reportfile_id).file)
