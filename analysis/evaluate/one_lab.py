"""The outcome for one lab of an audit."""

from analysis.evaluate import evaluate
from analysis.formats.outcome import Outcome, PointOutcome
from analysis.formats.snapshot import Snapshot
from analysis.rules import RULES

_ABOUT_THE_CROWD = {"inconsistent", "few-for-consensus", "consensus-differs", "mostly-censored"}


def outcome_for(snapshot: Snapshot, lab: str, rules: int = RULES) -> Outcome:
    """Only this lab's rows, and no statistics of the one or two results that there are."""

    def own(point: PointOutcome) -> PointOutcome:
        found = point.assessment
        return PointOutcome(
            key=point.key,
            origin=point.origin,
            reference=point.reference,
            u_ts=point.u_ts,
            labs=tuple(row for row in point.labs if row.lab == lab),
            censored=tuple(row for row in point.censored if row.lab == lab),
            notes=tuple(
                note
                for note in point.notes
                if set(note.labs) <= {lab} and note.code not in _ABOUT_THE_CROWD
            ),
            assessment=found and found.but(summary=None, consensus=None, bandwidth=None),
        )

    return evaluate(snapshot, advice=False, pairs=False, rules=rules).with_points(own)
