"""Settles what a row's uncertainty is: standard or expanded, its k, absolute or relative."""

import re
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from comparisons.errors import Refused
from comparisons.tables import units
from comparisons.tables.cells import letter
from comparisons.tables.headings import COVERAGE, squeezed
from comparisons.tables.leeway import is_rounded_uncertainty
from comparisons.tables.numbers import read_number, scan, shifted
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import UNCERTAINTIES
from comparisons.tables.rows import Row, Table, converted

_KINDS = {"standard": "Standard uncertainty, u", "expanded": "Expanded uncertainty, U"}
_PREFERRED = ("u", "U", "uncertainty", "u_percent", "U_percent", "uncertainty_percent")
_SAMPLE = 200
_LEVEL = re.compile(r"(?:0[.,])?(68|90|95|99)(?:[.,]?(?:0|27?|3|4|45|5|7|73))?\s*%?")
_LARGEST_K = 20  # Student's t at 95 % with one degree of freedom is 12.7


@dataclass(frozen=True, slots=True)
class Uncertainty:
    """As reported. It is expanded if it has a `k`, and in per cent of a base if `relative`."""

    text: str
    k: str = ""
    relative: bool = False

    def __bool__(self) -> bool:
        """False where the lab states none."""
        return bool(self.text)

    @property
    def kind(self) -> str:
        return "expanded" if self.k else "standard"

    def standard(self, base: str | Decimal) -> Decimal:
        """The absolute standard uncertainty; `base` is what a relative one is a share of."""
        size = Decimal(self.text or 0) / Decimal(self.k or 1)
        return size * abs(Decimal(base)) / 100 if self.relative else size


