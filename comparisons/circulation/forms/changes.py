"""One form for each change of plan."""

import re
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django import forms
from django.http import QueryDict

from comparisons.circulation.forms.fields import artefacts_field, day_field, id_field, text_field
from comparisons.circulation.planning import changes
from comparisons.circulation.planning.generation import PATTERNS, Generate, free_name
from comparisons.circulation.planning.plan import Plan, Route, Stop, days
from comparisons.errors import Refused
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
        self.fields["reason"] = text_field(
            "Reason", required=False, help_text="The labs read it, and the report may print it."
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

    def name_of(self, stop: Stop) -> str:
        stops = self.route.stops if self.route else ()
        number = f"{stops.index(stop) + 1}. " if stop in stops else ""
        return f"{number}{stop.lab.name}" + (f" ({stop.start} to {stop.end})" if stop.start else "")


class GenerateForm(ChangeForm):
    title = "Plan a loop"
    intro = (
        "A loop is one case and its route. For parallel loops, plan each with its own artefacts. "
        "Visits keep clear of the labs' blocked dates."
    )
    layout = "circulation/generate_fields.html"

    def build(self) -> None:
        plan, route = self.plan, self.route
        taken = {key for other in plan.routes if other is not route for key in other.artefacts}
        free = [key for key in plan.artefacts if key not in taken]
        self.labs = [lab for lab in plan.labs.values() if not lab.withdrawn]
        ahead = route.stops[route.past :] if route else ()
        hub = next((lab.id for lab in self.labs if lab.is_pilot), None)
        start = ahead[0].start if ahead else self.protocol.circulation_starts
        if route:
            self.title = f"Plan {route.name} anew"
            self.intro = "Visits that have begun stay as they are. The rest is laid out again."
            if route.past and not ahead and (left := route.stops[-1].leaves_on):
                start = left + days(7)
        self.fields["name"] = forms.CharField(
            label="Name", initial=route.name if route else free_name(plan)
        )
        self.fields["artefact_ids"] = artefacts_field(
            "Artefacts that travel together",
            plan,
            free,
            initial=list(route.artefacts) if route else free,
        )
        self.fields["pattern"] = forms.ChoiceField(
            label="Pattern",
            choices=list(PATTERNS.items()),
            initial="loop",
            widget=forms.RadioSelect,
        )
        self.fields["petal_sizes"] = forms.CharField(
            label="Labs in each petal",
            required=False,
            help_text="For petals only: 3, or 3, 2, 1. The last number repeats.",
        )
        hubs: list[tuple[Any, str]] = [(lab.id, lab.name) for lab in self.labs]
        self.fields["hub_id"] = id_field(
            "Lab that the case returns to",
            [("", "None: the pilot does not measure"), *hubs],
            required=False,
            initial=hub,
        )
        self.fields["start"] = day_field("First day", initial=start)
        self.add_pace()
        wanted = [stop.lab for stop in (*ahead, *plan.unplaced)] or ([] if route else self.labs)
        order = list(dict.fromkeys(lab.id for lab in wanted if lab.id != hub and not lab.withdrawn))
        turns = {key: number for number, key in enumerate(order, 1)}
        self.labs.sort(key=lambda lab: turns.get(lab.id, len(turns) + 1))
        for lab in self.labs:
            self.fields[f"turn-{lab.id}"] = forms.IntegerField(
                label=f"Turn of {lab.name}", required=False, initial=turns.get(lab.id)
            )

    def rows(self) -> list[tuple[Any, forms.BoundField]]:
        return [(lab, self[f"turn-{lab.id}"]) for lab in self.labs]

    def change(self) -> changes.Change:
        turns: dict[int, Any] = {}
        for lab in self.labs:
            turn = self.cleaned_data[f"turn-{lab.id}"]
            if turn is None or lab.id == self.cleaned_data["hub_id"]:
                continue
            if turn in turns:
                raise Refused(f"{turns[turn].name} has turn {turn} too.", field=f"turn-{lab.id}")
            turns[turn] = lab
        sizes = self.cleaned_data["petal_sizes"]
        if not re.fullmatch(r"([0-9]{1,3}([,; ]+|$))*", sizes):
            raise Refused("Give whole numbers, such as 3, 2, 1.", field="petal_sizes")
        return Generate(
            loop_id=self.loop_id,
            lab_ids=[turns[turn].id for turn in sorted(turns)],
            petal_sizes=[int(size) for size in re.findall(r"\d+", sizes)],
            **self.values("name", "artefact_ids", "pattern", "hub_id", "start"),
            **self.values("weeks_per_lab", "transport_days"),
        )


class InsertForm(ChangeForm):
    title = "Add a visit"
    intro = "A late joiner, or a lab that measures again. Later visits move back to make room."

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
                help_text="With none ticked: those that the lab joined for, or else all.",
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
    intro = "The case goes back to the pilot to be measured again. Later visits move back."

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
    title = "Delay a leg"
    intro = (
        "If the case has not reached the lab, it arrives later; if it is there, or the lab needs "
        "more time, it leaves later. Later visits move with it, and the event log records it."
    )

    def build(self) -> None:
        stops = self.loop.stops[max(self.loop.past - 1, 0) :]
        self.add_visit(tuple(stop for stop in stops if not stop.shipped_on))
        self.fields["days"] = forms.IntegerField(label="Days of delay")
        self.fields["cause"] = forms.ChoiceField(
            label="Cause", choices=list(changes.CAUSES.items()), widget=forms.RadioSelect
        )

    def change(self) -> changes.Change:
        return changes.Delay(**self.values("visit_id", "days", "cause"))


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
                label="Bring later visits forward", required=False, initial=True
            )

    def change(self) -> changes.Change:
        close_gap = self.cleaned_data.get("close_gap", False)
        return changes.Remove(close_gap=close_gap, **self.values("visit_id"))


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
