from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django import forms

from comparisons.circulation.photos import Upload
from comparisons.circulation.planning.plan import Plan
from comparisons.pages.web import DateInput


def day_field(label: str, *, required: bool = True, **options: Any) -> forms.DateField:
    errors = {"invalid": "This date does not exist. Write it as year-month-day, as in 2027-03-31."}
    return forms.DateField(
        label=label, required=required, widget=DateInput(), error_messages=errors, **options
    )


def artefacts_field(label: str, plan: Plan, offered: Iterable[UUID], **options: Any) -> forms.Field:
    ids = set(offered)
    return forms.TypedMultipleChoiceField(
        label=label,
        choices=[(key, name) for key, name in plan.artefacts.items() if key in ids],
        coerce=UUID,
        widget=forms.CheckboxSelectMultiple,
        **options,
    )


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.FileField):
    def __init__(self, *, required: bool = False) -> None:
        widget = _SeveralFiles({"accept": "image/jpeg,image/png,image/webp"})
        super().__init__(label="Photos", required=required, widget=widget)

    def clean(self, data: Any, initial: Any = None) -> list[Upload]:
        return [Upload(file.name, file.read()) for file in data or []]
