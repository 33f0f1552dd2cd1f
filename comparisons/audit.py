"""The audit log: every change to a comparison, in a hash chain."""

import hashlib
import json
from datetime import UTC
from typing import Any

from django.utils import timezone

from comparisons.locking import writing
from comparisons.models import AuditEvent, Comparison
from participants.models import User


def record_event(
    comparison: Comparison, actor: User | None, action: str, summary: str, **details: Any
) -> AuditEvent:
    """Append an event, inside the service's own transaction. No actor means Pilotlab itself.

    Staff who may not see results yet read `summary`, so it holds none. `details` are
    plain JSON values; give the id and hash of what was sealed, so that the chain covers it.
    """
    with writing(comparison):
        last = comparison.audit_events.order_by("number").last()
        event = AuditEvent(
            comparison=comparison,
            number=last.number + 1 if last else 1,
            at=timezone.now(),
            actor=f"{actor.name} <{actor.email}>" if actor else "Pilotlab",
            action=action,
            summary=summary,
            details=json.loads(json.dumps(details, default=str)),
        )
        event.sha256 = event_hash(event, previous=last.sha256 if last else "")
        event.save()
    return event


def event_hash(event: AuditEvent, *, previous: str) -> str:
    content = [
        previous,
        str(event.comparison_id),
        event.number,
        event.at.astimezone(UTC).isoformat(timespec="microseconds"),
        event.actor,
        event.action,
        event.summary,
        event.details,
    ]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
