"""What a correction changes, compared with the revision that it replaces."""

from collections.abc import Sequence
from dataclasses import dataclass

from comparisons.phrases import counted, listed
from comparisons.submissions.entry import Entry
from comparisons.submissions.layout import CONDITIONS
from comparisons.submissions.models import Result
from comparisons.tables import point_key

_POINTS_NAMED = 10
_ALWAYS_GIVEN = ("point_id", "shown", "uncertainty_kind", "k", "is_relative")
_OPTIONAL = {
    "uncertainty": "uncertainty",
    "measured_on": "date",
    "dof": "degrees of freedom",
    "u_base": "base uncertainty",
    "readings": "readings",
    "texts": "text or choice",
}


@dataclass(frozen=True)
class Correction:
    """Sentences. `losses` name what the revision before has and this one does not."""

    losses: list[str]
    changes: list[str]

    @property
    def sentences(self) -> list[str]:
        return self.losses + self.changes


def row_key(result: Result) -> tuple[str, int | None]:
    return point_key(result.point_text), result.repeat


def correction_of(entry: Entry) -> Correction | None:
    """None for a first form. With no sentence, the entry is the same as the revision before."""
    if not (before := entry.replaces):
        return None
    old, new = ({row_key(result): result for result in each.results} for each in (before, entry))
    pairs = [(old[key], new[key]) for key in old if key in new]
    fields = (*_ALWAYS_GIVEN, *_OPTIONAL)
    changed = [b for a, b in pairs if any(getattr(a, f) != getattr(b, f) for f in fields)]
    losses = _about("removes", [old[key] for key in old if key not in new])
    for name, label in _OPTIONAL.items():
        bare = [b for a, b in pairs if getattr(a, name) and not getattr(b, name)]
        losses += _about(f"removes the {label} of", bare)
    changes = _about("changes", changed) + _about("adds", [new[k] for k in new if k not in old])
    for column in CONDITIONS:
        was, now = (
            f"{each.conditions[column.key]} {column.unit or ''}".strip()
            if column.key in each.conditions
            else ""
            for each in (before, entry)
        )
        label = column.label.lower()
        if was and not now:
            losses.append(f"It removes the {label}, which was {was}.")
        elif now and not was:
            changes.append(f"It adds the {label}: {now}.")
        elif now != was:
            changes.append(f"It changes the {label} from {was} to {now}.")
    return Correction(losses, changes)


def _about(verb: str, results: Sequence[Result]) -> list[str]:
    if not results:
        return []
    points = list(dict.fromkeys(filter(None, (result.point_text for result in results))))
    at = (
        f", at point{'s' * (len(points) > 1)} {listed(points)}"
        if 0 < len(points) <= _POINTS_NAMED
        else ""
    )
    return [f"It {verb} {counted(len(results), 'result')}{at}."]
