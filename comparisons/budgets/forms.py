from typing import Any

from django import forms

from comparisons.budgets.grid import Grid
from comparisons.budgets.services import MAX_DOCUMENT_BYTES, BudgetTable, Subject
from comparisons.errors import Refused
from comparisons.files.uploads import kept_upload
from comparisons.phrases import with_unit


def _text(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows, "spellcheck": "false", "class": "pasted"})


class SubjectForm(forms.Form):
    points = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False)
    reason = forms.CharField(
        label="Reason for the change",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Give a reason if this replaces an earlier budget. The earlier one stays stored.",
    )

    def __init__(self, subject: Subject, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.subject = subject
        points: Any = self.fields["points"]
        points.choices = [(point.id, str(point) or "The one point") for point in subject.points]
        axes = [with_unit(axis["name"], axis["unit"]) for axis in subject.measurand.axes]
        points.label = f"Points: {', '.join(axes)}" if axes else "Points"


class DocumentForm(SubjectForm):
    file = forms.FileField(
        help_text="For example a PDF. It is stored as it is, and is not recomputed."
    )

    def content(self) -> bytes:
        return self.cleaned_data["file"].read(MAX_DOCUMENT_BYTES + 1)


class ModelFields(forms.Form):
    model = forms.CharField(
        label="Measurement model",
        required=False,
        help_text="A formula of the rows' symbols, such as (1 - e) * sqrt(2*dp/rho). The "
        "sensitivities are computed from it. Each row then needs an estimate.",
    )
    correlations = forms.CharField(
        required=False,
        widget=_text(2),
        help_text="Write one pair on each line, with symbols or sources. Example: dp, rho = 0.5",
    )


class TableForm(SubjectForm, ModelFields):
    basis = forms.ChoiceField(label="The contributions are", widget=forms.RadioSelect)
    pasted = forms.CharField(
        label="Paste from a spreadsheet",
        required=False,
        strip=False,
        widget=_text(5),
        help_text="Include the headings, such as Source, Uncertainty, Divisor, Sensitivity.",
    )
    file = forms.FileField(
        label="Or upload a table",
        required=False,
        help_text="The file can be xlsx, xls, ods, CSV or TSV.",
    )
    kept = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, subject: Subject, *args: Any, **kwargs: Any) -> None:
        super().__init__(subject, *args, **kwargs)
        measurand = subject.measurand
        basis: Any = self.fields["basis"]
        basis.choices = [
            (
                "absolute",
                f"Absolute, in {unit}" if (unit := measurand.unit_of_uncertainty) else "Absolute",
            ),
            ("relative", f"In per cent of {measurand.get_relative_base_display().lower()}"),
        ]
        self.fields[
            "points"
        ].help_text = "If your table names its own points, those are used instead."
        self.file_name = ""

    def keep_upload(self) -> bytes:
        salt, forget = f"budget-upload {self.subject.lab.id}", "forget" in self.data
        self.file_name, content = kept_upload(self, "file", "kept", salt=salt, forget=forget)
        return content

    def table(self, upload: bytes, grid: Grid) -> BudgetTable:
        pasted = self.cleaned_data["pasted"]
        ways: list[BudgetTable] = [upload, pasted if pasted.strip() else "", grid.table()]
        given = [way for way in ways if way]
        if len(given) != 1:
            raise Refused("Type the budget, paste it or upload it. Use only one of the three ways.")
        return given[0]


class CurveForm(forms.Form):
    pasted = forms.CharField(
        label="Points",
        strip=False,
        widget=_text(10),
        help_text="Give the columns x and y. You can add u, the standard uncertainty of y.",
    )
    degree = forms.IntegerField(label="Degree of the polynomial", min_value=1, max_value=5)
    at = forms.CharField(
        label="Also evaluate at x",
        required=False,
        max_length=1000,
        help_text="Separate values by semicolons.",
    )
