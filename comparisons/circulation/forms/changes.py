"""One form for each change of plan."""

from collections.abc import Mapping
from statistics import mode
from typing import Any
from uuid import UUID

from django import forms
from django.http import QueryDict

from comparisons.circulation.forms.fields import artefacts_field, day_field
from comparisons.circulation.planning import changes
from comparisons.circulation.planning.plan import Plan, Route, Stop
from comparisons.pages.forms import id_field, lines
from comparisons.protocol.models import Protocol


class ChangeForm(forms.Form):
    title: str
    intro = ""
    layout = ""  # A template, if the fields do not simply follow each other.

    def __init__(
        self,
        data: QueryDict | None,
        plan: Plan,
        route: Route | None,
        protocol: Protocol,
        asked: Mapping[str, Any],
    ) -> None:
        """`asked` holds the choices that the link to the page has made already."""
        super().__init__(data, initial=dict(asked))
        self.plan, self.protocol = plan, protocol
        self.loop_id = route.id if route else None
        self.route = route
        self.build()
        self.fields["reason"] = lines(
            "Reason", help_text="The labs can read this, and the report may print it.", rows=3
        )

    def build(self) -> None:
        raise NotImplementedError

    def change(self) -> changes.Change:
        raise NotImplementedError

    @property
    def loop(self) -> Route:
        assert self.route
        return self.route

    def values(self, *names: str) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in names}

    def add_visit(self, stops: tuple[Stop, ...]) -> None:
        self.fields["visit_id"] = id_field("Visit", [(s.id, self.name_of(s)) for s in stops])

    def add_place(self) -> None:
        route = self.loop
        places: list[tuple[Any, str]] = [] if route.past else [("first", "First")]
        for stop in route.stops[max(route.past - 1, 0) :]:
            places.append((stop.id, f"After {self.name_of(stop)}"))
        self.fields["after_id"] = forms.TypedChoiceField(
            label="Place", choices=places, coerce=lambda key: None if key == "first" else UUID(key)
        )

    def add_pace(self) -> None:
        self.fields["weeks_per_lab"] = forms.IntegerField(
            label="Weeks per visit",
            initial=self.protocol.weeks_per_lab,
            help_text="Transport included.",
        )
        self.fields["transport_days"] = forms.IntegerField(
            label="Days of transport",
            initial=7 if self.protocol.weeks_per_lab > 1 else 2,
            help_text="From one lab to the next.",
        )

    def keep_pace(self) -> None:
        """Offer the times that the loop has now."""
        transport = self.loop.transport_days
        stays = [(s.end - s.start).days for s in self.loop.stops if s.start and s.end]
        if stays and transport is not None and (turn := mode(stays) + transport) % 7 == 0:
            self.fields["weeks_per_lab"].initial = turn // 7
            self.fields["transport_days"].initial = transport

    def name_of(self, stop: Stop) -> str:
        stops = self.route.stops if self.route else ()
        number = f"{stops.index(stop) + 1}. " if stop in stops else ""
        return f"{number}{stop.lab.name}" + (f" ({stop.start} to {stop.end})" if stop.start else "")


class InsertForm(ChangeForm):
    title = "Add a visit"
    intro = (
        "For a lab that joins late or measures again. The visits after it move to later dates "
        "if they have to."
    )

    def build(self) -> None:
        labs = [lab for lab in self.plan.labs.values() if not lab.withdrawn]
        self.fields["lab_id"] = id_field("Lab", [(lab.id, lab.name) for lab in labs])
        self.add_place()
        self.add_pace()
        if len(self.loop.artefacts) > 1:
            self.fields["artefact_ids"] = artefacts_field(
                "Measures",
                self.plan,
                self.loop.artefacts,
                required=False,
                help_text="If you tick none, the lab measures the artefacts that it joined for.",
            )
        self.suggest()

    def suggest(self) -> None:
        """The last turn before the case goes home."""
        stops = self.loop.stops
        before_home = len(stops) > max(self.loop.past, 1) and stops[-1].lab.is_pilot
        if stops:
            self.fields["after_id"].initial = stops[-2 if before_home else -1].id
        if self.plan.unplaced:
            self.fields["lab_id"].initial = self.plan.unplaced[0].lab.id

    def change(self) -> changes.Change:
        return changes.Insert(
            loop_id=self.loop.id,
            artefact_ids=self.cleaned_data.get("artefact_ids") or None,
            **self.values("lab_id", "after_id", "weeks_per_lab", "transport_days"),
        )


