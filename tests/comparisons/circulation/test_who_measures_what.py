"""A coded report shows which code skipped an artefact. The schedule must not say which lab did."""

from datetime import date

import pytest

from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.services.dates import add_visit, record_dates
from comparisons.circulation.services.events import log_event
from comparisons.circulation.services.schedule import apply_change
from comparisons.models import Mail
from comparisons.protocol.services import publish_version, save_artefact, save_section, save_terms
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
    save_terms(pilot, lists_participants=True)
    publish_version(pilot)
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


@pytest.mark.django_db
def test_a_lab_sees_only_its_neighbours_unless_the_participants_are_listed():
    world = World(labs=("Alpha", "Beta", "Gamma", "Delta"), kind="proficiency-test")
    pilot, client = world.access("pilot"), world.client("Alpha")
    labs, day = [lab.id for lab in world.labs.values()], date(2021, 1, 4)
    plan = Generate(artefact_ids=[world.artefact.id], lab_ids=labs, hub_id=None, start=day)
    apply_change(pilot, change=plan, reason="Delta asked to be last.")
    save_section(pilot, title="Reference", text="Delta gives the reference value.")
    log_event(pilot, kind="other", started_on=day, description="Delta is moving house.")
    record_dates(pilot, dates={world.visits["Delta"].id: (day, None)})

    def seen():
        names = ["circulation:index", "circulation:events", "circulation:history", "protocol:index"]
        pages = [client.get(world.url(name)).text for name in [*names, "comparisons:index"]]
        api = caller(world, "Alpha")
        return [*pages, *(str(api("GET", each)) for each in ("visits/", "events/", "protocol/"))]

    mail = Mail.objects.get(to=world.people["Alpha"].email).body
    assert "Beta" in seen()[0]
    assert not any("Delta" in text or "Gamma" in text for text in [*seen(), mail])
    save_terms(pilot, lists_participants=True)
    publish_version(pilot)
    assert all("Delta" in text for text in seen())
