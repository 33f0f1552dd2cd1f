from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.urls import reverse
from django.utils import timezone

from analysis.screening.selectors import all_open_requests
from comparisons.pages.agenda import Item, Late, Urgency, agenda_source
from comparisons.policy import Access, Action
from comparisons.roster.selectors import lab_ids_with_accounts


@agenda_source
def requests_to_check(accesses: Sequence[Access]) -> Iterator[Item]:
    by_comparison = defaultdict(list)
    for request in all_open_requests().filter(
        submission__visit__participation__comparison__in=[each.comparison for each in accesses]
    ):
        by_comparison[request.submission.visit.participation.comparison_id].append(request)
    can_answer = lab_ids_with_accounts(
        [each.submission.visit.participation for some in by_comparison.values() for each in some]
    )
    for access in accesses:
        comparison_id = access.comparison.id
        for request in by_comparison[comparison_id]:
            lab, measurand = request.submission.visit.participation, request.submission.measurand
            if access.acts_for(lab.id):
                text, urgency = f"Check your results for {measurand}", Urgency.TO_DO
            elif access.can(Action.SCREEN) and lab.id not in can_answer:
                text = f"{lab} has no account. Record its answer to the request to check"
                urgency = Urgency.TO_DO
            elif access.can(Action.SCREEN):
                text, urgency = f"{lab} is checking its results for {measurand}", Urgency.NOTE
            else:
                continue
            url, late = reverse("screening:request", args=[comparison_id, request.id]), []
            if request.due_on < timezone.localdate():
                urgency = Urgency.ALERT
                if not access.acts_for(lab.id):
                    task = "Please check your results"
                    late = [Late(lab.id, task, url, request.due_on, request.wording)]
            yield Item(comparison_id, text, url, urgency, request.due_on, late=late)
