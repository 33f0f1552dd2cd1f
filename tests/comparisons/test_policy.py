import uuid

import pytest
from django.urls import reverse
from django.utils import timezone

from comparisons.errors import Hidden, Refused
from comparisons.policy import Action, Blinded, access_to, accesses_of
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Role
from comparisons.submissions.models import Submission
from comparisons.unblinding import unblind
from tests.world import World, make_user

RESULT = {"1": ("1.0010", "0.0040")}


def labs_seen_by(world, who):
    seen = world.access(who).with_visible_results(Submission.objects.all(), "visit__participation")
    return {str(submission.visit.participation) for submission in seen}


@pytest.mark.parametrize(
    ("who", "seen"),
    [
        ("pilot", {"Alpha", "Beta"}),
        ("coordinator", {"Alpha", "Beta"}),
        ("Alpha", {"Alpha"}),
        ("Gamma", set()),
        ("analyst", set()),
        ("reviewer", set()),
    ],
)
def test_whose_forms_each_role_sees(world, who, seen):
    world.seal("Alpha", RESULT)
    world.seal("Beta", RESULT)
    World(labs=["Elsewhere"]).seal("Elsewhere", RESULT)
    assert labs_seen_by(world, who) == seen


def test_owning_the_site_grants_nothing(world):
    with pytest.raises(Hidden):
        access_to(world.comparison.id, make_user("Owner", is_owner=True))


def test_an_ended_role_grants_nothing(world):
    world.people["pilot"].memberships.update(ended_at=timezone.now())
    assert accesses_of(world.people["pilot"]) == []


def test_hidden_and_missing_look_the_same(world):
    client = world.client("outsider")
    hidden = client.get(world.url("comparisons:index"))
    missing = client.get(reverse("comparisons:index", args=[uuid.uuid4()]))
    assert hidden.status_code == missing.status_code == 404
    assert len(hidden.content) == len(missing.content)  # Only the CSRF token differs.


def test_an_analyst_knows_labs_by_code(world):
    alpha = world.labs["Alpha"]
    assert world.access("analyst").label_of(alpha) == alpha.code
    assert world.access("pilot").label_of(alpha) == "Alpha"
    assert not world.access("Beta").may_see_code(alpha.id)


def test_staff_are_blind_until_their_lab_has_reported_every_measurand(world):
    world.add_person("measuring", Role.PILOT, "Alpha")
    world.seal("Beta", RESULT)
    assert labs_seen_by(world, "measuring") == set()
    with pytest.raises(Blinded):
        world.access("measuring").require(Action.EVALUATE)

    second = Measurand.objects.create(artefact=world.artefact, name="Direction")
    world.seal("Alpha", RESULT)
    assert labs_seen_by(world, "measuring") == {"Alpha"}

    world.measurand = second
    world.seal("Alpha", RESULT)
    world.add_visit("Alpha")  # A later repeat closes nothing again.
    assert labs_seen_by(world, "measuring") == {"Alpha", "Beta"}


def test_staff_can_open_the_results_with_a_reason(world):
    world.add_person("measuring", Role.COORDINATOR, "Alpha")
    world.add_person("colleague", Role.PILOT, "Alpha")
    with pytest.raises(Refused, match="reason"):
        unblind(world.access("measuring"), reason=" ")
    unblind(world.access("measuring"), reason="Our tunnel is out of service.")
    assert world.access("measuring").can(Action.VIEW_RESULTS)
    assert not world.access("colleague").can(Action.VIEW_RESULTS)
    assert "out of service" in world.comparison.audit_events.get().summary


def test_a_participant_cannot_open_the_results(world):
    with pytest.raises(Hidden):
        unblind(world.access("Alpha"), reason="Curious")


@pytest.mark.parametrize(
    ("who", "stages"),
    [
        ("Alpha", ["draft-a", "draft-b", "final"]),
        ("reviewer", ["draft-b", "final"]),
        ("analyst", ["final"]),
    ],
)
def test_who_reads_which_edition(world, who, stages):
    access = world.access(who)
    assert [s for s in ["draft-a", "draft-b", "final"] if access.may_read_edition(s)] == stages
    assert not access.may_read_edition("final", lab_id=world.labs["Beta"].id)
