"""What a heading says about its numbers, other than a unit that we know."""

import re
from collections.abc import Mapping, Sequence

from comparisons.tables.headings import Column, Heading, power_of_ten, squeezed
from comparisons.tables.questions import Inquiry, quoted


def check_scales(
    headings: Mapping[str, Heading],
    columns: Sequence[Column],
    inquiry: Inquiry,
    place: str,
    *,
    notes_asides: bool = True,
) -> None:
    """A power of ten can mean times, over or relative. It is harmless only as the result's own."""
    sizes = [c for c in columns if c.kind == "quantity" and not c.key.endswith("_percent")]
    scales = {c.key: (power_of_ten(headings[c.key].aside), headings[c.key].unit) for c in sizes}
    shared = "value" in scales and set(scales.values()) <= {scales["value"], ("", "")}
    shared = shared and not any(column.unit for column in sizes)
    # Beside a result in 10⁻⁶, "ppm" can be absolute or relative.
    shared = shared and not any(found.unit in ("ppm", "ppb", "‰") for found in headings.values())
    for column in columns:
        found = headings[column.key]
        if column.kind not in ("number", "quantity") or not found.aside:
            continue
        if not power_of_ten(found.aside):
            if not notes_asides:
                continue
            others = {headings[c.key].aside for c in sizes if c is not column}
            if column.positive and found.aside not in others and _may_be_unit(found, column):
                inquiry.note(f"In {quoted(found.text)}, {quoted(found.aside)} is not a known unit.")
        elif shared and column in sizes:
            inquiry.note(f"Results and uncertainties keep the scale {quoted(found.aside)}.")
        else:
            inquiry.fault(
                "The heading has a power of ten, which can be read in several ways. "
                "Write the numbers in full, or name a unit such as mm, % or ppm.",
                f"{place}, column {found.text}",
            )


def _may_be_unit(found: Heading, column: Column) -> bool:
    symbol = re.fullmatch(r"[^\W\d](?:_?\w)?|%.*", found.aside)
    return not symbol and squeezed(found.text) not in column.spellings
