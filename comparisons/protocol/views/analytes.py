"""The page on which the pilot names all analytes and samples at once."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from comparisons.pages.forms import GroupedForm, form_page, line, lines
from comparisons.pages.web import comparison_view, posted
from comparisons.policy import Access, Action
from comparisons.protocol.forms import ChoicesField
from comparisons.protocol.pasting import read_analytes, read_lines
from comparisons.protocol.scoring import RULES
from comparisons.protocol.services.analytes import analytes_of, save_analytes


class _Analyte(forms.Form):
    name = line("Analyte")
    unit = line("Unit")
    sigma_pt = line("σ_pt")
    methods = ChoicesField(label="Methods to choose from", required=False)
    was = forms.CharField(required=False, widget=forms.HiddenInput)


class AnalytesForm(GroupedForm):
    samples = lines(
        "Samples",
        "Write one name on each line. Each sample gets all the analytes below. To rename or "
        "remove a sample, edit it in the protocol.",
        rows=3,
        required=True,
    )
    replicates = forms.IntegerField(
        required=False, help_text="How many results a lab gives for each analyte in each sample."
    )
    pasted = lines(
        "Or paste more analytes",
        "Copy rows from a spreadsheet, with the four columns above in the same order.",
        rows=3,
        strip=False,
    )

    groups = {"": ["samples", "replicates"], "Analytes": ["analytes", "pasted"]}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        hint = (
            f"σ_pt is the standard deviation for proficiency assessment. {RULES[0].sigma_pt_help} "
            "If it is empty, a robust method uses the scatter of the results. Separate "
            "methods with semicolons, such as ICP-MS; AAS. Clear a name to remove the analyte."
        )
        self.tables = {"analytes": (_Analyte, 3, hint)}
        super().__init__(*args, **kwargs)


@comparison_view(Action.EDIT_PROTOCOL)
def analytes(request: HttpRequest, access: Access) -> HttpResponse:
    def act(
        samples: str, analytes: list[dict[str, Any]], pasted: str, replicates: int | None
    ) -> HttpResponse:
        every = [*analytes, *read_analytes(pasted)]
        save_analytes(access, samples=read_lines(samples), analytes=every, replicates=replicates)
        return redirect(back)

    back = reverse("protocol:index", args=[access.comparison.id])
    initial = analytes_of(access.comparison)
    form = AnalytesForm(
        posted(request), initial=initial | {"samples": "\n".join(initial["samples"])}
    )
    return form_page(request, form, act, title="Samples and analytes", cancel_url=back)
