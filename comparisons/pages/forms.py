"""Fields that every app uses, and long forms: titled groups, with small tables among them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from comparisons.errors import Refused
from comparisons.pages.web import refusals_on
from comparisons.tables import read_number

_ROWS = 100  # in one of a long form's tables


def line(
    label: str, help_text: str = "", *, required: bool = False, **more: Any
) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=required, **more)


def lines(label: str, help_text: str = "", *, rows: int = 4, **more: Any) -> forms.CharField:
    return line(label, help_text, widget=forms.Textarea(attrs={"rows": rows}), **more)


def id_field(
    label: str, choices: Iterable[tuple[Any, str]] = (), **more: Any
) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label, choices=list(choices), coerce=UUID, empty_value=None, **more
    )


class FigureField(forms.Field):
    """A setting such as a limit. Unlike a browser's number field, it takes a decimal comma."""

    def to_python(self, value: Any) -> float | None:
        try:
            return float(read_number(str(value))) if str(value or "").strip() else None
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None


def version_field() -> forms.IntegerField:
    return forms.IntegerField(widget=forms.HiddenInput, required=False)


class GroupedForm(forms.Form):
    """`groups` maps a title to its lines. A line names its fields, or one of `tables`."""

    template_name = "forms/grouped.html"
    groups: Mapping[str, Sequence[str]] = {}
    # By name: the form of one row, how many empty rows to offer, and a hint.
    tables: Mapping[str, tuple[type[forms.Form], int, str]] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.formsets = {
            name: forms.formset_factory(row, extra=spare, max_num=_ROWS, absolute_max=_ROWS)(
                self.data if self.is_bound else None,
                initial=None if self.is_bound else self.initial.get(name),
                prefix=name,
            )
            for name, (row, spare, _) in self.tables.items()
        }

    def clean(self) -> dict[str, Any]:
        for name, formset in self.formsets.items():
            if formset.is_valid():
                rows = formset.cleaned_data
                self.cleaned_data[name] = [row for row in rows if any(row.values())]
            elif any(e.code == "too_many_forms" for e in formset.non_form_errors().as_data()):
                self.add_error(None, f"Nothing was saved. A table can have at most {_ROWS} rows.")
            else:
                self.add_error(None, "Nothing was saved. Correct what is marked in the table.")
        return self.cleaned_data

    def layout(self) -> Iterator[tuple[str, list[dict[str, Any]]]]:
        for title, group in self.groups.items():
            yield title, [self._line(names) for names in group]

    def _line(self, names: str) -> dict[str, Any]:
        if names not in self.formsets:
            return {"fields": [self[name] for name in names.split() if name in self.fields]}
        formset = self.formsets[names]
        for number, row in enumerate(formset, 1):
            for field in row.fields.values():
                field.widget.attrs["aria-label"] = f"{field.label}, row {number}"
        return {"formset": formset, "hint": self.tables[names][2]}


def form_page(
    request: HttpRequest,
    form: forms.Form,
    act: Callable[..., HttpResponse],
    *,
    template: str = "forms/long_page.html",
    **context: Any,
) -> HttpResponse:
    """Call `act` with the form's values, or show the form with what was typed and refused."""
    if form.is_valid():
        with refusals_on(form):
            return act(**form.cleaned_data)
    return render(request, template, {"form": form, **context})
