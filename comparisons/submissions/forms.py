from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from comparisons.pages.web import DateInput
from comparisons.submissions.layout import AMBIENT, DAYS
from comparisons.submissions.models import Attachment
from comparisons.tables import Column, Question, Table, limits
from comparisons.tables.headings import heading_of
from comparisons.tables.result_columns import UNCERTAINTIES

_MEANINGS = {
    "lab": "Lab",
    "point": "Set point",
    "value": "Result",
    "u": "Standard uncertainty u",
    "U": "Expanded uncertainty U",
    "uncertainty": "Uncertainty (ask me which kind)",
    "u_percent": "Standard uncertainty u, in per cent",
    "U_percent": "Expanded uncertainty U, in per cent",
    "uncertainty_percent": "Uncertainty in per cent (ask me which kind)",
    "k": "Coverage factor k",
    "u_base": "Base uncertainty",
    "u_base_percent": "Base uncertainty, in per cent",
    "u_ts": "Transfer standard's uncertainty",
    "u_ts_percent": "Transfer standard's uncertainty, in per cent",
}


NEW_MEASURAND = {
    "name": ("Measurand", 100),
    "unit": ("Unit of the result", 30),
    "axis": ("Quantity of the set points", 100),
    "axis-unit": ("Unit of the set points", 30),
}


class UploadForm(forms.Form):
    file = forms.FileField(
        label="File with your results",
        help_text="The report form, your own table (xlsx, xls, ods, CSV, TSV), a Digital "
        "Calibration Certificate (XML) or an IEA Task 43 certificate (JSON).",
    )

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > limits.FILE_BYTES:
            raise forms.ValidationError(
                str(limits.too_large(f"{limits.FILE_BYTES // limits.MB} MB"))
            )
        return self.cleaned_data["file"]


class PasteForm(forms.Form):
    text = forms.CharField(
        label="Table copied from a spreadsheet",
        help_text="Include the row of headings.",
        strip=False,
        widget=forms.Textarea({"rows": 5, "spellcheck": "false", "wrap": "off"}),
    )


class NewMeasurandsForm(forms.Form):
    """What a table does not say about the measurands that it would add."""

    def __init__(self, titles: Mapping[str, str], answers: Mapping[str, str], data: Any) -> None:
        super().__init__(data, initial=dict(answers), prefix="new")
        self.rows = []
        for key, title in titles.items():
            for name, (label, length) in NEW_MEASURAND.items():
                field = forms.CharField(label=label, required=False, max_length=length)
                self.fields[f"{name}:{key}"] = field
            self.rows.append((title, [self[f"{name}:{key}"] for name in NEW_MEASURAND]))


class AttachmentForm(forms.Form):
    kind = forms.ChoiceField(label="Kind of document", choices=Attachment.Kind)
    file = forms.FileField(label="Document")


class WithdrawalForm(forms.Form):
    reason = forms.CharField(
        label="Reason for the withdrawal",
        help_text="The report prints it.",
        widget=forms.Textarea({"rows": 2}),
    )


class ConsentForm(forms.Form):
    lab = forms.ChoiceField(label="Answer of")
    agrees = forms.ChoiceField(
        label="Answer",
        choices=[("yes", "Consent to the change"), ("no", "Refuse the change")],
        widget=forms.RadioSelect,
    )
    remark = forms.CharField(
        required=False,
        help_text="Needed with a refusal. For another lab, say how and when it answered.",
        widget=forms.Textarea({"rows": 2}),
    )


class QuestionsForm(forms.Form):
    """No answer is chosen beforehand: that would be a guess."""

    def __init__(self, questions: Sequence[Question], data: Any = None) -> None:
        super().__init__(data, prefix="answer")
        for question in questions:
            place = question.place and f"See {question.place}."
            self.fields[question.key] = (
                forms.ChoiceField(choices=question.options, widget=forms.RadioSelect)
                if question.options
                else forms.CharField(max_length=100)
            )
            self.fields[question.key].label = question.text
            self.fields[question.key].help_text = place


class MappingForm(forms.Form):
    """What each column of the file holds."""

    def __init__(self, table: Table, columns: Sequence[Column], data: Any = None) -> None:
        super().__init__(data, prefix="column")
        self.keys = [column.key for column in columns]
        meanings = [("", "Not read")] + [
            (c.key, _MEANINGS.get(c.key) or c.label or c.key.replace("_", " ").capitalize())
            for c in columns
        ]
        held = {letter: key for key, letter in table.columns.items()}
        for letter, heading in list(table.choices.items())[:100]:
            self.fields[letter] = forms.ChoiceField(
                label=f"{letter}: {heading}",
                choices=meanings,
                required=False,
                initial=held.get(letter, ""),
            )

    def clean(self) -> None:
        chosen = [key for key in self.cleaned_data.values() if key]
        if len(set(chosen)) < len(chosen):
            raise forms.ValidationError("Two columns were given the same meaning.")

    def answers(self) -> dict[str, str]:
        letters = {key: letter for letter, key in self.cleaned_data.items() if key}
        kinds = {key.removesuffix("_percent") for key in letters if key in UNCERTAINTIES}
        kind = {"u": "standard", "U": "expanded"}.get("".join(kinds), "")
        return {f"column:{key}": letters.get(key, "none") for key in self.keys} | {
            "uncertainty": kind
        }


class ConfirmForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)

    def __init__(
        self, data: Any, initial: Mapping[str, str], *, needs_reason: bool, on_behalf: bool
    ) -> None:
        super().__init__(data, initial=dict(initial))
        for column in DAYS:
            self.fields[column.key] = forms.CharField(
                label=column.label, required=False, widget=DateInput()
            )
        for column in AMBIENT:
            self.fields[column.key] = forms.CharField(label=heading_of(column), required=False)
        if needs_reason:
            self.fields["reason"] = forms.CharField(
                label="Reason for the change",
                help_text="The report prints it. The earlier revision stays on record.",
                widget=forms.Textarea({"rows": 2}),
            )
        if on_behalf:
            self.fields["reported_on"] = forms.DateField(
                label="Day on which the lab sent the form",
                help_text="Today if left empty. It decides whether the form is late.",
                required=False,
                widget=DateInput(),
            )

    def conditions(self) -> list[forms.BoundField]:
        return [self[column.key] for column in DAYS + AMBIENT]
