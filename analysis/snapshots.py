"""Takes the snapshot of a scenario from the sealed forms and the decisions in force."""

import datetime
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Q

from analysis.announced import announced_method, with_own_sigma_pt
from analysis.combining import Groups, constants_at, formulas_of
from analysis.decided import Decided, decisions_in_force
from analysis.formats.assessment import CensoredRow
from analysis.formats.changes import Marks
from analysis.formats.codes import label_order
from analysis.formats.preparation import Quantity
from analysis.formats.snapshot import Coordinate, Exclusion, Lab, Point, Result, Series, Snapshot
from analysis.item_inputs import ItemInputs
from analysis.methods_in_force import Chosen, method_history, method_in_force
from analysis.models import Scenario
from comparisons.circulation.models import Visit
from comparisons.circulation.selectors import failures_of
from comparisons.models import Comparison
from comparisons.protocol.models import FormColumn, Measurand, SetPoint
from comparisons.submissions.models import Result as ReportedRow
from comparisons.submissions.selectors import current_submissions
from comparisons.tables.numbers import point_key

_ROW = ("submission_id", "point_id", "value", "uncertainty", "uncertainty_kind", "k")
_ROW_MORE = ("is_relative", "repeat", "dof", "u_base", "readings")
_ROW_WORDS = ("censored", "limit", "typed", "texts")
Row = Result | CensoredRow


@dataclass(frozen=True)
class _Form:
    measurand_id: UUID
    series_id: UUID  # The measurand that stands for all those with which it is combined.
    lab: str
    run: int
    date: datetime.date | None
    is_dated: bool  # False where `date` comes from the visit, and not from the form.
    revision: int


def text_of(point: SetPoint) -> str:
    """How decisions name a set point: they outlast a retyping of the protocol's list."""
    return point_key(", ".join(point.coordinates))


def point_label(point: SetPoint, measurand: Measurand) -> str:
    return ", ".join(f"{c.value} {c.unit}".strip() for c in coordinates_of(point, measurand))


def point_labels(measurands: Iterable[Measurand]) -> dict[str, str]:
    """By `text_of`."""
    return {text_of(p): point_label(p, each) for each in measurands for p in each.points.all()}


def abscissa_unit(measurand: Measurand) -> str:
    """The unit of `v` in a claim."""
    points = (
        Point(key="", coordinates=coordinates_of(p, measurand)) for p in measurand.points.all()
    )
    return next((point.abscissa.unit for point in points if point.abscissa), "")


def measurands_of(comparison: Comparison) -> list[Measurand]:
    """One for each series."""
    return Groups(comparison).evaluated


