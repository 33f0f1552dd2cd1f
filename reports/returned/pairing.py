"""Finds which paragraph, table or row of one list has become which of another."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

Pair = tuple[int | None, int | None]
Keyed = tuple[str, str]  # Its sort, and its words. Only those of one sort are paired.
_ALIKE = 0.4
_MOST_TRIED = 250_000  # Among more, only the places count.


def vocabulary(text: str) -> set[str]:
    return set(re.findall(r"\w+(?:\.\d+)?", text.casefold()))


def likeness(one: set[str], other: set[str]) -> float:
    """From 0, for no word in common, to 1."""
    return 2 * len(one & other) / (len(one) + len(other) or 1)


def paired(old: Sequence[Keyed], new: Sequence[Keyed]) -> list[Pair]:
    """Every index of both, in order. What was removed or added is paired with None."""
    if old == new:
        return [(index, index) for index in range(len(old))]
    pairs: list[Pair] = []
    for tag, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if tag == "equal":
            pairs += zip(range(a, b), range(c, d), strict=True)
            continue
        for i, j in [*_alike(old, new, range(a, b), range(c, d)), (b, d)]:
            pairs += _between(old, new, range(a, i), range(c, j))
            pairs += [(i, j)] * (i < b)
            a, c = i + 1, j + 1
    return pairs


def _alike(
    old: Sequence[Keyed], new: Sequence[Keyed], olds: range, news: range
) -> list[tuple[int, int]]:
    if len(olds) * len(news) > _MOST_TRIED:
        return []
    before, after = (
        {index: vocabulary(side[index][1]) for index in indexes}
        for side, indexes in ((old, olds), (new, news))
    )
    scores = [
        (-likeness(before[i], after[j]), i, j) for i in olds for j in news if old[i][0] == new[j][0]
    ]
    found: list[tuple[int, int]] = []
    for _, i, j in sorted(each for each in scores if -each[0] >= _ALIKE):
        if all((i - k) * (j - m) > 0 for k, m in found):
            found.append((i, j))
    return sorted(found)


def _between(
    old: Sequence[Keyed], new: Sequence[Keyed], olds: range, news: range
) -> Iterator[Pair]:
    if [old[i][0] for i in olds] == [new[j][0] for j in news]:
        yield from zip(olds, news, strict=True)
    else:
        yield from ((i, None) for i in olds)
        yield from ((None, j) for j in news)
