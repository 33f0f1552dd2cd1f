from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.urls import reverse

from comparisons.budgets.selectors import incomplete_forms
from comparisons.models import Comparison
from comparisons.pages.agenda import Item, Urgency, agenda_source
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Participation


@agenda_source
def missing_budgets(accesses: Sequence[Access]) -> Iterator[Item]:
    running = [each for each in accesses if each.comparison.stage != Comparison.Stage.FINAL]
    watched = [each.comparison.id for each in running if each.can(Action.VIEW_RESULTS)]
    own = [lab for each in running for lab in each.own_lab_ids]
    forms = incomplete_forms(
        Participation.objects.filter(Q(comparison__in=watched) | Q(id__in=own))
    )
    lab = "visit__participation"
    rows = forms.values_list(f"{lab}__comparison", f"{lab}__laboratory__acronym", lab, "measurand")
    by_comparison = defaultdict(list)
    for comparison_id, *gap in sorted(set(rows)):
        by_comparison[comparison_id].append(gap)
    of_own_labs = Measurand.objects.filter(
        artefact__comparison__in=[each.comparison.id for each in running if each.own_lab_ids]
    )
    measurands = of_own_labs.select_related("artefact").in_bulk()
    for access in running:
        comparison = access.comparison
        # A proficiency test seldom asks for budgets, so nobody is pressed for one.
        if comparison.is_coded:
            continue
        others = set()
        for acronym, lab_id, measurand_id in by_comparison[comparison.id]:
            if access.acts_for(lab_id):
                url = reverse("budgets:lab", args=[comparison.id, lab_id, measurand_id])
                text = f"Add your uncertainty budget for {measurands[measurand_id]}"
                yield Item(comparison.id, text, url)
            elif access.can(Action.VIEW_RESULTS):
                others.add(acronym)
        if others:
            text = f"{len(others)} labs have" if len(others) > 1 else f"{min(others)} has"
            url = reverse("budgets:index", args=[comparison.id])
            yield Item(comparison.id, f"{text} results without a budget", url, Urgency.NOTE)
