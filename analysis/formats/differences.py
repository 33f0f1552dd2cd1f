"""Names the numbers in which two outcomes differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from analysis.formats.outcome import Outcome, PointOutcome
from analysis.formats.snapshot import Snapshot

# Another processor or NumPy may round differently; an iterative fit amplifies that a little.
TOLERANCE = 1e-7

_DIMENSIONLESS = {"En", "chi2", "chi2_term", "p", "weight", "z", "z_prime", "zeta", "percent"}
_DIMENSIONLESS |= {"score", "group_score", "h", "k", "grubbs_two_low", "grubbs_two_high"}


@dataclass(frozen=True)
class Difference:
    place: str  # "LDA, 0.5 m/s"
    quantity: str  # "labs / PTB / En"
    before: Any
    after: Any

    def __str__(self) -> str:
        before, after = ("nothing" if side is None else side for side in (self.before, self.after))
        where = ", ".join(filter(None, (self.place, self.quantity)))
        return f"{where}: {before} became {after}"


def places_in(snapshot: Snapshot) -> dict[tuple[str, str], str]:
    """Each point in words, by the keys of its series and its own."""
    return {
        (series.key, point.key): ", ".join(filter(None, (series.title, point.label)))
        for series in snapshot.series
        for point in series.points
    }


def differences(before: Outcome, after: Outcome, snapshot: Snapshot) -> list[Difference]:
    """What differs by more than rounding noise. `snapshot` only supplies the names."""
    places, old, new = places_in(snapshot), _points(before), _points(after)
    labels = snapshot.labels
    found = []
    for key in {**old, **new}:
        place = places.get(key, "a point that is no longer evaluated")
        if key not in old or key not in new:
            sides = ("results" if key in side else None for side in (old, new))
            found.append(Difference(place, "", *sides))
            continue
        scale = min((row.u for row in old[key].labs if row.u), default=old[key].resolution)
        first, second = (dict(_leaves(side[key].model_dump(), (), labels)) for side in (old, new))
        for path in {**first, **second}:
            a, b = first.get(path), second.get(path)
            floor = 1.0 if path[-1] in _DIMENSIONLESS else 0.0 if "slope" in path[-1] else scale
            if not _agree(a, b, floor):
                found.append(Difference(place, " / ".join(path), a, b))
    return found


def _points(outcome: Outcome) -> dict[tuple[str, str], PointOutcome]:
    return {(series.key, point.key): point for series in outcome.series for point in series.points}


def _leaves(
    node: Any, path: tuple[str, ...], labels: dict[str, str]
) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(node, dict):
        for name, value in node.items():
            # Wording may improve from one version to the next; the numbers may not.
            if name not in {"text", "why", "lab", "origin"}:
                yield from _leaves(value, (*path, name), labels)
    elif isinstance(node, tuple) and node and isinstance(node[0], str):
        yield path, ", ".join(sorted(labels.get(key, "another laboratory") for key in node))
    elif isinstance(node, tuple):
        for number, item in enumerate(node, 1):
            name = str(number)
            if isinstance(item, dict) and "lab" in item:
                name = labels.get(item["lab"], f"former participant {number}")
            elif path[-1].startswith("pairs"):
                name = " − ".join(labels.get(key, f"former pair {number}") for key in item["labs"])
            yield from _leaves(item, (*path, name), labels)
    elif node is not None:
        yield path, node


def _agree(a: Any, b: Any, floor: float) -> bool:
    if isinstance(a, Decimal) and isinstance(b, Decimal):
        # A value of the measurand is judged against the uncertainties, not against its own size.
        return abs(float(a - b)) <= TOLERANCE * floor
    if isinstance(a, float) and isinstance(b, float):
        return abs(a - b) <= TOLERANCE * max(abs(a), abs(b), floor)
    return bool(a == b)
