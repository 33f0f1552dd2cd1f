"""The numbers that a version prints, kept with it, and how two versions differ in them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from comparisons.files import read_file
from reports.models import ReportVersion


@dataclass(frozen=True)
class ChangedNumber:
    description: str
    before: str  # Empty where the version does not print it.
    after: str


def stored_form(numbers: Mapping[str, str]) -> bytes:
    return json.dumps({"format": 1, "numbers": numbers}, ensure_ascii=False).encode()


def _numbers_of(version: ReportVersion) -> dict[str, str]:
    return json.loads(read_file(version.numbers))["numbers"] if version.numbers else {}


def changed_numbers(before: ReportVersion, after: ReportVersion) -> list[ChangedNumber]:
    """As printed, so it shows nothing that a reader of both versions could not see."""
    old, new = _numbers_of(before), _numbers_of(after)
    return [
        ChangedNumber(description, old.get(description, ""), new.get(description, ""))
        for description in new | old
        if old.get(description) != new.get(description)
    ]
