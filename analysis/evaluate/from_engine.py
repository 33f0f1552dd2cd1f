"""Puts the engine's answer in the outcome's terms: labs for positions, and all digits restored."""

import datetime
from collections.abc import Iterable, Mapping
from decimal import Decimal

from analysis import engine
from analysis.evaluate.entries import standard
from analysis.evaluate.findings import claim_check, stability_of
from analysis.evaluate.items import evaluated_value
from analysis.evaluate.to_engine import Calculation
from analysis.formats.decimals import EXACT, restored
from analysis.formats.outcome import (
    Consistency,
    Drift,
    ExclusionKind,
    LabOutcome,
    LinkLab,
    LinkOutcome,
    Note,
    Pair,
    PointOutcome,
    Reference,
    Round,
    Scores,
    Subset,
)
from analysis.formats.snapshot import Point, Series


def point_outcome(
    calculation: Calculation,
    answer: engine.Evaluation,
    series: Series,
    point: Point,
    order: Mapping[str, int],
) -> PointOutcome:
    """One series' part of an answer. `order` gives each lab's place in tables."""
    rows, origin = calculation.rows, calculation.origin

    def labs(positions: Iterable[int]) -> tuple[str, ...]:
        return tuple(sorted({rows[i].entry.lab for i in positions}, key=order.__getitem__))

    own = [i for i, row in enumerate(rows) if row.series is series and row.counts]
    own.sort(key=lambda i: order[rows[i].entry.lab])
    notes = [calculation.obstacle] if calculation.obstacle else []
    for note in answer.notes:
        concerned = labs(note.results)
        text = f"{{labs}}: {note.text}" if concerned else note.text
        notes.append(Note(code=note.code, text=text, labs=concerned))
    loop = next((fit for fit in answer.loops if fit.loop in ("", series.key)), None)
    reference = _reference(answer, loop, origin)
    if reference is None and answer.reference:
        notes.insert(0, Note(code="empty-loop", text="This loop has no result to fit here."))
    pairs, across = _pairs(calculation, answer, own, order)
    return PointOutcome(
        key=point.key,
        origin=origin,
        reference=reference,
        consistency=_consistency(answer.consistency) if answer.consistency else None,
        tau=answer.reference.tau if answer.reference else None,
        robust_sd=answer.reference.s if answer.reference else None,
        cutoff=answer.reference.cutoff if answer.reference else None,
        u_ts=(
            max((answer.equivalences[i].u_ts for i in own), default=0) or None
            if len(calculation.places) > 1
            else answer.u_ts
        ),
        labs=tuple(_lab(calculation, answer, i) for i in own),
        pairs=pairs,
        pairs_across_loops=across,
        rounds=tuple(
            Round(
                labs=labs(this.members),
                value=restored(this.value, origin),
                u=this.u,
                consistency=_consistency(this.consistency),
                removed=labs(_removed(this, following)),
            )
            for this, following in zip(answer.rounds, (*answer.rounds[1:], None), strict=False)
        ),
        subsets=tuple(
            Subset(labs=labs(subset.members), chi2=subset.consistency.chi2)
            for subset in answer.subsets
        ),
        stability=stability_of(calculation, series),
        drift=_drift(loop),
        link=_link(calculation, answer, point, order),
        notes=(*notes, *calculation.notes[series.key]),
    )


def _removed(this: engine.Round, following: engine.Round | None) -> set[int]:
    return set(this.members) - set(following.members) if following else set()


def _consistency(test: engine.Consistency) -> Consistency:
    return Consistency(
        chi2=test.chi2, dof=test.dof, p=test.p, consistent=test.consistent, critical=test.critical
    )


def _reference(
    answer: engine.Evaluation, loop: engine.LoopFit | None, origin: Decimal
) -> Reference | None:
    given = answer.reference
    if given is None or (answer.loops and loop is None):
        return None
    if loop and loop is not answer.loops[0]:
        return Reference(value=restored(loop.value, origin), u=loop.u, U=2 * loop.u)
    ends = given.interval
    return Reference(
        value=restored(given.value, origin),
        u=given.u,
        U=given.U,
        interval=(restored(ends[0], origin), restored(ends[1], origin)) if ends else None,
        numerical_error=given.numerical_error,
        trials=given.trials,
    )


