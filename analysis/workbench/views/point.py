"""One point: its plots, weights, rounds of exclusion, link and pairs."""

from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis.display.assessment import limits_at
from analysis.display.items import shown_item
from analysis.display.numbers import (
    Z_LIMITS,
    ShownPoint,
    ShownResult,
    ShownTest,
    decimals,
    probability,
    score,
    with_u,
)
from analysis.display.submultiples import submultiple
from analysis.display.summaries import shown_artefact
from analysis.formats.outcome import PointOutcome
from analysis.formats.snapshot import Series
from analysis.methods import METHOD_TITLES
from analysis.workbench.assessed import assessed_parts
from analysis.workbench.bench import Bench
from analysis.workbench.grid import MARKS
from analysis.workbench.plots import all_loops, plots_of
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.tables.numbers import point_key

MOST_LABS_IN_A_MATRIX = 15
_PLOTS = ("results", "equivalence", "round", "youden", "link")


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def point(request: HttpRequest, access: Access, measurand_id: UUID, point_id: UUID) -> HttpResponse:
    bench = Bench(request, access)
    series = bench.series(measurand_id)
    outcome = bench.point(series, str(point_id))
    place = bench.with_results(series).point(str(point_id))
    summary = ShownPoint(outcome, series.method)
    rows = [ShownResult(place, row, series.method, outcome.resolution) for row in outcome.labs]
    has = {
        name: any(getattr(row, name) for row in rows)
        for name in ("weight", "chi2_term", "reference_at_date", "interval", "U_other", "measure")
    }
    has["divisor"] = any(row.U_En for row in outcome.labs)
    has["z"] = any(row.further_scores[0] for row in rows)
    has["item"] = any(row.item for row in outcome.labs)
    has["u"] = any(row.u for row in outcome.labs)
    has["score"] = outcome.verdict_by != "en"
    has["group"] = any(row.group for row in outcome.labs)
    has["group_score"] = any(row.group_score is not None for row in outcome.labs)
    limits = limits_at(outcome, series.method)
    link_labs = outcome.link.labs if outcome.link else ()
    return bench.render(
        "point",
        series=series,
        point=series.point(place.key),
        outcome=outcome,
        summary=summary,
        # The table of pairs has its own footnote on traceable labs.
        notes=[bench.worded(note) for note in outcome.notes if note.code != "dependent-pairs"],
        advice=_advice(series, outcome),
        rows=[
            (
                bench.labels[each.row.lab],
                each,
                shown_item(each),
                (score(each.row.score, limits), score(each.row.group_score, Z_LIMITS)),
                _remarks(bench, series, each),
            )
            for each in rows
        ],
        items=series.items_at(place),
        has=has,
        assessed=assessed_parts(bench, outcome),
        corrections=[
            (bench.labels[each.row.lab], each)
            for each in rows
            if each.row.correction or each.row.u_correction
        ],
        artefacts=[
            (bench.labels[row.lab], part, shown_artefact(part))
            for row in outcome.labs
            for part in row.artefacts
        ],
        loops=[
            (view.labels[row.lab], view.shown(at, row))
            for view in all_loops(bench, series, [outcome])
            for at, _, row in sorted(view.rows(), key=lambda each: view.labs.index(each[2].lab))
        ],
        loop_plots=plots_of(bench, series, [outcome], "loops", only=place.key),
        scope=urlencode({"measurand_id": series.key, "point": point_key(place.text)}),
        rounds=[
            (
                len(each.labs),
                with_u(each.value, each.u),
                ShownTest.of(each.consistency, series.method),
                bench.listed(each.removed),
            )
            for each in outcome.rounds
        ],
        subsets=[(bench.listed(s.labs), len(s.labs), decimals(s.chi2)) for s in outcome.subsets],
        link_labs=[(bench.labels[lab.lab], *summary.link_lab(lab)) for lab in link_labs],
        pairs=_pairs(bench, summary, request.GET.get("lab", "")),
        small=submultiple(series.unit, (row.U_lab for row in outcome.labs)),
        plots=plots_of(bench, series, [outcome], *_PLOTS, only=place.key),
        neighbours=[(each, bench.url("point", series.key, each.key)) for each in series.points],
    )


def _remarks(bench: Bench, series: Series, shown: ShownResult) -> str:
    row = shown.row
    remarks = [shown.status and f"{shown.status.capitalize()}.", row.reason]
    remarks += ["It gets no degree of equivalence."] * (row.lab in series.unscored)
    return " ".join([*filter(None, remarks), *map(bench.worded, row.notes)])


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
    tested = [f"{name} {probability(p, level)}" for name, p in tests.items() if p is not None]
    return {"method": METHOD_TITLES[advice.method], "text": advice.text, "tests": ", ".join(tested)}


def _pairs(bench: Bench, summary: ShownPoint, chosen: str) -> dict[str, Any]:
    """All pairs as a matrix; with many labs, each against one that the reader chooses."""
    outcome = summary.outcome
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
        d, U, En = summary.pair(pair)
        return {"pair": pair, "d": d, "U": U, "En": En, "mark": MARKS.get(pair.verdict or "", "")}

    return {
        "choices": [(lab, bench.labels[lab], lab in columns) for lab in labs] if many else [],
        "columns": [bench.labels[lab] for lab in columns],
        "rows": [(bench.labels[lab], [cell(lab, other) for other in columns]) for lab in labs],
        "traceable": any(pair.traceable for pair in pairs),
    }
