from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from uuid import UUID

from django.urls import reverse
from django.utils import timezone

from comparisons.pages.agenda import Item, Urgency, agenda_source
from comparisons.phrases import abridged, counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from reports.continuous.progress import Audited, Standing, visible_visits

_NEWS_FOR = timedelta(days=60)
_TASKS = {
    "affected": ("An artefact has failed its check: amend {reports}", Urgency.ALERT),
    "corrected": ("Results were corrected: amend {reports}", Urgency.TO_DO),
    "unconfirmed": ("The checks have changed: amend {reports}", Urgency.TO_DO),
    "unreleased": ("Release {reports}", Urgency.TO_DO),
}


@agenda_source
def audits_agenda(accesses: Sequence[Access]) -> Iterator[Item]:
    protocols = Protocol.all_in_force([access.comparison.id for access in accesses])
    audited = {key for key, protocol in protocols.items() if protocol.is_audit}
    audits = [access for access in accesses if access.comparison.id in audited]
    visits = visible_visits(audits)
    for access in audits:
        key = access.comparison.id
        if access.can(Action.RELEASE):
            yield from _for_staff(key, visits.get(key, []))
        for each in visits.get(key, []):
            report, is_own = each.report, access.acts_for(each.visit.participation_id)
            if report and is_own and timezone.localdate() <= report.date + _NEWS_FOR:
                url = reverse("reports:index", args=[key])
                yield Item(key, f"For your lab: {report}", url, Urgency.NOTE, always_shown=True)


def _for_staff(key: UUID, visits: list[Audited]) -> Iterator[Item]:
    url, states = reverse("reports:index", args=[key]), [(each.state, each) for each in visits]
    for state, (text, urgency) in _TASKS.items():
        if labs := [str(each.visit.participation) for own, each in states if own == state]:
            text = text.format(reports=counted(len(labs), "report"))
            yield Item(key, text, url, urgency, detail=abridged(labs))
    unchecked = Counter(
        artefact
        for each in visits
        if each.report and each.report.standing == Standing.PRELIMINARY
        for artefact in {form.measurand.artefact for form in each.current_forms}
        if artefact.id not in each.next_checks
    )
    for artefact, count in sorted(unchecked.items(), key=lambda pair: pair[0].position):
        page = reverse("reports:artefact-check", args=[key, artefact.id])
        detail = f"It decides on {counted(count, 'preliminary report')}."
        yield Item(key, f"Record the next check of {artefact}", page, detail=detail)
