"""Linking to a parent comparison. The parent's figures are copied, so the link stands alone."""

import re
from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from math import hypot
from typing import Any
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.decisions.settings import LinkToParent
from analysis.formats.outcome import EXCLUSION_TITLES, PointOutcome
from analysis.methods import LINKS
from analysis.models import Decision, Evaluation
from analysis.selectors import changes_since, latest_evaluation, outcome_of
from analysis.services.proposal import Proposal
from analysis.services.settings import for_measurand
from analysis.snapshots import measurands_of
from comparisons.errors import Hidden, Refused
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action, access_to
from comparisons.protocol.models import Measurand
from comparisons.tables import (
    Layout,
    Question,
    ResultRow,
    Source,
    Unsettled,
    point_key,
    read_results,
)
from comparisons.tables.questions import Answers

Points = dict[str, dict[str, Any]]
_TABLES = {"references": "Reference values", "results": "Results of the link laboratories"}


def link_to_comparison(
    access: Access,
    *,
    measurand_id: UUID,
    parent_measurand_id: UUID,
    lab_ids: Collection[UUID] = (),
    provisional: bool = False,
    method: str = "weighted-difference",
    correlation: float = 0.0,
    elsewhere: str = "none",
    scenario_id: UUID | None = None,
) -> Decision:
    """Link to the main evaluation of a comparison here whose results this person may see.

    The link labs are `lab_ids`, by default all whose acronym is in both. A parent that is not
    final needs `provisional`.
    """
    proposal = _proposal(access, scenario_id, measurand_id)
    source = one_of(Measurand.objects.select_related("artefact"), parent_measurand_id)
    parent_access = access_to(source.artefact.comparison_id, access.user)
    parent, field = parent_access.comparison, "parent_measurand_id"
    if not parent_access.can(Action.VIEW_RESULTS):
        raise Hidden
    if parent == access.comparison or parent.is_coded:
        raise Refused("The parent must be another comparison, published by name.", field=field)
    if parent.stage != Comparison.Stage.FINAL and not provisional:
        message = f"{parent} is not final. Its figures would be shown to this comparison’s staff."
        proposal.fault(message, "provisional")
    own = proposal.measurands[0]
    if _units(source) != _units(own):
        proposal.fault("Its results or set points are in other units than this artefact’s.", field)
    evaluation = latest_evaluation(parent)
    if evaluation is None or changes_since(evaluation):
        raise Refused(f"{parent} has no current evaluation. Evaluate it first.", field=field)
    snapshot = evaluation.snapshot
    if any(series.combination for series in snapshot.series):
        raise Refused(f"{parent} has differences from its pilot, which give no link.", field=field)
    if all(series.key != str(source.id) for series in snapshot.series):
        raise Refused(f"{parent} has no results on that artefact.", field=field)
    here = _by_acronym(proposal)
    wanted = {str(lab.id) for lab in map(proposal.lab, lab_ids) if lab}
    labs = {lab.key: here.get(lab.label.casefold(), "") for lab in snapshot.labs}
    labs = {old: new for old, new in labs.items() if new and (new in wanted or not wanted)}
    outcome = outcome_of(evaluation, pairs=False).series_by_key(str(source.id))
    series, points = snapshot.series_by_key(str(source.id)), {}
    offset_apart = series.link is not None and series.link.method == "weighted-difference"
    left_out: dict[tuple[str, str], list[str]] = {}
    for point in series.points:
        text, there = point_key(point.text), outcome.point(point.key)
        if text in proposal.points and (found := _from_outcome(there, labs, offset_apart)):
            points[text] = found
            for row in there.labs:
                if row.lab in labs and row.excluded:
                    left_out.setdefault((row.lab, row.excluded), []).append(point.label)
    notes = [
        f"{snapshot.labels[lab]} is not a link laboratory"
        + f" at {', '.join(where)}" * (len(where) < len(points))
        + f": in {parent} its result is {EXCLUSION_TITLES[kind]}."
        for (lab, kind), where in left_out.items()
    ]
    linking = {row["lab"] for point in points.values() for row in point["results"]}
    for acronym in sorted(str(proposal.lab(lab)) for lab in wanted - linking):
        message = f"{acronym} has no result in {parent} that counts at these points."
        proposal.fault(message, "lab_ids")
    if notes and not linking:
        raise Refused(*proposal.problems, *notes, "So no laboratory is left to link through.")
    name = parent.identifier + ("" if parent.stage == Comparison.Stage.FINAL else " (provisional)")
    origin = f"{source}, evaluation {evaluation.number} ({evaluation.sha256[:12]})"
    drifted = any(point.drift for point in outcome.points)
    asked = {field: str(source.id), "lab_ids": sorted(wanted), "provisional": provisional}
    about = {"origin": origin, "asked": asked, "notes": notes}
    return _append(proposal, name, points, method, correlation, elsewhere, drifted, **about)


