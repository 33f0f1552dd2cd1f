"""A joint form as it was read and checked: an entry for each of its measurands."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from comparisons.errors import Refused
from comparisons.submissions.corrections import correction_of
from comparisons.submissions.entry import (
    Entry,
    ask_if_right,
    entry_after,
    entry_of_submission,
    without_instructions,
)
from comparisons.submissions.joint.layout import JointLayout
from comparisons.submissions.layout import (
    CONDITIONS,
    IDENTITY,
    FormLayout,
    joint_instructions,
    reader_for,
)
from comparisons.tables import Layout, Sheet, Table, Unsettled, load
from comparisons.tables.names import name_key
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.results import Earlier, Reading, read_parts, read_results

Step = Literal["new", "corrected", "unchanged", "withdrawn", "left out"]
Names = Mapping[str, str]


@dataclass(frozen=True)
class Part:
    layout: FormLayout
    entry: Entry

    @property
    def step(self) -> Step:
        before = self.entry.replaces
        if not (before and before.results):
            return "new" if self.entry.results else "left out"
        if not self.entry.results:
            return "withdrawn"
        return "corrected" if self.changes else "unchanged"

    @property
    def changes(self) -> list[str]:
        correction = correction_of(self.entry)
        return correction.sentences if correction else []

    @property
    def is_news(self) -> bool:
        """Whether it differs from what is on record."""
        return not self.entry.replaces or self.step not in ("unchanged", "left out")


@dataclass(frozen=True)
class JointEntry:
    parts: list[Part]
    notes: list[str]

    @property
    def fingerprint(self) -> str:
        shown = [(str(part.layout.measurand.id), part.entry.fingerprint) for part in self.parts]
        return hashlib.sha256(repr(shown).encode()).hexdigest()

    @property
    def conditions(self) -> dict[str, str]:
        """Those that all the results share."""
        first, *others = (part.entry.conditions for part in self.parts if part.entry.results)
        return {k: text for k, text in first.items() if all(o.get(k) == text for o in others)}

    @property
    def warnings(self) -> list[str]:
        """One that every result has is said once."""
        texts = {
            str(part.layout.measurand): [warning["text"] for warning in part.entry.warnings]
            for part in self.parts
            if part.entry.results
        }
        said = (
            text if len(texts) > 1 and all(text in o for o in texts.values()) else f"{name}: {text}"
            for name, own in texts.items()
            for text in own
        )
        return list(dict.fromkeys(said))


def reader_of(joint: JointLayout) -> Layout:
    """Knows the headings of every measurand, and the units of none."""
    extras = tuple(replace(column, unit="") for column in joint.own_columns)
    return replace(
        reader_for(joint.protocol), needs_lab=False, extras=extras, details=CONDITIONS + IDENTITY
    )


def read_joint(
    content: bytes,
    joint: JointLayout,
    *,
    answers: Answers,
    conditions: Mapping[str, str],
    table: Table | None = None,
) -> JointEntry:
    """Raises `Refused` with every problem, or `Unsettled` with questions."""
    sheets, inquiry = load(content), Inquiry(answers)
    keys = ("lab", "artefact", "measurand")
    found = read_parts(sheets, reader_of(joint), keys, answers=answers, table=table or Table())
    readings = _readings(sheets, joint, _targets(found, joint, inquiry), inquiry)
    inquiry.close()
    if not readings:
        raise Refused("The table contains no result for this form.")
    _ask_whose(joint, found[0]["lab"], next(iter(readings.values())), inquiry)
    parts, notes = [], dict[str, None]()
    for layout in joint.layouts:
        latest = joint.latest.get(layout.measurand.id)
        before = entry_of_submission(latest) if latest else None
        entry = Entry(replaces=before)
        if reading := readings.get(layout):
            own = Inquiry(answers)
            entry = entry_after(before, reading, layout, joint.visit, own, conditions)
            inquiry.faults += own.faults
            said = without_instructions(reading.notes, joint_instructions(joint.protocol))
            entry.notes, entry.answers = [*inquiry.notes, *said, *own.notes], dict(answers)
            notes |= dict.fromkeys(entry.notes)
        parts.append(Part(layout, entry))
    inquiry.close()
    return JointEntry(parts, list(notes))


def _targets(
    found: list[dict[str, str]], joint: JointLayout, inquiry: Inquiry
) -> dict[FormLayout, Names]:
    """By measurand, the names under which the table has its rows."""
    if len({name_key(names["lab"]) for names in found}) > 1:
        raise Refused("The table has rows of several labs. Send only those of this lab.")
    if len(found) > 2 * len(joint.layouts) + 20:
        raise Refused(
            f"The table has results under {len(found)} different names, but this form has only "
            f"{len(joint.layouts)} rows. Check the columns “Sample” and “Analyte”."
        )
    known = [(layout, joint.names(layout)) for layout in joint.layouts]
    targets: dict[FormLayout, Names] = {}
    for names in found:
        fitting = known
        for key, noun in (("artefact", "sample"), ("measurand", "analyte")):
            options = list(dict.fromkeys(own[key] for _, own in fitting))
            chosen = _choose(noun, names[key], options, inquiry) if options else ""
            fitting = [(layout, own) for layout, own in fitting if own[key] == chosen]
        if fitting and targets.setdefault(fitting[0][0], names) is not names:
            inquiry.fault(f"Rows under two different names belong to {fitting[0][0].measurand}.")
    return targets


def _choose(noun: str, name: str, known: list[str], inquiry: Inquiry) -> str:
    """The form's name for what the table calls `name`. It is empty if those rows are not read."""
    if same := [each for each in known if name_key(each) == name_key(name)]:
        return same[0]
    if not name and len(known) == 1:
        return known[0]
    whose = f"the results under {quoted(name)}" if name else f"the results that name no {noun}"
    options = {f"={each}": each for each in known} | {"none": "To none: do not read them"}
    answer = inquiry.ask(f"{noun}:{name_key(name)}", f"To which {noun} do {whose} belong?", options)
    if answer == "none":
        inquiry.note(f"Not read: {whose}.")
    return answer[1:] if answer and answer != "none" else ""


