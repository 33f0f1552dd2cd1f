from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.db.models import Max, Q
from django.urls import reverse
from django.utils import timezone

import reports.continuous.agenda  # noqa: F401
from analysis.models import Evaluation
from comparisons.models import Comparison, Job
from comparisons.pages.agenda import Item, Late, Urgency, agenda_source
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.submissions.models import Submission
from comparisons.submissions.progress import owed_forms
from reports import selectors, stages
from reports.models import Appeal, Approval, Comment, ReportVersion

_NEWS_FOR = timedelta(days=60)


@dataclass
class _Replies:
    """To the latest release of one comparison."""

    version: ReportVersion
    waiting_labs: set[UUID]
    reviewers: set[UUID]
    has_newer_form: bool = False
    has_newer_evaluation: bool = False


@agenda_source
def first_draft(accesses: Sequence[Access]) -> Iterator[Item]:
    writers = {
        access.comparison.id: access.comparison
        for access in accesses
        if access.can(Action.RELEASE) and access.comparison.stage == Comparison.Stage.MEASUREMENT
    }
    prepared = ReportVersion.objects.filter(is_discarded=False).exclude(stage="")
    protocols = Protocol.all_in_force(writers)
    writers = {key: each for key, each in writers.items() if not protocols[key].is_audit}
    evaluated = Evaluation.objects.filter(
        scenario__comparison__in=list(writers), scenario__is_main=True, finished_at__isnull=False
    ).exclude(scenario__comparison__in=prepared.values("comparison"))
    ready = set(evaluated.values_list("scenario__comparison", flat=True))
    waiting = {form.comparison_id for form in owed_forms(ready)}
    for key in ready:
        name = stages.name_of(writers[key], Comparison.Stage.DRAFT_A)
        text = f"Write the report, and release it as {name}"
        detail = "Some results are still missing." * (key in waiting)
        yield Item(key, text, reverse("reports:index", args=[key]), detail=detail)


@agenda_source
def reports_agenda(accesses: Sequence[Access]) -> Iterator[Item]:
    ids = [access.comparison.id for access in accesses]
    staged = ReportVersion.objects.filter(comparison__in=ids, is_discarded=False).exclude(stage="")
    versions = list(staged.select_related("job").order_by("created_at"))
    if not versions:
        return
    versions = [each for each in versions if not each.visit_id]
    prepared = {each.comparison_id: each for each in versions if not each.released_at}
    latest = {e.comparison_id: _Replies(e, set(), set()) for e in versions if e.released_at}
    labs = selectors.reporting_labs().filter(comparison__in=list(latest))
    for comparison_id, lab_id in labs.values_list("comparison", "id"):
        latest[comparison_id].waiting_labs.add(lab_id)
    approvals = Approval.objects.filter(version__in=[each.version for each in latest.values()])
    for comparison_id, lab_id, user_id in approvals.values_list(
        "version__comparison", "participation", "given_by"
    ):
        if lab_id:
            latest[comparison_id].waiting_labs.discard(lab_id)
        else:
            latest[comparison_id].reviewers.add(user_id)
    sealed = Submission.objects.values_list("visit__participation__comparison")
    main = Evaluation.objects.filter(scenario__is_main=True).values_list("scenario__comparison")
    sealed = sealed.filter(visit__participation__comparison__in=list(latest))
    for key, last in sealed.annotate(Max("sealed_at")):
        latest[key].has_newer_form = last > latest[key].version.released_at
    main = main.filter(scenario__comparison__in=list(latest))
    for key, last in main.annotate(Max("confirmed_at")):
        latest[key].has_newer_evaluation = last > latest[key].version.released_at
    unanswered = Comment.objects.filter(version__comparison__in=ids, answered_at=None)
    comments = Counter(unanswered.values_list("version", flat=True))
    open_appeals = Appeal.objects.filter(version__comparison__in=ids, answered_at=None)
    appeals = Counter(open_appeals.values_list("version__comparison", flat=True))
    upheld = Appeal.objects.filter(
        version__in=[each.version for each in latest.values()],
        answered_at__gt=timezone.now() - _NEWS_FOR,
    ).exclude(decision=Appeal.Decision.REJECTED)
    to_amend = set(upheld.values_list("version__comparison", flat=True))
    for access in accesses:
        key = access.comparison.id
        if key in latest and selectors.may_read(access, latest[key].version):
            yield from _on_latest(access, latest[key])
        if not access.can(Action.RELEASE):
            continue
        if version := prepared.get(key):
            yield _on_prepared(version)
        for version in versions:
            if version.comparison_id == key and (count := comments[version.id]):
                text = f"Answer {counted(count, 'comment')} on {version}"
                yield Item(key, text, reverse("reports:version", args=[key, version.id]))
        if count := appeals[key]:
            text = f"Answer {counted(count, 'appeal')}"
            yield Item(key, text, reverse("reports:appeals", args=[key]), Urgency.ALERT)
        if key in to_amend:
            text = "An appeal was upheld. If the report must change, release an amended report"
            yield Item(key, text, reverse("reports:check", args=[key]), Urgency.NOTE)


