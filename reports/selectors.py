"""Reading reports, and what was said about them, as far as one person may."""

from collections.abc import Sequence
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation, Role
from comparisons.submissions.models import Way
from comparisons.submissions.selectors import latest_revisions
from reports.models import (
    Appeal,
    Approval,
    Comment,
    ReportFile,
    ReportSettings,
    ReportVersion,
    WordReturn,
)


def settings_of(comparison: Comparison) -> ReportSettings:
    """Unsaved, at version 0, until somebody saves them."""
    stored = ReportSettings.objects.filter(comparison=comparison).select_related("logo").first()
    return stored or ReportSettings(comparison_id=comparison.id, version=0)


def versions_of(comparison: Comparison) -> QuerySet[ReportVersion]:
    """Those of the common report, and not the reports of an audit's single labs."""
    return comparison.report_versions.filter(visit=None)


def releases_of(comparison: Comparison) -> QuerySet[ReportVersion]:
    """Newest first, whoever they are for."""
    return versions_of(comparison).exclude(released_at=None).order_by("-released_at")


def may_read(access: Access, version: ReportVersion) -> bool:
    if version.released_at is None:
        return access.can(Action.WRITE_REPORT)
    return access.may_read_edition(version.stage)


def readable_releases(access: Access) -> list[ReportVersion]:
    return [version for version in releases_of(access.comparison) if may_read(access, version)]


def readable_version(access: Access, version_id: UUID) -> ReportVersion:
    version = one_of(versions_of(access.comparison), version_id)
    if not may_read(access, version):
        raise Hidden
    return version


def files_of(versions: Sequence[ReportVersion]) -> QuerySet[ReportFile]:
    rows = ReportFile.objects.filter(version__in=versions)
    return rows.select_related("file", "version", "participation__laboratory")


def readable_files(access: Access, versions: Sequence[ReportVersion]) -> list[ReportFile]:
    return [each for each in files_of(versions) if _may_download(access, each)]


def readable_file(access: Access, file_id: UUID) -> ReportFile:
    rows = ReportFile.objects.filter(version__comparison=access.comparison)
    found = one_of(rows.select_related("file", "version"), file_id)
    if not _may_download(access, found):
        raise Hidden
    return found


def _may_download(access: Access, file: ReportFile) -> bool:
    if file.version.visit_id:  # It has files only once it is released, and each is for one lab.
        return access.may_read_edition(file.version.stage, lab_id=file.participation_id)
    return may_read(access, file.version) and access.may_read_edition(
        file.version.stage, lab_id=file.participation_id
    )


def word_returns(access: Access) -> QuerySet[WordReturn]:
    access.require(Action.WRITE_REPORT)
    rows = WordReturn.objects.filter(version__comparison=access.comparison)
    return rows.select_related("version", "file", "uploaded_by")


def is_latest(version: ReportVersion) -> bool:
    return releases_of(version.comparison).first() == version


def reporting_labs() -> QuerySet[Participation]:
    """The labs whose approval a draft asks for, in every comparison: those with results."""
    valid = latest_revisions().exclude(way=Way.WITHDRAWAL)
    reported = valid.filter(visit__participation=OuterRef("id"))
    labs = Participation.objects.filter(Exists(reported), withdrawn_on=None)
    return labs.select_related("laboratory").order_by("laboratory__acronym")


def yet_to_approve(version: ReportVersion) -> QuerySet[Participation]:
    approved = version.approvals.exclude(participation=None).values("participation")
    return reporting_labs().filter(comparison=version.comparison_id).exclude(id__in=approved)


def own_labs(access: Access) -> list[UUID]:
    """The labs that this person speaks for."""
    return sorted(lab for lab in access.own_lab_ids if access.acts_for(lab))


def reviews(access: Access, version: ReportVersion) -> bool:
    return Role.REVIEWER in access.roles and version.stage == Comparison.Stage.DRAFT_B


def sees_all_replies(access: Access) -> bool:
    """Under codes, a comment on a result tells whose result it is."""
    return access.can(Action.RELEASE) or not access.comparison.is_coded


def visible_comments(access: Access, version: ReportVersion) -> QuerySet[Comment]:
    rows = version.comments.select_related("author", "answered_by", "participation__laboratory")
    if sees_all_replies(access):
        return rows
    return rows.filter(Q(participation__in=own_labs(access)) | Q(author=access.user))


def visible_approvals(access: Access, version: ReportVersion) -> QuerySet[Approval]:
    rows = version.approvals.select_related("given_by")
    return rows if sees_all_replies(access) else rows.filter(participation__in=own_labs(access))


def visible_appeals(access: Access) -> QuerySet[Appeal]:
    rows = Appeal.objects.filter(version__comparison=access.comparison).select_related(
        "version", "raised_by", "answered_by", "participation__laboratory"
    )
    return rows if access.can(Action.RELEASE) else rows.filter(participation__in=own_labs(access))


def open_to_appeal(comparison: Comparison, lab_ids: Sequence[UUID]) -> ReportVersion | None:
    """The latest final report or, in an audit, the latest report of one of these labs."""
    released = comparison.report_versions.exclude(released_at=None).order_by("-released_at")
    own = Q(stage=Comparison.Stage.FINAL) | Q(visit__participation__in=lab_ids)
    return released.filter(own).first()


def takes_appeals(version: ReportVersion) -> bool:
    """Up to and including the last day."""
    is_decided = version.is_final or version.visit_id
    return bool(is_decided and version.reply_by and timezone.localdate() <= version.reply_by)


def prepared_version(comparison: Comparison) -> ReportVersion | None:
    waiting = versions_of(comparison).filter(released_at=None, is_discarded=False)
    return waiting.exclude(stage="").select_related("job").first()
