"""What the page of a point adds for a proficiency test."""

from typing import Any

from analysis.display.assessment import ShownAssessment
from analysis.display.item_checks import findings_on_items
from analysis.display.numbers import decimals, size
from analysis.formats.outcome import PointOutcome
from analysis.workbench.bench import Bench


def assessed_parts(bench: Bench, outcome: PointOutcome) -> dict[str, Any] | None:
    shown = ShownAssessment.of(outcome)
    if shown is None:
        return None
    groups = list(map(shown.group, shown.found.groups))
    filled = {heading for group in groups for heading, text in group.items() if text}
    cells = {cell.lab: cell for cell in outcome.precision.cells} if outcome.precision else {}
    censored = {each.lab: each for each in outcome.censored}
    return {
        "symbol": shown.symbol,
        "sentences": list(shown.sentences()),
        "censored": [(bench.labels[lab], censored[lab]) for lab in bench.in_order(censored)],
        "groups": [{k: text for k, text in group.items() if k in filled} for group in groups],
        "study": list(findings_on_items(shown.found.items)) if shown.found.items else [],
        "precision": list(shown.precision(bench.labels)),
        "cells": [
            (bench.labels[c.lab], (str(c.n), size(c.s), decimals(c.h), decimals(c.k)))
            for c in map(cells.__getitem__, bench.in_order(cells))
        ],
    }
