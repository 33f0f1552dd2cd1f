from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from comparisons.models import Comparison
from comparisons.pages.agenda import Item, Late, Urgency, agenda_source
from comparisons.phrases import abridged
from comparisons.policy import Access, Action
from comparisons.submissions.layout import JOINT_TITLE
from comparisons.submissions.models import ChangeRequest, Draft, Submission
from comparisons.submissions.progress import owed_forms


@agenda_source
def forms_to_report(accesses: Sequence[Access]) -> Iterator[Item]:
    """Until the first release, which was held back for these forms or went ahead without them."""
    running = {
        access.comparison.id: access
        for access in accesses
        if access.can(Action.VIEW_FORMS) and access.comparison.stage == Comparison.Stage.MEASUREMENT
    }
    overdue = defaultdict(list)
    for form in owed_forms(list(running)):
        access, visit = running[form.comparison_id], form.visit
        has_begun = visit.received_on or visit.shipped_on
        undated = not (has_begun or visit.planned_start) and form.run < 2
        if access.acts_for(visit.participation_id) and (has_begun or undated):
            urgency = Urgency.ALERT if form.is_overdue else Urgency.TO_DO
            run = f", run {form.run}" if form.run else ""
            text = f"Report your results for {form.subject}{run}"
            detail = "Do this after you have measured." * undated
            detail += " Your visit has no dates yet." * (undated and not form.due)
            yield Item(form.comparison_id, text, form.url, urgency, form.due, detail)
        elif form.is_overdue and access.can(Action.MANAGE_SCHEDULE):
            overdue[form.comparison_id].append(form)
    for comparison_id, forms in overdue.items():
        page = "submissions" if running[comparison_id].can(Action.VIEW_RESULTS) else "circulation"
        yield Item(
            comparison_id,
            "A report form is overdue" if len(forms) == 1 else f"{len(forms)} forms are overdue",
            reverse(f"{page}:index", args=[comparison_id]),
            Urgency.ALERT,
            min(form.due for form in forms if form.due),
            abridged(list(dict.fromkeys(form.lab for form in forms)), "; "),
            late=[
                Late(f.visit.participation_id, f"Report the results for {f.subject}", f.url, f.due)
                for f in forms
                if f.due
            ],
        )


@agenda_source
def drafts_to_confirm(accesses: Sequence[Access]) -> Iterator[Item]:
    by_comparison = {a.comparison.id: a for a in accesses if a.can(Action.VIEW_FORMS)}
    later = Submission.objects.filter(visit=OuterRef("visit"), sealed_at__gt=OuterRef("saved_at"))
    drafts = Draft.objects.filter(
        ~Exists(later.filter(measurand=OuterRef("measurand"))),
        Q(measurand__isnull=False) | ~Exists(later),
        author__in={access.user for access in accesses},
        visit__participation__comparison__in=by_comparison,
    )
    for draft in drafts.select_related("visit__participation__laboratory", "measurand__artefact"):
        lab = draft.visit.participation
        ids = [lab.comparison_id, draft.visit_id, *filter(None, [draft.measurand_id])]
        url = reverse("submissions:form" if draft.measurand else "submissions:joint", args=ids)
        text = f"Confirm or discard your draft: {lab}, {draft.measurand or JOINT_TITLE}"
        yield Item(lab.comparison_id, text, url)


@agenda_source
def consents_to_give(accesses: Sequence[Access]) -> Iterator[Item]:
    by_comparison = {a.comparison.id: a for a in accesses if a.takes_part}
    requests = ChangeRequest.objects.filter(
        state=ChangeRequest.State.OPEN, visit__participation__comparison__in=by_comparison
    )
    answered = set(requests.values_list("id", "consents__participation"))
    for request_id, comparison_id in requests.values_list("id", "visit__participation__comparison"):
        url = reverse("submissions:change", args=[comparison_id, request_id])
        labs = by_comparison[comparison_id].own_lab_ids
        if any((request_id, lab) not in answered for lab in labs):
            yield Item(comparison_id, "Give or refuse your consent to a change of a result", url)
        else:
            yield Item(comparison_id, "A change of a result waits for consent", url, Urgency.NOTE)
