"""What a checklist asks, from the protocol's packing lists and steps."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.selectors import cargo_of
from comparisons.protocol.models import ChecklistItem, PackingItem

Answers = tuple[str, ...]


@dataclass(frozen=True)
class Question:
    key: str  # From its words, so that an answer never slips to another line of an edited list.
    group: str
    label: str
    answers: Answers  # The first is the good one.
    raises_incident: bool


def questions_for(visit: Visit, kind: str) -> list[Question]:
    seen: Counter[tuple[str, str]] = Counter()
    questions = []
    for group, label, answers, raises_incident in _lines(visit, kind):
        seen[group, label] += 1
        key = hashlib.sha256(repr((group, label, seen[group, label])).encode()).hexdigest()[:12]
        questions.append(Question(key, group, label, answers, raises_incident))
    return questions


def _lines(visit: Visit, kind: str) -> Iterator[tuple[str, str, Answers, bool]]:
    arriving = kind == Checklist.Kind.RECEIPT
    part = ("Present" if arriving else "Packed", "Damaged", "Missing")
    sensor = ("Normal", "Activated") if arriving else ("Reset", "Cannot be reset")
    yield "Case", "Outside of the case", ("Intact", "Damaged"), True
    if visit.loop and visit.loop.carnet_expires_on:
        label = f"ATA carnet {visit.loop.carnet_number}".strip()
        yield "Case", label, ("Present" if arriving else "Enclosed", "Missing"), True
    for artefact in cargo_of(visit):
        items = sorted(artefact.packing_items.all(), key=lambda item: item.kind)
        if not any(item.kind == PackingItem.Kind.PART for item in items):
            yield artefact.name, artefact.name, part, True
        for item in items:
            answers = sensor if item.kind == PackingItem.Kind.SENSOR else part
            yield artefact.name, item.name, answers, True
    steps = ChecklistItem.objects.filter(comparison=visit.participation.comparison_id, moment=kind)
    for step in steps:
        yield "Steps", step.text, ("Done", "Not done"), False
