"""Tables about items: who gets which, and their reference values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any
from uuid import UUID

from comparisons.circulation.models import Item
from comparisons.circulation.parcels import Parcel
from comparisons.errors import Refused
from comparisons.phrases import abridged
from comparisons.protocol.models import Measurand
from comparisons.tables import Column, Row, Source, point_key, read_table
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import COLUMNS, LAB, POINT, UNCERTAINTIES
from comparisons.tables.rows import converted
from comparisons.tables.uncertainties import Uncertainties

_OF_RESULTS = {column.key: column for column in COLUMNS}
_ITEM = Column(
    "item",
    "text",
    names=("item number", "item no", "cylinder", "cylinder number", "bottle", "serial number"),
    loose_names=("number", "no", "sample"),
    required=True,
)
_ARTEFACT = replace(_OF_RESULTS["artefact"], loose_names=())
_VALUE_NAMES = ("reference value", "assigned", "assigned value", "x ref", "certified value")
_VALUE_COLUMNS = (
    _ITEM,
    _ARTEFACT,
    _OF_RESULTS["measurand"],
    replace(POINT, names=("set point",), loose_names=()),
    Column("value", "quantity", names=_VALUE_NAMES, required=True),
    replace(
        _OF_RESULTS["u"],
        names=(*_OF_RESULTS["u"].names, "u own", "u ref own", "u ref", "u assigned"),
    ),
    *(_OF_RESULTS[key] for key in ("U", "uncertainty", "u_percent", "U_percent", "k")),
    Column("u_common", "quantity", names=("u shared", "u ref common", "u assigned common")),
)


class _Finder:
    """Finds the item that a row names."""

    def __init__(self, items: Sequence[Item], inquiry: Inquiry) -> None:
        self.inquiry = inquiry
        self.by_number = defaultdict(list)
        for item in items:
            self.by_number[item.number.casefold()].append(item)

    def item(self, row: Row) -> Item | None:
        artefact = row["artefact"].casefold()
        named = self.by_number.get(row["item"].casefold(), [])
        found = [item for item in named if artefact in ("", item.artefact.name.casefold())]
        if len(found) == 1:
            return found[0]
        of = f" of {quoted(row['artefact'])}" if artefact else ""
        message = f"There is no item {quoted(row['item'])}{of}. Add it first, or correct it here."
        if found:
            message = f"Several artefacts have an item {found[0]}. Add a column “artefact”."
        self.inquiry.fault(message, row.place("item"))
        return None


def read_assignments(
    source: Source,
    items: Sequence[Item],
    parcels: Sequence[Parcel],
    answers: Mapping[str, str] | None = None,
) -> dict[UUID, UUID]:
    """For each item of the table, the visit that gets it."""
    columns = (replace(LAB, required=True), _ITEM, _ARTEFACT)
    table = read_table(source, columns, answers=answers)
    inquiry = Inquiry(answers)
    finder = _Finder(items, inquiry)
    visits = {str(each.visit.participation).casefold(): each.visit.id for each in parcels}
    given: dict[UUID, UUID] = {}
    for row in table.rows:
        item, visit = finder.item(row), visits.get(row["lab"].casefold())
        if visit is None:
            inquiry.fault(f"No lab {quoted(row['lab'])} takes part.", row.place("lab"))
        elif item and given.setdefault(item.id, visit) != visit:
            inquiry.fault(f"The table gives {item} to two labs.", row.place("item"))
    inquiry.close()
    return given


@dataclass
class ReadValues:
    """`points` has, for each measurand, what `ItemValues.points` stores."""

    notes: list[str]
    points: dict[UUID, dict[str, dict[str, Any]]] = field(default_factory=dict)


def read_values(
    source: Source,
    items: Sequence[Item],
    measurands: Sequence[Measurand],
    answers: Mapping[str, str] | None = None,
) -> ReadValues:
    table = read_table(source, _VALUE_COLUMNS, answers=answers, named_by="item")
    inquiry = Inquiry(answers)
    if not table.columns.keys() & set(UNCERTAINTIES):
        raise Refused("The items' own uncertainties are missing. Add a column “u”, or “U” and “k”.")
    finder, uncertainties = _Finder(items, inquiry), Uncertainties(table, inquiry, "")
    found = ReadValues(table.notes)
    for row in table.rows:
        item = finder.item(row)
        measurand = _measurand(row, item, measurands, inquiry) if item else None
        point = _point(row, measurand, inquiry) if measurand else None
        if item is None or measurand is None or point is None:
            continue
        unit = measurand.unit or "1"
        value = converted(row, "value", unit, inquiry)
        at = found.points.setdefault(measurand.id, {}).setdefault(point, {"items": {}})
        if str(item.id) in at["items"]:
            inquiry.fault(f"This is a second value of {item} for {measurand.name}.", row.place())
        if own := uncertainties.of(row, unit):
            size = Decimal(own.text) * abs(Decimal(value)) / 100 if own.relative else own.text
            at["items"][str(item.id)] = {"value": value, "u": str(size), "k": own.k}
        if common := uncertainties.component(row, "u_common", unit):
            if common.relative or common.k:
                message = "Give it as a standard uncertainty, in the unit of the value."
                inquiry.fault(message, row.place("u_common"))
            elif Decimal(at.setdefault("u_common", common.text)) != Decimal(common.text):
                message = f"All items share this uncertainty, and a row above has {at['u_common']}."
                inquiry.fault(message, row.place("u_common"))
    inquiry.close()
    found.notes = [*table.notes, *inquiry.notes]
    return found


def _measurand(
    row: Row, item: Item, measurands: Sequence[Measurand], inquiry: Inquiry
) -> Measurand | None:
    own = [each for each in measurands if each.artefact_id == item.artefact_id]
    name = row["measurand"]
    found = [m for m in own if name.casefold() in ("", m.name.casefold()) or name == m.symbol]
    if len(found) == 1:
        return found[0]
    message = f"The protocol has no measurand for {item.artefact}."
    if own:
        names = abridged([each.name for each in own])
        message = f"Name one of the measurands of {item.artefact} in a column “measurand”: {names}."
    inquiry.fault(message, row.place("measurand" if name else ""))
    return None


def _point(row: Row, measurand: Measurand, inquiry: Inquiry) -> str | None:
    keys = [point_key(str(point)) for point in measurand.points.all()]
    if len(keys) == 1 and not row["point"]:
        return keys[0]
    unit = measurand.axes[0]["unit"] if len(measurand.axes) == 1 else ""
    text = converted(row, "point", unit, inquiry) if unit and row.unit("point") else row["point"]
    if point_key(text) in keys:
        return point_key(text)
    points = abridged([str(point) for point in measurand.points.all() if str(point)], "; ")
    message = f"Give one of the set points of {measurand.name} in a column “point”: {points}."
    inquiry.fault(
        message if points else f"{measurand.name} has no set points.",
        row.place("point" if row["point"] else ""),
    )
    return None
