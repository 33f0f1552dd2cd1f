"""A coded report shows which code skipped an artefact. The schedule must not say which lab did."""

import pytest

from comparisons.circulation.services.dates import add_visit
from comparisons.protocol.services import save_artefact
from tests.pilotlab.api.caller import caller
from tests.world import World


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("kind", "who", "told"),
    [
        ("proficiency-test", "Alpha", False),
        ("proficiency-test", "coordinator", True),
        ("key", "Alpha", True),
    ],
)
def test_the_schedule_tells_only_those_who_read_names(kind, who, told):
    world = World(kind=kind)
    pilot = world.access("pilot")
    both = [world.artefact.id, save_artefact(pilot, name="Pitot tube").id]
    add_visit(pilot, participation_id=world.labs["Alpha"].id, artefact_ids=both)
    beta = add_visit(pilot, participation_id=world.labs["Beta"].id, artefact_ids=both[1:])
    plan = world.comparison.plan_versions.last()
    for url in (world.url("circulation:index"), world.url("circulation:old-plan", plan.id)):
        page = world.client(who).get(url).text
        assert "Beta" in page
        assert ("<td>Pitot tube</td>" in page) == told
    visits = {each["id"]: each["artefact_ids"] for each in caller(world, who).all("visits/")}
    assert visits[str(beta.id)] == [str(both[1])] * told
