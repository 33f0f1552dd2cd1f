from collections.abc import Iterator, Sequence

from django.db.models import Max, Q
from django.urls import reverse

from analysis.models import Decision, Evaluation
from comparisons.models import Comparison, Job
from comparisons.pages.agenda import Item, Urgency, agenda_source
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.submissions.models import Submission


@agenda_source
def evaluations_due(accesses: Sequence[Access]) -> Iterator[Item]:
    """Goes by times alone, to keep its queries few. The workbench says exactly what changed."""
    staff = [a for a in accesses if a.role_includes(Action.EVALUATE)]
    ids = [a.comparison.id for a in staff if a.comparison.stage != Comparison.Stage.FINAL]
    # An audit evaluates each visit when its report is made.
    ids = [key for key, protocol in Protocol.all_in_force(ids).items() if not protocol.is_audit]
    if not ids:
        return
    key = "visit__participation__comparison"
    forms = Submission.objects.filter(**{f"{key}__in": ids})
    sealed = dict(forms.values_list(key).annotate(Max("sealed_at")))
    decisions = Decision.objects.filter(comparison__in=ids, scenario=None).order_by()
    decided = dict(decisions.values_list("comparison").annotate(Max("decided_at")))
    main = Evaluation.objects.filter(scenario__comparison__in=ids, scenario__is_main=True)
    times = (
        main.exclude(job__state=Job.State.FAILED)
        .order_by()
        .values_list("scenario__comparison")
        .annotate(
            last=Max("confirmed_at"), last_done=Max("confirmed_at", filter=~Q(finished_at=None))
        )
    )
    asked = {id: last for id, last, _ in times}
    unfinished = {id for id, last, last_done in times if last != last_done}
    for access in staff:
        id = access.comparison.id
        if id in ids and id not in sealed and access.can(Action.MANAGE_ROSTER):
            text = "Check whether the expected stability allows a conclusive result"
            yield Item(id, text, reverse("workbench:planning", args=[id]), Urgency.NOTE)
        elif id in sealed and access.can(Action.EVALUATE):
            url = reverse("workbench:index", args=[id])
            if id not in asked:
                screens = access.can(Action.SCREEN)
                detail = "Screening first shows whose results look anomalous." * screens
                yield Item(id, "Evaluate the results", url, detail=detail)
            elif asked[id] < max(sealed[id], decided.get(id, sealed[id])):
                yield Item(id, "Evaluate again, because results or decisions have changed", url)
            elif id in unfinished:
                yield Item(id, "An evaluation is in progress", url, Urgency.NOTE)
