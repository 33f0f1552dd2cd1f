"""From the cells of each row to a result with its unit, sign and uncertainty."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from statistics import median

from comparisons.errors import Problem, Refused
from comparisons.metrology.angles import look_like_straddling_angles, straddles_the_cut
from comparisons.tables import units
from comparisons.tables.headings import Column, squeezed
from comparisons.tables.names import NAMES
from comparisons.tables.numbers import Censored, negated, point_key, shifted
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import UNCERTAINTIES
from comparisons.tables.rows import Row, Table, converted
from comparisons.tables.splits import ask_about_splits
from comparisons.tables.uncertainties import Uncertainties, Uncertainty


@dataclass(frozen=True)
class Layout:
    """What the caller knows about the table. The defaults suit `pilotlab evaluate`."""

    needs_lab: bool = True
    needs_point: bool = False
    dated_runs: bool = False  # a lab's rows of different dates are no duplicates
    dated_lab: str = ""  # the same for this lab alone, where it does not number its repeats
    assume_k: str = "2"  # "" asks for a missing k
    unit: str = ""  # of the result: "" if unknown, "1" if it has none
    point_unit: str = ""
    value_names: tuple[str, ...] = ()  # the measurand's name and symbol
    point_names: tuple[str, ...] = ()
    point_loose_names: tuple[str, ...] = ()
    axes: tuple[Column, ...] = ()  # where a point has several coordinates, a column for each
    extras: tuple[Column, ...] = ()  # the protocol's own columns
    details: tuple[Column, ...] = ()  # labelled cells around the table
    difference: str = ""  # the measurand's formula, if labs could take its sign either way
    derive: Callable[[Mapping[str, str]], Decimal | None] | None = None  # from the extras
    # The set point that a reference reading belongs to, for a table that names no points.
    locate: Callable[[str], str] | None = None
    only: Mapping[str, str] = field(default_factory=dict)  # the rows with these names, by key
    labs: tuple[str, ...] = ()  # names that are known to be laboratories
    has_items: bool = False  # each row may have the reference value of the lab's own item
    has_period: bool = False  # so angles may lie a turn apart
    has_rounds: bool = False  # a column "round" numbers the repeats
    uncertainty_unit: str = ""  # where it is not that of the result
    needs_uncertainty: bool = True
    censored: bool = False  # a result may be a limit, such as "<0.5"
    has_groups: bool = False  # a column "group" names each lab's method
    has_replicates: bool = False  # they may stand side by side, under "Result 1" and "Result 2"


@dataclass(frozen=True, slots=True)
class ResultRow:
    """Numbers are decimal text. Equal labs, artefacts and points are spelled alike."""

    place: str
    value: str  # of a censored result its limit, or ""
    uncertainty: Uncertainty  # with an empty text if there is none
    sheet: str = ""  # where the workbook has several
    lab: str = ""
    artefact: str = ""
    measurand: str = ""
    point: str = ""
    repeat: str = ""
    unit: str = ""
    dof: str = ""  # "" is infinite
    u_ts: Uncertainty | None = None
    u_base: Uncertainty | None = None
    include: bool = True
    traceable_to: str = ""
    item: str = ""
    assigned: str = ""  # the reference value of that item, in `unit`
    u_assigned: Uncertainty | None = None
    date: "date | None" = None
    extras: Mapping[str, str] = field(default_factory=dict)
    censored: Censored | None = None
    group: str = ""

    def in_unit(self, unit: str) -> "ResultRow":
        """With its value and uncertainty in `unit`. An unknown unit is taken to be the other."""
        places = units.shift(self.unit, unit) if self.unit and unit else 0
        if places is None:
            raise Refused(
                Problem(f"The number is in {self.unit}, where {unit} is expected.", self.place)
            )
        stated = self.uncertainty
        size = stated.text if stated.relative or not stated else shifted(stated.text, places)
        return replace(
            self,
            value=self.value and shifted(self.value, places),
            uncertainty=replace(stated, text=size),
            unit=unit,
        )


def results_of(table: Table, layout: Layout, inquiry: Inquiry) -> list[ResultRow]:
    uncertainties = Uncertainties(table, inquiry, layout.assume_k, layout.uncertainty_unit)
    unit_at = _units(table.rows, layout, inquiry)
    reverse = _reverse_sign(table, layout, inquiry)
    needed = ["lab"] * layout.needs_lab + ["point"] * layout.needs_point
    names = [*layout.value_names, *(h.name for k, h in table.headings.items() if k == "value")]
    difference = "reference" in layout.difference or any(map(units.names_a_difference, names))
    results, sources = [], []
    for row in table.rows:
        if not row["value"]:
            if "value" in row.bad:
                continue
            if any(row[key] for key in UNCERTAINTIES):
                inquiry.fault("There is an uncertainty but no result.", row.place("value"))
            elif not row.bad:
                name = " at ".join(filter(None, (row["lab"], row["point"])))
                inquiry.note(f"No result in {row.place()}" + (f" ({name})." if name else "."))
            continue
        for key in needed:
            if not row[key] and key not in row.bad:
                inquiry.fault(f"The {key} is missing.", row.place(key))
        unit = unit_at.get(_point_of(row), "")
        value = converted(row, "value", unit, inquiry, difference=difference)
        censored = row.censored
        if censored and reverse:
            inquiry.fault("The sign of a censored result cannot be reversed.", row.place("value"))
        uncertainty = uncertainties.of(row, unit, needed=layout.needs_uncertainty)
        if uncertainty is not None:
            value = value if not censored or censored.has_limit else ""
            sources.append(row)
            results.append(
                ResultRow(
                    place=row.place(),
                    value=negated(value) if reverse and value else value,
                    censored=censored,
                    group=row["group"],
                    uncertainty=uncertainty,
                    sheet=row.sheet,
                    lab=row["lab"],
                    artefact=row["artefact"],
                    measurand=row["measurand"],
                    point=row["point"],
                    repeat=row["repeat"],
                    unit=unit,
                    dof="" if row["dof"] == "inf" else row["dof"],
                    u_ts=uncertainties.component(row, "u_ts", unit),
                    u_base=uncertainties.component(row, "u_base", unit),
                    include=row["include"] != "no" and row["exclude"] != "yes",
                    traceable_to=row["traceable_to"],
                    item=row["item"] * layout.has_items,
                    assigned=converted(row, "assigned", unit, inquiry)
                    if layout.has_items and row["assigned"]
                    else "",
                    u_assigned=uncertainties.component(row, "u_assigned", unit)
                    if layout.has_items
                    else None,
                    date=date.fromisoformat(row["date"]) if row["date"] else None,
                    extras=_extras(row, layout),
                )
            )
    sources = [row for row in sources if not row.censored]
    numbers = [each for each in results if not each.censored]
    if not ask_about_splits(sources, _sizes(numbers), inquiry, dated_runs=layout.dated_runs):
        _check_duplicates(table.rows, layout, inquiry)
    if not layout.has_period:
        _check_angles(sources, numbers, inquiry)
    return results


def _sizes(results: list[ResultRow]) -> list[tuple[float, float]]:
    """Each value and its uncertainty. The scatter between the labs stands in for a missing one."""
    firsts: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for r in results:
        if not r.uncertainty:
            firsts[r.artefact, r.measurand, r.point].setdefault(r.lab, float(r.value))
    scatter = {}
    for point, own in firsts.items():
        middle = median(own.values())
        scatter[point] = 1.5 * median(abs(x - middle) for x in own.values())
    return [
        (
            float(r.value),
            float(r.uncertainty.standard(r.value))
            if r.uncertainty
            else scatter[r.artefact, r.measurand, r.point],
        )
        for r in results
    ]


def _extras(row: Row, layout: Layout) -> dict[str, str]:
    return {extra.key: row[extra.key] for extra in layout.extras if row[extra.key]}


def _point_of(row: Row) -> tuple[str, str, str]:
    return row["artefact"], row["measurand"], row["point"]


def _units(rows: list[Row], layout: Layout, inquiry: Inquiry) -> dict[tuple[str, str, str], str]:
    """The unit of the results at each point: the protocol's, or else the first one stated."""
    stated: dict[tuple[str, str, str], dict[str, None]] = {}
    valued = [row for row in rows if row["value"]]
    for row in valued:
        if row["unit"] and not row.unit("value"):
            row.cells["value"] = replace(row.cells["value"], unit=units.spelled(row["unit"]))
        if unit := row.unit("value"):
            stated.setdefault(_point_of(row), {})[unit] = None
    for row in valued:
        others = list(stated.get(_point_of(row), ()))
        is_figure = not row.censored or row.censored.has_limit
        if is_figure and not row.unit("value") and (others[1:] or any(map(units.is_ratio, others))):
            message = f"Other results at this point are in {others[0]}. Give this one its unit too."
            inquiry.fault(message, row.place("value"))
    return {p: layout.unit or next(iter(stated.get(p, ())), "") for p in map(_point_of, valued)}


