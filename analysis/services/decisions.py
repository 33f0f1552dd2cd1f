"""Decisions on results. `reason` is printed in reports; `internal_reason` never is."""

import datetime
from decimal import Decimal
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.decisions.on_results import (
    Correct,
    Correlate,
    Drop,
    Exclude,
    Invalidate,
    SetAside,
    Traceable,
    Undo,
    Unscored,
)
from analysis.decisions.terms import Terms
from analysis.models import Decision
from analysis.selectors import visible_decision
from analysis.services.proposal import Proposal
from analysis.services.reach import check_reach
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.policy import Access, Action


def exclude_results(
    access: Access,
    *,
    lab_id: UUID | None,
    reason: str,
    internal_reason: str = "",
    point: str = "",
    run: int | None = None,
    after: datetime.date | None = None,
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    """Keep results out of the reference value. They keep their degrees of equivalence."""
    proposal = Proposal(access, Exclude, scenario_id, measurand_id)
    proposal.reasons(reason, internal_reason)
    return _set_aside(proposal, lab_id, point, run, after)


def invalidate_results(
    access: Access,
    *,
    lab_id: UUID | None = None,
    reason: str,
    internal_reason: str = "",
    point: str = "",
    run: int | None = None,
    after: datetime.date | None = None,
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    """Use results for nothing: a lab's, or all that were measured `after` an artefact failed."""
    proposal = Proposal(access, Invalidate, scenario_id, measurand_id)
    proposal.reasons(reason, internal_reason)
    return _set_aside(proposal, lab_id, point, run, after)


def _set_aside(
    proposal: Proposal,
    lab_id: UUID | None,
    point: str,
    run: int | None,
    after: datetime.date | None,
) -> Decision:
    proposal.decision.lab = proposal.lab(lab_id)
    proposal.decision.point = proposal.point(point) if point else ""
    if not (lab_id or point or after):
        proposal.fault(
            "Name a laboratory, a point or a date: this would leave no result.", "lab_id"
        )
    access = proposal.access
    if after and access.can(Action.VIEW_ROSTER) and not access.can(Action.VIEW_RESULTS):
        proposal.fault(
            "With the schedule, a date would tell you whose code is whose. Ask the pilot.", "after"
        )
    if run is not None and (run < 1 or not lab_id):
        proposal.fault("A run is one laboratory’s visit, counted from 1.", "run")
    assert issubclass(proposal.kind, SetAside)
    check_reach(proposal, proposal.kind.checked({"run": run, "after": after}).rule())
    return proposal.append(run=run, after=after)


def drop_artefact(
    access: Access,
    *,
    artefact_id: UUID,
    reason: str,
    internal_reason: str = "",
    point: str = "",
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    """Leave one of a lab's own artefacts out of its mean difference from the pilot."""
    proposal = Proposal(access, Drop, scenario_id, measurand_id)
    access.require(Action.VIEW_RESULTS)
    artefact = one_of(access.comparison.artefacts.all(), artefact_id)
    proposal.reasons(reason, internal_reason)
    proposal.decision.point = proposal.point(point) if point else ""
    if not proposal.is_combined:
        proposal.fault("Artefacts are not combined here. Declare its results invalid instead.")
    return proposal.append(artefact_id=str(artefact.id))


def leave_unscored(
    access: Access,
    *,
    lab_id: UUID,
    reason: str,
    internal_reason: str = "",
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    """Give a lab no degree of equivalence. Its results still enter the reference value."""
    proposal = _on_lab(access, Unscored, scenario_id, measurand_id, lab_id)
    proposal.reasons(reason, internal_reason)
    return proposal.append()


def mark_traceable(
    access: Access,
    *,
    lab_id: UUID,
    source_id: UUID,
    reason: str = "",
    internal_reason: str = "",
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    """A lab shares the error of its source, so it stays out of the reference value."""
    proposal = _on_lab(access, Traceable, scenario_id, measurand_id, lab_id)
    proposal.reasons(reason, internal_reason, required=False)
    _other_lab(proposal, source_id, "source_id")
    proposal.close()
    with writing(access.comparison):
        decisions, new = decisions_in_force(access.comparison), proposal.decision
        scenarios = {new.scenario_id} if scenario_id else {d.scenario_id for d in decisions}
        for scenario in scenarios:
            for measurand in proposal.measurands:
                sources = Decided(decisions, scenario, measurand.id).latest_by_lab(Traceable)
                _check_chain(sources, str(new.lab_id), str(new.other_lab_id))
        return proposal.append()


def _check_chain(sources: dict[str, Decision], lab: str, source: str) -> None:
    if lab in sources and str(sources[lab].other_lab_id) != source:
        message = f"Decision {sources[lab].number} gives it another source. Undo that one first."
        raise Refused(message, field="source_id")
    for _ in sources:
        if source not in sources:
            return
        source = str(sources[source].other_lab_id)
        if source == lab:
            raise Refused("That laboratory is itself traceable to this one.", field="source_id")


def correct_results(
    access: Access,
    *,
    lab_id: UUID,
    amount: str,
    u: str = "0",
    reason: str,
    internal_reason: str = "",
    point: str = "",
    measurand_id: UUID,
    scenario_id: UUID | None = None,
) -> Decision:
    """Add `amount`, of standard uncertainty `u`, in the evaluation. What was reported stays."""
    proposal = _on_lab(access, Correct, scenario_id, measurand_id, lab_id)
    proposal.reasons(reason, internal_reason)
    proposal.decision.point = proposal.point(point) if point else ""
    if not measurand_id:
        proposal.fault("Choose the artefact: the amount is in its unit.", "measurand_id")
    amount, u = proposal.number(amount, "amount"), proposal.number(u or "0", "u", "not negative")
    if not Decimal(amount) and not Decimal(u):
        proposal.fault("This would change nothing.", "amount")
    check_reach(proposal, Invalidate().rule())
    return proposal.append(amount=amount, u=u)


def state_covariance(
    access: Access,
    *,
    lab_id: UUID,
    other_lab_id: UUID,
    value: str,
    kind: str = "correlation",
    reason: str,
    internal_reason: str = "",
    point: str = "",
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    proposal = _on_lab(access, Correlate, scenario_id, measurand_id, lab_id)
    proposal.reasons(reason, internal_reason)
    proposal.decision.point = proposal.point(point) if point else ""
    _other_lab(proposal, other_lab_id, "other_lab_id")
    proposal.choice(kind, ("correlation", "covariance"), "kind")
    value = proposal.number(value, "value")
    if kind == "covariance" and not measurand_id:
        proposal.fault("Choose the artefact: a covariance is in its unit, squared.", "measurand_id")
    bad_number = any(problem.field == "value" for problem in proposal.problems)
    if kind == "correlation" and not bad_number and abs(Decimal(value)) >= 1:
        proposal.fault("A correlation coefficient must lie strictly between −1 and 1.", "value")
    return proposal.append(kind=kind, value=value)


def undo_decision(
    access: Access, *, decision_id: UUID, reason: str, internal_reason: str = ""
) -> Decision:
    """Both stay on record. Undoing a setting brings back the one before it."""
    proposal = Proposal(access, Undo, None, None)
    earlier = visible_decision(access, decision_id)
    proposal.reasons(reason, internal_reason)
    proposal.decision.undoes = earlier
    with writing(access.comparison):
        if earlier.kind == Undo.name:
            proposal.fault("An undoing cannot be undone. Take the decision again.")
        elif Decision.objects.filter(undoes=earlier).exists():
            proposal.fault(f"Decision {earlier.number} is already undone.")
        return proposal.append()


def _on_lab(
    access: Access,
    kind: type[Terms],
    scenario_id: UUID | None,
    measurand_id: UUID | None,
    lab_id: UUID,
) -> Proposal:
    proposal = Proposal(access, kind, scenario_id, measurand_id)
    proposal.decision.lab = proposal.lab(lab_id)
    if proposal.decision.lab is None:
        proposal.fault("Choose the laboratory.", "lab_id")
    return proposal


def _other_lab(proposal: Proposal, lab_id: UUID, field: str) -> None:
    proposal.decision.other_lab = proposal.lab(lab_id)
    if proposal.decision.other_lab in (None, proposal.decision.lab):
        hint = " The correlation between one laboratory’s own results is a setting of the method."
        is_correlation = proposal.kind is Correlate and proposal.decision.other_lab
        proposal.fault("Choose another laboratory." + hint * bool(is_correlation), field)
