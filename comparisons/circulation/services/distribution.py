"""The dates of a distribution, and its dispatch."""

from collections.abc import Collection
from datetime import date
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.models import Distribution, Item, Visit
from comparisons.circulation.parcels import distribution_of, parcels_of, require_distributed
from comparisons.circulation.planning.plan import days
from comparisons.circulation.selectors import visit_in, visits_of
from comparisons.errors import Hidden, Refused
from comparisons.locking import claim_edit, writing
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from participants.links import absolute_url


def set_dates(
    access: Access,
    *,
    dispatch_on: date,
    closes_on: date,
    return_by: date | None = None,
    version: int | None = None,
) -> Distribution:
    """A lab that was given more time keeps it, unless the new closing date is later still."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    with writing(comparison):
        require_distributed(comparison)
        former = distribution_of(comparison)
        plan = distribution_of(comparison) or Distribution(comparison=comparison)
        dates = {"dispatch_on": dispatch_on, "closes_on": closes_on, "return_by": return_by}
        checks.fill(plan, dates)
        checks.ordered(plan, "dispatch_on", "closes_on")
        checks.ordered(plan, "dispatch_on", "return_by")
        checks.close()
        if former and all(getattr(former, name) == day for name, day in dates.items()):
            return former
        if former:
            claim_edit(plan, plan.version if version is None else version)
        plan.save()
        follows = Q(results_due=None) | Q(results_due__lt=closes_on)
        if former:
            follows |= Q(results_due=former.closes_on)
        Visit.objects.filter(follows, participation__comparison=comparison).update(
            results_due=closes_on
        )
        summary = f"Dispatch planned for {dispatch_on}, with the closing date {closes_on}"
        record_event(comparison, access.user, "distribution.dated", summary, dates=dates)
        if former and (former.closes_on, former.return_by) != (closes_on, return_by):
            _tell_new_dates(comparison, former, plan)
    return plan


def _tell_new_dates(comparison: Comparison, former: Distribution, plan: Distribution) -> None:
    served = visits_of(comparison).filter(items__dispatched_on__isnull=False)
    labs = served.filter(participation__withdrawn_on=None).values_list("participation", flat=True)
    if labs and former.closes_on != plan.closes_on:
        comparison.events.create(
            kind="schedule",
            started_on=timezone.localdate(),
            description=f"The closing date was moved from {former.closes_on} to {plan.closes_on}.",
        )
    link = absolute_url("circulation:index", comparison.id)
    notify(
        comparison,
        subject="The dates have changed",
        body=f"The closing date is {plan.closes_on}. If your lab was given a later day, that day "
        f"still applies. {_about_return(plan)}\n\nThe schedule: {link}",
        lab_ids=set(labs),
    )


def _about_return(plan: Distribution) -> str:
    return (
        f"Send the items back by {plan.return_by}." if plan.return_by else "Nothing is sent back."
    )


def extend(access: Access, *, visit_id: UUID, results_due: date) -> None:
    """Give one lab its own last day, as after a replacement or a late start."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    with writing(comparison):
        visit, plan = visit_in(comparison, visit_id), _planned(comparison)
        was = visit.results_due
        checks.fill(visit, {"results_due": results_due})
        if results_due < plan.closes_on:
            checks.fault(f"It cannot be before the closing date, {plan.closes_on}.", "results_due")
        checks.close()
        if was == results_due:
            return
        visit.version += 1
        visit.save()
        summary = f"The results of {visit.participation} are due on {results_due}"
        record_event(comparison, access.user, "visit.extended", summary, visit=visit.id)
        link = absolute_url("circulation:visit", comparison.id, visit.id)
        notify(comparison, subject=summary, body=link, lab_ids=[visit.participation_id])


def _planned(comparison: Comparison) -> Distribution:
    require_distributed(comparison)
    if plan := distribution_of(comparison):
        return plan
    raise Refused("Enter the closing date first.")


def dispatch(
    access: Access,
    *,
    on: date,
    carrier: str = "",
    tracking_number: str = "",
    visit_ids: Collection[UUID] | None = None,
) -> int:
    """Record that the waiting items have left, tell their labs, and return how many labs.

    Without `visit_ids` it is every lab that has all its items.
    """
    access.require(Action.MANAGE_SCHEDULE)
    comparison, checks = access.comparison, Checks()
    sent = checks.fill(Item(), {"carrier": carrier, "tracking_number": tracking_number})
    checks.fill(sent, {"dispatched_on": on}, "on")
    if on > timezone.localdate() + days(1):
        checks.fault(f"{on} is in the future. Record the dispatch when the items have left.", "on")
    with writing(comparison):
        plan, parcels = _planned(comparison), parcels_of(comparison)
        if visit_ids is not None:
            parcels = [each for each in parcels if each.visit.id in visit_ids]
            if len(parcels) < len(set(visit_ids)):
                raise Hidden
        parcels = [each for each in parcels if each.state == "assigned"]
        if not parcels:
            checks.fault("No parcel waits for dispatch. A lab needs all its items first.")
        if sent.tracking_number and len(parcels) > 1:
            checks.fault("A tracking number belongs to the parcel of one lab.", "tracking_number")
        checks.close()
        Item.objects.filter(id__in=[item.id for each in parcels for item in each.waiting]).update(
            dispatched_on=on, carrier=sent.carrier, tracking_number=sent.tracking_number
        )
        summary = f"Items dispatched to {counted(len(parcels), 'lab')} on {on}"
        labs = [str(each.visit.participation) for each in parcels]
        record_event(comparison, access.user, "items.dispatched", summary, labs=labs)
        how = f", by {sent.carrier} {sent.tracking_number}".rstrip() if sent.carrier else ""
        link = absolute_url("circulation:index", comparison.id)
        # One text for all labs with the same last day, so that many labs cost few queries.
        for due in {each.visit.results_due for each in parcels}:
            notify(
                comparison,
                subject="Your parcel is on its way",
                body=f"It was sent on {on}{how}. Your results are due on {due}. "
                f"{_about_return(plan)}\n\nWhen it arrives, check it and confirm its receipt:\n"
                f"{link}",
                lab_ids=[p.visit.participation_id for p in parcels if p.visit.results_due == due],
                even_uninvited=True,
            )
    return len(parcels)
