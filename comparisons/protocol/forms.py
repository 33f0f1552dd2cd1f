import json
from collections.abc import Sequence
from typing import Any

from django import forms

from comparisons.models import Comparison
from comparisons.pages.forms import GroupedForm, id_field, line, lines, version_field
from comparisons.pages.web import DateInput
from comparisons.protocol.choices import (
    COMBINATIONS,
    EXCLUSIONS,
    LIMITS,
    METHODS,
    PILOT_RUNS,
    SCORES,
    UNCERTAINTIES,
)
from comparisons.protocol.models import FormColumn, Measurand, Protocol
from comparisons.protocol.outlines import OUTLINES
from comparisons.protocol.pasting import read_choices
from comparisons.protocol.presets import PRESETS
from comparisons.protocol.scoring import RULES
from comparisons.protocol.selectors import SCORING
from comparisons.protocol.services.attachments import LARGEST_MB
from comparisons.protocol.wording import DATE_LABELS, LISTING
from comparisons.roster.forms import LabList

_POINTS = "Type or paste them, such as 0.5; 1; 2; 5; 10. You can use decimal commas."


def _date(name: str) -> forms.DateField:
    return forms.DateField(label=DATE_LABELS[name], required=False, widget=DateInput())


class ChoicesField(forms.Field):
    """A list of names, with semicolons between them."""

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[str]:
        return read_choices(value or "")


class IdentityForm(GroupedForm):
    identifier = line("Identifier", "Such as APMP.M.FF-K3.2020.", required=True)
    kind = forms.ChoiceField(
        choices=Comparison.Kind.choices, help_text="A proficiency test reports under codes only."
    )
    title = line("Title")
    version = version_field()

    groups = {"": ["identifier kind", "title"]}


class NewComparisonForm(IdentityForm):
    template = forms.ChoiceField(
        label="Start from",
        help_text="It says how the artefacts reach the labs, and gives the protocol its first "
        "text and its checklists.",
    )
    artefacts = lines(
        "Artefacts", "Write one name on each line. You can add details later.", rows=2
    )
    preset = forms.ChoiceField(
        label="Measurand",
        choices=PRESETS.items(),
        help_text="The same for all artefacts. In the protocol you can change it for each, or "
        "write your own formula.",
    )
    name = line("Its name", "Leave this empty to use the usual name.")
    unit = line("Unit of the readings", initial="m/s")
    axes = line("Set quantity", "Leave this empty if there is only one value.", initial="Air speed")
    axis_unit = line("Its unit", initial="m/s")
    tolerance_percent = line(
        "Tolerance in %", "How close a lab must come to a set point.", initial="5"
    )
    points = lines("Set points", _POINTS, rows=2)
    own_lab = line(
        "Your own lab",
        "Its acronym, if it measures too. It becomes the pilot lab, and you cannot see "
        "other labs' results until it has reported.",
    )
    labs = LabList(required=False)

    groups = {
        "Comparison": ["identifier kind", "title", "template"],
        "What is measured": [
            "artefacts",
            "preset",
            "name unit",
            "axes axis_unit tolerance_percent",
            "points",
        ],
        "Who takes part": ["labs", "own_lab"],
    }

    def __init__(self, *args: Any, earlier: Sequence[Comparison]) -> None:
        super().__init__(*args)
        del self.fields["version"]
        titles = {key: outline.title for key, outline in OUTLINES.items()}
        others = [(key, titles.pop(key)) for key, o in OUTLINES.items() if "arrangement" in o.terms]
        copies = [(f"copy:{each.id}", f"A copy of {each.identifier}") for each in earlier]
        travelling = (Protocol.Arrangement.CIRCULATION.label, list(titles.items()))
        self.fields["template"].choices = [travelling, *others, *copies]  # type: ignore[attr-defined]
        # The page only ever suggests codes, so that it never undoes a choice of them.
        kinds = {key: outline.kind for key, outline in OUTLINES.items() if outline.kind}
        kinds |= {f"copy:{each.id}": each.kind for each in earlier if each.is_coded}
        self.fields["template"].widget.attrs["data-kinds"] = json.dumps(kinds)


