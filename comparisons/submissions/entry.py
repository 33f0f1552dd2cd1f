"""An entry: one form as it was read and checked, before it is sealed."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from comparisons import certificates
from comparisons.circulation.models import Visit
from comparisons.errors import Problem, Refused, refuse
from comparisons.phrases import listed
from comparisons.protocol.columns import choice_key
from comparisons.protocol.models import Measurand
from comparisons.submissions import checks
from comparisons.submissions.layout import (
    AMBIENT,
    CONDITIONS,
    DAYS,
    FormLayout,
    form_title,
    instructions_for,
    title_in_files,
)
from comparisons.submissions.models import Result, Submission
from comparisons.submissions.selectors import revisions_of
from comparisons.tables import (
    ResultRow,
    Source,
    Table,
    Uncertainty,
    load,
    point_key,
    read_number,
    read_results,
)
from comparisons.tables.certificate_sheet import certificate_sheet
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.results import Reading, read_parts

_FIELDS = [
    *("position", "place", "point_text", "repeat", "value", "readings"),
    *("uncertainty", "uncertainty_kind", "k", "is_relative", "dof", "u_base"),
    *("censored", "limit", "typed", "texts"),
]
_LONGEST_NUMBER = 80
_LONGEST_POINT = 200
_LONGEST_TEXT = 500
MOST_ROWS = 5_000


@dataclass
class Entry:
    """`results` are not saved. `conditions` holds ISO dates and decimal text."""

    results: list[Result] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)
    warnings: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)
    revision: int = 0  # Only once it is sealed.
    replaces: "Entry | None" = None  # The latest revision when this one was read.

    def frozen(self) -> dict[str, Any]:
        results = [
            {name: getattr(result, name) for name in _FIELDS}
            | {"measured_on": str(result.measured_on or "")}
            for result in self.results
        ]
        kept = ("conditions", "warnings", "notes", "answers")
        return {"results": results} | {name: getattr(self, name) for name in kept}

    @classmethod
    def thawed(cls, content: Mapping[str, Any], layout: FormLayout) -> "Entry":
        results = [
            Result(
                **each | {"measured_on": day_of(each["measured_on"])},
                point=layout.point_at(each["point_text"]),
            )
            for each in content["results"]
        ]
        return cls(**{**content, "results": results})

    @property
    def fingerprint(self) -> str:
        """Changes with anything that the lab was shown."""
        shown: list[Any] = [self.frozen(), [str(result.point_id) for result in self.results]]
        shown.append(self.replaces and self.replaces.revision)
        return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()


def entry_of_submission(submission: Submission) -> Entry:
    days = {"measured_from": submission.measured_from, "measured_to": submission.measured_to}
    conditions = {key: day.isoformat() for key, day in days.items() if day} | submission.ambient
    results, warnings = list(submission.results.all()), submission.warnings
    return Entry(results, conditions, warnings, submission.notes, revision=submission.revision)


def day_of(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def read_entry(
    content: bytes | str,
    visit: Visit,
    measurand: Measurand,
    *,
    answers: Answers,
    conditions: Mapping[str, str],
    table: Table | None = None,
) -> Entry:
    """Raises `Refused` with every problem, or `Unsettled` with questions."""
    layout, inquiry = FormLayout(measurand), Inquiry(answers)
    source: Source = content
    if isinstance(content, bytes) and certificates.is_certificate(content):
        source = certificate_sheet(content, layout.for_reader, inquiry)
    source = load(source)
    part = _own_part(source, layout, inquiry, table or Table())
    if table:
        table.rows, table.outside = [], []
    reading = read_results(
        source, replace(layout.for_reader, only=part), answers=answers, table=table
    )
    stated = reading.details.get("form_for", "")
    titles = (title(visit, measurand).split() for title in (form_title, title_in_files))
    if not stated or stated.split() in titles:
        stated = _foreign_name(reading.rows, visit, measurand)
    if stated:
        ask_if_right(stated, title_in_files(visit, measurand), inquiry)
    latest = revisions_of(visit, measurand).last()
    before = entry_of_submission(latest) if latest else None
    entry = entry_after(before, reading, layout, visit, inquiry, conditions)
    inquiry.close()
    notes = without_instructions(reading.notes, instructions_for(layout))
    entry.notes, entry.answers = [*notes, *inquiry.notes], dict(answers)
    return entry


def ask_if_right(stated: str, title: str, inquiry: Inquiry) -> None:
    inquiry.ask(
        "form",
        f"This table was made for {quoted(stated)}, but this form is {quoted(title)}. "
        "If it is the wrong one, send the right one instead.",
        {"right": "It is the right table: its numbers belong to this form"},
    )


def without_instructions(notes: Sequence[str], instructions: Sequence[str]) -> list[str]:
    """The reader notes each line of text that it skips, even those that the form itself has."""
    return [note for note in notes if not any(quoted(own) in note for own in instructions)]


def entry_after(
    before: Entry | None,
    reading: Reading,
    layout: FormLayout,
    visit: Visit,
    inquiry: Inquiry,
    conditions: Mapping[str, str],
) -> Entry:
    """The entry that follows the revision `before`. Faults and notes go to `inquiry`."""
    rows = reading.rows
    details = {key: text for key, text in reading.details.items() if key != "form_for"}
    for name in ("u_ts", "traceable_to"):
        if any(getattr(row, name) for row in rows):
            inquiry.note(f"The column “{name}” was not read, because the pilot enters this.")
    if not all(row.include for row in rows):
        inquiry.note("The pilot decides which results are used for the reference value.")
    kept = _kept_conditions(before, rows, details, conditions, inquiry) if before else {}
    entry = entry_of(rows, layout, visit, inquiry, {**details, **kept, **conditions})
    entry.replaces = before
    return entry


def _kept_conditions(
    before: Entry,
    rows: Sequence[ResultRow],
    details: Mapping[str, str],
    typed: Mapping[str, str],
    inquiry: Inquiry,
) -> dict[str, str]:
    """A correction keeps the conditions that it does not give, unless it is of other days."""
    row_days = {row.date for row in rows if row.date}
    given = [{**details, **typed}.get(day.key) for day in DAYS]
    days = {*filter(None, given), *map(str, row_days)}
    known = sorted(before.conditions[day.key] for day in DAYS if day.key in before.conditions)
    if known and not all(known[0] <= day <= known[-1] for day in days):
        return {}
    is_redated = row_days and row_days != {result.measured_on for result in before.results} - {None}
    kept = {
        column: before.conditions[column.key]
        for column in (AMBIENT if is_redated else CONDITIONS)
        if column.key in before.conditions and not details.get(column.key)
        if typed.get(column.key, before.conditions[column.key]) == before.conditions[column.key]
    }
    if kept:
        names = listed([column.label.lower() for column in kept])
        inquiry.note(
            f"Kept from revision {before.revision}, because the table gives none: {names}."
        )
    return {column.key: text for column, text in kept.items()}


def _foreign_name(rows: list[ResultRow], visit: Visit, measurand: Measurand) -> str:
    """Another lab or artefact of the comparison, if the rows name one."""
    comparison = measurand.artefact.comparison
    labs = comparison.participations.exclude(id=visit.participation_id)
    others = [
        *labs.values_list("laboratory__acronym", flat=True),
        *comparison.artefacts.exclude(id=measurand.artefact_id).values_list("name", flat=True),
    ]
    named = {name.casefold() for row in rows for name in (row.lab, row.artefact)}
    return next((name for name in others if name.casefold() in named), "")


def _own_part(source: Source, layout: FormLayout, inquiry: Inquiry, table: Table) -> dict[str, str]:
    """A lab may keep all its artefacts in one table."""
    keys = ("lab", "artefact", "measurand")
    parts = read_parts(source, layout.for_reader, keys, answers=inquiry.answers, table=table)
    if len(parts) < 2:
        return {}
    named = {", ".join(filter(None, part.values())) or "No name": part for part in parts}
    chosen = inquiry.ask(
        "part",
        "The table has rows under several names. Which belong to this form?",
        {name: name for name in named} | {"*": "All of them"},
    )
    inquiry.close()
    if chosen == "*":
        return {}
    inquiry.note(f"Only the rows of {quoted(str(chosen))} were read.")
    return named[str(chosen)]


def entry_of(
    rows: Sequence[ResultRow],
    layout: FormLayout,
    visit: Visit,
    inquiry: Inquiry,
    conditions: Mapping[str, str],
) -> Entry:
    """Faults go to `inquiry`."""
    if len(rows) > MOST_ROWS:
        raise Refused(f"One form can have at most {MOST_ROWS} results. This one has {len(rows)}.")
    results = [_result(position, row, layout, inquiry) for position, row in enumerate(rows)]
    seen: dict[tuple[str, int | None], Result] = {}
    for result in results if not inquiry.faults else ():
        first = seen.setdefault((point_key(result.point_text), result.repeat), result)
        if first is not result:
            inquiry.fault(f"Duplicate: {first.place} already has this point.", result.place)
    _check_one_group(results, layout, inquiry)
    known = {key: text for key, text in conditions.items() if text}
    if days := sorted(row.date.isoformat() for row in rows if row.date):
        known = {"measured_from": days[0], "measured_to": days[-1]} | known
    if known.get("measured_to", "9") < known.get("measured_from", ""):
        inquiry.fault("The last day of measurement is before the first.")
    warnings = [] if inquiry.faults else checks.on_entry(results, known, layout, visit)
    return Entry(results, known, warnings)


def _result(position: int, row: ResultRow, layout: FormLayout, inquiry: Inquiry) -> Result:
    repeat = None
    if row.repeat:
        digits = row.repeat.removesuffix(".0")
        if digits.isascii() and digits.isdigit() and len(digits) < 5:
            repeat = int(digits)
        else:
            inquiry.fault(f"Number the repeats as 1, 2, 3, not as {quoted(row.repeat)}.", row.place)
    if row.uncertainty and layout.protocol.uncertainty == "none":
        inquiry.note("The protocol asks for no uncertainty, so the uncertainties were not read.")
        row = replace(row, uncertainty=Uncertainty(""), dof="", u_base=None)
    censored = row.censored
    of_reference = layout.measurand.relative_base == Measurand.RelativeBase.REFERENCE
    base = row.extras.get("reference", "") if of_reference else row.value
    relative = row.uncertainty.relative or (row.u_base and row.u_base.relative)
    if relative and not Decimal(base or 0):
        what = "reference reading" if of_reference else "result"
        inquiry.fault(
            f"The uncertainty is in per cent of the {what}, which is missing or zero.", row.place
        )
    u_base = ""
    if row.u_base:
        plain = not row.u_base.k and not row.u_base.relative
        u_base = row.u_base.text if plain else f"{row.u_base.standard(base or '0'):.12g}"
    numbers = [row.value, row.uncertainty.text, row.uncertainty.k, row.dof, u_base]
    numbers += [censored.typed] if censored else []
    if max(map(len, numbers)) > _LONGEST_NUMBER or len(row.point) > _LONGEST_POINT:
        inquiry.fault(f"A cell is longer than {_LONGEST_NUMBER} characters.", row.place)
    worded = {column.key for column in layout.texts}
    return Result(
        position=position,
        point=layout.point_at(row.point),
        point_text=row.point,
        repeat=repeat,
        value="" if censored else row.value,
        censored=censored.side if censored else "",
        limit=row.value if censored else "",
        typed=censored.typed if censored else "",
        texts=_texts(row, layout, inquiry),
        uncertainty=row.uncertainty.text,
        uncertainty_kind=row.uncertainty.kind,
        k=row.uncertainty.k,
        is_relative=row.uncertainty.relative,
        dof=row.dof,
        u_base=u_base,
        readings={key: text for key, text in row.extras.items() if key not in worded},
        measured_on=row.date,
        place=row.place[:200],
    )


def _texts(row: ResultRow, layout: FormLayout, inquiry: Inquiry) -> dict[str, str]:
    """A choice gets the protocol's spelling."""
    texts = {}
    for column in layout.texts:
        text, place = row.extras.get(column.key, ""), f"{row.place}, column {column.heading}"
        known = {choice_key(choice): choice for choice in column.choices}
        if text and known and choice_key(text) not in known:
            inquiry.fault(f"{quoted(text)} is not one of: {'; '.join(column.choices)}.", place)
        elif len(text) > _LONGEST_TEXT:
            inquiry.fault(f"A cell is longer than {_LONGEST_TEXT} characters.", place)
        elif text:
            texts[column.key] = known.get(choice_key(text), text)
    return texts


