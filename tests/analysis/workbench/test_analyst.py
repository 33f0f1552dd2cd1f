"""An analyst of a linked proficiency test cannot find the link laboratory."""

import json

import pytest

from analysis import services
from analysis.models import Decision
from comparisons.errors import Refused
from comparisons.jobs import run_queued_jobs
from tests.analysis.bench import evaluated, seal_three
from tests.analysis.test_links import link
from tests.analysis.workbench.test_conclusions import words
from tests.pilotlab.api.caller import caller
from tests.world import World

pytestmark = pytest.mark.django_db


def seen_by(world, who, evaluation):
    """The page and the API's answer for the linked point, and the page of scenarios."""
    client, point = world.client(who), world.points["1"].id
    page = words(client.get(world.url("workbench:point", world.measurand.id, point)))
    answer = caller(world, who)("GET", f"evaluations/{evaluation.id}/points/{point}/")
    return page, json.dumps(answer), words(client.get(world.url("workbench:scenarios")))


def test_the_only_link_laboratory_is_not_singled_out():
    world = World(kind="proficiency-test")
    seal_three(world)
    # Alpha has 10.1 here and 11.137 in the parent, so D is 1.037.
    link(world, results="lab,point,value,U,k\nAlpha,1,11.137,0.2,2")
    evaluation = evaluated(world)
    services.check_dependence(world.access("pilot"), evaluation_id=evaluation.id)
    run_queued_jobs()
    hints = [
        (0, "depends on one laboratory"),
        (0, "100.0"),
        (0, "D = 1.04"),
        (1, "depends on one laboratory"),
        (1, "11.137"),
        (1, '"weight": 1.0'),
        (1, '"included": true'),
        (2, "It would be"),
    ]
    pilot, analyst = (seen_by(world, who, evaluation) for who in ("pilot", "analyst"))
    assert [hint for where, hint in hints if hint not in pilot[where]] == []
    assert [hint for where, hint in hints if hint in analyst[where]] == []


def test_saving_the_method_keeps_the_name_in_the_pilots_reason(world):
    seal_three(world)
    services.choose_method(world.access("pilot"), method={"name": "median"}, reason="Gamma is off.")
    client, url = world.client("analyst"), world.url("workbench:method", world.measurand.id)
    shown = client.get(url).context["form"].initial["reason"]
    assert shown == "[name withheld] is off."
    analyst = world.access("analyst")
    services.choose_method(analyst, method={"name": "median", "pass_limit": 1.1}, reason=shown)
    assert [each.reason for each in Decision.objects.all()] == ["Gamma is off."] * 2
    with pytest.raises(Refused, match="Leave this text as it was"):
        services.choose_method(analyst, method={"name": "mean"}, reason=f"{shown} Very.")
