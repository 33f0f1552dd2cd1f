"""What a table of several labs' results would add to a comparison. Nothing is written here."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from uuid import UUID

from comparisons.circulation.models import Visit
from comparisons.errors import Refused
from comparisons.models import Comparison
from comparisons.protocol.models import Artefact, FormColumn, Measurand, Protocol, SetPoint
from comparisons.roster.models import Participation
from comparisons.roster.services.joining import require_room
from comparisons.submissions.entry import Entry, entry_of
from comparisons.submissions.layout import FormLayout, plain_number, reader_for
from comparisons.submissions.models import Submission
from comparisons.tables import Column, Layout, ResultRow, Sheet, Table, Unsettled, load, point_key
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.results import Earlier, read_parts, read_results

MOST_PARTS = 60
_LONGEST_ACRONYM = 40
_VISIT = Column("visit", "text", "Visit number", names=("visit no",))
_READINGS = (
    Column("reference", label="Reference value"),
    Column("indicated", label="Indicated value"),
    Column("sd", label="Standard deviation"),
)


@dataclass
class PlannedForm:
    lab: str
    participation: Participation | None  # None: the lab is new.
    run: int
    visit: Visit | None  # None: the visit is new.
    entry: Entry


@dataclass
class PlannedMeasurand:
    key: str
    layout: FormLayout  # With the points that would be added.
    is_new: bool
    added_points: list[str] = field(default_factory=list)
    forms: list[PlannedForm] = field(default_factory=list)


@dataclass
class ImportPlan:
    measurands: list[PlannedMeasurand]
    notes: list[str]
    answers: Answers

    @property
    def new_labs(self) -> list[str]:
        forms = [form for each in self.measurands for form in each.forms]
        return list({f.lab.casefold(): f.lab for f in forms if not f.participation}.values())

    @property
    def fingerprint(self) -> str:
        shown = [
            (str(each.layout.measurand), each.added_points, f.lab, f.run, f.entry.frozen())
            for each in self.measurands
            for f in each.forms
        ]
        return hashlib.sha256(repr(shown).encode()).hexdigest()


class Planner:
    def __init__(self, comparison: Comparison, answers: Answers) -> None:
        self.comparison, self.answers, self.inquiry = comparison, answers, Inquiry(answers)
        self.artefacts = list(comparison.artefacts.all())
        measurands = Measurand.objects.filter(artefact__comparison=comparison)
        self.layouts = [FormLayout(each) for each in measurands.select_related("artefact")]
        labs = list(comparison.participations.select_related("laboratory"))
        self.labs = {lab.laboratory.name.casefold(): lab for lab in labs if lab.laboratory.name}
        self.labs |= {lab.laboratory.acronym.casefold(): lab for lab in labs}
        names = [(lab.laboratory.acronym, lab.laboratory.name) for lab in labs]
        self.lab_names = tuple(name for both in names for name in both if name)
        self.earlier: Earlier = {}
        self.lab_count, self.visits = len(labs), visits_by_cargo(comparison)
        sealed = Submission.objects.filter(visit__participation__comparison=comparison)
        self.reported = set(sealed.values_list("visit", "measurand"))

    @cached_property
    def any_layout(self) -> Layout:
        """Knows the headings of every measurand, and the units of none."""
        known = [layout.for_reader for layout in self.layouts]
        extras = [replace(extra, unit="") for each in known for extra in each.extras]
        return replace(
            reader_for(Protocol.in_force(self.comparison.id)),
            labs=self.lab_names,
            value_names=tuple(name for each in known for name in each.value_names),
            point_loose_names=tuple(name for each in known for name in each.point_loose_names),
            extras=(*{extra.key: extra for extra in (*_READINGS, *extras)}.values(), _VISIT),
        )

    def plan(self, content: bytes, table: Table) -> ImportPlan:
        """Raises `Refused` with every problem, or `Unsettled` with questions."""
        sheets, keys = load(content), ("artefact", "measurand", "visit")
        parts = read_parts(sheets, self.any_layout, keys, answers=self.answers, table=table)
        named = {row["lab"].casefold() for row in table.rows if row["value"]}
        require_room(self.lab_count + len(named - self.labs.keys()))
        if len(parts) > MOST_PARTS:
            raise Refused(f"Import at most {MOST_PARTS} measurands and visit numbers at a time.")
        groups = defaultdict(list)
        for part in parts:
            groups[f"{part['artefact']}/{part['measurand']}".casefold()].append(part)
        targets = {key: self._target(key, found[0]) for key, found in groups.items()}
        self.inquiry.close()
        if len({str(each.layout.measurand) for each in targets.values()}) < len(targets):
            raise Refused("Rows under two different names would go to the same measurand.")
        for key, target in targets.items():
            try:
                self._fill(target, sheets, groups[key])
            except Unsettled as unsettled:
                self.inquiry.faults += unsettled.faults
                self.inquiry.open |= {question.key: question for question in unsettled.questions}
            except Refused as refusal:
                self.inquiry.faults += refusal.problems
        self.inquiry.close()
        filled = [target for target in targets.values() if target.forms]
        return ImportPlan(filled, list(self.inquiry.notes), self.answers)

    def _choose(self, kind: str, key: str, name: str, known: Sequence[str]) -> str:
        """The protocol's name for what the table calls `name`; "" if it is new."""
        if same := [each for each in known if each.casefold() == name.casefold()]:
            return same[0]
        if not known or (not name and len(known) == 1):
            return "".join(known)
        whose = f"the results under {quoted(name)}" if name else "the results"
        options = {f"={each}": each for each in known}
        options |= {"new": f"A new {kind}, {quoted(name)}"} if name else {}
        answer = self.inquiry.ask(f"{kind}:{key}", f"To which {kind} do {whose} belong?", options)
        return answer[1:] if answer and answer != "new" else ""

    def _target(self, key: str, part: Mapping[str, str]) -> PlannedMeasurand:
        name = self._choose("artefact", key, part["artefact"], [a.name for a in self.artefacts])
        artefact = next((each for each in self.artefacts if each.name == name), None)
        own = {x.measurand.name: x for x in self.layouts if x.measurand.artefact == artefact}
        if name := self._choose("measurand", key, part["measurand"], list(own)):
            return PlannedMeasurand(key, own[name], is_new=False)
        unnamed = self.comparison.artefact_noun.capitalize()
        measurand = Measurand(
            artefact=artefact
            or Artefact(comparison=self.comparison, name=part["artefact"] or unnamed),
            name=self.answers.get(f"name:{key}") or part["measurand"] or "Result",
            unit=self.answers.get(f"unit:{key}", ""),
        )
        return PlannedMeasurand(key, FormLayout(measurand, [], []), is_new=True)

    def _fill(
        self, target: PlannedMeasurand, sheets: list[Sheet], parts: Sequence[Mapping[str, str]]
    ) -> None:
        if target.is_new:
            point_unit = self.answers.get(f"axis-unit:{target.key}", "")
            unit, extras = target.layout.measurand.unit, (*_READINGS, _VISIT)
            layout = replace(self.any_layout, unit=unit, point_unit=point_unit, extras=extras)
        else:
            layout = target.layout.for_reader
            layout = replace(layout, needs_lab=True, labs=self.lab_names, details=(), locate=None)
            # The same names for all measurands, so that the table need not be read for each.
            names = self.any_layout.value_names
            layout = replace(layout, extras=(*layout.extras, _VISIT), value_names=names)
        forms: dict[tuple[str, int], list[ResultRow]] = defaultdict(list)
        reading_units: dict[str, str] = {}
        for part in parts:
            run, table = part["visit"] or "1", Table()
            if run not in map(str, range(1, MOST_PARTS + 1)):
                raise Refused(f"Number each lab's visits 1, 2, 3, not {quoted(run)}.")
            reading = read_results(
                sheets,
                replace(layout, only=part),
                answers=self.answers,
                table=table,
                earlier=self.earlier,
            )
            layout = replace(layout, point_unit=layout.point_unit or reading.point_unit)
            for note in reading.notes:
                self.inquiry.note(note)
            for column in _READINGS:
                for unit in {row.unit(column.key) for row in table.rows if row[column.key]}:
                    if reading_units.setdefault(column.key, unit) != unit:
                        raise Refused(f"Give all cells of {quoted(column.label)} in one unit.")
            for row in reading.rows:
                lab = self.labs.get(row.lab.casefold())
                readings = {key: text for key, text in row.extras.items() if key != "visit"}
                forms[str(lab or row.lab), int(run)].append(replace(row, extras=readings))
        rows = [row for each in forms.values() for row in each]
        if any(row.u_ts or row.traceable_to or not row.include for row in rows):
            self.inquiry.note(
                f"The uncertainty of the {self.comparison.artefact_noun}, traceability and "
                "exclusions are decisions of the evaluation, and were not imported. Enter them "
                "under Evaluation."
            )
        if target.is_new:
            self._describe(target, rows, layout.point_unit, reading_units)
        self._add_points(target, rows)
        for (name, number), own in forms.items():
            self._add_form(target, name, number, own)

    def _describe(
        self, target: PlannedMeasurand, rows: list[ResultRow], unit: str, units: Mapping[str, str]
    ) -> None:
        measurand = target.layout.measurand
        if len(stated := {row.unit for row in rows}) > 1:
            raise Refused(f"The results of {measurand.artefact} are in several units. Use one.")
        measurand.unit = "" if stated == {"1"} else stated.pop()
        if any(row.point for row in rows):
            name = self.answers.get(f"axis:{target.key}") or "Set point"
            measurand.axes = [{"name": name, "unit": unit}]
        readings = [
            FormColumn(key=column.key, heading=column.label, unit=units[column.key])
            for column in _READINGS
            if column.key in units
        ]
        target.layout = FormLayout(measurand, [] if measurand.axes else [SetPoint()], readings)

    def _add_points(self, target: PlannedMeasurand, rows: list[ResultRow]) -> None:
        layout, measurand = target.layout, target.layout.measurand
        unknown = [row for row in rows if row.point and not layout.point_at(row.point)]
        spelled = {point_key(row.point): row.point for row in reversed(unknown)}
        labs_at = Counter(key for key, _ in {(point_key(row.point), row.lab) for row in unknown})
        # A point that one lab alone measured has nothing to be compared with.
        least = 2 if len({row.lab for row in rows}) > 2 else 1
        points = [text for key, text in reversed(spelled.items()) if labs_at[key] >= least]
        if all(plain_number(text) is not None for text in points):
            points.sort(key=float)
        if points and not target.is_new:
            answer = measurand.axes and self.inquiry.ask(
                f"add-points:{target.key}",
                f"The protocol of {measurand} does not have {quoted('; '.join(points))}.",
                {
                    "add": "Add them as set points",
                    "keep": "Keep their results, but do not evaluate them",
                },
            )
            points = points if answer == "add" else []
        added = [SetPoint(coordinates=p.split(", ", len(measurand.axes) - 1)) for p in points]
        target.added_points = points
        target.layout = FormLayout(measurand, layout.points + added, layout.columns)

    def _add_form(
        self, target: PlannedMeasurand, name: str, run: int, rows: list[ResultRow]
    ) -> None:
        lab, measurand = self.labs.get(name.casefold()), target.layout.measurand
        if not lab and len(name) > _LONGEST_ACRONYM:
            message = (
                f"The lab cannot be added: its short name has more than {_LONGEST_ACRONYM} letters."
            )
            self.inquiry.fault(message, rows[0].place)
        visits = self.visits[lab.id, measurand.artefact_id] if lab else []
        visit = visits[run - 1] if run <= len(visits) else None
        if lab and lab.withdrawn_on:
            self.inquiry.note(f"Not imported: {name} has withdrawn.")
        elif visit and (visit.id, measurand.id) in self.reported:
            self.inquiry.note(
                f"Not imported: {name} already has results for {measurand}. "
                "Correct them on the lab's form."
            )
        else:
            entry = entry_of(rows, target.layout, visit or Visit(), self.inquiry, {})
            target.forms.append(PlannedForm(name, lab, run, visit, entry))


def visits_by_cargo(comparison: Comparison) -> dict[tuple[UUID, UUID], list[Visit]]:
    """In their order, by lab and artefact."""
    visits = Visit.objects.filter(participation__comparison=comparison, cancelled=False)
    by_id = {visit.id: visit for visit in visits.select_related("participation__laboratory")}
    found = defaultdict(list)
    for visit, lab, artefact in visits.values_list("id", "participation", "artefacts"):
        if visit in by_id:  # It may have been added between the two questions.
            found[lab, artefact].append(by_id[visit])
    return found
