"""Making the report, and releasing it.

A release has two steps. Preparing makes the files, which only the staff see; releasing opens those
very files to their audience. So a render that fails releases nothing.
"""

import datetime
from collections.abc import Mapping
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.jobs import queue_job
from comparisons.locking import writing
from comparisons.mail.outbox import notify
from comparisons.models import Comparison, Job
from comparisons.policy import Access, Action
from comparisons.protocol.continuous import is_audit
from comparisons.protocol.models import Protocol
from comparisons.roster.models import Role
from reports import selectors, stages
from reports.checks import holds_on, labs_named_in, obstacles_to
from reports.gathering.evaluations import shown_evaluations
from reports.models import HoldOverride, ReportVersion
from reports.services.review import STAFF, link_to
from reports.services.typed_text import Typed

JOB_KIND = "report"
COMMENT_DAYS = 28


def make_draft(access: Access, *, all_formats: bool = False) -> ReportVersion:
    """Queue a working draft of the current evaluation: the PDF alone, or every format."""
    access.require(Action.WRITE_REPORT)
    comparison = access.comparison
    shown_evaluations(comparison)
    with writing(comparison):
        # One that no worker has started will show the same.
        waiting = comparison.report_versions.filter(
            stage="", all_formats=all_formats, job__state=Job.State.QUEUED
        )
        if draft := waiting.first():
            return draft
        draft = ReportVersion(
            comparison=comparison,
            name=stages.WORKING_DRAFT,
            all_formats=all_formats,
            made_by=access.user,
        )
        _queue(access, draft)
        summary = "Asked for a working draft of the report"
        record_event(comparison, access.user, "report.drafted", summary, version=draft.id)
    return draft


def _queue(access: Access, version: ReportVersion) -> None:
    version.job = queue_job(access, kind=JOB_KIND, subject_id=version.id)
    version.save()


def _refuse_in_an_audit(comparison: Comparison) -> None:
    if is_audit(comparison):
        raise Refused("In an audit, each lab gets its own report, and none is released to all.")


def planned_version(access: Access, stage: str) -> ReportVersion:
    """The next version of `stage`, unsaved."""
    access.require(Action.RELEASE)
    comparison = access.comparison
    _refuse_in_an_audit(comparison)
    possible = stages.next_stages(comparison)
    if stage not in possible:
        names = " or ".join(stages.name_of(comparison, each) for each in possible)
        raise Refused(f"The next report can only be: {names}.", field="stage")
    earlier = selectors.releases_of(comparison).filter(stage=stage).first()
    revision = earlier.revision + 1 if earlier else 1
    return ReportVersion(
        comparison=comparison,
        stage=stage,
        revision=revision,
        name=stages.name_of(comparison, stage, revision),
        replaces=earlier,
        made_by=access.user,
    )


def prepare_release(
    access: Access, *, stage: str, reason: str = "", overrides: Mapping[str, str] | None = None
) -> ReportVersion:
    """Queue the files of the next version of `stage`.

    `reason` says why a revision replaces the version before it. `overrides` gives, by the key of
    each hold, the reason for going ahead in spite of it.
    """
    comparison = access.comparison
    version = planned_version(access, stage)
    holds = holds_on(version)
    if stops := [hold.sentence for hold in holds if not hold.can_be_overridden]:
        raise Refused(*stops)
    typed = Typed()
    if version.replaces:
        needed = f"Say why this replaces {version.replaces}. The report prints it."
        version.reason = typed.text("reason", reason, most=2000, needed=needed)
    set_aside, printed = [], {"reason": version.reason}
    for hold in holds:
        needed = f"{hold.title}: correct this, or give a reason to continue."
        why = typed.text(hold.field, (overrides or {}).get(hold.key, ""), most=2000, needed=needed)
        if hold.is_printed:
            printed[hold.field] = why
        set_aside.append(
            HoldOverride(
                version=version,
                key=hold.key,
                title=hold.title,
                details=list(hold.details),
                reason=why,
                is_printed=hold.is_printed,
            )
        )
    typed.problems += labs_named_in(version, printed)
    typed.close()
    with writing(comparison):
        if planned_version(access, stage).revision != version.revision:
            raise Refused(f"Someone else has just released {version}.")
        _drop_prepared(comparison)
        _queue(access, version)
        HoldOverride.objects.bulk_create(set_aside)
        record_event(
            comparison,
            access.user,
            "report.prepared",
            f"Prepared {version} for release",
            version=version.id,
            overrides={each.key: each.reason for each in set_aside},
        )
    return version


