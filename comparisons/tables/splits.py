"""Before a lab's rows are averaged: does a column that was not read tell them apart?"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from math import hypot
from statistics import fmean

from comparisons.tables.blocks import is_numeric
from comparisons.tables.cells import Cell, letter
from comparisons.tables.headings import slug
from comparisons.tables.names import NAMES
from comparisons.tables.numbers import point_key
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.rows import Row
from comparisons.tables.table import SPLITS

Size = tuple[float, float]  # a value and its standard uncertainty
_Groups = Mapping[tuple[str, ...], list[int]]  # positions of the rows that would become one result


def ask_about_splits(
    rows: Sequence[Row], sizes: Sequence[Size], inquiry: Inquiry, *, dated_runs: bool
) -> bool:
    """Whether a question is open. The reader takes an answer as the meaning of that column."""
    together, has_sections = defaultdict(list), any(row.section for row in rows)
    for at, row in enumerate(rows):
        if row.unread or has_sections:
            together[tuple(row[key] for key in NAMES)].append(at)
    groups = {whose: own for whose, own in together.items() if len(own) > 1}
    if not groups:
        return False
    one_lab = len({row["lab"] for row in rows}) == 1
    if has_sections and (apart := list(_far_apart(groups, [r.section for r in rows], sizes))):
        first, second = (rows[at] for at in sorted(apart[0]))
        text = (
            f"The rows below {quoted(second.section)} would be averaged with rows above it, and "
            "their values differ by more than their uncertainties. If they are another measurand, "
            "artefact or point, say so in a column of that name. Or are they repeats?"
        )
        options = {"repeats": "They are repeats of one measurement"}
        if first["repeat"] and not inquiry.ask("sections", text, options, second.place()):
            return True
    tables = {id(row.unread): row.unread for row in rows}.values()
    titles = {slug(found, n): (n, found) for unread in tables for n, found in unread.items()}
    doubts = []
    for name, (index, found) in titles.items():
        title = quoted(found.text) if found.text else f"Column {letter(index)}"
        position = {id(t): n for t in tables for n in t if slug(t[n], n) == name}
        texts = [
            row.line.at(position[id(row.unread)]).text
            if row.line and id(row.unread) in position
            else ""
            for row in rows
        ]
        if len(set(texts)) == 1:
            continue
        # A merged cell has its text in the first row only.
        filled = list(accumulate(texts, _or_above))
        for labels in [texts] + [filled] * (filled != texts):
            key_of = {label: point_key(label) for label in set(labels)}
            keys = [key_of[label] for label in labels]
            apart = list(_far_apart(groups, keys, sizes))
            if alike := _alike(apart, groups, keys, one_lab):
                one, other = (quoted(labels[at]) for at in sorted(alike[0]))
                rank = -len(alike), len(set(keys)), len(one + other)
                doubts.append((rank, name, f"{title} contains {one} and {other}", min(alike[0])))
            if apart and labels is texts and rows[apart[0][0]]["repeat"]:
                inquiry.note(
                    f"{title} was not read. It differs between repeats whose values differ by "
                    "more than their uncertainties."
                )
    # One at a time, the clearest first: its answer may settle the others.
    return any(
        _is_open(name, holds, rows[at], dated_runs, inquiry)
        for _, name, holds, at in sorted(doubts)
    )


def _or_above(above: str, text: str) -> str:
    return text or above


def _far_apart(
    groups: _Groups, labels: Sequence[str], sizes: Sequence[Size]
) -> Iterator[tuple[int, int]]:
    """For each group, a row of its lowest and of its highest label, if they disagree."""
    for own in groups.values():
        under = defaultdict(list)
        for at in own:
            under[labels[at]].append(at)
        means = sorted(
            (fmean(sizes[at][0] for at in part), max(sizes[at][1] for at in part), part[0])
            for part in under.values()
        )
        (low, u_low, first), (high, u_high, second) = means[0], means[-1]
        if high - low > 2 * hypot(u_low, u_high):
            yield first, second


def _alike(
    apart: list[tuple[int, int]], groups: _Groups, labels: Sequence[str], one_lab: bool
) -> list[tuple[int, int]]:
    """Those of `apart` whose labels split several labs; for one lab, several points."""
    if not apart:
        return []
    owner = {
        at: whose if one_lab else whose[NAMES.index("lab")]
        for whose, own in groups.items()
        for at in own
    }
    users = defaultdict(set)
    for at, who in owner.items():
        users[labels[at]].add(who)
    # Readings of a thermometer meet by chance, but there are more of them than one lab has.
    most = max(len({labels[at] for at in own}) for own in groups.values())
    if len(users) > 1.5 * most and all(is_numeric(Cell(label)) for label in users if label):
        return []
    pairs = {(labels[low], labels[high]) for low, high in apart}
    sharing = {pair: len(users[pair[0]] & users[pair[1]]) for pair in pairs}
    shared = [(low, high) for low, high in apart if sharing[labels[low], labels[high]] > 1]
    enough = min(2, max(sharing.values()) / 2)
    return shared if len({owner[low] for low, _ in shared}) >= enough else []


def _is_open(name: str, holds: str, row: Row, dated_runs: bool, inquiry: Inquiry) -> bool:
    options = {
        key: f"Different {key}s: keep them separate"
        for key in SPLITS
        if not (key in row.headings or row[key])
    }
    text = (
        f"{holds} in rows that would count as one result, and their values differ by more than "
        "their uncertainties. What does this column mean?"
    )
    if row["repeat"] or (dated_runs and row["date"]):
        options["repeats"] = "Nothing: the rows are repeats of one measurement"
    else:
        text += " If the rows are repeats, number them in a column “repeat” instead."
    return bool(options) and not inquiry.ask(f"split:{name}", text, options, row.place())
