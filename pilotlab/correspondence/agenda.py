from collections.abc import Iterator, Sequence

from django.db.models import Count
from django.urls import reverse

from comparisons.pages.agenda import Item, agenda_source
from comparisons.phrases import counted
from comparisons.policy import Access
from pilotlab.correspondence.selectors import is_staff, unread_messages

_MOST_THREADS = 3


@agenda_source
def unread(accesses: Sequence[Access]) -> Iterator[Item]:
    lab = "participation"
    threads = list(
        unread_messages(accesses)
        .values_list(f"{lab}__comparison", lab, f"{lab}__laboratory__acronym")
        .annotate(Count("id"))
        .order_by(f"{lab}__laboratory__acronym")
    )
    for access in accesses:
        key = access.comparison.id
        own = [each[1:] for each in threads if each[0] == key]
        if len(own) > _MOST_THREADS:
            url = reverse("correspondence:index", args=[key])
            yield Item(key, f"Read the new messages from {len(own)} labs", url, always_shown=True)
            continue
        for lab_id, acronym, count in own:
            text = f"Read {counted(count, 'new message')}" + f" from {acronym}" * is_staff(access)
            url = reverse("correspondence:thread", args=[key, lab_id])
            yield Item(key, text, url, always_shown=True)
