"""Columns that a caller wants, and how a file's headings are matched with them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from comparisons.tables import units
from comparisons.tables.cells import letter

Kind = Literal["number", "quantity", "point", "text", "date", "flag", "dof"]


@dataclass(frozen=True)
class Column:
    """A column to look for, under its `key`, its `label` or one of its `names`.

    Kinds: a `number` has one unit for the column, converted to `unit` if that is given; a
    `quantity` keeps each cell's unit; a `point` is a number or a label; a `dof` may be "inf".
    A key that ends in `_percent` also takes its plain twin's headings with a per-cent sign.
    `loose_names` count only if no heading fits better.
    """

    key: str
    kind: Kind = "number"
    label: str = ""
    names: tuple[str, ...] = ()
    loose_names: tuple[str, ...] = ()
    unit: str = ""
    required: bool = False
    positive: bool = False
    choices: tuple[str, ...] = ()  # that a form offers
    censored: bool = False  # a cell may be a limit, such as "<0.5"

    @property
    def title(self) -> str:
        return self.label or self.key

    @cached_property
    def spellings(self) -> dict[str, int]:
        """How well each squeezed name fits."""
        fits = dict.fromkeys(map(squeezed, self.loose_names), 1)
        fits |= dict.fromkeys(map(squeezed, self.names), 3)
        fits |= dict.fromkeys(map(squeezed, (self.key.removesuffix("_percent"), self.label)), 5)
        return {name: fit for name, fit in fits.items() if name}


@dataclass(frozen=True)
class Heading:
    text: str
    name: str = ""  # without unit, brackets, coverage and "relative"
    unit: str = ""
    k: str = ""
    relative: bool = False  # says so in words
    aside: str = ""  # brackets that hold no unit: a power of ten, or else the last
    asides: tuple[str, ...] = ()  # every bracket but that of the unit
    bracketed: str = ""  # the unit as written, if in brackets: "d" may be no unit in "U(d)"
    level: str = ""  # the coverage probability in per cent
    kind: str = ""  # "standard" or "expanded", where the user has said so
    set_aside: str = ""  # why the column is not read, whatever its name

    @property
    def letters(self) -> str:
        """The name's letters and digits, in their own case."""
        return "".join(filter(str.isalnum, self.name))

    def under(self, other: "Heading") -> "Heading":
        """With what the unit row says."""
        overruled = bool(self.bracketed and other.unit and other.unit != self.unit)
        return replace(
            self,
            unit=other.unit or self.unit,
            k=other.k or self.k,
            relative=self.relative or other.relative,
            aside=other.aside if power_of_ten(other.aside) else self.aside,
            asides=self.asides + other.asides + (self.bracketed,) * overruled,
            bracketed="" if other.unit else self.bracketed,
            level=other.level or self.level,
        )


COVERAGE = re.compile(r"(?:(?<![^\W_])k ?[=≈] ?|(?<=u[_ ])k)([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)
_LEVEL = re.compile(r"(?:p ?= ?)?(9[059](?:[.,]\d+)?) ?%(?: ?c\.?[il]\.?)?", re.IGNORECASE)
_RELATIVE = re.compile(r"(?<![^\W_])rel(?:ative|ativ|\.)?(?![^\W_])|(?<=^u)_?r(?:el)?\b", re.I)
_PERCENT = re.compile(r"[ _-]*(?:in[ _])?(?:per[ _]?cent|pct)\W*$", re.IGNORECASE)
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^][]*)]")
_PLUS_MINUS = re.compile(r"(?:^|(?<=[(\[])) ?(?:±|\+ ?/? ?[-−–]) ?| ?(?:±|\+ ?/? ?[-−–])$")
_ENCLOSED = re.compile(r"^[(\[] ?([uU](?![^\W\d_])[^][()]*)[)\]]")
_POWER = re.compile(
    r"""(?<![\d.])(?:10\ ?(?:\^|\*\*|−)[-−–(]?\d|1?e[-−+]\d|1e\d)
    | ^[×*·/x ]*10[-–](?:[1-9]|12)\b  # not the range 10-20
    | ^[×*·/x]\ ?10+\b""",
    re.IGNORECASE | re.VERBOSE,
)
_SCALED = re.compile(r"((?:[×*·/]| x| in(?= 1\D| 10\D)) ?(?:10[0^*−–-]|1e)[^()[\]]*)$", re.I)
_RAISED = re.compile("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])")
_BEFORE_UNIT = re.compile(r" in | ?/ ?|, ?|(?=%)| |_", re.IGNORECASE)


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", text.replace("%", "percent")).casefold()
    return "".join(filter(str.isalnum, plain))


