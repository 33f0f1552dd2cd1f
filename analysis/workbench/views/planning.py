"""Before any measurement: can the comparison be conclusive? It reads no result."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis.display.numbers import score
from analysis.snapshots import measurands_of
from analysis.workbench.bench import Bench
from comparisons.pages.forms import FigureField
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.policy import Access, Action


class PlanningForm(forms.Form):
    measurand_id = forms.ChoiceField(label="Artefact")
    u_ts = forms.CharField(
        label="Expected stability",
        help_text="A standard uncertainty: a number, or a formula of the point v.",
    )
    unit = forms.ChoiceField(
        label="Unit",
        choices=[
            ("percent", "Per cent"),
            ("point", "The unit of the set points"),
            ("result", "The unit of the result"),
        ],
    )
    assumed = forms.CharField(
        label="U of the other laboratories",
        required=False,
        help_text="The expanded uncertainty to use for a laboratory that has registered no claim.",
    )
    ratio_limit = FigureField(
        label="Limit of the ratio",
        initial=2,
        help_text="The ratio is the stability divided by a laboratory’s standard uncertainty.",
    )


@comparison_view(Action.MANAGE_ROSTER)
@require_safe
def planning(request: HttpRequest, access: Access) -> HttpResponse:
    form = PlanningForm(request.GET if "u_ts" in request.GET else None)
    measurands = [(str(each.id), str(each)) for each in measurands_of(access.comparison)]
    form.fields["measurand_id"].choices = measurands  # type: ignore[attr-defined]
    rows: list[dict[str, Any]] = []
    if form.is_valid():
        from analysis.planning import outlook

        with refusals_on(form):
            limit = (form.cleaned_data["ratio_limit"],)
            rows = [
                {"point": each, "ratio": score(each.worst_ratio, limit)}
                for each in outlook(access, **form.cleaned_data)
            ]
    doubtful = sum(bool(row["point"].inconclusive) for row in rows)
    counts = {"doubtful": doubtful, "checked": sum(row["point"].labs > 0 for row in rows)}
    return Bench(request, access).render(
        "planning", form=form, rows=rows, measurands=measurands, **counts
    )
