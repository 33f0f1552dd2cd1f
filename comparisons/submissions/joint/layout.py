"""What the joint form of one visit asks for: its rows, its columns, its grid and its workbook."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any
from uuid import UUID

from comparisons.circulation.models import Visit
from comparisons.protocol.models import Measurand, Protocol
from comparisons.protocol.selectors import fits_joint_form
from comparisons.sight import sight_of_any_lab
from comparisons.submissions.blank_form import as_file, kind_of, uncertainty_columns
from comparisons.submissions.layout import (
    AMBIENT,
    DAYS,
    IDENTITY,
    JOINT_TITLE,
    FormLayout,
    joint_instructions,
)
from comparisons.submissions.models import Result, Submission
from comparisons.submissions.selectors import latest_revisions
from comparisons.tables import Column

NAMING = (Column("artefact", "text", "Sample"), Column("measurand", "text", "Analyte"))


class JointLayout:
    def __init__(self, visit: Visit) -> None:
        self.visit, self.comparison = visit, visit.participation.comparison
        self.protocol = Protocol.in_force(self.comparison.id)
        self.title = f"{visit.participation}, {JOINT_TITLE}"
        measurands = Measurand.objects.filter(artefact__visits=visit).select_related("artefact")
        self.layouts = [
            FormLayout(each, protocol=self.protocol)
            for each in measurands.prefetch_related("points", "columns")
            if self.protocol.joint_form and fits_joint_form(vars(each))
        ]
        self._told = sight_of_any_lab(self.comparison).told

    @cached_property
    def latest(self) -> dict[UUID, Submission]:
        """By measurand."""
        measurands = [layout.measurand for layout in self.layouts]
        forms = latest_revisions().filter(visit=self.visit, measurand__in=measurands)
        return {form.measurand_id: form for form in forms.prefetch_related("results")}

    def names(self, layout: FormLayout) -> dict[str, str]:
        """As on the form, which any lab may get."""
        measurand = layout.measurand
        sample, analyte = self._told(measurand.artefact.name), self._told(measurand.name)
        return {"artefact": sample, "measurand": analyte}

    def results(self, layout: FormLayout) -> list[Result]:
        form = self.latest.get(layout.measurand.id)
        return list(form.results.all()) if form else []

    @cached_property
    def own_columns(self) -> list[Column]:
        """The protocol's columns, with the choices of all analytes together."""
        by_key = defaultdict(list)
        for layout in self.layouts:
            for column in layout.reading_columns + layout.text_columns:
                by_key[column.key].append(column)
        return [
            replace(
                same[0],
                unit=same[0].unit if len({each.unit for each in same}) == 1 else "",
                choices=tuple(dict.fromkeys(text for each in same for text in each.choices)),
            )
            for same in by_key.values()
        ]

    @property
    def conditions(self) -> list[Column]:
        """Ambient values are asked for only where the protocol limits them."""
        return [
            *DAYS,
            *(
                column
                for column in AMBIENT
                for quantity in column.key.split("_")[:1]
                if any(getattr(self.protocol, f"{quantity}_{end}") for end in ("min", "max"))
            ),
        ]

    @cached_property
    def width(self) -> int:
        """How many results stand side by side."""
        asked = [layout.measurand.repeats or 1 for layout in self.layouts]
        return max([1, *asked, *(len(self.results(layout)) for layout in self.layouts)])

    def columns(self, uncertainty: str = "U") -> list[Column]:
        results = [
            Column(f"value_{n}", "quantity", f"Result {n}" if self.width > 1 else "Result")
            for n in range(1, self.width + 1)
        ]
        return [
            *NAMING,
            Column("unit", "text", "Unit"),
            *(replace(each, censored=self.protocol.censored != "refused") for each in results),
            *uncertainty_columns(self.protocol, uncertainty, ""),
            *self.own_columns,
        ]

    def blank_row(self, layout: FormLayout) -> dict[str, str]:
        return self.names(layout) | {"unit": layout.measurand.unit}

    def grid(self) -> dict[str, Any]:
        """With the results that are sealed, so that they can be corrected."""
        stated = (r for layout in self.layouts for r in self.results(layout) if r.uncertainty)
        kind = next(map(kind_of, stated), "U")
        rows = [
            self.blank_row(layout) | row
            for layout in self.layouts
            for row in list(self._rows(self.results(layout), kind)) or [{}]
        ]
        return {"uncertainty": kind, "rows": rows}

    def _rows(self, results: Sequence[Result], kind: str) -> Iterator[dict[str, str]]:
        """Replicates share a row, unless they differ in more than their value."""
        rows: dict[tuple[tuple[str, str], ...], dict[str, str]] = {}
        is_numbered = all(0 < (result.repeat or 0) <= self.width for result in results)
        for position, result in enumerate(results, 1):
            shared = result.readings | result.texts
            # One grid has one kind of uncertainty; one of another kind must be typed anew.
            if result.uncertainty and kind_of(result) == kind:
                shared |= {"uncertainty": result.uncertainty, "k": result.k}
            row = rows.setdefault(tuple(sorted(shared.items())), shared)
            row[f"value_{result.repeat if is_numbered else position}"] = result.shown
        yield from rows.values()

    def grid_file(self, grid: Mapping[str, Any]) -> bytes:
        return as_file(self.columns(grid["uncertainty"]), grid["rows"])

    def workbook(self) -> bytes:
        from comparisons.tables.workbook import BlankForm, write_form  # Loads openpyxl.

        return write_form(
            BlankForm(
                title="Report form",
                facts=[("Comparison", self.comparison.identifier), (IDENTITY[0].label, self.title)],
                details=self.conditions,
                known={},
                columns=self.columns(),
                rows=[self.blank_row(layout) for layout in self.layouts],
                instructions=joint_instructions(self.protocol),
            )
        )
