"""The columns `assigned` and `u_assigned`: each lab's item has its own reference value."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from decimal import Decimal

from analysis.formats.items import ItemValue, OwnItems
from comparisons.errors import Problem, Refused, refuse
from comparisons.tables import Reading, ResultRow, read_number

_FLAG = "--u-assigned-common"


def reads_items(options: Namespace) -> bool:
    """With a value from the options, these columns are not read, as before they existed."""
    return options.method == "assigned" and not (options.assigned or options.assigned_table)


def common_uncertainty(options: Namespace, reading: Reading) -> str | None:
    """None unless the table's items are used."""
    given = options.u_assigned_common
    if not reads_items(options):
        if given is not None:
            text = "It applies to --method assigned with the table’s column “assigned” only."
            raise Refused(Problem(text, _FLAG))
        return None
    if not any(row.assigned for row in reading.rows):
        text = (
            "State the value with --assigned or --assigned-table, or give each lab’s own in the "
            "columns “assigned” and “u_assigned”."
        )
        raise Refused(Problem(text, "--method"))
    if options.combine or options.parent_results:
        raise Refused("Items with their own reference values cannot be combined or linked.")
    refuse(list(_problems(reading.rows, has_common=given is not None)))
    try:
        common = read_number(given) if given is not None else "0"
    except Refused as refusal:
        raise Refused(Problem(str(refusal), _FLAG)) from None
    if Decimal(common) < 0:
        raise Refused(Problem("It cannot be negative.", _FLAG))
    return common


def _problems(rows: Sequence[ResultRow], *, has_common: bool) -> Iterator[Problem]:
    only_common = has_common and not any(row.u_assigned for row in rows)
    first: dict[tuple[str, ...], ResultRow] = {}
    for row in (row for row in rows if row.assigned):
        if not (row.u_assigned or only_common):
            text = "The item’s value has no uncertainty. Write 0 if it has none of its own."
            yield Problem(text, f"{row.place}, column u_assigned")
            continue
        other = first.setdefault((row.artefact, row.measurand, row.point, row.lab), row)
        if _numbers(_value(row)) != _numbers(_value(other)):
            text = f"A lab has one item, and {other.place} gives it another value or uncertainty."
            yield Problem(text, row.place)


def _numbers(item: ItemValue) -> tuple[Decimal, float]:
    return Decimal(item.value), item.standard


def _value(row: ResultRow) -> ItemValue:
    stated = row.u_assigned
    u, k = (stated.text, stated.k or None) if stated else ("0", None)
    if stated and stated.relative:
        u = str(Decimal(u) * abs(Decimal(row.assigned)) / 100)
    return ItemValue(lab=row.lab, number=row.item, value=row.assigned, u=u, k=k)


def items_in(rows: Sequence[ResultRow], common: str | None) -> OwnItems | None:
    """`rows` are those of one point."""
    if common is None:
        return None
    values = {row.lab: _value(row) for row in reversed(rows) if row.assigned}
    return OwnItems(values=tuple(reversed(values.values())), u_common=common)
