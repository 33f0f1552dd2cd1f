"""Tells a laboratory that is called "Mean" from a row or column that sums up the others."""

from collections import defaultdict
from decimal import Decimal
from statistics import mean, median

from comparisons.tables.headings import squeezed
from comparisons.tables.leeway import last_digit
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import UNCERTAINTIES
from comparisons.tables.rows import Row

# A lab's acronym can be one of these.
_SUMS = {"total", "sum", "summe"}
_EXTREMES = {"min": min, "minimum": min, "lowest": min, "max": max, "maximum": max, "highest": max}
ACRONYMS = {"mean", "average", "median", "mittelwert", "moyenne", *_SUMS, *_EXTREMES}
NO_LABS = {"weightedmean", "referencevalue", "kcrv", "grandtotal"}
NO_LABS |= {"stdev", "stddev", "standarddeviation"}


def without_summaries(rows: list[Row], inquiry: Inquiry) -> list[Row]:
    """A summary follows the other results at every point, and can be computed from them."""
    at_point = defaultdict(list)
    for row in rows:
        if row["value"] and not row.censored:
            at_point[row.sheet, row["artefact"], row["measurand"], row["point"]].append(row)
    sums_up: dict[str, bool] = {}
    for own in at_point.values():
        labs = [row for row in own if squeezed(row["lab"]) not in ACRONYMS | NO_LABS]
        for row in own:
            if (word := squeezed(row["lab"])) in ACRONYMS | NO_LABS:
                follows = len(labs) > 1 and own.index(row) > own.index(labs[-1])
                computed = word in NO_LABS or (follows and _is_computed(row, labs))
                sums_up[row["lab"]] = sums_up.get(row["lab"], True) and computed
    for name, is_summary in sums_up.items():
        inquiry.note(
            f"Not read as data: {quoted(name)}, which is a summary of the other results."
            if is_summary
            else f"{quoted(name)} was read as a laboratory. "
            "If it is a summary of the others, remove it."
        )
    return [row for row in rows if not sums_up.get(row["lab"])]


def _is_computed(row: Row, labs: list[Row]) -> bool:
    stated = Decimal(row["value"])
    half_digit = last_digit(stated) / 2
    # A spreadsheet's own mean is only as good as a float.
    tolerance = max(half_digit, abs(stated) * Decimal("1e-14"))
    if extreme := _EXTREMES.get(squeezed(row["lab"])):
        return abs(extreme(Decimal(lab["value"]) for lab in labs) - stated) <= tolerance
    if squeezed(row["lab"]) in _SUMS:
        return abs(sum(Decimal(lab["value"]) for lab in labs) - stated) <= tolerance
    for group in (labs, [lab for lab in labs if lab["include"] != "no"] or labs):
        values = [Decimal(lab["value"]) for lab in group]
        summaries = [median(values) if squeezed(row["lab"]) == "median" else mean(values)]
        if all(sizes := list(map(_size, group))):
            weighted = sum(x / u**2 for x, u in zip(values, sizes, strict=True))
            summaries.append(weighted / sum((u**-2 for u in sizes), Decimal(0)))
        if not min(values) <= stated <= max(values):
            continue
        # Twice, since it may come from the results before they were rounded.
        if any(abs(summary - stated) <= 2 * tolerance for summary in summaries):
            return True
    return False


def _size(row: Row) -> Decimal:
    text = next((row[key] for key in UNCERTAINTIES if row[key]), row.cells["value"].bracket)
    return Decimal(text or row.cells["value"].spread or 0) / Decimal(row["k"] or 2)
