"""What today's rules change in an evaluation that was made by earlier ones."""

from analysis.evaluate import evaluate
from analysis.formats.differences import Difference, differences, places_in
from analysis.formats.outcome import Note, Outcome, PointOutcome
from analysis.formats.snapshot import Snapshot

_FEW_TRIALS = 2000


def corrected(earlier: Outcome, today: Outcome, snapshot: Snapshot) -> list[Difference]:
    """The figures and findings that differ, and the notes that are new."""
    found = differences(earlier.with_points(_bare), today.with_points(_bare), snapshot)
    places, labels = places_in(snapshot), snapshot.labels
    for series, old_series in zip(today.series, earlier.series, strict=True):
        for point, old in zip(series.points, old_series.points, strict=True):
            known = {(note.code, note.labs) for note in _notes(old)}
            found += [
                Difference(places[series.key, point.key], "note", None, note.worded(labels))
                for note in _notes(point)
                if (note.code, note.labs) not in known
            ]
    return found


def _bare(point: PointOutcome) -> PointOutcome:
    """Without notes, and without the test that the first rules did not store."""
    return point.but(
        notes=(),
        labs=tuple(row.but(notes=()) for row in point.labs),
        stability=point.stability and point.stability.but(agreement=None),
    )


def _notes(point: PointOutcome) -> list[Note]:
    own = (
        note.but(text=f"{{labs}}: {note.text}", labs=(row.lab,))
        for row in point.labs
        for note in row.notes
    )
    return [*point.notes, *own]


def places_corrected(snapshot: Snapshot, rules: int) -> list[str]:
    """The points at which a report would print something else today.

    A page waits for this, so both sides are evaluated with few trials and without pairs.
    """
    series = (s.but(method=s.method.but(trials=_FEW_TRIALS)) for s in snapshot.series)
    quick = snapshot.but(series=tuple(series))
    earlier = evaluate(quick, advice=False, pairs=False, rules=rules).with_points(_printed)
    today = evaluate(quick, advice=False, pairs=False).with_points(_printed)
    return list(dict.fromkeys(each.place for each in corrected(earlier, today, snapshot)))


def _printed(point: PointOutcome) -> PointOutcome:
    """Reports print the further scores only beside a z score, and no slope of the runs."""
    rows = (r if r.scores and r.scores.z is not None else r.but(scores=None) for r in point.labs)
    stability = point.stability and point.stability.but(slope_per_day=None, u_slope_per_day=None)
    return point.but(labs=tuple(rows), stability=stability)
