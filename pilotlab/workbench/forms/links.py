from typing import Any
from uuid import UUID

from django import forms

from comparisons.errors import Refused
from comparisons.forms import id_field
from comparisons.policy import Action, accesses_of
from comparisons.protocol.models import Measurand
from comparisons.tables import limits
from pilotlab.workbench.bench import Bench
from pilotlab.workbench.forms.scope import BenchForm, choice_field, scenario_field
from pilotlab.workbench.wording import LINK_METHODS


class LinkForm(BenchForm):
    method = choice_field("Method of linking", LINK_METHODS)
    correlation = forms.FloatField(
        label="Correlation between a link laboratory’s two results", initial=0
    )
    elsewhere = choice_field(
        "At points that the parent lacks",
        {"none": "No reference value", "own": "This comparison’s own reference value"},
    )
    scenario_id = scenario_field()

    def order_fields(self, field_order: object) -> None:
        super().order_fields([name for name in self.fields if name not in LinkForm.base_fields])


def parents_for(bench: Bench) -> dict[str, str]:
    """The evaluated measurands of the other comparisons whose results this person may see."""
    others = [
        access.comparison.id
        for access in accesses_of(bench.access.user)
        if access.can(Action.VIEW_RESULTS)
        and access.comparison != bench.comparison
        and not access.comparison.is_coded
    ]
    measurands = Measurand.objects.filter(
        artefact__comparison__in=others,
        artefact__comparison__scenarios__evaluations__finished_at__isnull=False,
    )
    names = {
        str(measurand.id): f"{measurand.artefact.comparison} · {measurand}"
        for measurand in measurands.select_related("artefact__comparison").distinct()
    }
    return dict(sorted(names.items(), key=lambda item: item[1]))


class LinkHereForm(LinkForm):
    parent_measurand_id = id_field("Parent comparison and artefact")
    lab_ids = forms.TypedMultipleChoiceField(
        label="Link laboratories",
        coerce=UUID,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked: all that have results in both, under the same acronym.",
    )
    provisional = forms.BooleanField(label="Link even if the parent is not final", required=False)

    def __init__(self, bench: Bench, parents: dict[str, str]) -> None:
        super().__init__(bench)
        self.offer("parent_measurand_id", "", parents)
        self.fields["lab_ids"].choices = list(bench.labels.items())  # type: ignore[attr-defined]


def _table(label: str, example: str) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 6, "placeholder": example, "spellcheck": "false"})
    columns = example.partition("\n")[0].replace(",", ", ")
    help_text = f"Type or paste a table with the headings {columns}."
    return forms.CharField(label=label, required=False, widget=widget, help_text=help_text)


class LinkPublishedForm(LinkForm):
    parent = forms.CharField(label="Parent comparison", help_text="Its identifier.")
    references = _table("Its reference values", "point,value,U,k\n0.5,1.0253,0.0103,2")
    references_file = forms.FileField(label="Or a file of the reference values", required=False)
    results = _table("The link laboratories’ results in it", "lab,point,value,U,k\n…")
    results_file = forms.FileField(label="Or a file of those results", required=False)

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        for name in ("references", "results"):
            upload = given.pop(f"{name}_file")
            if upload and given[name]:
                raise Refused("Give this table as text or as a file, not as both.", field=name)
            if upload:
                given[name] = upload.read(limits.FILE_BYTES + 1)
        return given
