"""Reads the table of a homogeneity or stability study. It needs no Django."""

from dataclasses import dataclass, field, replace

from analysis.formats.assessment import StudiedItem
from comparisons.errors import Problem, Refused
from comparisons.tables import Column, Row, Source, blocks, load, point_key, read_table, units
from comparisons.tables.names import name_key
from comparisons.tables.numbers import shifted
from comparisons.tables.questions import Answers
from comparisons.tables.replicates import NUMBERED
from comparisons.tables.result_columns import COLUMNS

_SHARED = {column.key: column for column in COLUMNS}
_ITEM = Column(
    "item",
    "text",
    names=("item no", "item number", "test item", "bottle", "bottle no", "Flasche"),
    loose_names=("sample", "sample no", "Probe"),
    required=True,
)
_NAMES = (_ITEM, _SHARED["measurand"], _SHARED["unit"])
# In a comparison, a "sample" is the material of which the items are bottles.
_NAMES_IN_COMPARISON = (
    replace(_ITEM, loose_names=()),
    Column("artefact", "text", names=("sample", "material", "Probe")),
    Column("point", "point", names=("set point",)),
    *_NAMES[1:],
)


@dataclass
class StudyTable:
    """The results of one measurand, by the names of the items."""

    measurand: str
    unit: str = ""
    values: dict[str, list[str]] = field(default_factory=dict)
    artefact: str = ""
    point: str = ""

    def items(self, unit: str = "") -> tuple[StudiedItem, ...]:
        """In `unit`. Numbers without a unit are taken to be in it."""
        places = _places(self.unit, unit, self.measurand)
        return tuple(
            StudiedItem(name=name, values=tuple(shifted(value, places) for value in values))
            for name, values in self.values.items()
        )


def _places(unit: str, target: str, place: str) -> int:
    places = units.shift(unit, target) if unit and target else 0
    if places is None:
        raise Refused(Problem(f"The number is in {unit}, where {target} is expected.", place))
    return places


def read_study(
    source: Source, answers: Answers | None = None, *, with_artefacts: bool = False
) -> tuple[dict[str, StudyTable], list[str]]:
    """The tables by `name_key` of their measurands, and notes. The repeats are rows or columns."""
    sheets = load(source)
    naming = _NAMES_IN_COMPARISON if with_artefacts else _NAMES
    long = (*naming, _SHARED["repeat"], _SHARED["value"])
    side_by_side = {
        found.name: Column(found.name, "quantity")
        for sheet in sheets
        if sheet.rows
        for found in blocks.find(sheet, long).headings
        if NUMBERED.fullmatch(found.name)
    }
    keys = list(side_by_side) if len(side_by_side) > 1 else ["value"]
    columns = long if keys == ["value"] else (*naming, *side_by_side.values())
    table = read_table(sheets, columns, answers=answers)
    if problems := _faults(table.rows, keys):
        raise Refused(*problems)
    studies: dict[str, StudyTable] = {}
    names: dict[str, str] = {}
    for row in table.rows:
        study = studies.setdefault(
            _subject(row),
            StudyTable(row["measurand"], artefact=row["artefact"], point=row["point"]),
        )
        item = names.setdefault(point_key(row["item"]), row["item"])
        for key in filter(row.__getitem__, keys):
            unit = row.unit(key) or units.spelled(row["unit"])
            study.unit = study.unit or unit
            value = shifted(row[key], _places(unit, study.unit, row.place(key)))
            study.values.setdefault(item, []).append(value)
    return studies, table.notes


def _subject(row: Row) -> str:
    names = name_key(row["measurand"]), name_key(row["artefact"]), point_key(row["point"])
    return "\t".join(names).rstrip("\t")


def _faults(rows: list[Row], keys: list[str]) -> list[Problem]:
    problems = []
    seen: dict[tuple[str, ...], Row] = {}
    has_measurands = any(row["measurand"] for row in rows)
    for row in rows:
        if has_measurands and not row["measurand"]:
            problems.append(Problem("The measurand is missing.", row.place("measurand")))
        if any(row[key] and (row.cells[key].bracket or row.cells[key].spread) for key in keys):
            problems.append(Problem("Give each result without an uncertainty.", row.place()))
        whose = _subject(row), point_key(row["item"]), point_key(row["repeat"])
        if (first := seen.setdefault(whose, row)) is not row and (row["repeat"] or keys[1:]):
            text = f"Duplicate: {first.place()} already has this result of item {row['item']}."
            problems.append(Problem(text, row.place()))
    return problems