class Sources:
    """All that snapshots are made of, read once for any number of scenarios."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.groups = Groups(comparison)
        self.measurands = self.groups.evaluated
        self.decisions = decisions_in_force(comparison)
        self.announced = announced_method(comparison)
        self.method_history = method_history(comparison)
        self.labs = {
            str(lab.id): lab for lab in comparison.participations.select_related("laboratory")
        }
        self.items = ItemInputs(comparison)
        self.failures = failures_of(comparison)
        # By the keys of a lab and an artefact, its visits in the order of their runs.
        self.visits: dict[tuple[str, UUID], list[UUID]] = defaultdict(list)
        self.forms = self._forms()
        grouping = FormColumn.objects.filter(measurand__in=self.groups.every, groups=True)
        self.group_keys = dict(grouping.values_list("measurand", "key"))

    def _forms(self) -> dict[UUID, _Form]:
        sealed = list(
            current_submissions(self.comparison)
            .order_by("visit__position", "id")
            .values("id", "visit_id", "measurand_id", "revision", "measured_from", "measured_to")
        )
        stays = (
            Visit.objects.filter(participation__comparison=self.comparison)
            .filter(Q(cancelled=False) | Q(id__in={form["visit_id"] for form in sealed}))
            .values_list("id", "participation_id", "artefacts", "received_on", "shipped_on")
        )
        visits, order = {}, self.visits
        for visit_id, lab_id, artefact_id, received, shipped in stays:
            visits[visit_id] = lab_id, midway(received, shipped)
            order[str(lab_id), artefact_id].append(visit_id)
        artefacts = {measurand.id: measurand.artefact_id for measurand in self.groups.every}
        forms = {}
        for form in sealed:
            lab_id, stay = visits[form["visit_id"]]
            runs = order[str(lab_id), artefacts[form["measurand_id"]]]
            if form["visit_id"] not in runs:
                runs.append(form["visit_id"])
            forms[form["id"]] = _Form(
                measurand_id=form["measurand_id"],
                series_id=self.groups.first[form["measurand_id"]],
                lab=str(lab_id),
                run=runs.index(form["visit_id"]) + 1,
                date=midway(form["measured_from"], form["measured_to"]) or stay,
                is_dated=bool(form["measured_from"] or form["measured_to"]),
                revision=form["revision"],
            )
        return forms

    def method(self, scenario_id: UUID | None, measurand_id: UUID | None) -> Chosen | None:
        return method_in_force(self.method_history, self.announced, scenario_id, measurand_id)

    def planned(self, scenario: Scenario) -> list[Series]:
        """Without results, and also for the measurands that have none yet."""
        return [self._series(measurand, scenario) for measurand in self.measurands]

    def outline(self, scenario: Scenario) -> Snapshot:
        """The snapshot without its results."""
        measured = {str(form.series_id) for form in self.forms.values()}
        series = [each for each in self.planned(scenario) if each.key in measured]
        named = {form.lab for form in self.forms.values()}
        named |= {lab for each in series for lab in each.labs_named()}
        labs = [
            Lab(key=key, label=lab.laboratory.acronym)
            for key, lab in self.labs.items()
            if key in named
        ]
        return Snapshot(
            comparison=self.comparison.identifier,
            scenario=scenario.name,
            seed=scenario.seed,
            labs=tuple(sorted(labs, key=lambda lab: label_order(lab.label))),
            series=tuple(series),
        )

    @cached_property
    def marks(self) -> Marks:
        """A hash of each lab's forms in each series. A sealed form's id stands for its rows."""
        bases = {measurand.id: measurand.relative_base for measurand in self.groups.every}
        names = {each.id: self._name_in_series(each) for each in self.groups.every}
        marks: Marks = {}
        for id, form in self.forms.items():
            own = marks.setdefault(str(form.series_id), {})
            text = f"{own.get(form.lab)} {id} {form.run} {form.date} {bases[form.measurand_id]}"
            text += names[form.measurand_id]
            text += self.group_keys.get(form.measurand_id, "")
            own[form.lab] = hashlib.sha256(text.encode()).hexdigest()[:32]
        return marks

    def snapshot(self, scenario: Scenario) -> Snapshot:
        outline = self.outline(scenario)
        return outline.but(
            series=tuple(
                series.but(
                    points=tuple(
                        _with_rows(point, self._results.get(point.key, ()))
                        for point in series.points
                    )
                )
                for series in outline.series
            )
        )

    def _series(self, measurand: Measurand, scenario: Scenario) -> Series:
        runs: dict[str, int] = defaultdict(int)
        for form in self.forms.values():
            if form.series_id == measurand.id:
                runs[form.lab] += 1
        pilots = [lab for lab in runs if self.labs[lab].is_pilot]
        pilot = max(pilots, key=runs.__getitem__, default=None)
        announced = with_own_sigma_pt(self.announced, measurand)
        if announced.name == "reference-lab":
            announced = announced.but(reference_lab=pilot)
        members = self.groups.members[measurand.id]
        points = self._points(members)
        series = Series(
            key=str(measurand.id),
            artefact=measurand.artefact.name,
            measurand=measurand.name,
            unit=measurand.unit,
            is_error=measurand.relative_base == Measurand.RelativeBase.REFERENCE,
            points=tuple(
                point.but(items=self.items.at(measurand, text, runs))
                for text, point in points.items()
            ),
            method=announced,
            announced=announced,
            pilot=pilot,
        )
        series = self.groups.prepared(series, members)
        if chosen := self.method(scenario.id, measurand.id):
            group = f"{measurand.name.casefold()} [{measurand.unit}]"
            series = series.but(
                method=with_own_sigma_pt(chosen.method, measurand),
                method_reason=chosen.reason,
                loop_group=group if chosen.join_loops else None,
                loop_correlation=chosen.loop_correlation,
            )
        keys = {text: point.key for text, point in points.items()}
        decided = Decided(self.decisions, scenario.id, measurand.id)
        series = decided.applied(series, keys, set(runs), measurand.relative_base)
        series = series.but(exclusions=tuple(self._exclusions(series, members)))
        return series.without_labs(series.labs_named() - self.labs.keys())

    def _points(self, members: list[Measurand]) -> dict[str, Point]:
        """By `text_of`. A point has the key that it has in the first measurand with it."""
        points: dict[str, Point] = {}
        for each in members:
            for own in each.points.all():
                point = points.get(text_of(own)) or plain_point(own, each)
                constants = constants_at(each, own, self._name_in_series(each))
                points[text_of(own)] = point.but(constants=(*point.constants, *constants))
        return points

    def _name_in_series(self, measurand: Measurand) -> str:
        return measurand.artefact.name if self.groups.kind else ""

    def _exclusions(self, series: Series, members: list[Measurand]) -> Iterator[Exclusion]:
        """A decision knows an artefact by its id, and a snapshot by its name."""
        names = {str(each.artefact_id): each.artefact.name for each in members}
        for rule in series.exclusions:
            if rule.artefact is None or rule.artefact in names:
                yield rule.but(artefact=names.get(rule.artefact or ""))
        for each in members:
            name = self._name_in_series(each) or None
            yield from (rule.but(artefact=name) for rule in self.after_failure(each))

    def after_failure(self, measurand: Measurand) -> tuple[Exclusion, ...]:
        """The rule that makes results invalid from the day on which their artefact failed."""
        if not (failure := self.failures.get(measurand.artefact_id)):
            return ()
        reason = f"The artefact failed on {failure.started_on}."
        last_day = failure.started_on - datetime.timedelta(days=1)
        return (Exclusion(kind="invalid", reason=reason, after=last_day),)

    def reported(self, form_ids: Iterable[UUID]) -> Iterator[tuple[UUID, UUID, Row]]:
        """Each row of these forms, after the ids of its form and its point."""
        measurands = {measurand.id: measurand for measurand in self.groups.every}
        with_readings = {m.id for m in self.groups.every if self.groups.kind or formulas_of(m)}
        rows = ReportedRow.objects.filter(submission_id__in=list(form_ids), point__isnull=False)
        for row in rows.order_by("position").values(*_ROW, *_ROW_MORE, *_ROW_WORDS):
            form = self.forms[row["submission_id"]]
            measurand = measurands[form.measurand_id]
            group = row["texts"].get(self.group_keys.get(measurand.id), "")
            if row["censored"]:
                yield row["submission_id"], row["point_id"], _censored(row, form, group)
                continue
            result = _result(row, form, measurand.relative_base, group)
            if measurand.id in with_readings:
                readings = (
                    Quantity(name=k, value=v) for k, v in sorted(row["readings"].items()) if v
                )
                result = result.but(
                    artefact=self._name_in_series(measurand), readings=tuple(readings)
                )
            yield row["submission_id"], row["point_id"], result

    @cached_property
    def _results(self) -> dict[str, list[Row]]:
        by_point, keys = defaultdict(list), dict[UUID, str]()
        for members in self.groups.members.values():
            points = self._points(members)
            keys |= {p.id: points[text_of(p)].key for each in members for p in each.points.all()}
        for _, point_id, result in self.reported(self.forms):
            by_point[keys[point_id]].append(result)
        return by_point


def _with_rows(point: Point, rows: Sequence[Row]) -> Point:
    results = (row for row in rows if isinstance(row, Result))
    censored = (row for row in rows if isinstance(row, CensoredRow))
    return point.but(
        results=tuple(sorted(results, key=lambda row: (row.lab, row.artefact, row.run))),
        censored=tuple(sorted(censored, key=lambda row: (row.lab, row.run))),
    )


def _censored(row: Any, form: _Form, group: str) -> CensoredRow:
    as_read = ReportedRow(censored=row["censored"], limit=row["limit"], typed=row["typed"])
    return CensoredRow(
        lab=form.lab,
        side=row["censored"],
        limit=row["limit"] or None,
        text=as_read.shown,
        run=form.run,
        repeat=row["repeat"],
        date=form.date,
        group=group,
        revision=form.revision,
    )


def _result(row: Any, form: _Form, base: str, group: str) -> Result:
    readings = row["readings"]
    expanded = row["uncertainty_kind"] == ReportedRow.UncertaintyKind.EXPANDED
    return Result.checked(
        {
            "lab": form.lab,
            "value": row["value"],
            "uncertainty": {
                "value": row["uncertainty"],
                "k": row["k"] if expanded else None,
                "percent_of": base if row["is_relative"] else None,
            }
            if row["uncertainty"]
            else None,
            "group": group,
            "run": form.run,
            "repeat": row["repeat"],
            "date": form.date,
            "dof": row["dof"] or None,
            "reference_reading": readings.get("reference") or None,
            "indicated": readings.get("indicated") or None,
            "sd": readings.get("sd") or None,
            "u_base": {"value": row["u_base"]} if row["u_base"] else None,
            "revision": form.revision,
        }
    )


def plain_point(point: SetPoint, measurand: Measurand) -> Point:
    label, coordinates = point_label(point, measurand), coordinates_of(point, measurand)
    return Point(key=str(point.id), label=label, coordinates=coordinates)


def coordinates_of(point: SetPoint, measurand: Measurand) -> tuple[Coordinate, ...]:
    return tuple(
        Coordinate(name=axis["name"], value=value, unit=axis["unit"])
        for axis, value in zip(measurand.axes, point.coordinates, strict=False)
    )


def midway(first: datetime.date | None, last: datetime.date | None) -> datetime.date | None:
    return first + (last - first) // 2 if first and last else first or last
