import json

import pytest

from comparisons.jobs import run_queued_jobs
from comparisons.roster.models import Membership
from pilotlab.api.operations import ROUTES
from tests.pilotlab.api.caller import caller, upload
from tests.pilotlab.api.tour import BUDGET


@pytest.fixture
def ids(world):
    """Beta's records, by the name of their parameter, in an evaluated comparison."""
    pilot, beta = caller(world, "pilot"), caller(world, "Beta")
    for lab, value in {"Alpha": "1.000", "Beta": "1.0424242", "Gamma": "0.990"}.items():
        world.seal(lab, {"1": (value, "0.05")})
    lab, visit, measurand = world.labs["Beta"].id, world.visits["Beta"].id, world.measurand.id
    whose = {"lab_id": lab, "measurand_id": measurand}
    beta("PATCH", f"labs/{lab}/registration/", accept_privacy=True, **REGISTRATION)
    budget = beta("POST", "budgets/", file=upload(BUDGET), points=["1"], is_relative=False, **whose)
    documents = f"visits/{visit}/forms/{measurand}/documents/"
    reasons = {"reason": "Beta Laboratory had a leak.", "internal_reason": "Ask Beta."}
    pilot("POST", "decisions/", kind="exclude", **whose, **reasons)
    pilot(
        "POST", "decisions/", kind="claim", pieces=[{"formula": "7.777", "unit": "result"}], **whose
    )
    pilot(
        "POST",
        "decisions/",
        kind="published-link",
        measurand_id=measurand,
        parent="K-1",
        references=upload("point,value,U,k\n1,1.0,0.01,2\n"),
        results=upload("lab,point,value,U,k\nGamma,1,1.0313131,0.02,2\n"),
    )
    pilot("POST", "scenarios/", name="Without Beta")
    evaluation = pilot("POST", "evaluations/")
    run_queued_jobs()
    return {
        "comparison_id": world.comparison.id,
        "participation_id": lab,
        "visit_id": visit,
        "measurand_id": measurand,
        "submission_id": beta.all("submissions/")[0]["id"],
        "budget_id": budget["budgets"][0]["id"],
        "attachment_id": beta("POST", documents, kind="other", file=upload("424242"))["id"],
        "evaluation_id": evaluation["id"],
        "job_id": evaluation["job"]["id"],
        "point_id": world.points["1"].id,
    }


REGISTRATION = {
    "contact_name": "Contact",
    "contact_email": "contact@example.org",
    "shipping_address": "Gate 1",
    "facility": "Tunnel 424242",
}


def everything_for(world, who, ids):
    """The answers of all routes that this person can read, by route."""
    person, answers = caller(world, who), {}
    for route, methods in ROUTES.items():
        url = route
        for name, value in ids.items():
            url = url.replace(f"<uuid:{name}>", str(value))
        if "GET" in methods and "<" not in url and not url.endswith(("/pdf/", "/export/")):
            response = person.send("GET", f"/api/v1/{url}")
            if response.status_code == 200:
                answers[route] = response.getvalue().decode(errors="replace")
    return answers


def routes_with(answers, *markers):
    return [route for route, text in answers.items() if any(str(m) in text for m in markers)]


def test_a_participant_gets_nothing_of_another_lab(world, ids):
    own = ("participation_id", "submission_id", "budget_id", "attachment_id")
    markers = ["424242", f'"{world.labs["Beta"].code}"', *(ids[name] for name in own)]
    for marker in markers:
        assert routes_with(everything_for(world, "Beta", ids), marker)
    answers = everything_for(world, "Alpha", ids)
    assert routes_with(answers, *markers) == []
    assert [route for route in answers if route.count("<") > 1] == []


def test_an_analyst_gets_codes_only_and_in_their_order(world, ids):
    markers = ["Alpha", "Beta", "Gamma", "7.777", "1.0313131"]
    named = everything_for(world, "pilot", ids)
    assert [marker for marker in markers if not routes_with(named, marker)] == []
    answers = everything_for(world, "analyst", ids)
    assert routes_with(answers, *markers) == []
    (text,) = (text for route, text in answers.items() if "point_id" in route)
    codes = sorted(lab.code for lab in world.labs.values())
    assert [row["lab"] for row in json.loads(text)["outcome"]["labs"]] == codes


def test_an_analyst_who_also_takes_part_cannot_join_names_to_codes(world, ids):
    user = world.people["Alpha"]
    Membership.objects.create(comparison=world.comparison, user=user, role="analyst")
    answers = everything_for(world, "Alpha", ids)
    named, coded = routes_with(answers, "Beta"), routes_with(answers, ids["participation_id"])
    assert named
    assert coded
    assert not set(named) & set(coded)
