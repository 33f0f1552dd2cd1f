"""Degrees of equivalence as the KCDB lists them: laboratory, d, and lower and upper U.

A round of a proficiency test adds each result, its score and its verdict.
"""

import csv
import json
from collections.abc import Iterator
from io import StringIO
from typing import Any

from analysis.display.rounds import Sample, labs_in
from analysis.display.series import SeriesView
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.snapshot import Point
from comparisons.phrases import printable
from comparisons.rounding import MINUS, fixed, places_of
from reports.content.edition import Edition

_WORDS = ("comparison", "artefact", "measurand", "point", "unit", "lab")
_NUMBERS = ("reference", "U_reference", "d", "U_lower", "U_upper")
_SCORES = ("result", "sigma_pt", "score_name", "score", "verdict", "censored")


def _ascii(number: str) -> str | None:
    return number.replace(MINUS, "-") or None


def _ends(row: LabOutcome) -> tuple[float | None, float | None]:
    if row.d is None or row.d_interval is None:
        return row.U_d, row.U_d
    return row.d - row.d_interval[0], row.d_interval[1] - row.d


def _labs(view: SeriesView, point: Point, outcome: PointOutcome) -> Iterator[dict[str, Any]]:
    for row in outcome.labs:
        if row.d is None:
            continue
        d, expanded = view.shown(point, row).equivalence
        ends, shown = _ends(row), [expanded, expanded]
        if row.d_interval and row.U_d:
            shown = [fixed(end or 0, places_of(row.U_d)) for end in ends]
        names = ("d", "U_lower", "U_upper")
        yield {
            "lab": view.labels[row.lab],
            **dict(zip(names, map(_ascii, (d, *shown)), strict=True)),
            "in_reference": row.included,
            "unrounded": dict(zip(names, (row.d, *ends), strict=True)),
        }


def _has_scores(edition: Edition) -> bool:
    return any(view.is_round and view.is_assessed for view in edition.views)


def _with_scores(sample: Sample) -> Iterator[dict[str, Any]]:
    view = sample.view
    listed = {lab["lab"]: lab for lab in _labs(view, sample.point, sample.outcome)}
    for lab in labs_in([sample]):
        row, censored, label = sample.rows.get(lab), sample.censored.get(lab), view.labels[lab]
        bare = {"lab": label, "d": None, "U_lower": None, "U_upper": None, "in_reference": False}
        found = listed.get(label, bare)
        if sample.outcome.verdict_by != "en":  # U(d) has no part in the verdict.
            found |= {"U_lower": None, "U_upper": None, "unrounded": {"d": row and row.d}}
        found.setdefault("unrounded", {})["score"] = row and sample.outcome.score_of(row)
        yield found | {
            "result": row and _ascii(view.shown(sample.point, row).reported[0]),
            "sigma_pt": _ascii(sample.shown.sigma_pt),
            "score_name": sample.outcome.verdict_by,
            "score": row and _ascii(sample.score(row)),
            "verdict": row and row.verdict,
            "censored": censored and censored.text,
        }


def _tables(edition: Edition) -> Iterator[dict[str, Any]]:
    has_scores = _has_scores(edition)
    for view in edition.views:
        for point, outcome in view.places:
            labs = _labs(view, point, outcome)
            labs = _with_scores(Sample(view, point, outcome)) if has_scores else labs
            value, expanded = map(_ascii, view.summary(outcome).reference)
            if view.has_items:  # Each lab has its own.
                value = expanded = None
            yield {
                "artefact": view.series.artefact,
                "measurand": view.series.measurand,
                "point": point.label,
                "unit": view.series.unit,
                "reference": value,
                "U_reference": expanded,
                "labs": list(labs),
            }


def kcdb_json(edition: Edition) -> bytes:
    content = {
        "format": 1,
        "comparison": edition.facts.identifier,
        "status": edition.facts.status,
        "tables": list(_tables(edition)),
    }
    return json.dumps(content, ensure_ascii=False, indent=1, allow_nan=False).encode()


def _inert(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def kcdb_csv(edition: Edition) -> bytes:
    out = StringIO()
    writer = csv.writer(out)
    by_en = any(view.series.method.verdict_by == "en" for view in edition.views)
    figures, more = _NUMBERS if by_en else _NUMBERS[:3], _SCORES * _has_scores(edition)
    writer.writerow((*_WORDS, *figures, "in_reference", *more))
    for table in _tables(edition):
        for lab in table["labs"]:
            row = {"comparison": edition.facts.identifier, **table, **lab}
            words = [_inert(row[name]) for name in _WORDS]
            numbers = [row[name] for name in figures]
            row["censored"] = _inert(row.get("censored") or "")
            included = "yes" if row["in_reference"] else "no"
            writer.writerow((*words, *numbers, included, *(row[name] for name in more)))
    return out.getvalue().encode("utf-8-sig")  # the mark lets Excel read names in any script
