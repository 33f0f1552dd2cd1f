from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms

from analysis.snapshots import abscissa_unit
from analysis.workbench.bench import Bench
from analysis.workbench.forms.scope import BenchForm
from comparisons.pages.forms import lines
from comparisons.protocol.models import Measurand

_HEADINGS = {"low": "From", "high": "To", "formula": "Expanded uncertainty", "unit": "Unit"}


def claim_units(measurand: Measurand) -> dict[str, str]:
    units = {"percent": "%", "result": measurand.unit or "as the result"}
    if (unit := abscissa_unit(measurand)) not in ("", measurand.unit):
        units["point"] = unit
    if measurand.unit == "%":
        units["result"] = "% (absolute)"
    return units


class ClaimForm(BenchForm):
    columns = _HEADINGS
    conclusion = lines("Conclusion", "The pilot’s words on this claim. Reports print them.", rows=2)

    def __init__(
        self,
        bench: Bench,
        measurand: Measurand,
        pieces: Sequence[Mapping[str, str]],
        conclusion: str,
    ) -> None:
        super().__init__(bench, {"conclusion": conclusion})
        units = claim_units(measurand)
        self.count = max(3, len(pieces) + 1)
        for number in range(self.count):
            for name, heading in _HEADINGS.items():
                initial = pieces[number].get(name) if number < len(pieces) else None
                field: forms.Field = forms.CharField(required=False, initial=initial)
                if name == "unit":
                    initial = initial if initial in (*units, None) else "result"
                    field = forms.ChoiceField(choices=list(units.items()), initial=initial)
                field.label = field.widget.attrs["aria-label"] = f"{heading}, range {number + 1}"
                field.widget.attrs["data-cell"] = ""
                self.fields[f"{name}-{number}"] = field

    def rows(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for number in range(self.count):
            yield str(number + 1), [self[f"{name}-{number}"] for name in _HEADINGS]

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        pieces = [{name: given[f"{name}-{n}"] for name in _HEADINGS} for n in range(self.count)]
        filled = [piece for piece in pieces if piece["low"] or piece["high"] or piece["formula"]]
        return {"pieces": filled, "conclusion": given["conclusion"]}
