"""The schedule's part in a lab's withdrawal. The caller holds `writing` and watches blindness."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from comparisons.circulation.models import Item, Visit
from comparisons.circulation.planning.plan import Plan, Stop
from comparisons.circulation.planning.review import differences
from comparisons.circulation.planning.withdrawals import stop_in_reach, with_lab_again, without_lab
from comparisons.circulation.selectors import plan_of
from comparisons.circulation.services.schedule import Proposal, tell_labs
from comparisons.circulation.services.storing import keep_version, write_plan
from comparisons.mail.outbox import notify
from comparisons.policy import Access
from comparisons.roster.models import Participation, Role
from participants.links import absolute_url


def withdrawal_warnings(lab: Participation) -> list[str]:
    """What the lab will still have to do if it withdraws now."""
    plan = plan_of(lab.comparison)
    warnings = [text for _, text in _duties(plan, lab)]
    if any(s.lab.id == lab.id and s.has_items and not s.shipped_on for s in plan.unplaced):
        duty = f" It must still send them back by {plan.return_by}." if plan.return_by else ""
        warnings.append(f"Items have been sent to {lab}. They do not become spares.{duty}")
    return warnings


def _duties(plan: Plan, lab: Participation) -> Iterator[tuple[Stop, str]]:
    for route in plan.routes:
        stop = stop_in_reach(route, lab.id)
        if stop and (not stop.has_begun or route.after(route.stops.index(stop))):
            where = "at" if stop.has_begun else "on its way to"
            duty = "send it on" if stop.has_begun else "receive it and send it on"
            yield (
                stop,
                (
                    f"The shipping case with {plan.names_of(route.artefacts)} is {where} {lab}. "
                    f"After a withdrawal, {lab} must still {duty}, but does not measure."
                ),
            )


@contextmanager
def leaving_schedule(access: Access, lab: Participation) -> Iterator[None]:
    """Save the withdrawal inside. Its visits are then cancelled, and the labs concerned told."""
    comparison, before = access.comparison, plan_of(access.comparison)
    after = without_lab(before, lab.id)
    yield
    write_plan(comparison, before, after)
    Item.objects.filter(visit__participation=lab, dispatched_on=None).update(visit=None)
    gone = {s.id for s in before.stops} - {s.id for s in after.stops}
    Visit.objects.filter(id__in=gone).update(cancelled_for=lab)
    # The history of the schedule is for labs too, where the participants are listed.
    summary = f"Visits to {lab} cancelled" if comparison.is_coded else f"{lab} withdrew"
    _announce(access, before, summary, but=lab)
    for stop, text in _duties(before, lab):
        notify(
            comparison,
            subject=f"{lab} must still send the shipping case on",
            body=f"{text}\n\n{absolute_url('circulation:visit', comparison.id, stop.id)}",
            roles=[Role.PILOT, Role.COORDINATOR],
            lab_ids=[lab.id],
            even_uninvited=True,
        )


@contextmanager
def returning_to_schedule(access: Access, lab: Participation) -> Iterator[None]:
    """Save the lab's return inside. Its visits then get their dates back, if those are free."""
    comparison, before = access.comparison, plan_of(access.comparison)
    yield
    plan, cancelled = plan_of(comparison), Visit.objects.filter(cancelled_for=lab)
    former = defaultdict(list)
    for visit in cancelled.filter(participation__withdrawn_on=None).prefetch_related("artefacts"):
        if visit.loop_id:
            artefacts = frozenset(artefact.id for artefact in visit.artefacts.all())
            host, dates = (
                plan.labs[visit.participation_id],
                (visit.planned_start, visit.planned_end),
            )
            former[visit.loop_id].append(Stop(visit.id, host, artefacts, *dates))
    write_plan(comparison, plan, with_lab_again(plan, lab.id, former))
    cancelled.update(cancelled_for=None)
    _announce(access, before, f"Visits to {lab} restored")


def _announce(access: Access, before: Plan, summary: str, but: Participation | None = None) -> None:
    after = plan_of(access.comparison)
    changed = [row for row in differences(before, after) if row.is_changed]
    if changed:
        keep_version(access, after, summary)
        rows = [row for row in changed if not but or row.stop.lab.id != but.id]
        tell_labs(access.comparison, Proposal(before, after, summary, rows, []))
