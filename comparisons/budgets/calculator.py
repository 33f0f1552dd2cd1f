"""The calculator: budgets and calibration curves outside any comparison. It stores nothing."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from comparisons.budgets.display import shown, shown_simulation
from comparisons.budgets.forms import CurveForm, ModelFields
from comparisons.budgets.grid import Grid
from comparisons.budgets.reading import read_budgets
from comparisons.errors import Hidden, Refused
from comparisons.pages.asking import Asking
from comparisons.pages.web import posted, refusals_on
from comparisons.tables import Sheet, units
from comparisons.tables.numbers import scan
from participants.rules import signed_in

OWN = "own"
MAX_SIMULATED_ROWS = 30  # The page waits for the simulation.
_EXAMPLE_CURVE = "x\ty\n1.02\t1.11\n2.05\t2.11\n5.01\t5.12\n9.98\t10.07\n15.03\t15.16\n20.04\t20.18"


@signed_in
def budget(request: HttpRequest, key: str = "air-density") -> HttpResponseBase:
    from comparisons.metrology.air_speed import MODELS  # NumPy

    if key not in MODELS and key != OWN:
        raise Hidden
    model, asking = MODELS.get(key), Asking(request.POST)
    form = ModelFields(posted(request), initial={"model": model.formula.text if model else ""})
    example = [
        {
            "source": quantity.description,
            "symbol": quantity.symbol,
            "estimate": quantity.estimate,
            "uncertainty": quantity.u,
            "divisor": "1",
        }
        for quantity in (model.quantities if model else ())
    ]
    grid = Grid.starting_with(example, blank=1 if model else 6)
    context: dict[str, Any] = {}
    if form.is_bound:
        grid = Grid.posted(request.POST)
    if form.is_valid() and "more" not in request.POST:
        formula, table = form.cleaned_data["model"], grid.table()
        unit = model.unit if model and formula == model.formula.text else ""
        with refusals_on(form), asking.about(table) as answers:
            context = _calculated(table, formula, form.cleaned_data["correlations"], unit, answers)
    context |= {"form": form, "grid": grid, "asking": asking, "model": model}
    return render(request, "budgets/calculator.html", context | {"key": key, "pages": _tabs()})


def _tabs() -> list[tuple[str, str]]:
    from comparisons.metrology.air_speed import MODELS  # NumPy

    return [*((key, model.title) for key, model in MODELS.items()), (OWN, "Your own budget")]


def _unit_of(table: list[list[str]]) -> str:
    """With no measurand to go by, the first row that needs no sensitivity sets the unit."""
    stated = []
    for cells in table[1:]:
        row = dict(zip(table[0], cells, strict=True))
        figure, factor = scan(row["Uncertainty"].strip()), scan(row.get("Sensitivity", "1").strip())
        if unit := (figure and figure.unit) or row.get("Unit", "").strip():
            if factor and not factor.unit and abs(float(factor.text)) == 1:
                return unit
            stated.append(unit)
    return stated[0] if stated and all(map(units.is_ratio, stated)) else ""


def _calculated(
    table: list[list[str]], model: str, correlations: str, unit: str, answers: dict[str, str]
) -> dict[str, Any]:
    from comparisons.budgets.recomputing import by_gum, by_monte_carlo, read_correlations  # SciPy

    pairs = read_correlations(correlations)
    if not model:
        unit = _unit_of(table)
    reading = read_budgets(
        Sheet.of(table),
        unit=unit or "1",
        has_model=bool(model),
        answers=answers,
        correlations=pairs,
    )
    lines = reading.budgets[()]
    gum = by_gum(lines, model, pairs)
    context: dict[str, Any] = {"table": shown(lines, gum, unit), "notes": reading.notes}
    if model and len(lines) > MAX_SIMULATED_ROWS:
        context["not_simulated"] = f"The calculator simulates up to {MAX_SIMULATED_ROWS} rows."
    elif model:
        try:
            context["simulated"] = shown_simulation(gum, by_monte_carlo(lines, model, pairs))
        except Refused as refusal:
            context["not_simulated"] = str(refusal)
    return context


@signed_in
def curve(request: HttpRequest) -> HttpResponseBase:
    from comparisons.budgets.curve_fit import fitted  # SciPy

    form = CurveForm(posted(request), initial={"pasted": _EXAMPLE_CURVE, "degree": 1})
    asking, result = Asking(request.POST), None
    if form.is_valid():
        data = form.cleaned_data
        with refusals_on(form), asking.about(data["pasted"]) as answers:
            result = fitted(data["pasted"], degree=data["degree"], at=data["at"], answers=answers)
    context = {"form": form, "asking": asking, "fitted": result, "key": "curve", "pages": _tabs()}
    return render(request, "budgets/curve.html", context)
