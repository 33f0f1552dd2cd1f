"""The homogeneity and the stability of the test items."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from analysis.checked_items import CheckedStudy, checked_studies
from analysis.display.item_checks import findings_on_items
from analysis.display.item_verdicts import item_verdicts
from analysis.display.numbers import size
from analysis.services.item_studies import ALLOWANCES, allow_for_items, enter_study
from analysis.workbench.bench import Bench
from comparisons.circulation.forms.distribution import TableForm
from comparisons.pages.asking import Asking
from comparisons.pages.forms import id_field, lines
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.phrases import counted
from comparisons.policy import Access, Action


class StudyForm(TableForm):
    kind = forms.ChoiceField(
        label="Study", choices=[("homogeneity", "Homogeneity"), ("stability", "Stability")]
    )
    measurand_id = id_field("Measurand", required=False)
    field_order = ["kind", "measurand_id"]

    def __init__(self, *args: Any, bench: Bench) -> None:
        super().__init__(*args)
        del self.fields["reason"]
        named = [(each.id, str(each)) for each in bench.measurands]
        self.fields["measurand_id"].choices = [("", "As the table says"), *named]  # type: ignore[attr-defined]


class AllowanceForm(forms.Form):
    prefix = "allow"
    measurand_id = id_field("Allow for the items of")
    allowance = forms.ChoiceField(choices=ALLOWANCES.items())
    reason = lines("Reason", "The report prints it.", rows=2)

    def __init__(self, data: Any, studies: list[CheckedStudy]) -> None:
        super().__init__(data)
        named = {each.measurand.id: str(each.measurand) for each in studies if each.study}
        self.fields["measurand_id"].choices = [("", "Choose a measurand"), *named.items()]  # type: ignore[attr-defined]


@comparison_view(Action.EVALUATE)
def item_studies(request: HttpRequest, access: Access) -> HttpResponse:
    bench, asking = Bench(request, access), Asking(request.POST)
    studies, is_allowance = list(checked_studies(bench)), "allow" in request.POST
    data = (None,) if is_allowance else (posted(request), request.FILES or None)
    form = StudyForm(*data, bench=bench)
    if form.is_valid():
        with refusals_on(form):
            _, content = form.table()
            with asking.about(content) as answers:
                chosen = {name: form.cleaned_data[name] for name in ("kind", "measurand_id")}
                made, notes = enter_study(access, content=content, answers=answers, **chosen)
                saved = f"Saved the {chosen['kind']} study of {counted(len(made), 'measurand')}."
                messages.success(request, " ".join([saved, *map(bench.said, notes)]))
                return redirect(request.path)
    allow = AllowanceForm(request.POST if is_allowance else None, studies)
    if allow.is_valid():
        with refusals_on(allow):
            allow_for_items(access, **allow.cleaned_data)
            messages.success(request, "The choice is saved. It counts from the next evaluation.")
            return redirect(request.path)
    return bench.render(
        "item_studies",
        rows=list(map(_row, studies)),
        has_studies=any(each.study for each in studies),
        is_provisional=any(each.check and each.source != "evaluation" for each in studies),
        form=form,
        allow=allow,
        asking=asking,
    )


def _row(each: CheckedStudy) -> dict[str, Any]:
    row: dict[str, Any] = {"measurand": each.measurand, "point": each.point.label}
    if not (each.study and each.check):
        return row
    check, allowance = each.check, each.study.allowance
    return row | {
        "count": check.g,
        "sigma_pt": size(check.sigma_pt),
        "is_provisional": each.source == "rule",
        "verdicts": item_verdicts(check),
        "u_items": size(check.u_items),
        "allowance": ALLOWANCES[allowance],
        "findings": list(findings_on_items(check)),
    }
