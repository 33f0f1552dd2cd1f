"""The grid of labs by points. Built here, as a template is too slow for 5,000 cells."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from analysis.display.numbers import score
from analysis.workbench.bench import Bench

MARKS = {"warning": "!", "fail": "×", "inconclusive": "?"}
Verdicts = Mapping[str, Sequence[Any]]  # by lab: its score, verdict and kind of exclusion
Limits = tuple[float, ...]


def grid_rows(bench: Bench, columns: Sequence[Verdicts], limits: Sequence[Limits]) -> SafeString:
    """`limits` has those of each column's score."""
    rows = []
    for lab in bench.in_order({lab for column in columns for lab in column}):
        cells = "".join(_cell(c.get(lab), own) for c, own in zip(columns, limits, strict=True))
        rows.append(f'<tr><th scope="row">{escape(bench.labels[lab])}</th>{cells}</tr>')
    return mark_safe("".join(rows))


def _cell(result: Sequence[Any] | None, limits: Limits) -> str:
    if result is None:
        return "<td></td>"
    En, verdict, excluded = result
    if En is None:
        return f'<td class="quiet">{excluded if excluded in ("invalid", "censored") else "–"}</td>'
    text = score(En, limits)
    text = f"<i>[{text}]</i>" if excluded else text
    if verdict in MARKS:
        text += f'<b aria-hidden="true">{MARKS[verdict]}</b><span class="unseen"> {verdict}</span>'
    return f'<td class="{escape(verdict)}">{text}</td>'
