"""The numbers that a version prints, kept with it, and how two versions differ in them."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from analysis.display.series import capitalised, titles_of
from analysis.formats.snapshot import Snapshot
from analysis.models import Evaluation
from analysis.selectors import evaluations_of
from comparisons.files.stored import read_file
from comparisons.tables import point_key
from reports.content.quotes import whereabouts
from reports.content.report import printed_numbers
from reports.gathering import Gathered
from reports.models import ReportVersion

# Each description and its number, under a key that stays when something is renamed.
_Numbers = dict[Hashable, tuple[str, str]]


@dataclass(frozen=True)
class ChangedNumber:
    description: str
    before: str  # Empty where the version does not print it.
    after: str


def stored_form(numbers: Mapping[str, str]) -> bytes:
    return json.dumps({"format": 1, "numbers": numbers}, ensure_ascii=False).encode()


def _numbers_of(version: ReportVersion) -> _Numbers:
    stored = json.loads(read_file(version.numbers))["numbers"] if version.numbers else {}
    ids = [each["id"] for each in version.evaluations]
    found = {str(each.id): each for each in evaluations_of(version.comparison).filter(id__in=ids)}
    return _keyed(stored, _places_of([found[id] for id in ids], version.comparison.is_coded))


def _keyed(printed: Mapping[str, str], places: Mapping[str, Hashable]) -> _Numbers:
    numbers: _Numbers = {}
    for description, number in printed.items():
        where, _, quantity = description.rpartition(": ")
        point, _, code = where.rpartition(", ")
        # A code is its own key: this page must not tell which old code a new one replaces.
        place = places.get(where) or (places.get(point, point), code)
        numbers[place, quantity] = description, number
    return numbers


def _places_of(evaluations: Sequence[Evaluation], is_coded: bool) -> dict[str, Hashable]:
    """By the words with which a version names a point, or a lab at a point."""
    places: dict[str, Hashable] = {}
    for index, evaluation in enumerate(evaluations):
        outline = Snapshot.model_validate(evaluation.outline)
        scenario = outline.scenario if index else ""
        labs = () if is_coded else outline.labs
        for series, title in zip(outline.series, titles_of(outline), strict=True):
            for point in series.points:
                words = whereabouts(scenario, capitalised(title), point.label)
                key = index and evaluation.scenario_id, series.key, point_key(point.text)
                places[words] = key
                places |= {whereabouts(words, lab.label): (key, lab.key) for lab in labs}
    return places


def changed_numbers(before: ReportVersion, after: ReportVersion) -> list[ChangedNumber]:
    """As printed, so it shows nothing that a reader of both versions could not see."""
    return _differences(_numbers_of(before), _numbers_of(after))


def changed_since(before: ReportVersion, now: Gathered) -> list[ChangedNumber]:
    """The same, for a version whose files have not been made yet."""
    places = _places_of(now.evaluations, before.comparison.is_coded)
    return _differences(_numbers_of(before), _keyed(printed_numbers(now.edition), places))


def _differences(old: _Numbers, new: _Numbers) -> list[ChangedNumber]:
    nothing = ("", "")
    found = (
        ChangedNumber(
            (new.get(key) or old[key])[0], old.get(key, nothing)[1], new.get(key, nothing)[1]
        )
        for key in new | old
    )
    return [each for each in found if each.before != each.after]
