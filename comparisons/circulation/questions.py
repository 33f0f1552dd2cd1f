"""What a checklist asks, from the protocol's packing lists and steps."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from comparisons.circulation.models import Checklist, Visit
from comparisons.circulation.selectors import cargo_of
from comparisons.protocol.selectors import content_in_force
from comparisons.sight import sight_of_any_lab

Answers = tuple[str, ...]

CASE, OUTSIDE = "Shipping case", "Outside of the shipping case"
ACTIVATED, NOT_RESET = "Activated", "Cannot be reset"
_KEYED_AS = {CASE: "Case", OUTSIDE: "Outside of the case"}  # Scripts may have kept these keys.


@dataclass(frozen=True)
class Question:
    key: str  # From its words, so that an answer never slips to another line of an edited list.
    group: str
    label: str
    answers: Answers  # The first is the good one.
    raises_incident: bool


def questions_for(visit: Visit, kind: str) -> list[Question]:
    seen: Counter[tuple[str, str]] = Counter()
    questions, told = [], sight_of_any_lab(visit.participation.comparison).told
    for group, label, answers, raises_incident in _lines(visit, kind):
        seen[group, label] += 1
        words = _KEYED_AS.get(group, group), _KEYED_AS.get(label, label), seen[group, label]
        key = hashlib.sha256(repr(words).encode()).hexdigest()[:12]
        questions.append(Question(key, told(group), told(label), answers, raises_incident))
    return questions


def _lines(visit: Visit, kind: str) -> Iterator[tuple[str, str, Answers, bool]]:
    arriving = kind == Checklist.Kind.RECEIPT
    part = ("Present" if arriving else "Packed", "Damaged", "Missing")
    sensor = ("Normal", ACTIVATED) if arriving else ("Reset", NOT_RESET)
    items = visit.items.filter(replaced_on=None).exclude(dispatched_on=None)
    numbers = {
        str(artefact): number for artefact, number in items.values_list("artefact", "number")
    }
    outside = ("Parcel", "Outside of the parcel") if numbers else (CASE, OUTSIDE)
    yield *outside, ("Intact", "Damaged"), True
    if visit.loop and visit.loop.carnet_expires_on:
        label = f"ATA carnet {visit.loop.carnet_number}".strip()
        yield CASE, label, ("Present" if arriving else "Enclosed", "Missing"), True
    for artefact in cargo_of(visit):
        name = artefact["name"]
        # The number stays out of the labels, which the event log repeats for all labs.
        number = numbers.get(artefact["id"])
        group = f"{name}, item {number}" if number else name
        if number and arriving:
            yield group, "Number on the item", ("The same", "Different"), True
        yield from ((group, each, part, True) for each in artefact["parts"] or [name])
        yield from ((group, each, sensor, True) for each in artefact["sensors"])
    for step in content_in_force(visit.participation.comparison)["checklists"][kind]:
        yield "Steps", step, ("Done", "Not done"), False
