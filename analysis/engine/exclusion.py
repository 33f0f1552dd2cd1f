"""The two rules that exclude results until the chi-squared test passes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from .consistency import Trial
from .inputs import Options
from .outputs import Note, Round
from .sample import Indices, NoReference, Sample
from .subsets import largest_subsets

Test = Callable[[Indices], Trial | None]

MAX_LISTED = 50
MAX_ENUMERATED = 5000
# Chi-squared values as close as this are equal: rounding must not decide between them.
TIE = 1e-6


@dataclass(slots=True)
class Exclusion:
    kept: Trial | None
    """None if the rule finds no consistent set; the first note then says why."""
    rounds: tuple[Round, ...]
    subsets: tuple[Round, ...]
    notes: list[Note] = field(default_factory=list)


def _attempt(test: Test, rows: Indices) -> Trial | None:
    try:
        return test(rows)
    except NoReference:  # too little is left of a loop to fit it
        return None


def _sequential(sample: Sample, everything: Trial, test: Test, record: bool) -> Exclusion:
    rounds: list[Round] = []
    trial, notes = everything, []
    while not trial.consistency.consistent:
        worst = trial.rows[trial.terms >= trial.terms.max() * (1 - TIE)]
        rest = _attempt(test, trial.rows[trial.rows != worst[0]])
        if rest is None:
            return Exclusion(None, (*rounds, trial.as_round(sample)), ())
        if record and len(worst) > 1:
            text = (
                f"In round {len(rounds) + 1} these results had the same chi-squared term. "
                "The one with the lowest value was dropped."
            )
            notes.append(Note("tied-terms", text, sample.positions(worst)))
        if record:
            rounds.append(trial.as_round(sample, dropped=int(worst[0])))
        trial = rest
    return Exclusion(trial, (*rounds, trial.as_round(sample)), (), notes)


def _enumerate(rows: Indices, test: Test) -> list[Trial] | None:
    """For covariances, drift or loops, which no ranking covers. None if there are too many."""
    tried = 0
    for size in range(len(rows) - 1, 1, -1):
        tried += math.comb(len(rows), size)
        if tried > MAX_ENUMERATED:
            return None
        trials = (_attempt(test, np.array(subset)) for subset in combinations(rows, size))
        if found := [trial for trial in trials if trial and trial.consistency.consistent]:
            return found
    return []


def _largest(sample: Sample, rows: Indices, test: Test, options: Options) -> list[Trial] | None:
    """The largest consistent subsets, the chosen one first."""
    one_loop = len({result.loop for result in sample.results}) == 1
    adjusted = options.method == "cutoff" and options.cutoff_before_u_ts
    if sample.covariance is None and one_loop and not options.drift and not adjusted:
        subsets = largest_subsets(sample.x[rows], sample.u[rows], options.alpha, MAX_LISTED + 1)
        trials = (test(rows[list(subset)]) for subset in subsets)
        found = [trial for trial in trials if trial and trial.consistency.consistent]
    elif (enumerated := _enumerate(rows, test)) is not None:
        found = enumerated
    else:
        return None
    level = min((trial.consistency.chi2 for trial in found), default=0) * (1 + TIE) + 1e-12
    return sorted(found, key=lambda t: (max(t.consistency.chi2, level), t.rows.tolist()))


def _ties_note(largest: list[Trial]) -> Note:
    count = f"More than {MAX_LISTED}" if len(largest) > MAX_LISTED else str(len(largest))
    best, second = (trial.consistency.chi2 for trial in largest[:2])
    choice = "The one with the smallest chi-squared was taken."
    if second <= best * (1 + TIE) + 1e-12:
        choice = "The best have the same chi-squared; the one with the lowest values was taken."
    return Note(
        "tied-subsets",
        f"{count} subsets of {len(largest[0].rows)} results are consistent. {choice}",
    )


def exclude(sample: Sample, everything: Trial, test: Test, options: Options) -> Exclusion:
    """Apply the rule of the options. The other rule is run too, to say where they differ."""
    first = everything.as_round(sample)
    if everything.consistency.consistent:
        return Exclusion(everything, (first,), (first,))
    sequential = _sequential(sample, everything, test, record=options.exclusion == "sequential")
    largest = _largest(sample, everything.rows, test, options)
    outcome = sequential
    if options.exclusion == "lcs":
        outcome = Exclusion(None, (first,), ())
        if largest:
            outcome = Exclusion(largest[0], (first, largest[0].as_round(sample)), ())
            outcome.notes += [_ties_note(largest)] if len(largest) > 1 else []
    outcome.subsets = tuple(trial.as_round(sample) for trial in (largest or [])[:MAX_LISTED])

    if outcome.kept is None:
        code, text = "no-consistent-subset", "No subset of the results is consistent."
        if len(everything.rows) == 2:
            text = "The two results disagree, and no test can decide which of them is right."
        elif largest is None and options.exclusion == "lcs":
            code = "too-many-subsets"
            text = (
                "With covariances, drift, loops or a cut-off every subset must be tried, and here "
                f"there are more than {MAX_ENUMERATED:,}. Use sequential exclusion, or exclude "
                "by hand."
            )
        elif largest != []:
            text = "Sequential exclusion ran out of results before the test passed."
        outcome.notes.insert(0, Note(code, text))
    if largest:
        kept = sequential.kept.rows if sequential.kept else everything.rows[:0]
        if len(differing := np.setxor1d(kept, largest[0].rows, assume_unique=True)):
            text = (
                f"The rules differ over these results: sequential exclusion keeps {len(kept)} of "
                f"{len(everything.rows)}, and the largest consistent subset {len(largest[0].rows)}."
            )
            outcome.notes.append(Note("rules-differ", text, sample.positions(differing)))
    return outcome
