"""Scenarios side by side, and the verdicts that depend on a choice or on a single lab."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from analysis import selectors, services
from analysis.display.assessment import limits_at
from analysis.display.choices import method_in_words
from analysis.display.coded import shows_dependence
from analysis.display.numbers import score
from analysis.formats.method import differ_in_reference_value
from analysis.formats.outcome import Dependence
from analysis.formats.parts import joined
from analysis.formats.snapshot import Series, Snapshot
from analysis.models import Evaluation, Scenario
from analysis.workbench.bench import Bench
from analysis.workbench.forms.method import NewScenarioForm, ScenarioForm
from comparisons.errors import Hidden
from comparisons.pages.web import comparison_view, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action
from comparisons.rounding import with_uncertainty

MOST_ROWS = 200


class Column:
    """A scenario with its newest results."""

    def __init__(self, bench: Bench, scenario: Scenario) -> None:
        self.scenario, self.name = scenario, bench.said(scenario.name)
        done, unfinished = selectors.newest_evaluations(scenario)
        self.evaluation, self.job = done, unfinished.job if unfinished else None
        self.stale = bool(done and selectors.changes_since(done, bench.labels, bench.sources))
        self.methods = dict.fromkeys(
            "Linked to a parent. Without the link: " * bool(series.link)
            + method_in_words(series.method, bench.labels, joined=bool(series.loop_group))
            for series in bench.sources.outline(scenario).series
        )
        self.own = sum(each.scenario_id == scenario.id for each in bench.sources.decisions)
        self.series = bench.titled(Snapshot.model_validate(done.outline)).series if done else ()
        stored = done.points.values_list("point_key", "summary", "verdicts") if done else ()
        summaries = {key: joined(summary) for key, summary, _ in stored}
        methods = {point.key: series.method for series in self.series for point in series.points}
        self.limits = {key: limits_at(each, methods[key]) for key, each in summaries.items()}
        symbols = dict.fromkeys(series.method.score_symbol for series in self.series)
        self.symbol = ", ".join(symbols)
        self.references = {key: summary.reference for key, summary in summaries.items()}
        self.linked = {key for key, summary in summaries.items() if summary.link}
        self.verdicts = {key: verdicts for key, _, verdicts in stored}


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def scenarios(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    columns = [Column(bench, scenario) for scenario in bench.scenarios]
    compared = [column for column in columns if column.evaluation and not column.stale]
    sections = (
        [_side_by_side(bench, s, compared) for s in compared[0].series] if compared[1:] else []
    )
    history = selectors.evaluations_of(access.comparison).defer("outline", "dependence")
    return bench.render(
        "scenarios",
        columns=columns,
        compared=compared,
        left_out=[column.name for column in columns if column not in compared],
        sections=sections,
        by_en=[each.method.verdict_by == "en" for each in bench.outline.series]
        if bench.evaluation
        else [],
        dependence=_dependence(bench, bench.evaluation),
        history=[
            (each, bench.said(each.scenario.name) + " (removed)" * each.scenario.is_retired)
            for each in history.select_related("requested_by").reverse()[:30]
        ],
    )


def _side_by_side(bench: Bench, series: Series, columns: Sequence[Column]) -> dict[str, Any]:
    references, differing = [], []
    for point in series.points:
        found = [column.references.get(point.key) for column in columns]
        cells = [each and with_uncertainty(each.value, each.U) for each in found]
        references.append((point.label or "Result", cells))
        verdicts = [column.verdicts.get(point.key, {}) for column in columns]
        for lab in bench.in_order({lab for each in verdicts for lab in each}):
            results = [each.get(lab, (None, None, None)) for each in verdicts]
            if len({verdict for _, verdict, _ in results}) > 1:
                differing.append((point, bench.labels[lab], results))
    rows = [
        (
            point.label,
            lab,
            [
                (score(En, column.limits.get(point.key, ())), verdict)
                for (En, verdict, _), column in zip(results, columns, strict=True)
            ],
        )
        for point, lab, results in differing[:MOST_ROWS]
    ]
    methods = [each.method for c in columns for each in c.series if each.key == series.key]
    linked = [p.label for p in series.points if all(p.key in column.linked for column in columns)]
    return {
        "series": series,
        "references": references,
        "rows": rows,
        "count": len(differing),
        "overridden": linked if differ_in_reference_value(methods) else [],
        "has_verdicts": any(
            verdict for p in series.points for _, verdict, _ in columns[0].verdicts[p.key].values()
        ),
    }


def _dependence(bench: Bench, evaluation: Evaluation | None) -> dict[str, Any] | None:
    if evaluation is None or evaluation.dependence is None:
        return None
    places = {
        point.key: (number, position, series, point.label)
        for number, series in enumerate(bench.outline.series)
        for position, point in enumerate(series.points)
    }
    withheld = {s.key for s in bench.outline.series if not (bench.named or shows_dependence(s))}
    order = {lab: n for n, lab in enumerate(bench.labels)}
    found = sorted(
        (Dependence(**each) for each in evaluation.dependence if each["series"] not in withheld),
        key=lambda each: (*places[each.point][:2], order[each.lab], order[each.without]),
    )
    rows = []
    for each in found[:MOST_ROWS]:
        _, _, series, label = places[each.point]
        rows.append(
            {
                "place": ", ".join(filter(None, (series.title, label))),
                "lab": bench.labels[each.lab],
                "without": bench.labels[each.without],
                "En": score(each.En_without, series.method.limits),
                "found": each,
            }
        )
    return {"rows": rows, "count": len(found), "withheld": withheld}


@comparison_view(Action.EVALUATE)
def add(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    form = NewScenarioForm(bench)
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            names = {"method": "name", "exclusion": "exclusion", "reference_lab": "reference_lab"}
            services.add_alternative(
                access,
                name=given["name"],
                method={key: given[field] for field, key in names.items() if given[field]},
                without_id=given["lab_id"],
                reason=given["reason"],
            )
            return _evaluate_all(request, access)
    intro = (
        "A scenario shares the decisions that apply to all scenarios, and can have any of its own. "
        "It changes nothing in the main evaluation."
    )
    page = {"title": "Add a scenario", "intro": intro, "submit": "Add and evaluate"}
    return bench.render("form", form=form, cancel_url=bench.url("scenarios"), **page)


@comparison_view(Action.EVALUATE)
def change(request: HttpRequest, access: Access, scenario_id: UUID) -> HttpResponse:
    bench, scenario = Bench(request, access), selectors.scenario_of(access.comparison, scenario_id)
    initial = {"name": bench.said(scenario.name), "seed": scenario.seed}
    form = ScenarioForm(bench, {**initial, "version": scenario.version})
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            services.change_scenario(access, scenario_id=scenario.id, **given)
            return bench.go("scenarios")
    return bench.render("form", form=form, title="Name and seed", cancel_url=bench.url("scenarios"))


@comparison_view(Action.EVALUATE)
@require_POST
def retire(request: HttpRequest, access: Access, scenario_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        services.retire_scenario(access, scenario_id=scenario_id)
    return redirect("workbench:scenarios", access.comparison.id)


@comparison_view(Action.EVALUATE)
@require_POST
def evaluate_all(request: HttpRequest, access: Access) -> HttpResponse:
    return _evaluate_all(request, access)


def _evaluate_all(request: HttpRequest, access: Access) -> HttpResponse:
    with refusals_as_messages(request):
        for scenario in selectors.scenarios_of(access.comparison):
            services.start_evaluation(access, scenario_id=scenario.id)
    return redirect("workbench:scenarios", access.comparison.id)


@comparison_view(Action.EVALUATE)
@require_POST
def check_dependence(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    if bench.evaluation is None:
        raise Hidden
    services.check_dependence(access, evaluation_id=bench.evaluation.id)
    return redirect(bench.url("scenarios") + "#single-lab")