class TermsForm(GroupedForm):
    arrangement = forms.ChoiceField(
        label="How the artefacts reach the labs", choices=Protocol.Arrangement.choices
    )
    registration_due = _date("registration_due")
    circulation_starts = _date("circulation_starts")
    draft_a_due = _date("draft_a_due")
    final_report_due = _date("final_report_due")
    weeks_per_lab = forms.IntegerField(label="Weeks for each lab", help_text="Transport included.")
    reporting_days = forms.IntegerField(
        label="Days to report", help_text="Counted from the day of shipment."
    )
    appeal_days = forms.IntegerField(label="Days to appeal", help_text="In a proficiency test.")
    temperature_min = line("Lowest temperature, °C")
    temperature_max = line("Highest temperature, °C")
    humidity_min = line("Lowest relative humidity, %")
    humidity_max = line("Highest relative humidity, %")
    pressure_min = line("Lowest pressure, hPa")
    pressure_max = line("Highest pressure, hPa")
    method = forms.ChoiceField(
        label="Reference value",
        choices=METHODS.items(),
        help_text="These choices cannot change after the first result has been reported.",
    )
    uncertainty = forms.ChoiceField(label="Uncertainty of a result", choices=UNCERTAINTIES.items())
    censored = forms.ChoiceField(label="Results such as “<0.5”", choices=LIMITS.items())
    joint_form = forms.BooleanField(
        label="One form for all analytes and samples",
        required=False,
        help_text="A measurand with set points or a formula keeps a form of its own.",
    )
    verdict_by = forms.ChoiceField(label="Score that decides", choices=SCORES.items())
    percent_limit = line("Limit in %", "Only for the deviation in per cent.")
    exclusion = forms.ChoiceField(label="Discrepant results", choices=EXCLUSIONS.items())
    pilot_run = forms.ChoiceField(label="The pilot's result", choices=PILOT_RUNS.items())
    combination = forms.ChoiceField(label="A lab's result", choices=COMBINATIONS.items())
    parent = line(
        "Linked to",
        "The identifier of a parent comparison, if the reference value is to come from it.",
    )
    lab_reports = forms.ChoiceField(
        label="Reports",
        choices=Protocol.LabReports.choices,
        required=False,
        help_text="A report for each lab by itself makes this a continuous audit, which stays open "
        "for new labs. The reference value must be assigned, or come from a reference laboratory.",
    )
    privacy_statement = lines(
        "Privacy statement", "A lab must accept it when it registers.", rows=6
    )
    lists_participants = forms.BooleanField(
        label="The participants are listed",
        required=False,
        help_text=f"If ticked: {LISTING[True]} If not: {LISTING[False]}",
    )
    version = version_field()

    groups = {
        "Deadlines": [
            "arrangement",
            "registration_due circulation_starts",
            "draft_a_due final_report_due",
            "weeks_per_lab reporting_days appeal_days",
        ],
        "Ambient conditions": [
            "temperature_min temperature_max",
            "humidity_min humidity_max",
            "pressure_min pressure_max",
        ],
        "Evaluation": ["method", "exclusion pilot_run combination", "parent", "lab_reports"],
        "Results and scores": ["uncertainty censored", "joint_form", "verdict_by percent_limit"],
        "Privacy": ["privacy_statement", "lists_participants"],
    }

    def __init__(
        self, *args: Any, is_coded: bool, scored: bool, rearranging: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        if not is_coded:
            del self.fields["lists_participants"], self.fields["lab_reports"]
        if not scored:
            self.groups = {k: v for k, v in self.groups.items() if k != "Results and scores"}
            for name in SCORING:
                del self.fields[name]
        arrangement = self.initial.get("arrangement", Protocol.Arrangement.CIRCULATION)
        is_star = arrangement == Protocol.Arrangement.OWN_ARTEFACTS
        del self.fields["pilot_run" if is_star else "combination"]
        if arrangement == Protocol.Arrangement.CIRCULATION and not rearranging:
            del self.fields["arrangement"]
        elif arrangement == Protocol.Arrangement.DISTRIBUTION:
            for name in ("circulation_starts", "weeks_per_lab", "reporting_days"):
                del self.fields[name]

    def clean_lab_reports(self) -> str:
        """A page that was opened before this field existed leaves it as it is."""
        return str(self.cleaned_data["lab_reports"] or self.initial["lab_reports"])


class ChecklistsForm(forms.Form):
    receipt = lines("On receipt", "Write one step on each line.", rows=6)
    shipment = lines("On shipment", "Write one step on each line.", rows=6)
    version = version_field()


class SectionForm(forms.Form):
    title = line("Title", required=True)
    text = lines("Text", "Plain text. An empty line starts a paragraph.", rows=16, required=True)
    version = version_field()


class ArtefactForm(GroupedForm):
    name = line("Name", required=True)
    owner_id = id_field("Belongs to", required=False, help_text="Other labs do not see it.")
    maker = line("Maker")
    type = line("Type")
    serial_number = line("Serial number")
    range = line("Range")
    resolution = line("Resolution")
    description = lines("Description", "How to mount and operate it.", rows=5)
    parts = lines(
        "Packing list", "One item on each line. Labs check each on receipt and on shipment."
    )
    sensors = lines("Shock sensors", "One on each line, such as: Lid, 25 g.")
    version = version_field()

    groups = {
        "": ["name owner_id", "maker type serial_number", "range resolution", "description"],
        "In the shipping case": ["parts sensors"],
    }

    def __init__(self, *args: Any, owners: Sequence[object], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["owner_id"].choices = [("", "No lab"), *owners]  # type: ignore[attr-defined]
        if not owners:
            del self.fields["owner_id"]


class _Axis(forms.Form):
    name = line("Set quantity")
    unit = line("Its unit")
    symbol = line("Its symbol in CMCs")


class _Column(forms.Form):
    heading = line("Heading")
    unit = line("Unit")
    key = line("Name in the formula")
    required = forms.BooleanField(label="Required", required=False)


class _AnyColumn(_Column):
    kind = forms.ChoiceField(
        choices=[("", FormColumn.Kind.NUMBER.label), *FormColumn.Kind.choices[1:]], required=False
    )
    choices = ChoicesField(label="Choices, with ; between them", required=False)
    groups = forms.BooleanField(label="Groups the results", required=False)


class MeasurandForm(GroupedForm):
    name = line("Name", required=True)
    symbol = line("Symbol")
    unit = line("Unit", "Leave this empty for a ratio.")
    formula = line(
        "Formula",
        "Arithmetic on the names above, such as reference / indicated, with sqrt, ln, exp or "
        "air_density(t, p, h). Leave this empty if labs state the value directly.",
    )
    relative_base = forms.ChoiceField(
        label="An uncertainty in per cent refers to", choices=Measurand.RelativeBase.choices
    )
    points = lines(
        "Set points",
        f"{_POINTS} With two quantities, write one point on each line, such as N2; 10.",
        rows=3,
    )
    tolerance_percent = line("Tolerance in %", "How close a lab must come to a set point.")
    repeats = forms.IntegerField(label="Repeats", required=False, help_text="At each point.")
    averaging_seconds = line("Averaging, s", "The time for one reading.")
    version = version_field()

    groups = {
        "": ["name symbol unit"],
        "Readings and formula": ["columns", "formula", "relative_base"],
        "Set points": ["axes", "points", "tolerance_percent repeats averaging_seconds"],
    }
    tables = {
        "columns": (
            _Column,
            3,
            "What the form asks for at each point, beside the result and its uncertainty. Columns "
            "named reference, indicated and sd are checked on entry. Clear a row to remove it.",
        ),
        "axes": (_Axis, 1, "Leave this empty if there is only one value, as for a mass standard."),
    }

    def __init__(self, *args: Any, scored: bool = False, **kwargs: Any) -> None:
        """`scored` adds σ_pt, and columns of text and of choices."""
        if scored:
            self.tables = self.tables | {"columns": (_AnyColumn, *self.tables["columns"][1:])}
            self.groups = self.groups | {"": ["name symbol unit", "sigma_pt"]}
        super().__init__(*args, **kwargs)
        if scored:
            self.fields["sigma_pt"] = line("σ_pt", RULES[0].sigma_pt_help)


class CorrectedMeasurandForm(MeasurandForm):
    """With what few comparisons need."""

    correction = line(
        "Correction",
        "The evaluation adds it to each result. Use value, point, the names of the readings and "
        "your constants, such as s * (point - t).",
    )
    u_correction = line("Its standard uncertainty", "A number or a formula, in the result's unit.")
    constants = lines(
        "Constants",
        "One on each line: s = 0.39. Or one value for each set point: s = 0.39; 0.38; 0.37.",
        rows=3,
    )
    uncertainty_unit = line(
        "Unit of uncertainties", "Only if it is not that of the result, such as mK for Ω."
    )
    sensitivity = line(
        "Sensitivity", "The change of the result for one such unit: s / 1000 if s is in Ω/K."
    )
    period = line("Period", "For angles, a full turn in the unit of the result, such as 360.")

    groups = MeasurandForm.groups | {
        "Corrections and angles": [
            *("correction", "u_correction", "constants"),
            "uncertainty_unit sensitivity",
            "period",
        ]
    }


class AttachmentForm(forms.Form):
    file = forms.FileField(
        help_text=f"Up to {LARGEST_MB} MB. The protocol shows a photo (JPEG or PNG). Labs can "
        "download any other file, such as a manual."
    )
    caption = line("Caption")
    artefact_id = forms.TypedChoiceField(label="Belongs to", required=False, empty_value=None)

    def __init__(self, *args: Any, comparison: Comparison, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        artefacts = [(str(each.id), each.name) for each in comparison.artefacts.all()]
        self.fields["artefact_id"].choices = [("", "The whole comparison"), *artefacts]  # type: ignore[attr-defined]


class PublicationForm(forms.Form):
    note = lines("Note to the labs", rows=3)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