@agenda_source
def answers(accesses: Sequence[Access]) -> Iterator[Item]:
    """A lab learns of an answer here, whether a mail reached it or not."""
    by_id = {access.comparison.id: access for access in accesses}
    labs = [lab for access in accesses for lab in selectors.own_labs(access)]
    recent = Q(answered_at__gt=timezone.now() - _NEWS_FOR)
    appeals = Appeal.objects.filter(recent | Q(answered_at=None), participation__in=labs)
    for appeal in appeals.select_related("version"):
        key, text = appeal.version.comparison_id, "Your appeal waits for an answer"
        if appeal.decision:
            text = f"Your appeal has an answer: {appeal.get_decision_display().lower()}"
        url = reverse("reports:appeals", args=[key])
        yield Item(key, text, url, Urgency.NOTE, always_shown=True)
    own = Q(participation__in=labs) | Q(author__in={access.user for access in accesses})
    comments = Comment.objects.filter(recent, own, version__comparison__in=list(by_id))
    versions = ReportVersion.objects.filter(id__in=comments.values("version"))
    for version in versions.order_by("created_at"):
        key = version.comparison_id
        access = by_id[key]
        if version.stage == access.comparison.stage and selectors.may_read(access, version):
            url = reverse("reports:version", args=[key, version.id])
            yield Item(key, f"Your comment on {version} has an answer", url, Urgency.NOTE)


def _on_prepared(version: ReportVersion) -> Item:
    key = version.comparison_id
    url = reverse("reports:release", args=[key, version.id])
    if version.is_made:
        return Item(key, f"Look at {version} and release it", url)
    if version.job and version.job.is_cancelled:
        return Item(key, f"Preparing {version} was cancelled", url, Urgency.NOTE)
    if version.job and version.job.state == Job.State.FAILED:
        return Item(key, f"{version} could not be prepared", url, Urgency.ALERT)
    return Item(key, f"{version} is being prepared", url, Urgency.NOTE)


def _on_latest(access: Access, replies: _Replies) -> Iterator[Item]:
    version, key = replies.version, access.comparison.id
    url = reverse("reports:version", args=[key, version.id])
    if version.is_final:
        if selectors.takes_appeals(version):
            detail = f"Appeals until {version.reply_by}"
            yield Item(key, f"{version} is released", url, Urgency.NOTE, detail=detail)
        elif timezone.localdate() <= version.date + _NEWS_FOR:
            yield Item(key, f"{version} is released", url, Urgency.NOTE)
        return
    to_review = selectors.reviews(access, version) and access.user.id not in replies.reviewers
    if to_review or replies.waiting_labs.intersection(selectors.own_labs(access)):
        # The labs have consented to such a change, so they know of it.
        has_changed = replies.has_newer_form and access.takes_part
        detail = "A result has changed since this version was released." * has_changed
        text = f"Read {version}, then comment or approve"
        yield Item(key, text, url, due=version.reply_by, detail=detail)
    if not access.can(Action.RELEASE):
        return
    if count := len(replies.waiting_labs):
        text = f"{version} waits for the approval of {counted(count, 'lab')}"
        due, task = version.reply_by, f"Read {version}, then comment or approve"
        others = sorted(replies.waiting_labs - access.own_lab_ids)
        late = [Late(lab, task, url, due) for lab in others if due and due < timezone.localdate()]
        yield Item(key, text, url, Urgency.NOTE, due=due, late=late)
        if replies.has_newer_form:
            text = f"A result has changed since {version}: evaluate, and release a revision"
            check = reverse("reports:check", args=[key])
            yield Item(key, text, f"{check}?stage={version.stage}")
    elif replies.has_newer_form or replies.has_newer_evaluation:
        text = f"Check whether the numbers have changed since the labs approved {version}"
        yield Item(key, text, reverse("reports:check", args=[key]))
    else:
        text = f"All labs have approved {version}: release the next version"
        yield Item(key, text, reverse("reports:check", args=[key]))
