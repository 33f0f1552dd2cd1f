"""The hashes of the audit log, and their check. No Django: archives are checked here too."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

Row = dict[str, Any]
Tables = Mapping[str, Sequence[Row]]  # By model, such as "submissions.result".

_HASHED = ["comparison", "number", "at", "actor", "action", "summary", "details"]


def event_hash(event: Row, *, previous: str) -> str:
    return _sha256([previous, *(event[name] for name in _HASHED)])


def rows_hash(rows: Iterable[Row], fields: Sequence[str]) -> str:
    """Over named fields, so that a field added in a later version leaves it as it was."""
    return _sha256(sorted(_sha256([row.get(name) for name in fields]) for row in rows))


def _sha256(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def alterations(tables: Tables) -> Iterator[str]:
    """What in one comparison's records is no longer as the audit log says."""
    events = sorted(tables.get("comparisons.auditevent", ()), key=lambda event: event["number"])
    indexes: dict[tuple[str, str], dict[str, list[Row]]] = {}
    last: Row = {"number": 0, "sha256": ""}
    for event in events:
        number = event["number"]
        if number != last["number"] + 1:
            yield f"The audit log lacks the events between {last['number']} and {number}."
        elif event["sha256"] != event_hash(event, previous=last["sha256"]):
            yield f"Event {number} of the audit log has been altered."
        last = event
        for seal in event["details"]["data"].get("seals", ()):
            model, key = seal["model"], seal["key"]
            if (model, key) not in indexes:
                indexes[model, key] = defaultdict(list)
                for row in tables.get(model, ()):
                    indexes[model, key][row[key]].append(row)
            if rows_hash(indexes[model, key][seal["id"]], seal["fields"]) != seal["sha256"]:
                yield (
                    f"A record ({model}) that event {number} sealed has been altered, added or "
                    f"removed: “{event['summary']}”."
                )
