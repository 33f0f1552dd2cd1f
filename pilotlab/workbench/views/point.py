"""One point: its plots, weights, rounds of exclusion, link and pairs."""

from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis.formats.method import METHOD_TITLES
from analysis.formats.outcome import LabOutcome, PointOutcome
from analysis.formats.shown import shown_En, shown_p, shown_result
from analysis.formats.snapshot import Series
from analysis.formats.submultiples import Submultiple, submultiple
from comparisons.errors import Hidden
from comparisons.policy import Access, Action
from comparisons.rounding import fixed, places_of, significant, with_uncertainty
from comparisons.tables.numbers import point_key
from comparisons.web import comparison_view
from pilotlab.workbench.bench import Bench
from pilotlab.workbench.grid import MARKS
from pilotlab.workbench.plots import plots_of
from pilotlab.workbench.views.results import reference_row

MOST_LABS_IN_A_MATRIX = 15


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def point(request: HttpRequest, access: Access, measurand_id: UUID, point_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    series = bench.series(measurand_id)
    found = bench.points(series, "labs", "pairs", only=str(point_id))
    if not found:
        raise Hidden
    outcome, place = found[0], series.point(str(point_id))
    reference = outcome.reference
    small = submultiple(series.unit, (row.U_lab for row in outcome.labs))
    rows = [_row(bench, series, row, small) for row in outcome.labs]
    text = point_key(place.text)
    optional = ("interval", "U_En", "U_other", "reference", "z", "measure")
    return bench.render(
        "point",
        series=series,
        point=place,
        outcome=outcome,
        summary=reference_row(bench, series, place.label, outcome),
        interval=reference
        and [fixed(end, places_of(reference.U or 1)) for end in reference.interval or ()],
        # The table of pairs has its own footnote on traceable labs.
        notes=[bench.worded(note) for note in outcome.notes if note.code != "dependent-pairs"],
        advice=_advice(series, outcome),
        rows=rows,
        has={name: any(row[name] for row in rows) for name in optional},
        scope=urlencode({"measurand_id": series.key, "point": text}),
        rounds=_rounds(bench, series, outcome),
        subsets=[(bench.listed(each.labs), len(each.labs), each.chi2) for each in outcome.subsets],
        link=_link(bench, series, outcome),
        pairs=_pairs(bench, series, outcome, request.GET.get("lab", "")),
        small=small,
        plots=plots_of(bench, series, found, "results", "equivalence", "link", only=place.key),
        neighbours=[(each, bench.url("point", series.key, each.key)) for each in series.points],
    )


def _row(bench: Bench, series: Series, row: LabOutcome, small: Submultiple) -> dict[str, Any]:
    shown, scores = shown_result(row, series.method.limits), row.scores
    places = places_of(row.U_d or row.u)
    other = row.U_d_without_tau if series.method.score_with_tau else row.U_d_with_tau
    remarks = [shown.status and f"{shown.status.capitalize()}.", bench.said(row.reason)]
    if row.lab in series.unscored:
        remarks.append("It gets no degree of equivalence.")
    return {
        "outcome": row,
        "label": bench.labels[row.lab],
        "shown": shown,
        "weight": "" if row.weight is None else fixed(100 * row.weight, 1),
        "chi2_term": "" if row.chi2_term is None else fixed(row.chi2_term, 2),
        "interval": row.d_interval
        and " to ".join(small(fixed(end, places)) for end in row.d_interval),
        "U_En": row.U_En and significant(row.U_En),
        "U_other": other and significant(other),
        "reference": row.reference_at_date and fixed(row.reference_at_date, places_of(row.U_lab)),
        "measure": row.inconclusive_measure is not None
        and shown_En(row.inconclusive_measure, (series.method.inconclusive_limit or 0,)),
        "z": scores and shown_En(scores.z, (2, 3)),
        "z_prime": scores and shown_En(scores.z_prime, (2, 3)),
        "zeta": scores and shown_En(scores.zeta, (2, 3)),
        "percent": significant(scores.percent) if scores and scores.percent is not None else "",
        "remarks": " ".join([*filter(None, remarks), *map(bench.worded, row.notes)]),
    }


def _advice(series: Series, outcome: PointOutcome) -> dict[str, str] | None:
    advice = outcome.advice
    if advice is None or outcome.link:
        return None
    tests = {
        "homogeneity": advice.p_homogeneity,
        "symmetry": advice.p_symmetry,
        "normality": advice.p_normality,
    }
    level = series.method.significance
    tested = [f"{name} {shown_p(p, level)}" for name, p in tests.items() if p is not None]
    return {"method": METHOD_TITLES[advice.method], "text": advice.text, "tests": ", ".join(tested)}


def _rounds(bench: Bench, series: Series, outcome: PointOutcome) -> list[dict[str, Any]]:
    return [
        {
            "count": len(each.labs),
            "mean": with_uncertainty(each.value, 2 * each.u),
            "test": each.consistency,
            "p": shown_p(each.consistency.p, series.method.significance),
            "removed": bench.listed(each.removed),
        }
        for each in outcome.rounds
    ]


def _link(bench: Bench, series: Series, outcome: PointOutcome) -> dict[str, Any] | None:
    link = outcome.link
    if link is None:
        return None
    labs = [
        {
            "label": bench.labels[lab.lab],
            "parent": with_uncertainty(lab.parent_value, 2 * lab.parent_u),
            "difference": fixed(lab.difference, places_of(2 * lab.parent_u or link.u_D)),
            "weight": "" if lab.weight is None else fixed(100 * lab.weight, 1),
        }
        # The parent's results are published by name, so they would give the codes away.
        for lab in (link.labs if bench.named else ())
    ]
    return {
        "parent": with_uncertainty(link.parent_value, 2 * link.parent_u),
        "labs": labs,
        "agreement": link.agreement,
        "p": link.agreement and shown_p(link.agreement.p, series.method.significance),
    }


def _pairs(bench: Bench, series: Series, outcome: PointOutcome, chosen: str) -> dict[str, Any]:
    """All pairs as a matrix; with many labs, each against one that the reader chooses."""
    pairs = (*outcome.pairs, *outcome.pairs_across_loops)
    labs = columns = bench.in_order({lab for pair in pairs for lab in pair.labs})
    if many := len(labs) > MOST_LABS_IN_A_MATRIX:
        columns = [chosen if chosen in labs else labs[0]]
        pairs = tuple(pair for pair in pairs if columns[0] in pair.labs)
    table = outcome.but(pairs=pairs, pairs_across_loops=()).pair_table()

    def cell(first: str, second: str) -> dict[str, Any] | None:
        pair = table.get((first, second))
        if pair is None:
            return None
        d, U = with_uncertainty(pair.d, pair.U)
        En = shown_En(pair.En, series.method.limits)
        return {"pair": pair, "d": d, "U": U, "En": En, "mark": MARKS.get(pair.verdict or "", "")}

    return {
        "choices": [(lab, bench.labels[lab], lab in columns) for lab in labs] if many else [],
        "columns": [bench.labels[lab] for lab in columns],
        "rows": [(bench.labels[lab], [cell(lab, other) for other in columns]) for lab in labs],
        "traceable": any(pair.traceable for pair in pairs),
    }