def links_through_excluded_labs(comparison: Comparison) -> list[Measurand]:
    """Under the first rules a link also copied the results that its parent had excluded."""
    decisions = decisions_in_force(comparison)
    linked = [(d, LinkToParent.of(d)) for d in decisions if d.kind == LinkToParent.name]
    links = [decision for decision, terms in linked if terms.origin and not terms.asked]
    if not links:
        return []
    main = comparison.scenarios.get(is_main=True)
    return [
        measurand
        for measurand in measurands_of(comparison)
        if (link := Decided(decisions, main.id, measurand.id).latest(LinkToParent)) in links
        and _has_excluded_lab(link)
    ]


def _has_excluded_lab(link: Decision) -> bool:
    """False also where the parent is no longer in this installation."""
    terms = LinkToParent.of(link)
    origin = re.fullmatch(r"(.*), evaluation (\d+) \((\w+)\)", terms.origin, re.DOTALL)
    assert origin
    parent = Evaluation.objects.filter(number=origin[2], sha256__startswith=origin[3]).first()
    if parent is None:
        return False
    labs = link.comparison.participations.select_related("laboratory")
    here = {lab.laboratory.acronym.casefold(): str(lab.id) for lab in labs}
    copied = {(text, row.lab) for text, point in terms.points.items() for row in point.results}
    snapshot, outcome = parent.snapshot, outcome_of(parent, pairs=False)
    return any(
        (point_key(point.text), here.get(snapshot.labels[row.lab].casefold())) in copied
        for series in snapshot.series
        if f"{series.artefact}: {series.measurand}" == origin[1]
        for point in series.points
        for row in outcome.series_by_key(series.key).point(point.key).labs
        if row.excluded
    )


def _units(measurand: Measurand) -> list[str]:
    return [measurand.unit, *(axis["unit"] for axis in measurand.axes)]


def _from_outcome(
    point: PointOutcome, labs: dict[str, str], offset_apart: bool = False
) -> dict[str, Any] | None:
    """`offset_apart`: the parent is itself linked, and its u(y) leaves out that of its offset."""
    reference = point.reference
    if reference is None:
        return None
    results = []
    for row in point.labs:
        if row.lab in labs and not row.excluded and row.u_lab:
            # Where the parent's artefact drifted, take the result to the reference value's date.
            then = reference.value if row.reference_at_date is None else row.reference_at_date
            drift = then - reference.value
            results.append({"lab": labs[row.lab], **_standard(row.value - drift, row.u_lab)})
    u = hypot(reference.u, point.link.u_D or 0) if offset_apart and point.link else reference.u
    return {"reference": _standard(reference.value, u), "results": results}


def _standard(value: Decimal, u: float) -> dict[str, Any]:
    return {"value": str(value), "uncertainty": {"value": repr(u)}}


