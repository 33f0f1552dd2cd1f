"""A point's outcome in the four parts that the database holds."""

from typing import Any

from analysis.formats.outcome import Pair, PointOutcome

_BY_LAB = {"labs", "rounds", "subsets", "censored", "precision"}
_PAIRS = ("pairs", "pairs_across_loops")


def split(point: PointOutcome) -> dict[str, Any]:
    # Pairs grow with the square of the labs, so they are rows that name each lab by a number.
    labs = sorted({lab for name in _PAIRS for pair in getattr(point, name) for lab in pair.labs})
    number = {lab: n for n, lab in enumerate(labs)}
    pairs = {
        name: [
            [number[p.labs[0]], number[p.labs[1]], p.d, p.U, p.En, p.verdict, p.traceable]
            for p in getattr(point, name)
        ]
        for name in _PAIRS
    }
    return {
        "summary": point.model_dump(mode="json", exclude={*_BY_LAB, *_PAIRS}),
        "verdicts": {row.lab: [None, None, "censored"] for row in point.censored}
        | {row.lab: [point.score_of(row), row.verdict, row.excluded] for row in point.labs},
        "labs": point.model_dump(mode="json", include=_BY_LAB, exclude_defaults=True),
        "pairs": {"labs": labs, **pairs},
    }


def joined(
    summary: dict[str, Any], labs: dict[str, Any] | None = None, pairs: dict[str, Any] | None = None
) -> PointOutcome:
    point = PointOutcome.model_validate({**summary, **(labs or {})})
    if not pairs:
        return point
    keys = pairs["labs"]
    return point.but(
        **{
            name: tuple(
                Pair(labs=(keys[i], keys[j]), d=d, U=U, En=En, verdict=verdict, traceable=traceable)
                for i, j, d, U, En, verdict, traceable in pairs[name]
            )
            for name in _PAIRS
        }
    )
