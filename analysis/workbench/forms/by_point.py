"""Forms with a row for each set point."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, unquote

from django import forms

from analysis.decisions.settings import Assign, TransferUncertainty
from analysis.display.choices import U_TS_PLACES, U_TS_SOURCES
from analysis.snapshots import point_labels, text_of
from analysis.workbench.bench import Bench
from analysis.workbench.forms.scope import OWN_SETTING_HELP, BenchForm, choice_field, scenario_field
from comparisons.pages.forms import id_field
from comparisons.protocol.models import Measurand

_BOUNDS = {"sigma_floor": "Floor of σ", "sigma_ceiling": "Ceiling of σ"}


def _cell(column: str, point: str) -> str:
    """Named by its point, not its row: the protocol's list may change while the form is open."""
    return f"{column}-{quote(point)}"


class ByPointForm(BenchForm):
    columns: dict[str, str]

    def __init__(
        self,
        bench: Bench,
        measurand: Measurand,
        initial: dict[str, Any],
        values: Mapping[str, Mapping[str, str]],
    ) -> None:
        super().__init__(bench, initial)
        self.points = point_labels([measurand])
        for text, label in self.points.items():
            for column, heading in self.columns.items():
                name = " at ".join(filter(None, (heading, label)))
                self.fields[_cell(column, text)] = forms.CharField(
                    label=name,
                    required=False,
                    initial=values.get(text, {}).get(column, ""),
                    widget=forms.TextInput(attrs={"aria-label": name, "data-cell": ""}),
                )

    def rows(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for text, label in self.points.items():
            yield label, [self[_cell(column, text)] for column in self.columns]

    def clean(self) -> dict[str, Any] | None:
        gone: dict[str, list[str]] = {}
        for name, typed in self.data.items():
            column, _, point = name.partition("-")
            if typed and column in self.columns and name not in self.fields:
                gone.setdefault(unquote(point), []).append(f"“{typed}”")
        for point, cells in gone.items():
            fault = f"Point {point} is no longer in the protocol. You entered {', '.join(cells)}."
            self.add_error(None, fault)
        return super().clean()

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        given["values"] = {
            text: {column: given.pop(_cell(column, text)) for column in self.columns}
            for text in self.points
        }
        return given


class TransferStandardForm(ByPointForm):
    columns = {"u_ts": "Standard uncertainty"}
    source = choice_field("Its uncertainty", U_TS_SOURCES)
    percent = forms.TypedChoiceField(label="Stated in", coerce=lambda text: text == "True")
    lab_id = id_field("Whose runs show the stability", required=False)
    placement = choice_field("Where it enters", U_TS_PLACES)
    scenario_id = scenario_field(OWN_SETTING_HELP)

    def __init__(
        self, bench: Bench, measurand: Measurand, terms: TransferUncertainty | None
    ) -> None:
        values = {text: {"u_ts": u} for text, u in terms.values.items()} if terms else {}
        initial = dict(terms) if terms else {"percent": measurand.unit == ""}
        super().__init__(bench, measurand, initial, values)
        base = "result" if measurand.relative_base == "result" else "reference reading"
        unit = f"The unit of the result ({measurand.unit or 'a pure number'})"
        choices = [("True", f"Per cent of the {base}"), ("False", unit)]
        # An error in per cent is relative already: its uncertainty is in the same per cent.
        self.fields["percent"].choices = choices[measurand.unit == "%" :]  # type: ignore[attr-defined]
        self.offer("lab_id", "The pilot’s", bench.labels)

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        return given | {"values": {text: row["u_ts"] for text, row in given["values"].items()}}


class AssignedValuesForm(ByPointForm):
    columns = {"value": "Assigned value", "U": "U", "k": "k", "sigma_pt": "σ for z scores"}
    scenario_id = scenario_field(OWN_SETTING_HELP)

    def __init__(self, bench: Bench, measurand: Measurand, terms: Assign | None) -> None:
        values = {text_of(point): {"k": "2"} for point in measurand.points.all()}
        for text, stated in terms.points.items() if terms else ():
            row = values.setdefault(text, {})
            row |= {name: getattr(stated, name) or "" for name in ("sigma_pt", *_BOUNDS)}
            if assigned := stated.assigned:
                given = assigned.uncertainty
                row |= {"value": assigned.value, "U": given.value, "k": given.k or ""}
        has_bounds = any(row.get(name) for row in values.values() for name in _BOUNDS)
        if bench.comparison.is_coded or has_bounds:
            self.columns = self.columns | _BOUNDS
        super().__init__(bench, measurand, {}, values)
