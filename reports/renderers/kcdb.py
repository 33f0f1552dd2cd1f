"""Degrees of equivalence as the KCDB lists them: laboratory, d, and lower and upper U."""

import csv
import json
from collections.abc import Iterator
from io import StringIO
from typing import Any

from analysis.display.series import SeriesView
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.snapshot import Point
from comparisons.phrases import printable
from comparisons.rounding import MINUS, fixed, places_of
from reports.content.edition import Edition

_WORDS = ("comparison", "artefact", "measurand", "point", "unit", "lab")
_NUMBERS = ("reference", "U_reference", "d", "U_lower", "U_upper")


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


def _tables(edition: Edition) -> Iterator[dict[str, Any]]:
    for view in edition.views:
        for point, outcome in view.places:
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
                "labs": list(_labs(view, point, outcome)),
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
    writer.writerow((*_WORDS, *_NUMBERS, "in_reference"))
    for table in _tables(edition):
        for lab in table["labs"]:
            row = {"comparison": edition.facts.identifier, **table, **lab}
            words = [_inert(row[name]) for name in _WORDS]
            numbers = [row[name] for name in _NUMBERS]
            writer.writerow((*words, *numbers, "yes" if row["in_reference"] else "no"))
    return out.getvalue().encode("utf-8-sig")  # the mark lets Excel read names in any script
