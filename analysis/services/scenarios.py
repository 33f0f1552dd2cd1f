"""Scenarios: the main evaluation, and the alternatives beside it."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from analysis.decided import Decided, decisions_in_force
from analysis.decisions.settings import ChooseMethod
from analysis.models import Scenario
from analysis.reader import Reader
from analysis.selectors import scenario_of
from analysis.services.decisions import exclude_results
from analysis.services.settings import choose_method
from comparisons.audit.events import record_event
from comparisons.errors import Problem, Refused, refuse
from comparisons.locking import claim_edit, writing
from comparisons.policy import Access, Action

MAIN_NAME = "Main evaluation"
MOST_SCENARIOS = 20
LARGEST_SEED = 2**31 - 1


def main_scenario(access: Access) -> Scenario:
    """Call it inside `writing`."""
    scenarios = access.comparison.scenarios
    return scenarios.get_or_create(is_main=True, defaults={"name": MAIN_NAME})[0]


def add_scenario(access: Access, *, name: str, seed: int = 1) -> Scenario:
    """It starts from the decisions for all scenarios, and takes its own by its `scenario_id`."""
    access.require(Action.EVALUATE)
    with writing(access.comparison):
        main_scenario(access)
        if access.comparison.scenarios.filter(is_retired=False).count() >= MOST_SCENARIOS:
            raise Refused(f"A comparison can have at most {MOST_SCENARIOS} scenarios. Remove one.")
        scenario = Scenario(comparison=access.comparison)
        _save(access, scenario, name, seed, "added")
    return scenario


def add_alternative(
    access: Access,
    *,
    name: str,
    method: Mapping[str, Any] | None = None,
    without_id: UUID | None = None,
    reason: str = "",
) -> Scenario:
    """A scenario that changes some fields of the method, or leaves a lab out, or both."""
    access.require(Action.EVALUATE)
    with writing(access.comparison):
        scenario = add_scenario(access, name=name)
        decisions = decisions_in_force(access.comparison)
        # An artefact that has a method of its own keeps it, apart from the changed fields.
        for measurand_id in dict.fromkeys([None, *(each.measurand_id for each in decisions)]):
            chosen = Decided(decisions, None, measurand_id).latest(ChooseMethod)
            if not method or measurand_id != (chosen and chosen.measurand_id):
                continue
            loops = ChooseMethod.of(chosen).model_dump() if chosen else {}
            fields = {**loops.pop("method", {}), **method}
            if fields.get("name") != "gls":
                loops, fields["drift"], fields["drift_points"] = {}, False, ()
            scope: dict[str, Any] = {"scenario_id": scenario.id, "measurand_id": measurand_id}
            choose_method(access, method=fields, reason=reason, **scope | loops)
        if without_id:
            exclude_results(access, lab_id=without_id, reason=reason, scenario_id=scenario.id)
    return scenario


def change_scenario(
    access: Access, *, scenario_id: UUID, version: int, name: str, seed: int
) -> Scenario:
    access.require(Action.EVALUATE)
    with writing(access.comparison):
        scenario = scenario_of(access.comparison, scenario_id)
        claim_edit(scenario, version)
        name = Reader(access).restored(name, [scenario.name], "name")
        _save(access, scenario, name, seed, "changed")
    return scenario


def retire_scenario(access: Access, *, scenario_id: UUID) -> None:
    """Take it off the pages. Its decisions and evaluations stay on record."""
    access.require(Action.EVALUATE)
    with writing(access.comparison):
        scenario = scenario_of(access.comparison, scenario_id)
        if scenario.is_main:
            raise Refused("The main evaluation cannot be removed.")
        if not scenario.is_retired:
            scenario.is_retired = True
            scenario.save()
            _record(access, scenario, "retired")


def _save(access: Access, scenario: Scenario, name: str, seed: int, verb: str) -> None:
    name, problems = " ".join(name.replace("\0", " ").split()), []
    others = access.comparison.scenarios.filter(is_retired=False).exclude(id=scenario.id)
    if not 0 < len(name) <= 100:
        problems.append(Problem("Give a name of up to 100 characters.", field="name"))
    elif any(other.name.casefold() == name.casefold() for other in others):
        problems.append(Problem("Another scenario has this name.", field="name"))
    if not 0 <= seed <= LARGEST_SEED:
        problems.append(Problem(f"Give a whole number from 0 to {LARGEST_SEED}.", field="seed"))
    refuse(problems)
    scenario.name, scenario.seed = name, seed
    scenario.save()
    _record(access, scenario, verb)


def _record(access: Access, scenario: Scenario, verb: str) -> None:
    # Not its name: "Without lab X" is a hint at results.
    summary = f"{verb.capitalize()} a scenario"
    record_event(access.comparison, access.user, f"scenario.{verb}", summary, id=scenario.id)