def _check_angles(rows: list[Row], results: list[ResultRow], inquiry: Inquiry) -> None:
    at_point = defaultdict(list)
    for row, result in zip(rows, results, strict=True):
        at_point[_point_of(row)].append((Decimal(result.value), result.unit, row))
    for own in at_point.values():
        values = [value for value, _, _ in own]
        _, unit, row = own[values.index(min(values))]
        ends = f"{min(values)} and {max(values)}"
        # A unit that we do not know, such as "degrees", is in the heading's brackets.
        straddle = straddles_the_cut(values, unit or row.headings["value"].aside)
        if not straddle and unit in ("", "1") and look_like_straddling_angles(values):
            answer = inquiry.ask(
                "angles",
                f"The results {ends} have no unit, and lie about a full turn apart. "
                "Are they angles?",
                {
                    "yes": "Yes: do not read them, since their plain mean would be wrong",
                    "no": "No: take the numbers as they are",
                },
                row.place("value"),
            )
            straddle = answer == "yes"
        if straddle:
            inquiry.fault(
                f"The angles {ends} are more than half a turn apart, so their plain mean would be "
                "wrong. Add a full turn to the low ones: write −179.9° as 180.1°, for example. "
                "Or state their period, in the protocol or with --period.",
                row.place("value"),
            )


