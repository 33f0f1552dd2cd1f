"""Decisions on results. `reason` is printed in reports; `internal_reason` never is."""

import datetime
from decimal import Decimal
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.formats.snapshot import Exclusion
from analysis.models import Decision
from analysis.selectors import visible_decision
from analysis.services.draft import Draft
from analysis.services.reach import check_reach
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.policy import Access, Action

Kind = Decision.Kind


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
    draft = Draft(access, Kind.EXCLUDE, scenario_id, measurand_id)
    draft.reasons(reason, internal_reason)
    return _set_aside(draft, lab_id, point, run, after)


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
    draft = Draft(access, Kind.INVALIDATE, scenario_id, measurand_id)
    draft.reasons(reason, internal_reason)
    return _set_aside(draft, lab_id, point, run, after)


def _set_aside(
    draft: Draft, lab_id: UUID | None, point: str, run: int | None, after: datetime.date | None
) -> Decision:
    draft.decision.lab = draft.lab(lab_id)
    draft.decision.point = draft.point(point) if point else ""
    if not (lab_id or point or after):
        draft.fault("Name a laboratory, a point or a date: this would leave no result.", "lab_id")
    access = draft.access
    if after and access.can(Action.VIEW_ROSTER) and not access.can(Action.VIEW_RESULTS):
        draft.fault(
            "With the schedule, a date would tell you whose code is whose. Ask the pilot.", "after"
        )
    if run is not None and (run < 1 or not lab_id):
        draft.fault("A run is one laboratory’s visit, counted from 1.", "run")
    kind = "pilot" if draft.decision.kind == Kind.EXCLUDE else "invalid"
    check_reach(draft, Exclusion.checked({"kind": kind, "reason": "", "run": run, "after": after}))
    return draft.append(run=run, after=after.isoformat() if after else None)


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
    draft = _on_lab(access, Kind.UNSCORED, scenario_id, measurand_id, lab_id)
    draft.reasons(reason, internal_reason)
    return draft.append()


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
    draft = _on_lab(access, Kind.TRACEABLE, scenario_id, measurand_id, lab_id)
    draft.reasons(reason, internal_reason, required=False)
    _other_lab(draft, source_id, "source_id")
    draft.close()
    with writing(access.comparison):
        decisions, new = decisions_in_force(access.comparison), draft.decision
        scenarios = {new.scenario_id} if scenario_id else {d.scenario_id for d in decisions}
        for scenario in scenarios:
            for measurand in draft.measurands:
                sources = Decided(decisions, scenario, measurand.id).latest_by_lab(Kind.TRACEABLE)
                _check_chain(sources, str(new.lab_id), str(new.other_lab_id))
        return draft.append()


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
    draft = _on_lab(access, Kind.CORRECT, scenario_id, measurand_id, lab_id)
    draft.reasons(reason, internal_reason)
    draft.decision.point = draft.point(point) if point else ""
    if not measurand_id:
        draft.fault("Choose the artefact: the amount is in its unit.", "measurand_id")
    amount, u = draft.number(amount, "amount"), draft.number(u or "0", "u", "not negative")
    if not Decimal(amount) and not Decimal(u):
        draft.fault("This would change nothing.", "amount")
    check_reach(draft, Exclusion(kind="invalid", reason=""))
    return draft.append(amount=amount, u=u)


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
    draft = _on_lab(access, Kind.COVARIANCE, scenario_id, measurand_id, lab_id)
    draft.reasons(reason, internal_reason)
    draft.decision.point = draft.point(point) if point else ""
    _other_lab(draft, other_lab_id, "other_lab_id")
    draft.choice(kind, ("correlation", "covariance"), "kind")
    value = draft.number(value, "value")
    if kind == "covariance" and not measurand_id:
        draft.fault("Choose the artefact: a covariance is in its unit, squared.", "measurand_id")
    bad_number = any(problem.field == "value" for problem in draft.problems)
    if kind == "correlation" and not bad_number and abs(Decimal(value)) >= 1:
        draft.fault("A correlation coefficient must lie strictly between −1 and 1.", "value")
    return draft.append(kind=kind, value=value)


def undo_decision(
    access: Access, *, decision_id: UUID, reason: str, internal_reason: str = ""
) -> Decision:
    """Both stay on record. Undoing a setting brings back the one before it."""
    draft = Draft(access, Kind.UNDO, None, None)
    earlier = visible_decision(access, decision_id)
    draft.reasons(reason, internal_reason)
    draft.decision.undoes = earlier
    with writing(access.comparison):
        if earlier.kind == Kind.UNDO:
            draft.fault("An undoing cannot be undone. Take the decision again.")
        elif Decision.objects.filter(undoes=earlier).exists():
            draft.fault(f"Decision {earlier.number} is already undone.")
        return draft.append()


def _on_lab(
    access: Access, kind: str, scenario_id: UUID | None, measurand_id: UUID | None, lab_id: UUID
) -> Draft:
    draft = Draft(access, kind, scenario_id, measurand_id)
    draft.decision.lab = draft.lab(lab_id)
    if draft.decision.lab is None:
        draft.fault("Choose the laboratory.", "lab_id")
    return draft


def _other_lab(draft: Draft, lab_id: UUID, field: str) -> None:
    draft.decision.other_lab = draft.lab(lab_id)
    if draft.decision.other_lab in (None, draft.decision.lab):
        hint = " The correlation between one laboratory’s own results is a setting of the method."
        is_correlation = draft.decision.kind == Kind.COVARIANCE and draft.decision.other_lab
        draft.fault("Choose another laboratory." + hint * bool(is_correlation), field)
