"""The fields that say what a decision is about."""

from typing import Any

from django import forms

from analysis.snapshots import point_labels
from analysis.workbench.bench import Bench
from comparisons.pages.forms import id_field
from comparisons.pages.web import posted

REASON_HELP = "Reports print it."
OWN_SETTING_HELP = "A scenario that has its own setting keeps it."
_FROM_LINKS = ("lab_id", "measurand_id", "point")


def choice_field(label: str, choices: dict[str, str], **more: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), **more)


class BenchForm(forms.Form):
    """Fills in the choices of whichever of these fields a form has, under this person's labels."""

    def __init__(self, bench: Bench, initial: dict[str, Any] | None = None) -> None:
        request, scenario = bench.request, bench.scenario
        start: dict[str, Any] = {key: request.GET[key] for key in _FROM_LINKS if key in request.GET}
        start["scenario_id"] = scenario.id if scenario and not scenario.is_main else ""
        super().__init__(posted(request), request.FILES or None, initial=start | (initial or {}))
        self.bench = bench
        measurands = bench.measurands
        points = point_labels(measurands)
        # Where each artefact has one measurand, people think of the artefact.
        has_several = len({m.artefact_id for m in measurands}) < len(measurands)
        noun = "measurand" if has_several else "artefact"
        self.offer("measurand_id", f"All {noun}s", {str(m.id): str(m) for m in measurands})
        if field := self.fields.get("measurand_id"):
            field.label = noun.capitalize()
            field.help_text = field.help_text.replace("artefact", noun)
        self.offer("point", "All points", {text: label for text, label in points.items() if text})
        for name in ("lab_id", "other_lab_id", "source_id", "reference_lab"):
            self.offer(name, "Any laboratory", bench.labels)
        names = {str(each.id): f"“{bench.said(each.name)}” only" for each in bench.scenarios}
        self.offer("scenario_id", "All scenarios", names)
        if len(names) < 2 and "scenario_id" in self.fields:
            self.fields["scenario_id"].widget = forms.HiddenInput()

    def offer(self, name: str, everything: str, choices: dict[str, str]) -> None:
        if isinstance(field := self.fields.get(name), forms.ChoiceField):
            first = [("", "Choose…" if field.required else everything)]
            field.choices = first * (len(choices) > 1 or not field.required) + [*choices.items()]


def scenario_field(help_text: str = "") -> forms.TypedChoiceField:
    return id_field("Applies to", required=False, help_text=help_text)