def _check_one_group(results: Sequence[Result], layout: FormLayout, inquiry: Inquiry) -> None:
    for column in (each for each in layout.texts if each.groups):
        first: dict[str, str] = {}
        for result in results:
            own = result.texts.get(column.key)
            if own and own != (other := first.setdefault(point_key(result.point_text), own)):
                inquiry.fault(
                    f"The replicates are averaged, so they need the same {quoted(column.heading)}. "
                    f"Here it is {quoted(own)}, and above it is {quoted(other)}.",
                    result.place,
                )


def checked_conditions(typed: Mapping[str, object]) -> dict[str, str]:
    """Dates and ambient values from a form or the API. An empty one clears the file's."""
    columns = {column.key: column for column in CONDITIONS}
    conditions, problems = {}, []
    for key, given in typed.items():
        text = "" if given is None else str(given).strip()
        try:
            if key not in columns:
                raise Refused(f"{quoted(key)} is not one of {', '.join(columns)}.", field=key)
            if columns[key] in AMBIENT:
                conditions[key] = text and read_number(text, unit=columns[key].unit, field=key)
            else:
                conditions[key] = text and date.fromisoformat(text).isoformat()
        except ValueError:
            problems.append(Problem("Write the date as 2025-03-31.", field=key))
        except Refused as refusal:
            problems += refusal.problems
    first, last = conditions.get("measured_from"), conditions.get("measured_to")
    if first and last and last < first:
        problems.append(Problem("The last day is before the first.", field="measured_to"))
    refuse(problems)
    return conditions
