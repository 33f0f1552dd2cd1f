"""A heading in a table of results is understood only if all of it is."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from comparisons.tables import units
from comparisons.tables.blocks import Block
from comparisons.tables.cells import letter
from comparisons.tables.derived import DEVIATION
from comparisons.tables.headings import Column, Heading, candidates, power_of_ten, slug, squeezed
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import UNCERTAINTIES, VALUE
from comparisons.tables.rows import place_of
from comparisons.tables.table import mapped_columns

# Words in brackets that only say again what the rest of the heading says.
_FILLERS = {"approx", "at", "confidence", "coverage", "factor", "for", "interval", "level", "of"}
_FILLERS |= {"probability", "with", "optional", "combined", "total", "uncertainty", "lab", "i"}
_AGAIN = {"u": {"standard", "std", "1σ", "1sigma", "uc"}, "U": {"expanded", "exp", "2σ", "2sigma"}}
_AGAIN["uncertainty"] = {"u", *_AGAIN["u"], *_AGAIN["U"]}  # Its kind is asked for anyway.
_AGAIN["u_ts"] = _AGAIN["u_base"] = _AGAIN["u"]
_RESULT = {"x", "xi", "y", "yi", "xlab", "value", *map(squeezed, VALUE.names)}
_SYMBOL = re.compile(r"[^\W\d](?:_?\w)?")


def settle_headings(block: Block, columns: Sequence[Column], inquiry: Inquiry) -> None:
    """Changes the block's headings by what their other parts mean, or by what the user says."""
    headings = block.headings
    mapped = mapped_columns(block, columns, inquiry.answers)
    chosen = {key: n for key, at in mapped.items() for n in range(len(headings)) if letter(n) == at}
    named = {
        n: column
        for n, found in enumerate(headings)
        for column in _column_of(found, columns)
        if n not in chosen.values() and not mapped[column.key]
    }
    values = [chosen["value"]] if "value" in chosen else candidates(headings, columns).get("value")
    if not values:
        return  # The result's column is asked for first.
    value, result = headings[values[0]], next(c for c in columns if c.key == "value")
    sizes = [n for n, column in named.items() if column.key in UNCERTAINTIES]
    for n in sizes + [n for key, n in chosen.items() if key in UNCERTAINTIES]:
        others = [found for at, found in enumerate(headings) if at not in (n, *values)]
        headings[n] = _with_argument(headings[n], value, result, others, is_chosen=n not in sizes)
    sizes = [n for n in sizes if not headings[n].set_aside]
    strange = {
        n: parts
        for n, column in named.items()
        if not headings[n].set_aside and (parts := _strange(headings[n], column, value, result))
    }
    has_plain = any(n not in strange for n in sizes) or bool(set(chosen) & set(UNCERTAINTIES))
    has_unit = result.unit not in ("", "1") or any(headings[n].unit for n in sizes)
    before = len(inquiry.open)
    for n, parts in strange.items():
        found, column = headings[n], named[n]
        doubt = f"In {quoted(found.text)}, {quoted(', '.join(parts))} is not a known unit or term."
        if n in sizes and has_plain:
            headings[n] = replace(found, set_aside="the heading is not understood in full")
        elif column.key == "value" and n not in values:
            continue  # Another column is the result.
        elif column.kind == "quantity" and (
            column.key != "value" or (has_unit and not found.unit) or _operators(found)
        ):
            headings[n] = _asked(block, n, column, doubt, inquiry)
        elif column.kind not in ("date", "flag"):
            inquiry.note(f"{doubt} That part was not used.")
    if len(inquiry.open) > before:
        inquiry.close()
    block.settled = not chosen


def _column_of(found: Heading, columns: Sequence[Column]) -> list[Column]:
    keys = candidates([found], columns)
    return [column for column in columns if column.key in keys]


def _names_of(found: Heading) -> set[str]:
    """What can stand for a column in u(…): its name, or a symbol in its heading."""
    symbols = [word for word in found.name.split() if _SYMBOL.fullmatch(word)]
    return set(map(squeezed, (found.name, *symbols, *found.asides))) - {""}


def _with_argument(
    found: Heading, value: Heading, result: Column, others: list[Heading], *, is_chosen: bool
) -> Heading:
    """In u(m), the m may be the metre, the result, or another column."""
    unit = value.unit or result.unit
    of_others = (
        {squeezed(other.name) for other in others} - _names_of(value) - {"", "u", "k", "lab"}
    )
    inside = squeezed(found.bracketed)
    is_symbol = inside in _names_of(value) | of_others or result.spellings.get(inside, 0) > 1
    if (
        (is_symbol or DEVIATION.fullmatch(inside))
        and not units.is_ratio(found.unit)
        and (not unit or units.shift(found.unit, unit, difference=True) is None)
    ):
        found = replace(found, unit="", bracketed="", asides=(*found.asides, found.bracketed))
    if not is_chosen and of_others & set(map(squeezed, found.asides)):
        return replace(found, set_aside="it is the uncertainty of another column")
    return found


def _operators(found: Heading) -> list[str]:
    """Headings are matched by their letters, but u/x is not u(x), and ∆x is not x."""
    return [c for c in found.name if c in "/^" or unicodedata.category(c) == "Sm"]


def _strange(found: Heading, column: Column, value: Heading, result: Column) -> list[str]:
    """The parts of a heading that neither its column nor the result accounts for."""
    # A protocol's own names and units can hold anything.
    own = " ".join(name for name in (column.label, *column.names) if name in found.text)
    own += column.unit + result.unit
    known = {*_FILLERS, *_AGAIN.get(column.key.removesuffix("_percent"), ()), *column.spellings}
    known.add(squeezed(column.unit))
    if column.kind == "quantity" and column.key != "value":
        known |= {*_RESULT, *_names_of(value), squeezed(result.unit)}
        known |= {name for name, fit in result.spellings.items() if fit > 1}
    parts = [
        part
        for part in found.asides
        if not (
            f"({part})" in own
            or power_of_ten(part)  # `check_scales` has the say
            or {squeezed(part), squeezed(found.name + part)} & (known - _FILLERS)
            or {*map(squeezed, part.split())} <= known | {""}
            or (column.key == "value" and _SYMBOL.fullmatch(part))
        )
    ]
    return parts + [sign for sign in _operators(found) if sign not in own]


def _asked(block: Block, index: int, column: Column, doubt: str, inquiry: Inquiry) -> Heading:
    found = block.headings[index]
    if column.key in UNCERTAINTIES:
        scale = found.unit or ("per cent" if found.relative else "the unit of the result")
        options = {
            kind: f"The laboratory’s own {kind} uncertainty, in {scale}"
            for kind in ("standard", "expanded")
        }
    else:
        what = "The result" if column.key == "value" else f"Read it as {quoted(column.key)}"
        unit = found.unit or column.unit
        options = {"read": what + (f", in {unit}" if unit not in ("", "1") else "")}
    answer = inquiry.ask(
        f"heading:{slug(found, index)}",
        f"{doubt} What does the column contain?",
        options | {"other": "Something else: do not read it"},
        place_of(block.sheet.name * block.named, block.row or 1),
    )
    if answer == "other":
        return replace(found, set_aside="you said")
    if answer:
        inquiry.note(f"{doubt} You said: {options[answer][0].lower()}{options[answer][1:]}.")
    return replace(found, kind=answer or "" if column.key in UNCERTAINTIES else "")
