"""Forms for what has happened: checklists, incidents, dates, events, the carnet."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any
from uuid import UUID

from django import forms
from django.http import QueryDict
from django.utils import timezone

from comparisons.circulation.forms.fields import PhotosField, day_field
from comparisons.circulation.models import Checklist, Event
from comparisons.circulation.planning.plan import Route, Stop, days
from comparisons.circulation.questions import Question
from comparisons.circulation.services.dates import Actual
from comparisons.pages.forms import id_field, lines
from comparisons.protocol.models import Artefact


class ChecklistForm(forms.Form):
    def __init__(
        self, *args: Any, kind: str, questions: Sequence[Question], doubtful: bool = False
    ) -> None:
        super().__init__(*args)
        if doubtful:
            self.fields["is_here"] = forms.BooleanField(
                label="The shipping case has really arrived for this visit",
                error_messages={"required": "Read the warning. Tick this if the receipt is right."},
            )
        self.questions, today = questions, timezone.localdate()
        arriving = kind == Checklist.Kind.RECEIPT
        self.fields["on"] = day_field("Received on" if arriving else "Shipped on", initial=today)
        self.fields["on"].widget.attrs["max"] = (today + days(1)).isoformat()
        for question in questions:
            self.fields[question.key] = forms.ChoiceField(
                label=question.label,
                choices=[(answer, answer) for answer in question.answers],
                widget=forms.RadioSelect,
            )
        if not arriving:
            self.fields["carrier"] = forms.CharField(label="Carrier")
            self.fields["tracking_number"] = forms.CharField(
                label="Tracking number", required=False
            )
        self.fields["photos"] = PhotosField()
        self.fields["remarks"] = lines("Remarks", rows=3)

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        grouped = groupby(self.questions, lambda question: question.group)
        return [(group, [self[each.key] for each in members]) for group, members in grouped]

    def arguments(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        values.pop("is_here", None)
        answers = {question.key: values.pop(question.key) for question in self.questions}
        return values | {"answers": answers}


class IncidentForm(forms.Form):
    description = lines("What happened?", required=True, rows=3)
    photos = PhotosField()


class PhotosForm(forms.Form):
    photos = PhotosField(required=True)


class AnswerForm(forms.Form):
    may_measure = forms.TypedChoiceField(
        label="Decision",
        choices=[
            ("yes", "Continue the measurement"),
            ("no", "Do not measure, and send the shipping case to the next lab"),
        ],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    answer = lines("Instructions for the lab", required=True, rows=3)

    def __init__(self, data: QueryDict | None, *, after_shipment: bool, has_items: bool) -> None:
        super().__init__(data)
        if has_items:
            choices = [("yes", "Continue the measurement"), ("no", "Do not measure")]
            self.fields["may_measure"].choices = choices  # type: ignore[attr-defined]
        if after_shipment:
            del self.fields["may_measure"]


class RetractionForm(forms.Form):
    reason = lines("Reason", "The lab can read this.", required=True, rows=3)


class ActualDatesForm(forms.Form):
    columns = {"received": "Received", "shipped": "Shipped"}
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, route: Route, seen: str) -> None:
        super().__init__(data, initial={"seen": seen})
        self.stops = route.stops
        for number, stop in enumerate(route.stops, 1):
            for name, day in [("received", stop.received_on), ("shipped", stop.shipped_on)]:
                label = f"{self.columns[name]}: visit {number}, {stop.lab.name}"
                self.fields[f"{name}-{stop.id}"] = day_field(
                    label, required=False, initial=day, show_hidden_initial=True
                )

    def rows(self) -> list[tuple[Stop, list[forms.BoundField]]]:
        return [(s, [self[f"{name}-{s.id}"] for name in self.columns]) for s in self.stops]

    def dates(self) -> dict[UUID, Actual]:
        """Only what was typed here, so that a receipt confirmed meanwhile stays."""

        def latest(name: str) -> Any:
            typed = name in self.changed_data
            return self.cleaned_data[name] if typed else self.fields[name].initial

        return {s.id: (latest(f"received-{s.id}"), latest(f"shipped-{s.id}")) for s in self.stops}


class CarnetForm(forms.Form):
    number = forms.CharField(label="Carnet number", required=False)
    expires_on = day_field(
        "Valid until", required=False, help_text="An ATA carnet is valid for one year at most."
    )
    version = forms.IntegerField(widget=forms.HiddenInput)


class EventForm(forms.Form):
    kind = forms.ChoiceField(label="Kind", choices=Event.Kind.choices)
    started_on = day_field(
        "Date",
        help_text="After a failure, results for the artefact from this day on are not valid.",
    )
    ended_on = day_field("Until", required=False)
    artefact_id = id_field(
        "Artefact", [], required=False, help_text="For a failure, choose the artefact."
    )
    description = lines(
        "What happened?",
        help_text="Every lab can read this, and the report prints it. Do not write results here.",
        required=True,
        rows=3,
    )
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, artefacts: Sequence[Artefact], **options: Any) -> None:
        super().__init__(*args, **options)
        choices = [("", "None in particular"), *((each.id, each.name) for each in artefacts)]
        self.fields["artefact_id"].choices = choices  # type: ignore[attr-defined]
