"""The numbers of a joint form, arranged for the pages."""

from collections.abc import Sequence
from typing import Any

from comparisons.phrases import Words
from comparisons.submissions.display import cells_of, used_headings
from comparisons.submissions.joint.layout import JointLayout
from comparisons.submissions.layout import FormLayout
from comparisons.submissions.models import Result


def joint_table(joint: JointLayout, results: Sequence[Sequence[Result]]) -> dict[str, Any]:
    """For `submissions/joint_table.html`: a row for each measurand, in the form's order."""
    rows = [_cells(own, layout) for own, layout in zip(results, joint.layouts, strict=True)]
    headings = sorted(used_headings(rows), key=lambda heading: not heading.startswith("Result"))
    return {
        "headings": headings,
        "rows": [
            joint.blank_row(layout) | {"cells": [row.get(heading, "") for heading in headings]}
            for layout, row in zip(joint.layouts, rows, strict=True)
        ],
    }


def in_short(results: Sequence[Result], layout: FormLayout) -> str:
    return ", ".join(f"{name}: {text}" for name, text in _cells(results, layout).items() if text)


def _cells(results: Sequence[Result], layout: FormLayout) -> dict[str, str]:
    each = [cells_of(result, layout, with_units=False) for result in results]
    cells = {f"Result {row['Repeat'] or ''}".strip(): row.pop("Result") for row in each}
    for heading in used_headings(each):
        texts = [row.get(heading, "") for row in each]
        if heading != "Repeat":
            cells[heading] = (
                texts[0] if len(set(texts)) == 1 else Words("; ".join(t or "–" for t in texts))
            )
    return cells
