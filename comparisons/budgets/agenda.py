from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.urls import reverse

from comparisons.agenda import Item, Urgency, agenda_source
from comparisons.budgets.selectors import missing_among
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation


@agenda_source
def missing_budgets(accesses: Sequence[Access]) -> Iterator[Item]:
    running = [each for each in accesses if each.comparison.stage != Comparison.Stage.FINAL]
    watched = [each.comparison.id for each in running if each.can(Action.VIEW_RESULTS)]
    own = [lab for each in running for lab in each.own_lab_ids]
    by_comparison = defaultdict(list)
    for gap in missing_among(
        Participation.objects.filter(Q(comparison__in=watched) | Q(id__in=own))
    ):
        by_comparison[gap.participation.comparison_id].append(gap)
    for access in running:
        comparison = access.comparison
        # A proficiency test seldom asks for budgets, so nobody is pressed for one.
        if comparison.is_coded:
            continue
        others = set()
        for gap in by_comparison[comparison.id]:
            if access.acts_for(gap.participation.id):
                url = reverse(
                    "budgets:lab", args=[comparison.id, gap.participation.id, gap.measurand.id]
                )
                yield Item(comparison.id, f"Add your uncertainty budget for {gap.measurand}", url)
            elif access.can(Action.VIEW_RESULTS):
                others.add(str(gap.participation))
        if others:
            text = f"{len(others)} labs have" if len(others) > 1 else f"{min(others)} has"
            url = reverse("budgets:index", args=[comparison.id])
            yield Item(comparison.id, f"{text} results without a budget", url, Urgency.NOTE)
