"""What `pilotlab evaluate --json` prints. Scripts rely on it: add keys, never rename them."""

import json
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from analysis.formats.outcome import LabOutcome, Outcome, PointOutcome
from analysis.formats.snapshot import Point, Series, Snapshot

_POINT_PARTS = {"tau", "robust_sd", "cutoff", "u_ts", "stability", "drift", "link", "advice"}


def as_json(snapshot: Snapshot, outcome: Outcome, notes: Sequence[str]) -> str:
    method = snapshot.series[0].method
    points = [
        _point(series, point, result, snapshot.labels)
        for series, results in zip(snapshot.series, outcome.series, strict=True)
        for point, result in zip(series.points, results.points, strict=True)
    ]
    head = {
        "format": 1,
        "software": outcome.software,
        "rules": outcome.rules,
        "method": method.name,
        "exclusion": method.exclusion,
        "seed": snapshot.seed,
        "sha256": snapshot.digest(),
        "notes": notes,
    }
    return _encoded(head)[:-1] + ',\n "points": [\n  ' + ",\n  ".join(map(_encoded, points)) + "]}"


def _point(
    series: Series, point: Point, result: PointOutcome, labels: dict[str, str]
) -> dict[str, Any]:
    test = result.consistency
    notes = [note.worded(labels) for note in result.notes]
    pairs = result.model_dump(include={"pairs", "pairs_across_loops"})
    return {
        "artefact": series.artefact or None,
        "measurand": series.measurand or None,
        "point": point.key or None,
        "unit": series.unit or None,
        "reference": result.reference and result.reference.model_dump(),
        **{name: test and getattr(test, name) for name in ("chi2", "dof", "p", "consistent")},
        **result.model_dump(include=_POINT_PARTS),
        "note": " ".join(notes) or None,
        "labs": [_lab(row, labels) for row in result.labs],
        **result.model_dump(include={"rounds", "subsets"}),
        "pairs": [*pairs["pairs"], *pairs["pairs_across_loops"]] or None,
    }


def _lab(row: LabOutcome, labels: dict[str, str]) -> dict[str, Any]:
    note = " ".join(note.worded(labels) for note in row.notes)
    return row.model_dump(exclude={"notes", "claim", "reason"}) | {"note": note or None}


def _encoded(node: Any) -> str:
    """JSON in which a decimal is a number with all its digits; a float would lose some."""
    if node is None:
        return "null"
    if isinstance(node, dict):
        return "{" + ", ".join(f'"{key}": {_encoded(value)}' for key, value in node.items()) + "}"
    if isinstance(node, list | tuple):
        return "[" + ", ".join(map(_encoded, node)) + "]"
    if isinstance(node, Decimal | float):
        return str(node)
    return json.dumps(node, default=str)
