"""What `pilotlab evaluate --json` prints. Scripts rely on it: add keys, never rename them."""

import json
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from analysis.display.assessment import censored_status
from analysis.formats.assessment import Assessment
from analysis.formats.outcome import LabOutcome, Outcome, PointOutcome, Scores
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
    return encoded(head)[:-1] + ',\n "points": [\n  ' + ",\n  ".join(map(encoded, points)) + "]}"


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
        "reference": None if point.items else result.reference and result.reference.model_dump(),
        "u_assigned_common": point.items and Decimal(point.items.u_common),
        **{name: test and getattr(test, name) for name in ("chi2", "dof", "p", "consistent")},
        **result.model_dump(include=_POINT_PARTS),
        "note": " ".join(notes) or None,
        **_assessment(point, result),
        "labs": _labs(result, labels),
        **result.model_dump(include={"rounds", "subsets"}),
        "pairs": [*pairs["pairs"], *pairs["pairs_across_loops"]] or None,
    }


def _assessment(point: Point, result: PointOutcome) -> dict[str, Any]:
    stated = float(point.sigma_pt) if point.sigma_pt and not result.assessment else None
    found = result.assessment or Assessment(verdict_by="en", sigma_pt=stated or result.robust_sd)
    precision = None
    if given := result.precision:
        precision = given.model_dump(exclude={"cells"}) | {
            name: {cell.lab: getattr(cell, name) for cell in given.cells} for name in "nshk"
        }
    return found.model_dump(exclude={"items"}) | {"precision": precision}


def _labs(result: PointOutcome, labels: dict[str, str]) -> list[dict[str, Any]]:
    plain = {"censored": None, "reported_as": None, "value_used": None, "limit_flag": None}
    rows = {
        row.lab: _lab(row, labels) | plain | {"score": result.score_of(row)} for row in result.labs
    }
    for each in result.censored:
        unscored = LabOutcome(lab=each.lab, value=Decimal(0), included=False, group=each.group)
        row = rows.get(each.lab) or _lab(unscored, labels) | {"scores": Scores().model_dump()}
        note = f"{row['note'] or ''} It is {censored_status(each)}.".strip()
        rows[each.lab] = row | {
            "value": each.limit,
            "censored": each.side,
            "reported_as": each.text,
            "value_used": each.value_used,
            "limit_flag": each.is_contradicted,
            "note": note,
        }
    return [rows[lab] for lab in labels if lab in rows]


def _lab(row: LabOutcome, labels: dict[str, str]) -> dict[str, Any]:
    note = " ".join(note.worded(labels) for note in row.notes)
    item = row.item
    return row.model_dump(exclude={"notes", "claim", "reason"}) | {
        "value": item.result if item else row.value,
        "item": (item and item.number) or None,
        "assigned": item and item.value,
        "u_assigned": item and item.u,
        "note": note or None,
    }


_key = lru_cache(maxsize=1024)(json.dumps)


def encoded(node: Any) -> str:
    """JSON in which a decimal is a number with all its digits; a float would lose some."""
    if node is None:
        return "null"
    if isinstance(node, dict):
        return (
            "{" + ", ".join(f"{_key(key)}: {encoded(value)}" for key, value in node.items()) + "}"
        )
    if isinstance(node, list | tuple):
        return "[" + ", ".join(map(encoded, node)) + "]"
    if isinstance(node, Decimal | float):
        return str(node)
    return json.dumps(node, default=str)
