"""The pairs of labs at one point, where its evaluation has not stored them."""

from dataclasses import replace

from analysis.engine.validation import MIN_TRIALS
from analysis.evaluate.from_engine import point_outcome
from analysis.evaluate.to_engine import calculations
from analysis.formats.method import MOST_LABS_WITH_PAIRS
from analysis.formats.outcome import Note, PointOutcome
from analysis.formats.snapshot import Snapshot

_TOO_MANY = Note(
    code="too-many-pairs",
    text=f"With more than {MOST_LABS_WITH_PAIRS} laboratories, only “pilotlab evaluate --pairs” "
    "computes the degrees of equivalence between them.",
)


def with_pairs(stored: PointOutcome, snapshot: Snapshot, series: str, rules: int) -> PointOutcome:
    if stored.pairs or stored.pairs_across_loops:
        return stored
    if len(stored.labs) > MOST_LABS_WITH_PAIRS:
        return stored.but(notes=(*stored.notes, _TOO_MANY))
    (calculation,) = calculations(snapshot, rules, only=(series, stored.key))
    # No pair depends on a simulation.
    calculation.options = replace(calculation.options, pairwise=True, trials=MIN_TRIALS)
    place = next(place for place in calculation.places if place[0].key == series)
    order = {lab.key: position for position, lab in enumerate(snapshot.labs)}
    fresh = point_outcome(calculation, calculation.run(), *place, order)
    return stored.but(pairs=fresh.pairs, pairs_across_loops=fresh.pairs_across_loops)
