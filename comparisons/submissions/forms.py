from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from comparisons.pages.web import DateInput
from comparisons.submissions.layout import AMBIENT, CONDITIONS, DAYS
from comparisons.submissions.models import Attachment
from comparisons.tables import Column, Table, limits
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
    "u_ts": "Uncertainty of the transfer standard",
    "u_ts_percent": "Uncertainty of the transfer standard, in per cent",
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
        help_text="You can send the report form, your own table (xlsx, xls, ods, CSV, TSV), a "
        "Digital Calibration Certificate (XML) or an IEA Task 43 certificate (JSON).",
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
    reason = forms.CharField(label="Reason for the withdrawal", widget=forms.Textarea({"rows": 2}))


class DocumentWithdrawalForm(forms.Form):
    prefix = "d"
    document = forms.ChoiceField(label="Document to withdraw")
    reason = forms.CharField(label="What is wrong with it?", widget=forms.Textarea({"rows": 2}))

    def __init__(self, documents: Sequence[Attachment], data: Any) -> None:
        super().__init__(data)
        field: Any = self.fields["document"]
        field.choices = [
            (each.id, f"{each.file.name} ({each.file.stored_at:%Y-%m-%d %H:%M} UTC)")
            for each in documents
            if data or not each.is_withdrawn
        ]


class GridPageForm(forms.Form):
    """The hidden fields of the grid: see `drafts.GridPage`."""

    seen = forms.CharField(required=False, widget=forms.HiddenInput)
    based_on = forms.IntegerField(min_value=0, widget=forms.HiddenInput)
    tab = forms.CharField(required=False, max_length=40, widget=forms.HiddenInput)
    edit = forms.IntegerField(min_value=0, max_value=10**9, widget=forms.HiddenInput)


class ConsentForm(forms.Form):
    lab = forms.ChoiceField(label="Lab that answers")
    agrees = forms.ChoiceField(
        label="Answer",
        choices=[("yes", "Consent to the change"), ("no", "Refuse the change")],
        widget=forms.RadioSelect,
    )
    remark = forms.CharField(
        required=False,
        help_text="If you refuse, say why. If you answer for another lab, say how and when "
        "it gave its answer.",
        widget=forms.Textarea({"rows": 2}),
    )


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
        self,
        data: Any,
        initial: Mapping[str, str],
        *,
        use_of_reason: str,
        on_behalf: bool,
        later: str,
        asked: Sequence[Column] = CONDITIONS,
    ) -> None:
        """It asks for a reason only with a `use_of_reason`. `later` names what is newer."""
        super().__init__(data, initial=dict(initial))
        self.asked = asked
        for column in DAYS:
            self.fields[column.key] = forms.CharField(
                label=column.label, required=False, widget=DateInput()
            )
        for column in (each for each in asked if each in AMBIENT):
            self.fields[column.key] = forms.CharField(label=heading_of(column), required=False)
        if use_of_reason:
            self.fields["reason"] = forms.CharField(
                label="Reason for the change",
                help_text=use_of_reason,
                widget=forms.Textarea({"rows": 2}),
            )
        if later:
            self.fields["despite_later_revision"] = forms.BooleanField(
                label=f"Replace {later} newer than my draft",
                required=False,
            )
        if on_behalf:
            self.fields["reported_on"] = forms.DateField(
                label="Day on which the lab sent the form",
                help_text="The receipt shows this day, which decides whether a first form is late. "
                "If you leave it empty, today is used.",
                required=False,
                widget=DateInput(),
            )

    def conditions(self) -> list[forms.BoundField]:
        return [self[column.key] for column in self.asked]
