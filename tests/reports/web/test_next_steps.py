"""What leads a pilot from the evaluation to a release, and what other areas tell the release."""

import pytest
from django.utils import timezone

from analysis.services import leave_unscored, link_to_published
from comparisons.circulation.services.incidents import answer_incident, report_incident
from comparisons.errors import Refused
from comparisons.protocol.services import save_terms
from reports.agenda import first_draft
from reports.content.sections.equivalence import equivalence_tables
from reports.gathering import gather
from reports.services import prepare_release
from reports.services.versions import planned_version
from tests.reports.web.steps import evaluate, evaluated_world, holds

pytestmark = pytest.mark.django_db


def steps(world, who):
    return [(item.text, item.detail) for item in first_draft([world.access(who)])]


def test_an_evaluation_leads_to_the_first_draft(world):
    assert steps(world, "pilot") == []
    world = evaluated_world()
    assert steps(world, "pilot") == [("Write the report, and release it as Draft A", "")]
    assert steps(world, "analyst") == steps(world, "Alpha") == []
    prepare_release(world.access("pilot"), stage="draft-a")
    assert steps(world, "pilot") == []


def test_a_run_is_outstanding_unless_the_pilot_said_not_to_measure():
    world = evaluated_world()
    visit = world.add_visit("Beta", received_on=timezone.localdate())
    assert holds(world, "draft-a")["results"] == ["Beta, run 2, Anemometer: Calibration factor."]
    assert steps(world, "pilot")[0][1] == "Some results are still missing."
    incident = report_incident(world.access("Beta"), visit_id=visit.id, description="It is bent.")
    answer_incident(
        world.access("pilot"), incident_id=incident.id, answer="Send it on.", may_measure=False
    )
    assert "results" not in holds(world, "draft-a")


def test_an_announced_link_stays_and_holds_the_release_until_it_is_made():
    world = evaluated_world()
    pilot = world.access("pilot")
    with pytest.raises(Refused, match="announced before results came in"):
        save_terms(pilot, parent="PARENT-K1")
    world.protocol.parent = "PARENT-K1"
    world.protocol.save()
    assert holds(world, "draft-a")["link"] == ["No artefact is linked to PARENT-K1."]
    link_to_published(
        pilot,
        measurand_id=world.measurand.id,
        parent="PARENT-K1",
        references="point,value,U,k\n1,1.0000,0.0040,2",
        results="lab,point,value,U,k\nAlpha,1,1.0020,0.0100,2",
    )
    evaluate(world)
    assert "link" not in holds(world, "draft-a")


def test_a_coded_report_says_why_a_lab_is_not_scored_without_naming_it():
    world = evaluated_world("proficiency-test")
    delta = world.labs["Delta"]
    leave_unscored(world.access("pilot"), lab_id=delta.id, reason="Delta is the expert.")
    evaluate(world)
    assert any("Reasons for not scoring" in each for each in holds(world, "draft-a")["identities"])
    (view,) = gather(planned_version(world.access("pilot"), "draft-a")).edition.views
    *tables, remarks = equivalence_tables(view)
    assert remarks.items == [
        f"{delta.code} is given no degree of equivalence. [name withheld] is the expert."
    ]
    assert delta.code not in repr(tables)
    assert world.labs["Alpha"].code in repr(tables)
