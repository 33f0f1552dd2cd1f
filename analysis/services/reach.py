"""Refuses a decision on results that would change nothing, now or once all labs have reported."""

from collections.abc import Iterator

from analysis.formats.snapshot import Exclusion, Series
from analysis.models import Scenario
from analysis.selectors import scenarios_of
from analysis.services.proposal import Proposal
from analysis.snapshots import Sources, text_of


def check_reach(proposal: Proposal, rule: Exclusion) -> None:
    """`rule` has the decision's run and date; its lab, point and scope are the proposal's."""
    decision = proposal.decision
    if proposal.problems:
        return
    sources = Sources(decision.comparison)
    rule = rule.but(lab=str(decision.lab_id) if decision.lab_id else None)
    if _is_awaited(proposal, sources, rule):
        return
    scenarios = [decision.scenario] if decision.scenario else scenarios_of(decision.comparison)
    points = {
        str(point.id)
        for measurand in proposal.measurands
        for point in measurand.points.all()
        if decision.point in ("", text_of(point))
    }
    matched = False
    for scenario in scenarios or [Scenario()]:
        for series in sources.snapshot(scenario).series:
            for counts in _matching(series, points, rule):
                if counts or rule.kind == "invalid":
                    return
                matched = True
    if matched:
        proposal.fault(
            "No such result enters the reference value, so this would change nothing: another run "
            "counts, or the result is invalid. To use a run for nothing, declare it invalid.",
            "run" if rule.run else "lab_id",
        )
    elif rule.run:
        proposal.fault(f"This laboratory has no result of a run {rule.run} here.", "run")
    elif rule.after:
        proposal.fault("No result here has a date after that day.", "after")
    else:
        field = "point" if decision.point else "lab_id"
        proposal.fault("There is no such result, and no form is still to come.", field)


def _is_awaited(proposal: Proposal, sources: Sources, rule: Exclusion) -> bool:
    """Whether a form that the decision would hold for may still come."""
    reported = {(form.measurand_id, form.lab, form.run) for form in sources.forms.values()}
    for measurand in proposal.measurands:
        for lab in [rule.lab] if rule.lab else sources.labs:
            # A lab that is not on the schedule yet may still get one visit.
            visits = sources.visits.get((lab, measurand.artefact_id), ())
            runs = range(1, max(len(visits), 1) + 1) if not sources.labs[lab].withdrawn_on else ()
            if any(rule.run in (None, n) and (measurand.id, lab, n) not in reported for n in runs):
                return True
    return False


def _matching(series: Series, points: set[str], rule: Exclusion) -> Iterator[bool]:
    """For each result that the rule holds for, whether the reference value could use it."""
    from analysis.evaluate.entries import matches, one_for_each_lab, runs_at  # NumPy

    uses_all = series.combination or series.method.drift or series.method.pilot_run == "mean"
    for point in (point for point in series.points if point.key in points):
        runs = runs_at(series, point)[0]
        counted = runs if uses_all else one_for_each_lab(series, runs)[0]
        used = {(each.lab, each.run) for each in counted if each.excluded != "invalid"}
        yield from ((each.lab, each.run) in used for each in runs if matches(rule, each, point))
