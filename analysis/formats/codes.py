"""Puts an evaluation under other names, so that no key, label or order betrays the old ones."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from analysis.formats.outcome import Outcome, Pair
from analysis.formats.snapshot import Lab, Snapshot

_LAB_FIELDS = {
    *("lab", "labs", "source", "pilot", "stability_lab", "reference_lab", "removed", "unscored")
}


def label_order(label: str) -> list[tuple[int, str]]:
    """Sorts L9 before L10."""
    return [
        (int(part), "") if part.isdecimal() else (-1, part.casefold())
        for part in re.split(r"(\d{1,18})", label)
    ] + [(-1, label)]


def relabelled(
    snapshot: Snapshot,
    outcome: Outcome,
    labels: Mapping[str, str] | Callable[[str, str], str],
) -> tuple[Snapshot, Outcome]:
    """Both, with each lab's key and label replaced by its new label, and sorted by that.

    `labels` maps a lab's key, or is a function of a series' key and a lab's key. Dates, the pilot's
    code, traceability and prose remain, since the numbers rest on them: a coded edition must leave
    them unprinted, and must not carry this snapshot.
    """
    used: set[str] = set()

    def renamed(series: Any) -> dict[str, Any]:
        def rename(key: str) -> str:
            label = labels(series.key, key) if callable(labels) else labels[key]
            used.add(label)
            return label

        return _walk(series.model_dump(), rename)

    inputs = [renamed(series) for series in snapshot.series]
    results = [renamed(series) for series in outcome.series]
    labs = [Lab(key=label, label=label) for label in sorted(used, key=label_order)]
    return (
        Snapshot.model_validate({**dict(snapshot), "labs": labs, "series": inputs}),
        Outcome.model_validate({**dict(outcome), "series": results}),
    )


def _walk(node: Any, rename: Callable[[str], str]) -> Any:
    if isinstance(node, tuple):
        items = [_walk(item, rename) for item in node]
        if items and isinstance(items[0], dict):
            if "lab" in items[0]:
                items.sort(key=lambda item: label_order(item["lab"] or ""))
            elif "finding" in items[0]:
                items.sort(key=lambda item: (item["test"], label_order(item["labs"][0])))
            elif "traceable" in items[0] or "kind" in items[0]:  # pairs and covariances
                items.sort(key=lambda item: [label_order(lab) for lab in item["labs"]])
        return tuple(items)
    if not isinstance(node, dict):
        return node
    new = {}
    for name, value in node.items():
        if name == "transfer_standard":
            new[name] = value
        elif name in _LAB_FIELDS and isinstance(value, str):
            new[name] = rename(value)
        elif name in _LAB_FIELDS and value and isinstance(value[0], str):
            names = [rename(key) for key in value]
            new[name] = tuple(sorted(names, key=label_order))
            if node.keys() == Pair.__annotations__.keys() and names[0] != new[name][0]:
                mirrored = {"d": -node["d"], "En": None if node["En"] is None else -node["En"]}
                return {**node, **mirrored, name: new[name]}
        else:
            new[name] = _walk(value, rename)
    return new
