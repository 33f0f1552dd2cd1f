"""One laboratory under two spellings would count as two."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence

from comparisons.tables import limits
from comparisons.tables.names import name_key
from comparisons.tables.numbers import Typed, point_key
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.rows import Row

# Cyrillic and Greek capitals that look like Latin ones.
_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТХΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABEKMHOPCTXABEZHIKMNOPTYX")
_LONG_WORD = 6  # Shorter ones that differ in a letter are different acronyms: NMIA, NMIJ, NMISA.
_LONGEST_NAME = 80
_MOST_NAMES = 2000  # that are searched for slips of typing


def join_spellings(rows: list[Row], known: Sequence[str], inquiry: Inquiry) -> None:
    """Asks about names that are nearly equal. Those in `known` are different laboratories."""
    first = {row["lab"]: row for row in reversed(rows) if row["lab"]}
    places = defaultdict(set)
    for row in rows:
        if row["value"]:
            where = row["artefact"], row["measurand"], point_key(row["point"]), row["repeat"]
            places[name_key(row["lab"])].add((*where, row["visit"]))
    names: dict[str, str] = {}
    for name in (*known, *(row["lab"] for row in rows if row["lab"])):
        names.setdefault(name_key(name), name)
    sure = set(map(name_key, known))
    same: dict[str, str] = {}
    by_letters: dict[str, str] = {}
    by_slip: dict[str, str] = {}
    for key, name in names.items():
        slips = list(_slips(name)) if len(names) <= _MOST_NAMES else []
        near = [by_slip[slip] for slip in slips if slip in by_slip]
        # Where both have a result at one point, a letter's difference is meant.
        near = [other for other in near if not places[name_key(other)] & places[key]]
        other = by_letters.get(_letters(name)) or next(iter(near), "")
        if other and key not in sure and len(inquiry.open) < limits.PROBLEMS_SHOWN:
            answer = inquiry.ask(
                f"same-lab:{name.replace('=', '_')}",
                f"Are {quoted(other)} and {quoted(name)} one laboratory?",
                {
                    "yes": f"Yes: read both as {quoted(other)}",
                    "no": "No: they are two laboratories",
                },
                first[name].place("lab"),
            )
            if answer == "yes":
                inquiry.note(f"{quoted(name)} was read as {quoted(other)}.")
                same[key] = other
                continue
        by_letters.setdefault(_letters(name), name)
        by_slip |= {slip: name for slip in slips if slip not in by_slip}
    for row in rows if same else ():
        for column in ("lab", "traceable_to"):
            if name_key(row[column]) in same:
                row.cells[column] = Typed(same[name_key(row[column])])


def _words(name: str) -> list[str]:
    """Without punctuation, Latin accents and leading zeros."""
    plain = unicodedata.normalize("NFKD", name.translate(_LOOK_ALIKES))
    plain = "".join(
        c if unicodedata.category(c)[0] in "LMN" else " "
        for c in re.sub("[\u0300-\u036f]", "", plain)
    )
    return [word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\d ]+", plain)]


def _letters(name: str) -> str:
    """Equal for "North-Lab" and "Northlab.", but not for "Lab 1.1" and "Lab 11"."""
    return "".join(f"<{w}>" if w.isdigit() else w.casefold() for w in _words(name)) or name


def _slips(name: str) -> Iterator[str]:
    """Two names share one of these if a letter was dropped, changed or swapped in typing."""
    words = _words(name) if len(name) <= _LONGEST_NAME else []
    for at, word in enumerate(words):
        if word.isdigit() or len(word) < 4:
            continue
        low = word.casefold()
        spelled = [low]
        spelled += [low[:n] + low[n + 1] + low[n] + low[n + 2 :] for n in range(1, len(low) - 1)]
        # A swap counts against the other name itself, and not against its swaps.
        variants = ["|".join(sorted((low, swapped))) for swapped in spelled[1:]]
        if len(word) >= _LONG_WORD:
            # A capital at the end is a code, as in "NorthlabA".
            end = len(low) - (word[-1].isupper() and not word.isupper())
            variants += [low, *(low[:n] + low[n + 1 :] for n in range(end))]
        for variant in variants:
            yield " ".join([*words[:at], variant, *words[at + 1 :]]).casefold()
