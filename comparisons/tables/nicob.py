"""The configuration file of the NIST Consensus Builder (NICOB), `.ncb`, as a table of results.

Each line is `key=value`. `lablabels`, `mean`, `se` and `df` are lists with commas between their
items. A minus sign before a label keeps that result out of the consensus value.
"""

import re

from comparisons.errors import Refused
from comparisons.tables import limits
from comparisons.tables.cells import Sheet

_START = 20_000  # characters that tell the format
_LISTS = {"lablabels": "lab", "mean": "value", "se": "standard uncertainty", "df": "dof"}
_FILE = "This NIST Consensus Builder (NICOB) file"


def is_nicob(text: str) -> bool:
    keys = set(re.findall(r"(NICOB version|^lablabels|^mean|^se)=", text[:_START], re.MULTILINE))
    return "NICOB version" in keys or {"mean", "se"} <= keys


def read(text: str) -> Sheet:
    pairs = (line.partition("=") for line in text.splitlines())
    stated = {key.strip(): value.strip() for key, _, value in pairs}
    lists = {
        key: [item.strip() for item in stated[key].removesuffix(",").split(",", limits.ROWS)]
        for key in _LISTS
        if stated.get(key)
    }
    for key in ("mean", "se"):
        if key not in lists:
            raise Refused(f"{_FILE} has no numbers in a line “{key}=”.")
    count = len(lists["mean"])
    for key, items in lists.items():
        if len(items) != count:
            raise Refused(
                f"{_FILE} has {count} items under “mean”, but {len(items)} under “{key}”."
            )
    labels = lists.get("lablabels") or [f"L{number}" for number in range(1, count + 1)]
    columns = {_LISTS[key]: items for key, items in lists.items()}
    columns["lab"] = [label.removeprefix("-") for label in labels]
    columns["include"] = ["no" if label.startswith("-") else "yes" for label in labels]
    columns["unit"] = [stated.get("units", "")] * count
    sheet = Sheet.of([list(columns), *zip(*columns.values(), strict=True)])
    sheet.notes.append(
        f"{_FILE} was read as a table, with the first result in row 2. "
        "Its settings, such as the coverage probability and the priors, were not read."
    )
    return sheet