def _readings(
    sheets: list[Sheet], joint: JointLayout, targets: Mapping[FormLayout, Names], inquiry: Inquiry
) -> dict[FormLayout, Reading]:
    readings, common = {}, reader_of(joint)
    earlier: Earlier = {}
    for layout, names in targets.items():
        own = {column.key: column for column in layout.reading_columns + layout.text_columns}
        reader = replace(
            common,
            unit=layout.measurand.unit or "1",
            has_period=bool(layout.measurand.period),
            extras=tuple(replace(c, unit=own.get(c.key, c).unit) for c in common.extras),
            only=names,
        )
        try:
            reading = read_results(sheets, reader, answers=inquiry.answers, earlier=earlier)
        except Unsettled as unsettled:
            inquiry.faults += unsettled.faults
            inquiry.open |= {question.key: question for question in unsettled.questions}
        except Refused as refusal:
            inquiry.faults += refusal.problems
        else:
            for column in common.extras:
                if column.key not in own and any(column.key in r.extras for r in reading.rows):
                    reading.notes.append(
                        f"{quoted(column.label)} is not asked for {layout.measurand}, so it was "
                        "not read there."
                    )
            rows = [
                replace(row, extras={k: text for k, text in row.extras.items() if k in own})
                for row in reading.rows
            ]
            readings[layout] = replace(reading, rows=rows)
    return readings


def _ask_whose(joint: JointLayout, named: str, reading: Reading, inquiry: Inquiry) -> None:
    """The same question for any other name, so that it does not tell which labs take part."""
    lab = joint.visit.participation.laboratory
    stated = reading.details.get("form_for", "")
    if stated and stated.split() != joint.title.split():
        ask_if_right(stated, joint.title, inquiry)
    elif name_key(named) not in ("", name_key(lab.acronym), name_key(lab.name)):
        ask_if_right(named, joint.title, inquiry)