class PilotCheckForm(InsertForm):
    title = "Insert a pilot check"
    intro = (
        "The shipping case returns to the pilot, who measures again. The visits after that move "
        "to later dates if they have to."
    )

    def suggest(self) -> None:
        pilots = (lab.id for lab in self.plan.labs.values() if lab.is_pilot)
        self.fields["lab_id"].initial = next(pilots, None)


class ReorderForm(ChangeForm):
    title = "Reorder"
    intro = "Move one visit. Every lab keeps the length of its stay."

    def build(self) -> None:
        self.add_visit(tuple(stop for stop in self.loop.stops if not stop.has_begun))
        self.add_place()

    def change(self) -> changes.Change:
        return changes.Reorder(**self.values("visit_id", "after_id"))


class DelayForm(ChangeForm):
    title = "Enter a delay"
    intro = (
        "If the shipping case has not reached the lab, it arrives later. If it is there, or if "
        "the lab needs more time, it leaves later. The visits after it move to later dates if "
        "they have to. The event log records the delay."
    )

    def build(self) -> None:
        stops = self.loop.stops[max(self.loop.past - 1, 0) :]
        self.add_visit(tuple(stop for stop in stops if not stop.shipped_on))
        self.fields["days"] = forms.IntegerField(label="Days of delay")
        self.fields["cause"] = forms.ChoiceField(
            label="Cause", choices=list(changes.CAUSES.items()), widget=forms.RadioSelect
        )
        self.fields["transport_days"] = forms.IntegerField(
            label="Days of transport",
            required=False,
            initial=self.loop.transport_days,
            help_text="These days are kept between two later visits. Any other days between "
            "them are used to make up for the delay.",
        )

    def change(self) -> changes.Change:
        return changes.Delay(**self.values("visit_id", "days", "cause", "transport_days"))


class RemoveForm(ChangeForm):
    title = "Cancel a visit"
    intro = (
        "The lab stays in the comparison. A visit with a receipt or results cannot be cancelled."
    )

    def build(self) -> None:
        stops = self.route.stops if self.route else self.plan.unplaced
        self.add_visit(tuple(stop for stop in stops if not stop.has_begun))
        if self.route:
            self.fields["close_gap"] = forms.BooleanField(
                label="Move the visits after it to earlier dates", required=False, initial=True
            )

    def change(self) -> changes.Change:
        close_gap = self.cleaned_data.get("close_gap", False)
        return changes.Remove(close_gap=close_gap, **self.values("visit_id"))


class DissolveForm(ChangeForm):
    title = "Remove a loop"
    intro = "Its labs and artefacts are then free for another loop."

    def build(self) -> None:
        self.title = f"Remove {self.loop.name}"

    def change(self) -> changes.Change:
        return changes.Dissolve(loop_id=self.loop.id)


class EditForm(ChangeForm):
    title = "Edit the planned dates"
    intro = "Only what you type changes: later visits do not move."
    layout = "circulation/date_grid.html"

    def build(self) -> None:
        route = self.loop
        self.columns = {"start": "Arrives", "end": "Leaves"}
        if len(route.artefacts) > 1:
            self.columns["artefacts"] = "Measures"
        for number, stop in enumerate(route.stops, 1):
            visit = f"visit {number}, {stop.lab.name}"
            for name, day in [("start", stop.start), ("end", stop.end)]:
                label = f"{self.columns[name]}: {visit}"
                self.fields[f"{name}-{stop.id}"] = day_field(label, required=False, initial=day)
            if "artefacts" in self.columns:
                self.fields[f"artefacts-{stop.id}"] = artefacts_field(
                    f"Measures: {visit}", self.plan, route.artefacts, initial=list(stop.artefacts)
                )

    def rows(self) -> list[tuple[Stop, list[forms.BoundField]]]:
        return [(s, [self[f"{name}-{s.id}"] for name in self.columns]) for s in self.loop.stops]

    def change(self) -> changes.Change:
        typed = self.cleaned_data
        return changes.Edit(
            entries={
                s.id: changes.Entry(
                    typed[f"start-{s.id}"], typed[f"end-{s.id}"], typed.get(f"artefacts-{s.id}")
                )
                for s in self.loop.stops
                if f"start-{s.id}" in self.data  # A visit added meanwhile keeps its dates.
            }
        )
