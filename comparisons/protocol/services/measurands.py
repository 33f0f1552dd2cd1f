"""Measurands with their set points and columns. A sealed result keeps its meaning."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

from comparisons.audit.events import record_event
from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.lookup import one_of
from comparisons.policy import Access
from comparisons.protocol.columns import checked_columns
from comparisons.protocol.corrections import check_corrections, checked_constants
from comparisons.protocol.models import FormColumn, Measurand, SetPoint
from comparisons.protocol.scoring import check_sigma_pt
from comparisons.protocol.selectors import CORRECTION_FIELDS, MEASURAND_FIELDS, fields_of
from comparisons.protocol.services.editing import (
    delete_unused,
    editing,
    next_position,
    only,
    store,
)
from comparisons.roster.blindness import watching_blindness
from comparisons.tables.numbers import point_key, read_number

MOST_MEASURANDS = 500
MOST_POINTS = 500
MOST_AXES = 3
MEANING = ("unit", "formula", "relative_base", "axes", "uncertainty_unit")
_SEALED = "Results have been reported with it. Add a new measurand instead."

Point = str | Sequence[str]


def save_measurand(
    access: Access,
    *,
    artefact_id: UUID | None = None,
    measurand_id: UUID | None = None,
    axes: Sequence[Mapping[str, str]] | None = None,
    points: Sequence[Point] | None = None,
    columns: Sequence[Mapping[str, Any]] | None = None,
    constants: Sequence[Mapping[str, Any]] | None = None,
    version: int | None = None,
    **fields: Any,
) -> Measurand:
    """Add a measurand to an artefact, or change one. What is left out stays as it is.

    A point is its one coordinate, or a list with one for each axis. With no axes there is a
    single point. Points keep their identity by their value, never by their place in the list.
    """
    comparison = access.comparison
    with editing(access):
        only(fields, (*MEASURAND_FIELDS, *CORRECTION_FIELDS, "sigma_pt"))
        if measurand_id:
            measurand = _measurand(access, measurand_id)
        elif Measurand.objects.filter(artefact__comparison=comparison).count() >= MOST_MEASURANDS:
            raise Refused(f"A comparison can have at most {MOST_MEASURANDS} measurands.")
        else:
            artefact = one_of(comparison.artefacts.all(), artefact_id)
            position = next_position(artefact.measurands.all())
            measurand = Measurand(artefact=artefact, position=position)
        before, checks = fields_of(measurand, (*MEANING, "sigma_pt")), Checks()
        old_points = list(SetPoint.objects.filter(measurand_id=measurand.id))
        old_columns = list(FormColumn.objects.filter(measurand_id=measurand.id))
        checks.fill(measurand, {"name": measurand.name, **fields})
        if axes is not None:
            measurand.axes = _axes(checks, axes)
        if points is None:
            points = [point.coordinates for point in old_points]
        coordinates = _coordinates(checks, measurand.axes, points)
        new_columns = (
            old_columns if columns is None else checked_columns(checks, measurand, columns)
        )
        _check(checks, measurand, new_columns)
        if constants is not None:
            measurand.constants = checked_constants(checks, constants, len(coordinates))
        elif any(each["values"][1:] for each in measurand.constants) and (
            list(map(_key, coordinates)) != [_key(point.coordinates) for point in old_points]
        ):
            checks.fault("The set points change, so give the constants again.", "constants")
        if not checks.problems:
            readings = [each for each in new_columns if each.kind == FormColumn.Kind.NUMBER]
            check_corrections(checks, measurand, readings, coordinates)
        if measurand_id and measurand.submissions.exists():
            _check_meaning_kept(checks, measurand, before, old_columns, new_columns)
        checks.close()
        store(measurand, version)
        _store_points(measurand, old_points, coordinates)
        if columns is not None:
            measurand.columns.all().delete()
            FormColumn.objects.bulk_create(new_columns)
        else:
            FormColumn.objects.bulk_update(new_columns, ["required"])
        summary = f"{'Changed' if measurand_id else 'Added'} the measurand {measurand}"
        record_event(comparison, access.user, "protocol.measurand", summary, measurand=measurand.id)
    return measurand


def save_on_all_artefacts(access: Access, *, measurand_id: UUID, **changes: Any) -> Measurand:
    """Change a measurand, and those of its name on the other artefacts. Each keeps its constants,
    unless they were the same as this one's."""
    with editing(access):
        old, checks = _measurand(access, measurand_id), Checks()
        saved = save_measurand(access, measurand_id=measurand_id, **changes)
        others = Measurand.objects.filter(artefact__comparison=access.comparison, name=old.name)
        for other in others.exclude(id=old.id):
            own = {} if other.constants == old.constants else {"constants": None}
            with checks.gathering(place=str(other.artefact)):
                save_measurand(access, measurand_id=other.id, **changes | own | {"version": None})
        checks.close()
    return saved


def add_to_own_artefacts(access: Access, **fields: Any) -> None:
    """Add one measurand to every artefact that belongs to a lab."""
    with editing(access):
        for artefact in access.comparison.artefacts.exclude(owner=None):
            save_measurand(access, artefact_id=artefact.id, **fields)


def delete_measurand(access: Access, *, measurand_id: UUID) -> None:
    comparison = access.comparison
    with editing(access), watching_blindness(comparison, access.user, "a measurand was removed"):
        measurand = _measurand(access, measurand_id)
        summary = f"Removed the measurand {measurand}"
        delete_unused(measurand, str(measurand))
        record_event(comparison, access.user, "protocol.measurand", summary)