def power_of_ten(aside: str) -> str:
    """One spelling of a scale such as "10^-3 m" or "x 1000"; "" for anything else."""
    if not _POWER.search(aside.strip()):
        return ""
    return re.sub("[−–]", "-", re.sub(r"^ ?in |[ ^]", "", aside))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    name = unicodedata.normalize("NFKC", _RAISED.sub("^", text[:200]))
    name = _SCALED.sub(r" (\1)", name)
    k = found[1].replace(",", ".") if (found := COVERAGE.search(name)) else ""
    level = found[1].replace(",", ".") if (found := _LEVEL.search(name)) else ""
    name = _LEVEL.sub("", COVERAGE.sub("", name))
    name = _ENCLOSED.sub(r"\1", _PLUS_MINUS.sub("", name))
    name, relative = _RELATIVE.subn("", name)
    name, in_words = _PERCENT.subn("", name)
    unit, aside = "%" if in_words else "", ""
    asides, bracketed = [], ""
    for found in _BRACKETS.finditer(name):
        inside = re.sub(r"^in |\babs(olute|\.)?", "", (found[1] or found[2] or "").strip(" ,;"))
        if share := re.fullmatch(r"% ?(?:of .*|rdg|o\.?r\.?)", inside):
            unit, relative = "%", True
            aside = share[0] if re.search("scale|range|span|fs", share[0].lower()) else ""
        elif inside.strip() and units.is_unit(inside):
            asides += [bracketed] * (units.spelled(inside) != unit)
            unit, bracketed = units.spelled(inside), inside
        else:
            asides.append(inside)
            aside = aside if power_of_ten(aside) else inside or aside
    name = _BRACKETS.sub("", name).strip(" ,;:*#")
    if not unit or (bracketed and "/" in name):  # as in "U(m) / g"
        for found in _BEFORE_UNIT.finditer(name, 1):
            rest = name[found.end() :].replace("_", "/")
            # After a mere space or underscore, one letter is more likely a subscript.
            clear = found[0] not in (" ", "_") or rest == "%" or len(rest) > 2
            if clear and rest not in ("1", "min") and units.is_unit(rest):
                name, unit = name[: found.start()], units.spelled(rest)
                asides, bracketed = [*asides, bracketed], ""
                break
    return Heading(
        text,
        name.strip(" ,_"),
        unit,
        k,
        bool(relative or in_words),
        aside,
        tuple(filter(squeezed, asides)),
        bracketed,
        level,
    )


def fit(found: Heading, column: Column) -> int:
    """How well a heading names a column; 0 if it does not."""
    if found.set_aside:
        return 0
    if column.key.endswith("_percent"):
        if not (found.relative or units.is_ratio(found.unit)):
            return column.spellings.get(squeezed(found.text), 0) * (found.text == column.label)
        bonus = 1
    else:
        bonus = 0
    whole = max(
        column.spellings.get(squeezed(text), 0)
        for text in (found.text, found.name + found.aside, _BRACKETS.sub("", found.text))
    )
    score = 4 * whole or max(0, 4 * column.spellings.get(squeezed(found.name), 0) - 3)
    if bonus and score:
        score = 4 * (whole or column.spellings[squeezed(found.name)]) + 2
    # u and U differ by case alone.
    return score and 2 * score + (found.letters == column.key.removesuffix("_percent"))


def candidates(headings: Sequence[Heading], columns: Sequence[Column]) -> dict[str, list[int]]:
    """For each column's key, the headings that fit it best. More than one is a doubt."""
    best: dict[str, tuple[int, list[int]]] = {}
    for index, found in enumerate(headings):
        if not found.text:
            continue
        score, _, key = max((fit(found, c), -n, c.key) for n, c in enumerate(columns))
        score //= 2
        if score > best.get(key, (0,))[0]:
            best[key] = score, [index]
        elif score and score == best[key][0]:
            best[key][1].append(index)
    return {key: indexes for key, (_, indexes) in best.items()}


def slug(found: Heading, index: int) -> str:
    """Names a column in the key of a question."""
    return "".join(filter(str.isalnum, found.text))[:40] or letter(index)


def heading_of(column: Column) -> str:
    return f"{column.title} ({column.unit})" if column.unit not in ("", "1") else column.title
