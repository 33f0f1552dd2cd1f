"""The method, the transfer standard and assigned values. Each replaces the one before it."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from analysis.announced import announced_method
from analysis.decisions.settings import Assign, ChooseMethod, TransferUncertainty
from analysis.decisions.terms import Terms
from analysis.formats.method import Method
from analysis.formats.sigma_pt import are_crossed, mass_fraction, read_rule, read_size
from analysis.methods_in_force import method_history
from analysis.models import Decision
from analysis.reader import Reader
from analysis.services.proposal import Proposal
from comparisons.errors import Refused
from comparisons.policy import Access


def choose_method(
    access: Access,
    *,
    method: Mapping[str, Any],
    join_loops: bool = False,
    loop_correlation: float = 0.0,
    reason: str = "",
    internal_reason: str = "",
    measurand_id: UUID | None = None,
    scenario_id: UUID | None = None,
) -> Decision:
    """`method` has the fields of `Method`; what it leaves out is as the protocol announced.

    `join_loops` fits the artefacts whose measurands have one name and unit together.
    """
    proposal = Proposal(access, ChooseMethod, scenario_id, measurand_id)
    earlier = (each.reason for each in reversed(method_history(access.comparison)))
    reason = Reader(access).restored(reason, earlier, "reason")
    proposal.reasons(reason, internal_reason, required=False)
    chosen = announced = announced_method(access.comparison)
    try:
        chosen = Method.checked({**dict(announced), **method})
    except Refused as refusal:
        for problem in refusal.problems:
            proposal.fault(problem.message, problem.field)
        proposal.close()
    lab = proposal.lab(chosen.reference_lab) if chosen.name == "reference-lab" else None
    if chosen.name == "reference-lab" and lab is None:
        proposal.fault("Name the reference laboratory.", "reference_lab")
    chosen = chosen.but(reference_lab=str(lab.id) if lab else None)
    drift_points = (proposal.point(text, "drift_points") for text in chosen.drift_points)
    chosen = chosen.but(drift_points=tuple(dict.fromkeys(drift_points)))
    if proposal.is_combined and (chosen.drift or join_loops):
        proposal.fault("Differences from the pilot have no drift, and no loops to join.", "name")
    if join_loops and (chosen.name != "gls" or measurand_id):
        message = "Loops are joined by generalised least squares, chosen for all artefacts."
        proposal.fault(message, "join_loops")
    elif join_loops:
        kinds = [(measurand.name.casefold(), measurand.unit) for measurand in proposal.measurands]
        if len(set(kinds)) == len(kinds):
            message = "No two artefacts have a measurand of the same name and unit to join."
            proposal.fault(message, "join_loops")
    for measurand in proposal.measurands if chosen.sigma_pt == "horwitz" else ():
        try:
            mass_fraction(measurand.unit)
        except Refused as refusal:
            proposal.fault(f"{measurand}: {refusal}", "sigma_pt")
    if not 0 <= loop_correlation < 1:
        proposal.fault("It must be at least 0, and below 1.", "loop_correlation")
    scenario = proposal.decision.scenario
    departures = chosen.departures_from(announced)
    if departures and not proposal.decision.reason and (scenario is None or scenario.is_main):
        message = f"This departs from the protocol: {'; '.join(departures)}. Give the reason."
        proposal.fault(message, "reason")
    return proposal.append(
        method=chosen.model_dump(mode="json"),
        join_loops=join_loops,
        loop_correlation=loop_correlation,
    )


def set_transfer_standard(
    access: Access,
    *,
    measurand_id: UUID,
    source: str = "stated",
    placement: str = "labs",
    values: Mapping[str, str] | None = None,
    percent: bool = False,
    lab_id: UUID | None = None,
    reason: str = "",
    scenario_id: UUID | None = None,
) -> Decision:
    """`values` gives the standard uncertainty u_ts by point, where `source` is "stated".

    "range" and "sd" take it from the runs of `lab_id`, by default the pilot's.
    """
    proposal = for_measurand(access, TransferUncertainty, scenario_id, measurand_id)
    proposal.reasons(reason, required=False)
    proposal.decision.lab = proposal.lab(lab_id)
    stated = {
        proposal.point(point, "values"): proposal.number(
            value, "values", "not negative", _at(point)
        )
        for point, value in (values or {}).items()
        if str(value).strip()
    }
    if source == "stated" and not stated:
        proposal.fault("State the uncertainty at one point at least.", "values")
    return proposal.append(
        source=proposal.choice(source, ("none", "stated", "range", "sd"), "source"),
        placement=proposal.choice(placement, ("labs", "reference", "en"), "placement"),
        values=stated,
        percent=percent,
    )


def assign_values(
    access: Access,
    *,
    measurand_id: UUID,
    values: Mapping[str, Mapping[str, str]],
    reason: str = "",
    scenario_id: UUID | None = None,
) -> Decision:
    """By point: "value", "U" and "k" for the method `assigned`.

    For z scores: "sigma_pt", which is a rule of `formats.sigma_pt`, "sigma_floor" and
    "sigma_ceiling".
    """
    proposal = for_measurand(access, Assign, scenario_id, measurand_id)
    proposal.reasons(reason, required=False)
    points: dict[str, dict[str, Any]] = {}
    for point, row in values.items():
        stated: dict[str, Any] = {}

        def number(name: str, sign: Any, point: str = point, row: Any = row) -> str:
            place = ", ".join(filter(None, (_at(point), name)))
            return proposal.number(row.get(name, ""), "values", sign, place)

        if row.get("value") or row.get("U"):
            value, U = number("value", "any"), number("U", "not negative")
            uncertainty = {"value": U, "k": number("k", "positive")}
            stated["assigned"] = {"value": value, "uncertainty": uncertainty}
        stated |= _sigma_pt(proposal, row, _at(point))
        if stated:
            points[proposal.point(point, "values")] = stated
    if not points:
        proposal.fault("State a value at one point at least.", "values")
    return proposal.append(points=points)


def _sigma_pt(proposal: Proposal, row: Mapping[str, str], at: str) -> dict[str, str]:
    stated = {}
    readers = {"sigma_pt": read_rule, "sigma_floor": read_size, "sigma_ceiling": read_size}
    for name, read in readers.items():
        try:
            if text := str(row.get(name) or "").strip():
                stated[name] = read(text)
            if stated.get(name) == "horwitz":
                mass_fraction(proposal.measurands[0].unit)
        except Refused as refusal:
            proposal.fault(str(refusal), "values", ", ".join(filter(None, (at, name))))
    if are_crossed(stated.get("sigma_floor"), stated.get("sigma_ceiling")):
        proposal.fault("The floor of σ_pt cannot lie above its ceiling.", "values", at)
    return stated


def for_measurand(
    access: Access, kind: type[Terms], scenario_id: UUID | None, measurand_id: UUID
) -> Proposal:
    proposal = Proposal(access, kind, scenario_id, measurand_id)
    if not measurand_id:
        raise Refused("Choose the artefact.", field="measurand_id")
    return proposal


def _at(point: str) -> str:
    return f"Point {point}" if point else ""