def _measurand(access: Access, measurand_id: UUID) -> Measurand:
    return one_of(Measurand.objects.filter(artefact__comparison=access.comparison), measurand_id)


def _check(checks: Checks, measurand: Measurand, columns: list[FormColumn]) -> None:
    from comparisons.formulas import parse  # NumPy

    names = measurand.artefact.measurands.exclude(id=measurand.id).values_list("name", flat=True)
    if measurand.name.casefold() in map(str.casefold, names):
        checks.fault(f"{measurand.artefact} already has a measurand with this name.", "name")
    check_sigma_pt(checks, measurand)
    keys = [column.key for column in columns if column.kind == FormColumn.Kind.NUMBER]
    if measurand.formula:
        with checks.gathering("formula"):
            if not parse(measurand.formula, keys).names:
                raise Refused("The formula uses none of the form's columns.")
    if measurand.relative_base == Measurand.RelativeBase.REFERENCE and "reference" not in keys:
        checks.fault("For this the form needs a column named reference.", "relative_base")
    for name in ("tolerance_percent", "averaging_seconds", "repeats"):
        value = getattr(measurand, name)
        if value not in ("", None) and Decimal(value) <= 0:
            checks.fault("Give a number above zero, or leave this empty.", name)


def _check_meaning_kept(
    checks: Checks,
    measurand: Measurand,
    before: dict[str, Any],
    old_columns: list[FormColumn],
    new_columns: list[FormColumn],
) -> None:
    def meaning(name: str, value: Any) -> Any:
        return [(axis["name"], axis["unit"]) for axis in value] if name == "axes" else value

    for name in MEANING:
        if meaning(name, getattr(measurand, name)) != meaning(name, before[name]):
            checks.fault(f"This cannot change. {_SEALED}", name)
    if measurand.sigma_pt != before["sigma_pt"]:
        checks.fault(
            "σ_pt was announced before results came in, so it cannot change. An evaluation can "
            "still use another one: the report then says so.",
            "sigma_pt",
        )
    by_key = {column.key: column for column in new_columns}
    for column in old_columns:
        new = by_key.get(column.key)
        if not new or new.unit != column.unit:
            message = f"The name and the unit of the column {column.key} cannot change. {_SEALED}"
            checks.fault(message, "columns")
        elif new.kind != column.kind or not {*column.choices} <= {*new.choices}:
            message = f"Results have been reported, so the column {column.key} can only gain"
            checks.fault(f"{message} choices, and its kind cannot change.", "columns")


def _axes(checks: Checks, axes: Sequence[Mapping[str, str]]) -> list[dict[str, str]]:
    from comparisons.formulas import is_name  # NumPy

    if len(axes) > MOST_AXES:
        checks.fault(f"A point has at most {MOST_AXES} coordinates.", "axes")
    cleaned = []
    for axis in axes:
        named = {"name": axis.get("name"), "unit": axis.get("unit")}
        if symbol := (axis.get("symbol") or "").strip():
            named["symbol"] = symbol
            if not is_name(symbol):
                message = f"“{symbol}” cannot be a symbol in formulas. Use one such as L or Q_v."
                checks.fault(message, "axes", "Set points")
        # An axis is limited as a measurand's name, unit and symbol are.
        cleaned.append(fields_of(checks.fill(Measurand(), named, "axes", "Set points"), (*named,)))
    return cleaned


def _coordinates(
    checks: Checks, axes: list[dict[str, str]], points: Sequence[Point]
) -> list[list[str]]:
    if not axes:
        if any(points):
            checks.fault("Name the quantity that these set points are values of.", "axes")
        return [[]]
    if not 1 <= len(points) <= MOST_POINTS:
        checks.fault(f"Give from 1 to {MOST_POINTS} set points.", "points")
    found: dict[tuple[str, ...], list[str]] = {}
    for number, point in enumerate(points[:MOST_POINTS], 1):
        with checks.gathering("points", f"Point {number}"):
            texts = list(point) if isinstance(point, list | tuple) else [point]
            if len(texts) != len(axes):
                raise Refused(f"Give one value for each of: {', '.join(a['name'] for a in axes)}.")
            read = [_coordinate(str(t), axis["unit"]) for t, axis in zip(texts, axes, strict=True)]
            if _key(read) in found:
                raise Refused(f"{', '.join(read)} is listed twice.")
            found[_key(read)] = read
    return list(found.values())


def _coordinate(text: str, unit: str) -> str:
    """A number where the axis has a unit; otherwise it may be a name, such as that of a gas."""
    try:
        return read_number(text, unit=unit)
    except Refused:
        if unit:
            raise
    text = " ".join(text.split())
    if not text or len(text) > 60 or not text.isprintable():
        raise Refused("Give a number, or a name of up to 60 characters.")
    return text


def _key(coordinates: list[str]) -> tuple[str, ...]:
    return tuple(map(point_key, coordinates))


def _store_points(measurand: Measurand, old: list[SetPoint], coordinates: list[list[str]]) -> None:
    existing = {_key(point.coordinates): point for point in old}
    kept: list[SetPoint] = []
    added: list[SetPoint] = []
    for position, each in enumerate(coordinates):
        point = existing.pop(_key(each), None) or SetPoint(measurand=measurand)
        point.position, point.coordinates = position, each
        (added if point._state.adding else kept).append(point)
    checks = Checks()
    for point in existing.values():
        with checks.gathering():
            delete_unused(point, f"The set point {point}", "points")
    checks.close()
    for point in kept:
        point.save()
    SetPoint.objects.bulk_create(added)
