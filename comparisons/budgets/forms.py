from typing import Any

from django import forms
from django.core import signing

from comparisons.budgets.grid import Grid
from comparisons.budgets.services import MAX_DOCUMENT_BYTES, BudgetTable, Subject
from comparisons.errors import Refused
from comparisons.files.stored import path_of, write_bytes
from comparisons.phrases import with_unit
from comparisons.tables import limits


def _text(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows, "spellcheck": "false", "class": "pasted"})


class SubjectForm(forms.Form):
    points = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False)
    reason = forms.CharField(
        label="Reason for the change",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Needed if this replaces an earlier budget, which stays on record.",
    )

    def __init__(self, subject: Subject, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.subject = subject
        points: Any = self.fields["points"]
        points.choices = [(point.id, str(point) or "The one point") for point in subject.points]
        axes = [with_unit(axis["name"], axis["unit"]) for axis in subject.measurand.axes]
        points.label = f"Points: {', '.join(axes)}" if axes else "Points"


class DocumentForm(SubjectForm):
    file = forms.FileField(help_text="Such as a PDF. It is kept as it is, and not recomputed.")

    def content(self) -> bytes:
        return self.cleaned_data["file"].read(MAX_DOCUMENT_BYTES + 1)


class ModelFields(forms.Form):
    model = forms.CharField(
        label="Measurement model",
        required=False,
        help_text="A formula of the rows' symbols, such as (1 - e) * sqrt(2*dp/rho). It gives the "
        "sensitivities, and needs each row's estimate.",
    )
    correlations = forms.CharField(
        required=False,
        widget=_text(2),
        help_text="One pair on each line, by symbol or source: dp, rho = 0.5",
    )


class TableForm(SubjectForm, ModelFields):
    basis = forms.ChoiceField(label="The contributions are", widget=forms.RadioSelect)
    pasted = forms.CharField(
        label="Paste from a spreadsheet",
        required=False,
        strip=False,
        widget=_text(5),
        help_text="With the headings, such as Source, Uncertainty, Divisor, Sensitivity.",
    )
    file = forms.FileField(
        label="Or upload a table", required=False, help_text="xlsx, xls, ods, CSV or TSV."
    )
    kept = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, subject: Subject, *args: Any, **kwargs: Any) -> None:
        super().__init__(subject, *args, **kwargs)
        measurand = subject.measurand
        basis: Any = self.fields["basis"]
        basis.choices = [
            ("absolute", f"Absolute, in {measurand.unit}" if measurand.unit else "Absolute"),
            ("relative", f"In per cent of {measurand.get_relative_base_display().lower()}"),
        ]
        self.fields["points"].help_text = "A table that names its own points overrides these."
        self.file_name = ""
        if self.is_bound:
            self.data = self.data.copy()  # type: ignore[attr-defined]

    def _carry(self, name: str, value: str) -> None:
        self.data[name] = value  # type: ignore[index]

    def keep_upload(self) -> bytes:
        """A browser sends a file once, so it is kept on disk while questions are answered."""
        salt = f"budget-upload {self.subject.lab.id}"
        if upload := self.files.get("file"):
            content = upload.read(limits.FILE_BYTES + 1)
            if len(content) > limits.FILE_BYTES:
                raise limits.too_large(f"{limits.FILE_BYTES // limits.MB} MB")
            self._carry("kept", signing.dumps([write_bytes(content), upload.name], salt=salt))
        elif "forget" in self.data:
            self._carry("kept", "")
        if not self.data.get("kept"):
            return b""
        try:
            sha256, self.file_name = signing.loads(self.data["kept"], salt=salt)
            return path_of(sha256).read_bytes()
        except (signing.BadSignature, FileNotFoundError):
            self._carry("kept", "")
            raise Refused("Choose the file again.", field="file") from None

    def table(self, upload: bytes, grid: Grid) -> BudgetTable:
        pasted = self.cleaned_data["pasted"]
        ways: list[BudgetTable] = [upload, pasted if pasted.strip() else "", grid.table()]
        given = [way for way in ways if way]
        if len(given) != 1:
            raise Refused("Type the budget, paste it or upload it: one of the three.")
        return given[0]


class CurveForm(forms.Form):
    pasted = forms.CharField(
        label="Points",
        strip=False,
        widget=_text(10),
        help_text="Columns x and y, and optionally u, the standard uncertainty of y.",
    )
    degree = forms.IntegerField(label="Degree of the polynomial", min_value=1, max_value=5)
    at = forms.CharField(
        label="Also evaluate at x",
        required=False,
        max_length=1000,
        help_text="Separate values by semicolons.",
    )
