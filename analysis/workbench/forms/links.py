import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.utils.html import format_html

from analysis.formats.snapshot import ParentPoint, StatedValue
from analysis.methods import LINK_TITLES
from analysis.workbench.bench import Bench
from analysis.workbench.forms.scope import OWN_SETTING_HELP, BenchForm, choice_field, scenario_field
from comparisons.errors import Problem, refuse
from comparisons.files.uploads import kept_upload
from comparisons.pages.forms import FigureField, id_field
from comparisons.policy import Action, accesses_of
from comparisons.protocol.models import Measurand


class LinkForm(BenchForm):
    method = choice_field("Method of linking", LINK_TITLES)
    correlation = FigureField(
        label="Correlation between a link laboratory’s two results", initial=0
    )
    elsewhere = choice_field(
        "At points that the parent lacks",
        {"none": "No reference value", "own": "This comparison’s own reference value"},
    )
    scenario_id = scenario_field(OWN_SETTING_HELP)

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
        help_text="If you tick none, all labs whose results count in both comparisons are used.",
    )
    provisional = forms.BooleanField(label="Link even if the parent is not final", required=False)

    def __init__(self, bench: Bench, parents: dict[str, str], initial: dict[str, Any]) -> None:
        super().__init__(bench, initial)
        self.offer("parent_measurand_id", "", parents)
        self.fields["lab_ids"].choices = list(bench.labels.items())  # type: ignore[attr-defined]


def _table(label: str, example: str) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 6, "placeholder": example, "spellcheck": "false"})
    columns = example.partition("\n")[0].replace(",", ", ")
    help_text = f"Type or paste a table with the headings {columns}."
    return forms.CharField(label=label, required=False, widget=widget, help_text=help_text)


def tables_of(points: Mapping[str, ParentPoint], labels: Mapping[str, str]) -> dict[str, str]:
    """A link's stored figures as the two tables of `LinkPublishedForm`."""
    tables: dict[str, list[dict[str, str]]] = {"references": [], "results": []}
    for point, stored in points.items():
        where = {"point": point} if point else {}
        tables["references"].append(where | _cells(stored.reference))
        for row in (row for row in stored.results if row.lab in labels):
            tables["results"].append({"lab": labels[row.lab]} | where | _cells(row))
    return {name: _as_csv(rows) for name, rows in tables.items()}


def _cells(stated: StatedValue) -> dict[str, str]:
    given = stated.uncertainty
    heading = ("U" if given.k else "u") + "_percent" * bool(given.percent_of)
    return {"value": stated.value, heading: given.value, **({"k": given.k} if given.k else {})}


def _as_csv(rows: Sequence[Mapping[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


class LinkPublishedForm(LinkForm):
    parent = forms.CharField(label="Parent comparison", help_text="Its identifier.")
    references = _table("Its reference values", "point,value,U,k\n0.5,1.0253,0.0103,2")
    references_file = forms.FileField(label="Or a file of the reference values", required=False)
    references_kept = forms.CharField(widget=forms.HiddenInput, required=False)
    results = _table("The link laboratories’ results in it", "lab,point,value,U,k\n…")
    results_file = forms.FileField(label="Or a file of those results", required=False)
    results_kept = forms.CharField(widget=forms.HiddenInput, required=False)

    def arguments(self) -> dict[str, Any]:
        given, both = dict(self.cleaned_data), []
        for name in ("references", "results"):
            field, hidden = f"{name}_file", f"{name}_kept"
            typed = given[name].split() not in ([], self.initial.get(name, "").split())
            if given.pop(field) and typed:
                both.append(Problem("Give this table as text or as a file, not both.", field=name))
            del given[hidden]
            salt = f"link-upload {self.bench.comparison.id}"
            file_name, content = kept_upload(self, field, hidden, salt=salt, forget=typed)
            if file_name:
                given[name] = content
                self[field].help_text = format_html(
                    "{} is read. Choose another file, or type a table, to replace it.", file_name
                )
        refuse(both)
        return given