def _drop_prepared(comparison: Comparison) -> None:
    """At most one version waits for release."""
    waiting = selectors.versions_of(comparison).filter(released_at=None)
    waiting.exclude(stage="").update(is_discarded=True)


def discard_version(access: Access, *, version_id: UUID) -> None:
    access.require(Action.RELEASE)
    with writing(access.comparison):
        version = selectors.readable_version(access, version_id)
        if version.released_at:
            raise Refused("A released report never changes. Release a revision instead.")
        if not version.is_discarded:
            ReportVersion.objects.filter(id=version.id).update(is_discarded=True)
            summary = f"Discarded the prepared {version}"
            record_event(
                access.comparison, access.user, "report.discarded", summary, version=version.id
            )


def release_version(
    access: Access, *, version_id: UUID, reply_by: datetime.date | None = None
) -> ReportVersion:
    """Open a prepared version to its audience. A draft asks for replies by `reply_by`."""
    access.require(Action.RELEASE)
    comparison, today = access.comparison, timezone.localdate()
    version = selectors.readable_version(access, version_id)
    obstacles = [] if version.released_at else obstacles_to(version)
    with writing(comparison):
        version.refresh_from_db()
        if version.released_at:
            return version
        _refuse_in_an_audit(comparison)
        # Again, so that no correction slips in between the check and the release. A change of
        # text shows in the digest, so other writers need not wait while it is read once more.
        if obstacles := obstacles or obstacles_to(version, read_text=False):
            raise Refused(*obstacles)
        if not version.is_final:
            version.reply_by = reply_by or today + datetime.timedelta(days=COMMENT_DAYS)
            if version.reply_by < today:
                raise Refused("This day has passed. Choose today or a later day.", field="reply_by")
        elif comparison.is_coded:
            version.reply_by = today + datetime.timedelta(
                days=Protocol.in_force(comparison.id).appeal_days
            )
        version.released_by, version.released_at = access.user, timezone.now()
        version.save()
        Comparison.objects.filter(id=comparison.id).update(stage=version.stage)
        comparison.stage = version.stage
        record_event(
            comparison,
            access.user,
            "report.released",
            f"Released {version}",
            version=version.id,
            seals=[version, version.files, version.overrides],
        )
        _announce(version)
    return version


def readers_of(version: ReportVersion) -> tuple[list[Role], list[UUID]]:
    """The roles and the labs that are told of its release."""
    comparison = version.comparison
    roles, labs = [*STAFF], comparison.participations.all()
    if not version.is_final:
        labs = labs.filter(withdrawn_on=None)
    if version.stage != Comparison.Stage.DRAFT_A:
        roles.append(Role.REVIEWER)
    if version.is_final or comparison.is_coded:
        roles.append(Role.ANALYST)
    return roles, list(labs.values_list("id", flat=True))


def _announce(version: ReportVersion) -> None:
    comparison, (roles, lab_ids) = version.comparison, readers_of(version)
    lines = [f"{version} of {comparison} has been released:", link_to(version)]
    if version.replaces:
        lines.append(f"It replaces {version.replaces} of {version.replaces.date}.")
    if not version.is_final:
        lines.append(f"Please comment on it or approve it by {version.reply_by}.")
    elif version.reply_by:
        lines.append(f"A lab can appeal until {version.reply_by}.")
    lines.append(stages.distribution_of(comparison, version.stage))
    notify(
        comparison,
        roles=roles,
        lab_ids=lab_ids,
        subject=f"{version} is released",
        body="\n\n".join(filter(None, lines)) + "\n",
        once=f"released {version.id}",
    )