def _drift(loop: engine.LoopFit | None) -> Drift | None:
    if loop is None or loop.time is None or loop.slope is None or loop.u_slope is None:
        return None
    day = int(loop.time)
    return Drift(
        epoch=datetime.date.fromordinal(day),
        epoch_fraction=loop.time - day,
        slope_per_day=loop.slope,
        u_slope_per_day=loop.u_slope,
    )


def _lab(calculation: Calculation, answer: engine.Evaluation, position: int) -> LabOutcome:
    entry, given = calculation.rows[position].entry, answer.equivalences[position]
    excluded: ExclusionKind | None = "test" if given.status == "outlier" else entry.excluded
    scores = given.scores
    return LabOutcome(
        lab=entry.lab,
        value=evaluated_value(entry),
        as_reported=entry.as_reported and not entry.item,
        item=entry.item,
        u_lab=entry.u or None,
        U_lab=entry.U or None,
        u=given.u,
        date=entry.date,
        reference_reading=entry.reference_reading,
        included=given.included,
        excluded=excluded,
        reason=entry.reason,
        weight=given.weight,
        chi2_term=given.chi2_term,
        reference_at_date=(
            restored(given.reference, calculation.origin)
            if calculation.options.drift and given.reference is not None
            else None
        ),
        d=given.d,
        u_d=given.u_d,
        U_d=given.U_d,
        U_En=None if given.U_score == given.U_d else given.U_score,
        d_interval=given.interval,
        U_d_with_tau=given.U_d_with_tau,
        U_d_without_tau=given.U_d_without_tau,
        En=given.En,
        verdict=given.verdict,
        inconclusive_measure=given.probability if given.ratio is None else given.ratio,
        scores=Scores.model_validate(scores, from_attributes=True) if scores else None,
        claim=claim_check(calculation, answer, position),
        reported=None
        if entry.correction is None
        else EXACT.subtract(entry.value, entry.correction),
        correction=entry.correction,
        u_correction=entry.u_correction,
        u_ts=given.u_ts if calculation.rows[position].series.combination else None,
        artefacts=entry.artefacts,
        notes=entry.notes,
    )


def _pairs(
    calculation: Calculation, answer: engine.Evaluation, own: list[int], order: Mapping[str, int]
) -> tuple[tuple[Pair, ...], tuple[Pair, ...]]:
    """Pairs within a series, and pairs with labs that measured only in another loop."""
    results, here = calculation.point.results, set(own)
    labs_here = {results[i].lab for i in own}
    places = [order[result.lab] for result in results]
    within, across = {}, {}
    for given in answer.pairs:
        i, j, d, En = given.first, given.second, given.d, given.En
        if places[i] > places[j]:
            i, j, d, En = j, i, 0.0 - d, En and -En
        first, second = results[i], results[j]
        traceable = first.traceable_to == second.lab or second.traceable_to == first.lab
        pair = Pair((first.lab, second.lab), d, given.U_d, En, given.verdict, traceable)
        place = places[i] * len(order) + places[j]
        if i in here and j in here:
            within[place] = pair
        elif (i in here and second.lab not in labs_here) or (
            j in here and first.lab not in labs_here
        ):
            across[place] = pair
    return tuple(within[n] for n in sorted(within)), tuple(across[n] for n in sorted(across))


def _link(
    calculation: Calculation, answer: engine.Evaluation, point: Point, order: Mapping[str, int]
) -> LinkOutcome | None:
    fit, parent = answer.link, point.parent
    if fit is None or parent is None:
        return None
    earlier = {result.lab: result for result in parent.results}
    labs = []
    for position, difference, weight in zip(fit.members, fit.differences, fit.weights, strict=True):
        result = earlier[calculation.rows[position].entry.lab]
        value = Decimal(result.value)
        labs.append(
            LinkLab(
                lab=result.lab,
                parent_value=value,
                parent_u=standard(result.uncertainty, value),
                difference=difference,
                weight=weight,
            )
        )
    value = Decimal(parent.reference.value)
    return LinkOutcome(
        D=fit.D,
        u_D=fit.u_D,
        parent_value=value,
        parent_u=standard(parent.reference.uncertainty, value),
        labs=tuple(sorted(labs, key=lambda lab: order[lab.lab])),
        agreement=_consistency(fit.consistency) if fit.consistency else None,
    )
