"""The audit log: every change to a comparison, in a hash chain."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from django.db.models import Manager, Model
from django.utils import timezone

from comparisons.audit.chain import Row, event_hash, rows_hash
from comparisons.audit.rows import plain_row, plain_rows, stored_fields
from comparisons.locking import writing
from comparisons.models import AuditEvent, Comparison, StoredFile
from participants.models import User

Sealable = Model | Manager[Any]


class Event(NamedTuple):
    action: str
    summary: str
    details: dict[str, Any]


def record_event(
    comparison: Comparison,
    actor: User | None,
    action: str,
    summary: str,
    *,
    seals: Iterable[Sealable] = (),
    **details: Any,
) -> AuditEvent:
    """Append an event, inside the service's own transaction. No actor means Pilotlab itself.

    Staff who may not see results yet read `summary`, so it holds none. `details` are plain
    JSON values. `seals` are saved records that must never change again, or sets of them such
    as `submission.results`: the chain then covers them and their files.
    """
    with writing(comparison):
        if sealed := [seal for each in seals for seal in _seals_of(each)]:
            details["seals"] = sealed
        return record_events(comparison, actor, [Event(action, summary, details)])[0]


def record_events(
    comparison: Comparison, actor: User | None, events: Iterable[Event]
) -> list[AuditEvent]:
    """Many at once, inside `writing`."""
    last = comparison.audit_events.order_by("number").values_list("number", "sha256").last()
    (number, sha256), rows = last or (0, ""), []
    for event in events:
        row = AuditEvent(
            comparison=comparison,
            number=(number := number + 1),
            at=timezone.now(),
            actor=f"{actor.name} <{actor.email}>" if actor else "Pilotlab",
            action=event.action,
            summary=event.summary,
            details=json.loads(json.dumps(event.details, default=str)),
        )
        row.sha256 = sha256 = event_hash(plain_row(row), previous=sha256)
        rows.append(row)
    return AuditEvent.objects.bulk_create(rows)


def _seals_of(sealed: Sealable) -> Iterator[Row]:
    if isinstance(sealed, Model):
        return _seals(type(sealed), "id", sealed.pk)
    return _seals(sealed.model, sealed.field.name, sealed.instance.pk)  # type: ignore[attr-defined]


def _seals(model: type[Model], key: str, id: Any) -> Iterator[Row]:
    rows = list(plain_rows(model._default_manager.filter(**{key: id})))
    yield seal_over(model, key, id, rows)
    fields = [f.name for f in stored_fields(model) if f.related_model is StoredFile]
    for file_id in sorted({row[name] for name in fields for row in rows if row[name]}):
        yield from _seals(StoredFile, "id", file_id)


def seal_over(model: type[Model], key: str, id: Any, rows: Iterable[Row]) -> Row:
    """`rows` are all those of the model that have `id` under `key`."""
    # An import may give a person another id; the event names who acted.
    names = [field.name for field in stored_fields(model) if field.related_model is not User]
    label, sha256 = model._meta.label_lower, rows_hash(rows, names)
    return {"model": label, "key": key, "id": str(id), "fields": names, "sha256": sha256}
