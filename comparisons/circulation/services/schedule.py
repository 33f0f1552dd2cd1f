"""Change the plan: preview, apply, tell the labs, keep the old one."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from django.utils import timezone

from comparisons.audit.events import record_event
from comparisons.circulation.models import Event, Loop, PlanVersion
from comparisons.circulation.planning.changes import Change, Delay, Insert, Remove, Reorder
from comparisons.circulation.planning.plan import Plan, Stop, date_problems, days
from comparisons.circulation.planning.review import (
    Difference,
    differences,
    misdirections,
    warnings_for,
)
from comparisons.circulation.selectors import plan_of
from comparisons.circulation.services.storing import keep_version, store_plan
from comparisons.errors import Problem, Refused, refuse
from comparisons.locking import claim_edit, writing
from comparisons.lookup import one_of
from comparisons.mail.outbox import notify
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.sight import sight_of_labs
from participants.links import absolute_url


@dataclass(frozen=True)
class Proposal:
    before: Plan
    after: Plan
    summary: str
    differences: list[Difference]
    warnings: list[str]

    @property
    def lab_ids_told(self) -> set[UUID]:
        return {row.stop.lab.id for row in self.differences if row.concerns_lab}


def fingerprint(plan: Plan) -> str:
    """Changes whenever something changes that a preview rests on."""

    def facts(stop: Stop) -> object:
        dates = stop.start, stop.end, stop.received_on, stop.shipped_on
        return stop.id, stop.lab, sorted(stop.artefacts), dates

    routes = [(r.id, r.name, sorted(r.artefacts), [*map(facts, r.stops)]) for r in plan.routes]
    content = routes, [*map(facts, plan.unplaced)]
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def preview_change(access: Access, *, change: Change) -> Proposal:
    access.require(Action.MANAGE_SCHEDULE)
    before = plan_of(access.comparison)
    after, summary = change.applied_to(before)
    warnings = [*misdirections(before, after), *warnings_for(after)]
    return Proposal(before, after, summary, differences(before, after), warnings)


def apply_change(
    access: Access, *, change: Change, reason: str = "", seen: str | None = None, tell: bool = True
) -> PlanVersion:
    """`seen` is the fingerprint of the plan that the preview started from."""
    access.require(Action.MANAGE_SCHEDULE)
    comparison, reason = access.comparison, reason.strip()
    with writing(comparison):
        require_unchanged(comparison, seen)
        proposal = preview_change(access, change=change)
        store_plan(access, proposal.before, proposal.after)
        version = keep_version(access, proposal.after, proposal.summary, reason)
        _log(comparison, change, proposal, reason)
        if tell:
            tell_labs(comparison, proposal, reason)
    return version


def require_unchanged(comparison: Comparison, seen: str | None) -> None:
    if seen is not None and seen != fingerprint(plan_of(comparison)):
        last = comparison.plan_versions.last()
        latest = f" The latest change of plan: {last.summary}." if last else ""
        raise Refused(
            f"The schedule has changed since you opened this page, so nothing was saved.{latest} "
            "What you typed is still below: check that it is still needed, and try again."
        )


def _log(comparison: Comparison, change: Change, proposal: Proposal, reason: str) -> None:
    """Planning is no event; a delay is, and so is a change of order once the case is under way."""
    event = Event(comparison=comparison, description=f"{proposal.summary}. {reason}".strip())
    # In an audit, customers come and go all the time, and that is no news for the others.
    under_way = not proposal.after.is_audit and any(row.route.past for row in proposal.differences)
    if isinstance(change, Delay) and (began := change.began_on(proposal.before)):
        event.kind = Event.Kind.CUSTOMS if change.cause == "customs" else Event.Kind.DELAY
        event.started_on, event.ended_on = began, began + days(change.days)
        event.save()
    elif isinstance(change, Insert | Reorder | Remove) and under_way:
        event.kind, event.started_on = Event.Kind.SCHEDULE, timezone.localdate()
        event.save()


def tell_labs(comparison: Comparison, proposal: Proposal, reason: str = "") -> None:
    rows = defaultdict(list)
    for row in proposal.differences:
        if row.concerns_lab:
            rows[row.stop.lab.id].append(row)
    link = absolute_url("circulation:index", comparison.id)
    # Under codes, that another lab has come or gone can give its code away.
    summary = "Your visit has changed" if comparison.is_coded else proposal.summary
    for lab_id, own in rows.items():
        news = [f"{summary}. {reason}".strip(), *(_news(proposal.after, row) for row in own)]
        told = sight_of_labs(comparison, [lab_id]).told("\n\n".join(news))
        notify(
            comparison,
            subject=f"Schedule for {proposal.after.labs[lab_id].name}: {summary}",
            body=f"{told}\n\nThe schedule: {link}",
            lab_ids=[lab_id],
        )


def _news(plan: Plan, row: Difference) -> str:
    def span(stop: Stop) -> str:
        return f"{stop.start} to {stop.end}" if stop.start else "no dates yet"

    name = f"Your visit with {plan.names_of(row.stop.artefacts)}"
    if row.new is None:
        return f"{name} ({span(row.stop)}) is cancelled."
    was = f" (it was {span(row.old)})" if row.old and row.is_moved else ""
    onward = f" You then ship to {row.ships_to.lab.name}." if row.ships_to else ""
    return f"{name}: {span(row.new)}{was}.{onward}"


def set_carnet(
    access: Access,
    *,
    loop_id: UUID,
    number: str,
    expires_on: date | None,
    version: int | None = None,
) -> Loop:
    """Enter, renew or (with neither number nor date) remove a case's ATA carnet."""
    access.require(Action.MANAGE_SCHEDULE)
    number = number.strip()
    problems = date_problems(expires_on, "expires_on")
    if number and not expires_on:
        problems.append(Problem("Give the last day of the carnet.", field="expires_on"))
    if len(number) > 100:
        problems.append(Problem("The number can have 100 characters at most.", field="number"))
    with writing(access.comparison):
        loop = one_of(access.comparison.loops.all(), loop_id)
        refuse(problems)
        claim_edit(loop, loop.version if version is None else version)
        loop.carnet_number, loop.carnet_expires_on = number, expires_on
        loop.save()
        state = f"{number} valid until {expires_on}".strip() if expires_on else "removed"
        record_event(access.comparison, access.user, "carnet.set", f"ATA carnet of {loop}: {state}")
    return loop
