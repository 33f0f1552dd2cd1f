"""Opening the final reports to anybody."""

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from reports.models import PublicPage


def set_public_page(access: Access, *, is_open: bool) -> PublicPage:
    access.require(Action.RELEASE)
    comparison = access.comparison
    with writing(comparison):
        if is_open and comparison.is_coded:
            raise Refused("The report of a proficiency test is for its participants only.")
        if is_open and comparison.stage != Comparison.Stage.FINAL:
            raise Refused("Only a final report can have a public page.")
        page, _ = PublicPage.objects.get_or_create(comparison=comparison)
        if page.is_open != is_open:
            page.is_open = is_open
            page.save()
            summary = f"{'Opened' if is_open else 'Closed'} the public page"
            record_event(comparison, access.user, "report.public-page", summary, is_open=is_open)
    return page