class Uncertainties:
    """Reads the uncertainties of one table's rows."""

    def __init__(self, table: Table, inquiry: Inquiry, assume_k: str, own_unit: str = "") -> None:
        self.inquiry = inquiry
        self.assume_k = assume_k
        self.own_unit = own_unit  # where uncertainties are not in the unit of the result
        filled = {key for row in table.rows for key in row.cells}
        self.both = {"u", "U"} <= {key.removesuffix("_percent") for key in filled}
        self.marked = {key for row in table.rows for key in row.cells if _in_ratio(row, key)}
        self.units_in: dict[str, set[str]] = defaultdict(set)
        for row in table.rows:
            for key, cell in row.cells.items():
                if cell.unit:
                    self.units_in[key].add(cell.unit)
        self.rows = table.rows
        self.shouted = not any(c.islower() for h in table.headings.values() for c in h.name)
        self.minds_case = any(h.name[:1].islower() for h in table.headings.values())
        around = " ".join(cell.text for line in table.outside for cell in line.cells)
        self.k_around = {k.replace(",", ".") for k in COVERAGE.findall(around)}

    def of(self, row: Row, unit: str, *, needed: bool = True) -> Uncertainty | None:
        """The lab's own uncertainty. `unit` is the result's, or "" if that is unknown."""
        key = next((key for key in _PREFERRED if row[key]), "")
        value = row.cells["value"]
        if row.censored:
            if key:
                self.inquiry.note("The uncertainty of a censored result is not used.")
            return Uncertainty("")
        if key == "u" and row["U"] and not _agree(row):
            answer = self.inquiry.ask(
                "use",
                f"u = {row['u']} and U = {row['U']} do not agree. Which column should be used?",
                {"u": _KINDS["standard"], "U": _KINDS["expanded"]},
                row.place(),
            )
            key = answer or key
        if key and len(given := [row.headings[k].text for k in _PREFERRED if row[k]]) > 1:
            self.inquiry.note(
                f"Where {' and '.join(map(quoted, given))} are both filled in, "
                f"{quoted(row.headings[key].text)} is used."
            )
        if (
            key
            and self.own_unit
            and not (key.endswith("_percent") or units.is_ratio(row.unit(key)))
        ):
            text = converted(row, key, self.own_unit, self.inquiry, difference=True)
            relative = False
        elif key:
            text, relative = self._size(row, key, unit)
        elif text := value.bracket or value.spread:
            key, relative = "value", False
            if self.own_unit or (
                value.spread and units.is_ratio(value.unit) and not units.is_ratio(unit)
            ):
                self.inquiry.fault("Give the uncertainty a column of its own.", row.place(key))
            text = shifted(text, units.shift(row.unit(key), unit, difference=True) or 0)
            if not Decimal(text):
                self.inquiry.fault("The uncertainty must be greater than zero.", row.place(key))
        elif not needed:
            return Uncertainty("")
        else:
            if not {*row.bad} & {*UNCERTAINTIES}:
                column = next((key for key in _PREFERRED if key in row.headings), "")
                self.inquiry.fault("The result has no uncertainty.", row.place(column))
            return None
        expanded = self._kind(row, key) == "expanded"
        return Uncertainty(text, self._k(row, key) if expanded else "", relative)

    def component(self, row: Row, name: str, unit: str) -> Uncertainty | None:
        """`u_ts` or `u_base`: a standard uncertainty, unless its heading states a k."""
        keys = [key for key in (name, f"{name}_percent") if row[key]]
        if not keys:
            return None
        if len(keys) > 1:
            self.inquiry.fault(f"Give {name} or {name}_percent, not both.", row.place(name))
        if Decimal(row[keys[0]]) < 0:
            self.inquiry.fault("An uncertainty cannot be negative.", row.place(keys[0]))
        text, relative = self._size(row, keys[0], unit)
        heading = row.headings[keys[0]]
        k = heading.k
        if not k and heading.name.startswith("U_") and self.minds_case:
            answer = self.inquiry.ask(
                f"kind:{name}",
                f"{quoted(heading.text)} has a capital U. Is it standard or expanded?",
                {"standard": _KINDS["standard"], "expanded": "Expanded uncertainty, with k = 2"},
                row.place(keys[0]),
            )
            k = "2" if answer == "expanded" else ""
        return Uncertainty(text, k and self._checked_k(k, row.place(keys[0])), relative)

    def _size(self, row: Row, key: str, unit: str) -> tuple[str, bool]:
        """The number, in the result's unit or in per cent, and whether it is relative."""
        heading, own, ask = row.headings[key], row.unit(key), self.inquiry.ask
        title, place = quoted(heading.text), row.place(key)
        result_unit = row.unit("value") or unit
        if heading.aside.startswith("%"):
            self.inquiry.fault(f"An uncertainty in {heading.aside} cannot be used.", place)
        if not (units.is_ratio(own) or units.is_share_of(own, result_unit)):
            if own not in ("", "1") or not (key.endswith("_percent") or key in self.marked):
                if not own and (other := self._other_unit(key, result_unit)):
                    message = (
                        f"Other cells of this column are in {other}. Give this one its unit too."
                    )
                    self.inquiry.fault(message, place)
                if not own and row.unit("value"):  # a bare number shares the result's unit
                    places = units.shift(result_unit, unit, difference=True)
                    return shifted(row[key], places or 0), False
                if own not in ("", "1") and not unit:
                    self.inquiry.note(f"The result has no unit, and is taken to be in {own} too.")
                return converted(row, key, unit, self.inquiry, difference=True), False
            options = {"percent": f"Per cent: {row[key]} %"}
            if key.endswith("_percent"):
                options["fraction"] = f"A fraction: {shifted(row[key], 2)} %"
            else:
                options["absolute"] = "Absolute, in the unit of the result"
            if not (key.endswith("_percent") and self.inquiry.answers.get(f"column:{key}")):
                text = f"Is {row[key]} under {title} in per cent? The cell has no per-cent sign."
                answer = ask(f"scale:{key}", text, options, place)
                if answer == "absolute":
                    return row[key], False
                if answer == "fraction":
                    return shifted(row[key], 2), True
            own = "%"
        in_percent = shifted(row[key], units.shift(own, "%") or 0)
        # Beside a result in mg/kg or µV/V, per cent is relative, but ppm may be the same unit.
        alike = units.is_quotient(result_unit) and own != "%"
        if not (units.is_ratio(result_unit) or alike):
            return in_percent, True
        if heading.relative or (alike and units.shift(own, result_unit)):
            answer = ask(
                "relative",
                f"The result is itself in {result_unit}. What is {row[key]} under {title}?",
                {
                    "absolute": f"Absolute: the result ± {row[key]} {own}",
                    "relative": f"Relative: {row[key]} {own} of the result",
                },
                place,
            )
            if answer == "relative":
                return in_percent, True
        self.inquiry.note(f"The result is in {result_unit}, so {title} was read as absolute.")
        return shifted(row[key], units.shift(own, unit) or 0), False

    def _other_unit(self, key: str, result_unit: str) -> str:
        """A multiple of the result's unit that cells of this column have, and no result has."""
        others = sorted(self.units_in[key] - self.units_in["value"])
        return next((u for u in others if units.shift(u, result_unit, difference=True)), "")

    def _kind(self, row: Row, key: str) -> str | None:
        heading, name = row.headings[key], key.removesuffix("_percent")
        if heading.kind:
            return heading.kind
        if name in ("u", "U") and self.both:
            return "standard" if name == "u" else "expanded"
        if (answer := self.inquiry.answers.get("uncertainty")) in _KINDS:
            return answer
        k = row["k"] or heading.k
        has_k = bool(k) and Decimal(k) != 1
        symbol = squeezed(heading.name) in ("u", "uc", "ui", "ux")
        if symbol and heading.letters[0] == "U":
            name = "U"
        title = quoted(heading.text)
        if name == "u" or (name == "value" and row.cells[key].bracket):
            if not has_k and not heading.level:
                if name == "value":
                    self.inquiry.note("Digits in brackets were read as a standard uncertainty.")
                return "standard"
            against = f"k is {k}" if has_k else f"also a coverage of {heading.level} %"
            doubt = f"{title} names a standard uncertainty, but {against}."
        elif k:
            return "expanded" if has_k or name == "U" else "standard"
        elif name != "U":
            doubt = f"{title} does not say which kind of uncertainty it contains."
        elif symbol and self.shouted and not self.k_around:
            doubt = f"All headings are in upper case and there is no k, so {title} may be u or U."
        else:
            return "expanded"
        text = f"{doubt} Is the uncertainty standard or expanded?"
        return self.inquiry.ask("uncertainty", text, _KINDS, row.place(key))

    def _k(self, row: Row, key: str) -> str:
        heading = row.headings[key]
        if row["k"] and heading.k and Decimal(row["k"]) != Decimal(heading.k):
            self.inquiry.fault(f"k is {row['k']} here but {heading.k} above.", row.place("k"))
        if k := row["k"] or heading.k:
            return self._checked_k(k, row.place("k" if row["k"] else key))
        if "k" in row.bad:
            return "2"  # already refused
        if not self.inquiry.answers.get("k"):
            if len(self.k_around) == 1:
                (k,) = self.k_around
                self.inquiry.note(f"k = {k} was taken from the text around the table.")
                return self._checked_k(k, "")
            if self.assume_k and not self.k_around and heading.level[:2] in ("", "95"):
                for name, (title, level) in self._unread_levels.items():
                    text = (
                        f"{quoted(title)} has {level}, which may be a coverage probability. If it "
                        "is, add a column k with each coverage factor. Or is it something else?"
                    )
                    other = {"no": f"It is no coverage probability: use k = {self.assume_k}"}
                    self.inquiry.ask(f"coverage:{name}", text, other, row.place(key))
                if self._unread_factors and "k" not in row.headings:
                    self.inquiry.ask(
                        "column:k",
                        "No column is headed “k”. Does one of these contain the coverage factors?",
                        self._unread_factors | {"none": f"No: use k = {self.assume_k}"},
                        row.place(key),
                    )
                self.inquiry.note(
                    f"Where no coverage factor is given, k = {self.assume_k} is used."
                )
                return self.assume_k
        text = "What is the coverage factor k of the expanded uncertainty? The table gives none."
        answer = self.inquiry.ask("k", text, {}, row.place(key))
        try:
            return self._checked_k(read_number(answer or "2"), "")
        except Refused as refusal:
            raise Refused(f"Coverage factor k: {refusal}", field="k") from None

    @cached_property
    def _unread(self) -> dict[tuple[int, str], list[str]]:
        """The first texts of each column that was not read, by its position and its heading."""
        texts: dict[tuple[int, str], list[str]] = defaultdict(list)
        for row in self.rows[:_SAMPLE]:
            for index, found in row.unread.items():
                if row.line and (text := row.line.at(index).text):
                    texts[index, found.text].append(text)
        return texts

    @cached_property
    def _unread_levels(self) -> dict[str, tuple[str, str]]:
        """Those that look like coverage probabilities, each with one that k = 2 does not give."""
        found = {}
        for (index, title), own in self._unread.items():
            levels = [_LEVEL.fullmatch(text) for text in own]
            if all(levels) and (other := [m[0] for m in levels if m and m[1] != "95"]):
                found[letter(index)] = title or f"Column {letter(index)}", other[0]
        return found

    @cached_property
    def _unread_factors(self) -> dict[str, str]:
        """Those that look like coverage factors other than 2."""
        return {
            letter(index): f"Column {letter(index)}: {title or 'no heading'}"
            for (index, title), own in self._unread.items()
            if _look_like_factors(own)
        }

    def _checked_k(self, k: str, place: str) -> str:
        if not 1 <= Decimal(k) <= _LARGEST_K:
            self.inquiry.fault(
                f"A coverage factor must be between 1 and {_LARGEST_K}, not {k}.", place
            )
        return k


def _look_like_factors(texts: list[str]) -> bool:
    numbers = [number for text in texts if (number := scan(text)) and not number.unit]
    factors = [float(number.text) for number in numbers]
    if len(factors) < len(texts) or set(factors) == {2} or not all(1 <= k < 13 for k in factors):
        return False
    counts_rows = factors == list(range(1, len(factors) + 1))
    return not counts_rows and 3 * sum(1.96 <= k <= 2.6 for k in factors) >= len(factors)


def _in_ratio(row: Row, key: str) -> bool:
    return bool(row.cells[key].unit) and units.is_ratio(row.cells[key].unit)


def _agree(row: Row) -> bool:
    """Whether u and U can be the same uncertainty, each rounded, perhaps upwards."""
    if row.unit("u") != row.unit("U"):
        return True
    u, big = Decimal(row["u"]), Decimal(row["U"])
    if not (k := row["k"] or row.headings["U"].k):
        return u <= big
    from_u, from_big = float(u) * float(k), float(big) / (float(k) or 1)
    return is_rounded_uncertainty(row["U"], from_u) or is_rounded_uncertainty(row["u"], from_big)
