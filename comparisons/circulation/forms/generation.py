"""The form that lays out a loop."""

import re
from typing import Any

from django import forms

from comparisons.circulation.forms.changes import ChangeForm
from comparisons.circulation.forms.fields import artefacts_field, day_field
from comparisons.circulation.planning import changes
from comparisons.circulation.planning.generation import PATTERNS, Generate, free_name, pattern_of
from comparisons.circulation.planning.plan import days
from comparisons.errors import Refused
from comparisons.pages.forms import id_field


class GenerateForm(ChangeForm):
    title = "Plan a loop"
    intro = (
        "A loop is a group of labs that measure the same artefacts, which travel in one shipping "
        "case. For parallel loops, plan each with its own artefacts. No visit is planned on a "
        "lab's blocked dates."
    )
    layout = "circulation/generate_fields.html"

    def build(self) -> None:
        plan, route = self.plan, self.route
        taken = {key for other in plan.routes if other is not route for key in other.artefacts}
        free = [key for key in plan.artefacts if key not in taken]
        self.labs = [lab for lab in plan.labs.values() if not lab.withdrawn]
        ahead = route.stops[route.past :] if route else ()
        hub = next((lab.id for lab in self.labs if lab.is_pilot), None)
        if route and route.stops:
            first, last = route.stops[0].lab, route.stops[-1].lab
            returns = last.is_pilot or (first == last and len(route.stops) > 1)
            hub = last.id if returns and not last.withdrawn else hub
        pattern, sizes = pattern_of(route, hub) if route else ("loop", [])
        start = ahead[0].start if ahead else self.protocol.circulation_starts
        if route:
            self.title = f"Plan {route.name} again"
            self.intro = "Visits that have begun stay as they are. The others are planned again."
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
            initial=pattern,
            widget=forms.RadioSelect,
        )
        self.fields["petal_sizes"] = forms.CharField(
            label="Labs in each petal",
            required=False,
            initial=", ".join(map(str, sizes)),
            help_text="Only for petals. For example: 3, 2, 1. The last number repeats.",
        )
        hubs: list[tuple[Any, str]] = [(lab.id, lab.name) for lab in self.labs]
        self.fields["hub_id"] = id_field(
            "Lab that the shipping case returns to",
            [("", "None: the pilot does not measure"), *hubs],
            required=False,
            initial=hub,
        )
        self.fields["start"] = day_field("First day", initial=start)
        self.add_pace()
        if route:
            self.keep_pace()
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
