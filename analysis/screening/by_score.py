"""Screening where a score other than En decides, or results have no uncertainty."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

from analysis.display.assessment import ShownAssessment, censored_status
from analysis.display.numbers import with_u
from analysis.formats.assessment import CensoredRow
from analysis.formats.method import Method
from analysis.formats.outcome import PointOutcome
from analysis.formats.snapshot import Exclusion, Lab, Point, Result, Series, Snapshot
from analysis.screening.finding import AFTER_FAILURE, Finding

Reported = Sequence[tuple[UUID, UUID, Result | CensoredRow]]  # form, point and row


def needs_scores(series: Series, reported: Reported) -> bool:
    lacking = any(not isinstance(row, Result) or row.uncertainty is None for *_, row in reported)
    return not series.combination and (series.method.verdict_by != "en" or lacking)


def _robust(method: Method, point: Point) -> Method:
    """One gross slip must not move the value that all are compared with."""
    keeps = method.declared.is_robust or (
        method.name == "assigned" and (point.assigned or point.items)
    )
    kept = {"percent_limit", "sigma_floor", "sigma_ceiling"}
    return Method(
        name=method.name if keeps else "algorithm-a",
        verdict_by="z-or-z-prime" if method.verdict_by == "en" else method.verdict_by,
        sigma_pt=method.sigma_pt or "robust",
        **method.model_dump(include=kept),
    )


def scored_forms(
    series: Series, reported: Reported, failures: tuple[Exclusion, ...]
) -> Iterator[tuple[UUID, Finding]]:
    """Each form's findings. `series` has the settings of the main scenario."""
    from analysis.evaluate import evaluate  # SciPy

    first: dict[str, int] = {}
    for *_, row in reported:
        first[row.lab] = min(row.run, first.get(row.lab, row.run))
    forms, rows = {}, defaultdict[str, list[Any]](list)
    for form_id, point_id, row in reported:
        # A later run is scored too, so it takes the place of a lab that is left out.
        key = row.lab if row.run == first[row.lab] else str(form_id)
        forms[key] = form_id
        rows[str(point_id)].append(row.but(lab=key, run=1))
    labs = tuple(Lab(key=key, label="A form") for key in forms)
    later = (Exclusion(kind="pilot", reason="", lab=key) for key in forms if key not in first)
    bare = Series(
        key="",
        exclusions=(*failures, *later),
        **{name: getattr(series, name) for name in ("unit", "is_error", "formulas", "period")},
    )
    for point in series.points:
        if own := rows.get(point.key):
            point = point.but(
                results=tuple(row for row in own if isinstance(row, Result)),
                censored=tuple(row for row in own if isinstance(row, CensoredRow)),
            )
            alone = bare.but(points=(point,), method=_robust(series.method, point))
            snapshot = Snapshot(labs=labs, series=(alone,), software="")
            (outcome,) = evaluate(snapshot, advice=False, pairs=False).series[0].points
            for key, finding in _findings(point, outcome, snapshot.labels).items():
                yield forms[key], finding


def _findings(point: Point, outcome: PointOutcome, labels: Mapping[str, str]) -> dict[str, Finding]:
    at, shown = UUID(point.key), ShownAssessment.of(outcome)
    assert shown
    why = {lab: note.worded(labels) for note in reversed(outcome.notes) for lab in note.labs}
    causes = (n for n in outcome.notes if not outcome.reference or n.code == "no-sigma-pt")
    cause = next((note.text.replace("{labs}: ", "") for note in causes), "")
    found = {
        row.lab: Finding(at, Decimal(row.value), remark=why.get(row.lab, ""))
        for row in point.results
    }
    for row in outcome.labs:
        remark = (cause or why.get(row.lab, "")) * (row.score is None)
        if row.u_flag:
            remark = f"Its uncertainty may be too {'small' if row.u_flag == 'low' else 'large'}."
        found[row.lab] = Finding(
            at,
            row.item.result if row.item else row.value,
            row.u_lab or 0.0,
            remark=AFTER_FAILURE if row.excluded == "invalid" else remark,
            symbol=shown.symbol,
            score=row.score,
            score_text=shown.score(row),
            misses=row.verdict in ("warning", "fail"),
            d_text=with_u(row.d, outcome.resolution)[0],
        )
    for each in outcome.censored:
        found[each.lab] = Finding(
            at,
            each.limit or Decimal(0),
            remark=f"It is {censored_status(each)}.",
            symbol=shown.symbol,
            misses=each.is_contradicted,
            typed=each.text,
        )
    return found
