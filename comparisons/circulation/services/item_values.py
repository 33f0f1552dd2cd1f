"""The items' own reference values. Until a release they are as secret as the results."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.circulation.item_tables import read_values
from comparisons.circulation.models import Item, ItemValues
from comparisons.circulation.parcels import items_of, require_distributed, values_in_force
from comparisons.errors import Refused
from comparisons.files.stored import store_file
from comparisons.locking import writing
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand, SetPoint
from comparisons.roster.selectors import has_results
from comparisons.tables import point_key


@dataclass(frozen=True)
class ValueRow:
    """Numbers are decimal text. `value` is empty for an item that has none here."""

    measurand: Measurand
    point: SetPoint
    item: Item
    u_common: str
    value: str = ""
    u: str = ""
    k: str = ""  # With it, `u` is expanded.


def _measurands(comparison: Comparison) -> list[Measurand]:
    measurands = Measurand.objects.filter(artefact__comparison=comparison)
    return list(measurands.select_related("artefact").prefetch_related("points"))


def value_rows(access: Access) -> list[ValueRow]:
    """Every item, at every point of the measurands that have reference values."""
    access.require(Action.VIEW_RESULTS)
    in_force, rows = values_in_force(access.comparison), []
    items = list(items_of(access.comparison).select_related("visit__participation__laboratory"))
    for measurand in _measurands(access.comparison):
        if not (stored := in_force.get(measurand.id)):
            continue
        for point in measurand.points.all():
            at = stored.at(point_key(str(point)), measurand.unit)
            rows += [
                ValueRow(
                    measurand, point, item, at["u_common"], **at["items"].get(str(item.id), {})
                )
                for item in items
                if item.artefact_id == measurand.artefact_id
            ]
    return rows


def enter_values(
    access: Access,
    *,
    content: bytes,
    name: str = "reference-values.txt",
    reason: str = "",
    replace_all: bool = False,
    answers: Mapping[str, str] | None = None,
) -> list[str]:
    """Add the table's values to those in force, and return what the reader assumed.

    With `replace_all`, the measurands of the table lose the values that it does not have.
    """
    access.require(Action.VIEW_RESULTS)
    comparison, checks = access.comparison, Checks()
    require_distributed(comparison)
    reason = checks.fill(ItemValues(), {"reason": reason}).reason
    checks.close()
    measurands = _measurands(comparison)
    read = read_values(content, list(items_of(comparison)), measurands, answers)
    with writing(comparison):
        in_force, file = values_in_force(comparison), None
        for measurand in (each for each in measurands if each.id in read.points):
            last = in_force.get(measurand.id)
            old = last.points if last and last.unit == measurand.unit else {}
            new = _merged({} if replace_all else old, read.points[measurand.id])
            if new == old:
                continue
            if not reason and _alters(old, new) and has_results(comparison):
                raise Refused(
                    f"This changes reference values of {measurand.name} after labs have reported. "
                    "Give the reason, which a named report prints.",
                    field="reason",
                )
            file = file or store_file(comparison, name=name, content=content)
            version = ItemValues.objects.create(
                measurand=measurand,
                number=last.number + 1 if last else 1,
                unit=measurand.unit,
                points=new,
                file=file,
                reason=reason,
                entered_by=access.user,
            )
            summary = f"Entered the items' reference values for {measurand}"
            record_event(comparison, access.user, "items.values", summary, seals=[version])
    return read.notes


def _merged(old: dict[str, Any], read: dict[str, Any]) -> dict[str, Any]:
    merged = dict(old)
    for key, at in read.items():
        before = old.get(key, ItemValues.NONE)
        merged[key] = {
            "u_common": at.get("u_common", before["u_common"]),
            "items": before["items"] | at["items"],
        }
    return merged


def _alters(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether a number that was there is changed or gone. A further item changes nothing."""
    return any(
        key not in new
        or new[key]["u_common"] != at["u_common"]
        or any(new[key]["items"].get(item) != value for item, value in at["items"].items())
        for key, at in old.items()
    )