def _check_duplicates(rows: list[Row], layout: Layout, inquiry: Inquiry) -> None:
    seen: dict[tuple[str, ...], dict[str, Row]] = {}
    has_visits = any(extra.key == "visit" for extra in layout.extras)
    for row in rows:
        if row["value"] and not {*row.bad} & {*NAMES}:
            is_dated_lab = bool(row["lab"]) and row["lab"].casefold() == layout.dated_lab.casefold()
            by_date = layout.dated_runs or (is_dated_lab and not row["repeat"])
            whose = (*(row[key] for key in NAMES), row["date"] * by_date)
            _check_once(row, seen.setdefault(whose, {}), has_visits, inquiry)


def _check_once(row: Row, repeats: dict[str, Row], has_visits: bool, inquiry: Inquiry) -> None:
    repeat = point_key(row["repeat"]) if row["repeat"] else ""
    earlier = repeats.get(repeat) or repeats.get("")
    if not repeat:
        earlier = next(iter(repeats.values()), None)
    if earlier:
        whose = f" of {row['lab']}" if row["lab"] else ""
        where = f" at point {row['point']}" if row["point"] else ""
        hint = "" if "point" in row.headings else ", or its set point in a column “point”"
        visits = (
            " If the lab had the artefact more than once, number its visits in a column “visit”."
        )
        inquiry.fault(
            f"Duplicate: {earlier.place()} already has the result{whose}{where}. Remove one, "
            f"or give each its own number in a column “repeat”{hint}.{visits * has_visits}",
            row.place("point" if row["point"] else "lab" if row["lab"] else "value"),
        )
    repeats.setdefault(repeat, row)


def _reverse_sign(table: Table, layout: Layout, inquiry: Inquiry) -> bool:
    """An error and a correction differ by sign, and labs use the words either way."""
    if not layout.difference or "value" not in table.headings:
        return False
    title = table.headings["value"]
    products = [
        derived * Decimal(row["value"])
        for row in table.rows
        if row["value"] and layout.derive and (derived := layout.derive(_extras(row, layout)))
    ]
    agree, oppose = sum(p > 0 for p in products), sum(p < 0 for p in products)
    own = {squeezed(name) for name in ("value", "result", *layout.value_names)}
    if oppose > agree:
        doubt = f"The sign under {quoted(title.text)} is opposite to that from your readings."
    elif agree or {squeezed(title.name), squeezed(title.text.split("(")[0])} & own:
        return False
    else:
        doubt = f"{quoted(title.text)} does not say which value is subtracted from which."
    answer = inquiry.ask(
        "sign",
        f"{doubt} The protocol asks for {layout.difference}. Is that what the column contains?",
        {"same": "Yes: keep the signs", "reverse": "No, the opposite: reverse every sign"},
    )
    if answer == "reverse":
        inquiry.note(f"The sign of every result under {quoted(title.text)} was reversed.")
    return answer == "reverse"
