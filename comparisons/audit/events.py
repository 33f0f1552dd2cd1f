"""The audit log: every change to a comparison, in a hash chain."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Manager, Model
from django.utils import timezone

from comparisons.audit.chain import Row, event_hash, rows_hash
from comparisons.audit.rows import plain_rows, stored_fields
from comparisons.locking import writing
from comparisons.models import AuditEvent, Comparison, StoredFile
from participants.models import User

Sealable = Model | Manager[Any]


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
        last = comparison.audit_events.order_by("number").last()
        event = AuditEvent.objects.create(
            comparison=comparison,
            number=last.number + 1 if last else 1,
            at=timezone.now(),
            actor=f"{actor.name} <{actor.email}>" if actor else "Pilotlab",
            action=action,
            summary=summary,
            details=json.loads(json.dumps(details, default=str)),
        )
        stored = AuditEvent.objects.filter(id=event.id)
        (row,) = plain_rows(stored)
        event.sha256 = event_hash(row, previous=last.sha256 if last else "")
        stored.update(sha256=event.sha256)
    return event


def _seals_of(sealed: Sealable) -> Iterator[Row]:
    if isinstance(sealed, Model):
        return _seals(type(sealed), "id", sealed.pk)
    return _seals(sealed.model, sealed.field.name, sealed.instance.pk)  # type: ignore[attr-defined]


def _seals(model: type[Model], key: str, id: Any) -> Iterator[Row]:
    rows = list(plain_rows(model._default_manager.filter(**{key: id})))
    # An import may give a person another id; the event names who acted.
    fields = [field for field in stored_fields(model) if field.related_model is not User]
    names = [field.name for field in fields]
    label = model._meta.label_lower
    yield {"model": label, "key": key, "id": id, "fields": names, "sha256": rows_hash(rows, names)}
    files = {row[f.name] for f in fields if f.related_model is StoredFile for row in rows}
    for file_id in sorted(filter(None, files)):
        yield from _seals(StoredFile, "id", file_id)