def link_to_published(
    access: Access,
    *,
    measurand_id: UUID,
    parent: str,
    references: Source,
    results: Source,
    method: str = "weighted-difference",
    correlation: float = 0.0,
    elsewhere: str = "none",
    scenario_id: UUID | None = None,
    answers: Answers | None = None,
) -> Decision:
    """Link to two tables from the parent's report, as text or as a file's bytes.

    `references` has the columns point, value, U and k; `results` also has lab. Where a table
    leaves doubt, this raises `Unsettled`; the key of each question begins with the table's name.
    """
    proposal = _proposal(access, scenario_id, measurand_id)
    parent = proposal.text(parent, "parent")
    if not parent:
        proposal.fault("Name the parent comparison.", "parent")
    notes: list[str] = []
    questions: list[Question] = []
    tables = {
        field: _read(proposal, source, field, answers or {}, notes, questions)
        for field, source in (("references", references), ("results", results))
    }
    if questions:
        raise Unsettled(questions, proposal.problems)
    points: Points = {
        point_key(row.point): {"reference": _stated(row), "results": []}
        for row in tables["references"]
    }
    have_references, here = bool(points), _by_acronym(proposal)
    for row in tables["results"]:
        if row.lab.casefold() not in here:
            notes.append(f"{row.lab} does not take part in this comparison, and was left out.")
        elif point_key(row.point) in points:
            lab = here[row.lab.casefold()]
            points[point_key(row.point)]["results"].append({"lab": lab, **_stated(row)})
        elif have_references:
            proposal.fault("The parent’s reference value is missing here.", "results", row.place)
    proposal.close()
    notes = list(dict.fromkeys(notes))
    return _append(proposal, parent, points, method, correlation, elsewhere, notes=notes)


def _read(
    proposal: Proposal,
    source: Source,
    field: str,
    answers: Answers,
    notes: list[str],
    questions: list[Question],
) -> list[ResultRow]:
    measurand, prefix = proposal.measurands[0], f"{field}:"
    own = {key.removeprefix(prefix): answers[key] for key in answers if key.startswith(prefix)}
    layout = Layout(
        needs_lab=field == "results",
        needs_point=bool(measurand.axes),
        unit=measurand.unit or "1",
        point_unit=measurand.axes[0]["unit"] if len(measurand.axes) == 1 else "",
        value_names=(measurand.name, "KCRV", "reference value"),
        labs=tuple(
            map(str, proposal.access.comparison.participations.select_related("laboratory"))
        ),
    )
    try:
        reading = read_results(source, layout, answers=own)
    except Refused as refusal:
        faults = refusal.problems
        if isinstance(refusal, Unsettled):
            faults = refusal.faults
            questions += [
                replace(each, key=prefix + each.key, text=f"{_TABLES[field]}: {each.text}")
                for each in refusal.questions
            ]
        for problem in faults:
            proposal.fault(problem.message, field, problem.place)
        return []
    notes += reading.notes
    rows, seen = [], set()
    for row in reading.rows:
        key = point_key(row.point), row.lab if layout.needs_lab else ""
        if key in seen:
            proposal.fault("A second row for this point: give one artefact only.", field, row.place)
        elif row.uncertainty.relative and measurand.relative_base == "reference":
            proposal.fault("Give the uncertainty in the unit of the result.", field, row.place)
        elif key[0] in proposal.points:
            rows.append(row)
        else:
            notes.append(f"The point {row.point} is not in this comparison, and was left out.")
        seen.add(key)
    return rows


def _stated(row: ResultRow) -> dict[str, Any]:
    given = row.uncertainty
    base = "result" if given.relative else None
    uncertainty = {"value": given.text, "k": given.k or None, "percent_of": base}
    return {"value": row.value, "uncertainty": uncertainty}


def _proposal(access: Access, scenario_id: UUID | None, measurand_id: UUID) -> Proposal:
    access.require(Action.VIEW_RESULTS)
    return for_measurand(access, LinkToParent, scenario_id, measurand_id)


def _by_acronym(proposal: Proposal) -> dict[str, str]:
    labs = proposal.access.comparison.participations.select_related("laboratory")
    return {lab.laboratory.acronym.casefold(): str(lab.id) for lab in labs}


def _append(
    proposal: Proposal,
    parent: str,
    points: Points,
    method: str,
    correlation: float,
    elsewhere: str,
    parent_drifted: bool = False,
    **about: Any,
) -> Decision:
    if not points:
        proposal.fault("The parent has no reference value at any of this artefact’s set points.")
    elif not any(point["results"] for point in points.values()):
        proposal.fault("No laboratory has results in both comparisons under the same acronym.")
    if not -1 < correlation < 1:
        proposal.fault("It must lie strictly between −1 and 1.", "correlation")
    link = {
        "parent": parent,
        "method": proposal.choice(method, LINKS, "method"),
        "correlation": correlation,
        "elsewhere": proposal.choice(elsewhere, ("none", "own"), "elsewhere"),
        "parent_drifted": parent_drifted,
    }
    return proposal.append(link=link, points=points, **about)
