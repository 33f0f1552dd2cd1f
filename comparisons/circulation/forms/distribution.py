"""The forms of a distribution."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms

from comparisons.circulation.forms.fields import day_field
from comparisons.circulation.models import Item
from comparisons.circulation.services.items import MOST_ITEMS
from comparisons.errors import Refused
from comparisons.files.uploads import kept_upload
from comparisons.pages.forms import id_field, line, lines, version_field
from comparisons.protocol.models import Artefact

_RANGE = re.compile(r"(.*?)(\d{1,9})\s+to\s+\1(\d{1,9})")


class DatesForm(forms.Form):
    dispatch_on = day_field("Planned dispatch")
    closes_on = day_field(
        "Closing date",
        help_text="The last day to report results. A lab that has not reported is reminded in the "
        "week before it, and again when it has passed.",
    )
    return_by = day_field(
        "Send back by", required=False, help_text="Leave this empty if the labs keep their items."
    )
    version = version_field()


class ItemsForm(forms.Form):
    artefact_id = id_field("Artefact")
    numbers = lines(
        "Numbers of the items",
        "Write or paste one on each line. A line such as “C01 to C12” stands for all twelve.",
        rows=6,
        required=True,
    )

    def __init__(self, *args: Any, artefacts: Sequence[Artefact]) -> None:
        super().__init__(*args)
        field = self.fields["artefact_id"]
        field.choices = [(each.id, each.name) for each in artefacts]  # type: ignore[attr-defined]
        if len(artefacts) == 1:
            field.widget, field.initial = forms.HiddenInput(), artefacts[0].id

    def clean_numbers(self) -> list[str]:
        numbers: list[str] = []
        for text in filter(None, map(str.strip, self.cleaned_data["numbers"].splitlines())):
            if "\t" in text:
                raise forms.ValidationError(f"“{text[:50]}” has several columns. Paste only one.")
            found = _RANGE.fullmatch(text) if len(text) < 120 else None
            if not found:
                numbers.append(text)
                continue
            prefix, first, last = found.groups()
            span = range(int(first), int(last) + 1)
            if not 0 < len(span) <= MOST_ITEMS - len(numbers):
                raise forms.ValidationError(
                    f"“{text}” must count upwards, and give at most {MOST_ITEMS} items."
                )
            numbers += [f"{prefix}{n:0{len(first)}}" for n in span]
        return numbers


class TableForm(forms.Form):
    """A table that is pasted or uploaded."""

    text = lines("Paste the table", rows=8, strip=False)
    file = forms.FileField(label="Or choose a file", required=False, help_text="CSV or a workbook.")
    kept = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = lines("Reason", rows=2)

    def table(self) -> tuple[str, bytes]:
        text = self.cleaned_data["text"]
        name, content = kept_upload(self, "file", "kept", salt="items", forget=bool(text.strip()))
        if content and text.strip():
            raise Refused("Paste a table or choose a file, not both.", field="text")
        if not (content or text.strip()):
            raise Refused("Paste a table or choose a file.", field="text")
        return (name, content) if content else ("pasted.txt", text.encode())


class AssignForm(TableForm):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["reason"].help_text = "Needed only to correct an item that has gone to a lab."


class ValuesForm(TableForm):
    replace_all = forms.BooleanField(
        label="Remove the earlier values of these measurands", required=False
    )

    def __init__(self, *args: Any, has_values: bool) -> None:
        super().__init__(*args)
        self.fields[
            "reason"
        ].help_text = "Needed to change a value after labs have reported. A named report prints it."
        if not has_values:
            del self.fields["replace_all"], self.fields["reason"]


class DispatchForm(forms.Form):
    on = day_field("Dispatched on")
    carrier = line("Carrier")
    tracking_number = line("Tracking number")

    def __init__(self, *args: Any, to_one_lab: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not to_one_lab:
            del self.fields["tracking_number"]


class ReplacementForm(forms.Form):
    item_id = id_field("Item to replace")
    spare_id = id_field("Replacement", required=False)
    reason = lines("Reason", "The lab can read this.", required=True, rows=3)

    def __init__(self, *args: Any, items: Sequence[Item], spares: Sequence[Item]) -> None:
        super().__init__(*args)
        for name, first, offered in [
            ("item_id", [], items),
            ("spare_id", [("", "A spare, chosen at random")], spares),
        ]:
            choices = [(item.id, f"{item.artefact}: {item}") for item in offered]
            self.fields[name].choices = [*first, *choices]  # type: ignore[attr-defined]


class ExtensionForm(forms.Form):
    results_due = day_field("Results due")
