"""From records to columns and back. Work on a column costs far less than work on each record."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, make_dataclass
from functools import cache
from itertools import accumulate
from operator import attrgetter
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .inputs import Point

T = TypeVar("T")


class Columns(dict[str, list[Any]]):
    """Each field of `Result`, as a list that runs through the results of all these points."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        self.results = [result for point in points for result in point.results]
        sizes = [len(point.results) for point in points]
        self.starts = list(accumulate(sizes, initial=0))
        self.owner = np.arange(len(points)).repeat(sizes)
        """For each result, the position of its point."""

    def __missing__(self, name: str) -> list[Any]:
        return self.setdefault(name, list(map(attrgetter(name), self.results)))

    def numbers(self, name: str) -> NDArray[np.float64]:
        """NaN stands for None."""
        if self.is_uniform(name):
            return np.array(self[name][:1], dtype=float).repeat(len(self.results))
        return np.array(self[name], dtype=float)

    def is_uniform(self, name: str) -> bool:
        """Most fields have their default in all results."""
        column = self[name]
        return column == column[:1] * len(column)


def optional(numbers: NDArray[np.float64]) -> list[Any]:
    """With None in the place of NaN."""
    absent = np.isnan(numbers)
    if (count := np.count_nonzero(absent)) == len(numbers):
        return [None] * count
    return (np.where(absent, np.array(None), numbers) if count else numbers).tolist()


@cache
def _unfrozen(kind: type) -> tuple[type, list[str]]:
    names = [field.name for field in fields(kind)]
    return make_dataclass(kind.__name__, names, slots=True), names


def records(kind: type[T], **columns: Iterable[Any]) -> list[T]:
    """One frozen dataclass with slots for each row. Every field needs a column.

    A frozen class sets its fields through slow calls. So each record is filled as an unfrozen
    class with the same slots, and gets its real class afterwards.
    """
    twin, names = _unfrozen(cast(type, kind))
    made = list(map(twin, *map(columns.__getitem__, names)))
    for record in made:
        record.__class__ = kind
    return made
