"""What holds for every route: tokens, errors, pages and the number of queries."""

import errno
import json
from collections import Counter
from uuid import uuid4

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from pydantic import BaseModel

from comparisons.jobs import run_queued_jobs
from comparisons.submissions.models import Submission
from pilotlab.api import operations
from pilotlab.api.schema import description
from tests.pilotlab.api.caller import caller, upload
from tests.pilotlab.api.tour import BUDGET


def test_neither_a_session_nor_a_wrong_token_opens_the_api(world):
    for client in (world.client("pilot"), Client(headers={"Authorization": "Bearer pilotlab_x"})):
        response = client.get("/api/v1/comparisons/")
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
        assert response.json()["code"] == "unauthenticated"


@pytest.mark.parametrize(
    ("method", "route", "status", "code"),
    [
        ("GET", "/api/", 404, "not-found"),
        ("POST", "/api/v2/comparisons/", 404, "not-found"),
        ("GET", "labs", 404, "not-found"),
        ("GET", "labs/7/", 404, "not-found"),
        ("PUT", "labs/", 405, "method-not-allowed"),
        ("OPTIONS", "labs/", 405, "method-not-allowed"),
        ("POST", "/api/schema/", 405, "method-not-allowed"),
        ("GET", "labs/?limit=0", 400, "refused"),
        ("GET", "labs/?offset=²", 400, "refused"),
        ("GET", "labs/?page=2", 400, "refused"),
    ],
)
def test_every_error_has_one_form(world, method, route, status, code):
    assert caller(world, "pilot").refused(method, route, status)["code"] == code


@pytest.mark.parametrize(
    ("content", "kind", "status", "said"),
    [
        (b'{"acronym": ', "application/json", 400, "line 1 column 12"),
        (b'{"acronym": "\xff"}', "application/json", 400, "Invalid JSON"),
        (b'{"acronym": "\\ud800"}', "application/json", 400, "Invalid JSON"),
        (b'{"acronym": "a\\u0000"}', "application/json", 400, "NUL"),
        (b"[" * 5000, "application/json", 400, "Invalid JSON"),
        (b"[]", "application/json", 400, "object"),
        (b"acronym=A", "application/x-www-form-urlencoded", 415, "Send JSON"),
        (b" " * 10_001, "application/json", 413, "at most"),
    ],
    ids=range(8),
)
def test_a_body_that_cannot_be_read_is_explained(world, monkeypatch, content, kind, status, said):
    monkeypatch.setattr(operations, "BODY_BYTES", 10_000)
    pilot = caller(world, "pilot")
    response = pilot.client.generic("POST", pilot.base + "labs/", content, kind)
    assert response.status_code == status
    assert said in response.json()["message"]


def test_all_wrong_fields_are_named_at_once(world):
    body = {"temperature_min": 18.10, "draft_a_due": "1700000000", "colour": "", "appeal_days": "9"}
    error = caller(world, "pilot").refused("PATCH", "protocol/terms/", **body)
    assert {problem["field"] for problem in error["problems"]} == body.keys()
    error = caller(world, "pilot").refused("POST", "decisions/", kind="correct", amount=0.1)
    assert {p["field"] for p in error["problems"]} == {"amount", "lab_id", "measurand_id"}


def test_a_full_disk_is_explained_and_stores_nothing(world, monkeypatch):
    def full(content):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("comparisons.files.stored.write_bytes", full)
    route = f"visits/{world.visits['Alpha'].id}/forms/{world.measurand.id}/submissions/"
    error = caller(world, "Alpha").refused("POST", route, 507, file=upload("point,value,u\n5,1,2"))
    assert error["code"] == "storage-full"
    assert not Submission.objects.exists()


def test_a_fault_of_the_server_has_the_same_form_and_tells_nothing(world, monkeypatch, caplog):
    def broken(comparison):
        raise ValueError("1.0042")

    monkeypatch.setattr("comparisons.roster.selectors.labs_of", broken)
    pilot = caller(world, "pilot")
    pilot.client.raise_request_exception = False
    assert "1.0042" not in str(pilot.refused("GET", "labs/", 500))
    assert "1.0042" in caplog.text


def test_hidden_and_missing_look_the_same(world):
    theirs, alpha = world.seal("Beta", {"1": ("1.0", "0.1")}).id, caller(world, "Alpha")
    answers = [
        alpha.refused("GET", f"submissions/{theirs}/", 404),
        alpha.refused("GET", f"submissions/{uuid4()}/", 404),
        alpha.refused("GET", "evaluations/", 404),
        caller(world, "outsider").refused("GET", "", 404),
    ]
    assert answers == [answers[0]] * 4


def test_pages_lead_through_a_whole_list(world):
    pilot = caller(world, "pilot")
    first = pilot("GET", "labs/?limit=2")
    second = pilot("GET", first["next"])
    assert (first["count"], first["previous"], second["next"]) == (3, None, None)
    labs = first["results"] + second["results"]
    assert [lab["acronym"] for lab in labs] == ["Alpha", "Beta", "Gamma"]


@pytest.mark.slow
def test_no_list_needs_more_queries_for_more_data(world):
    pilot, measurand = caller(world, "pilot"), world.measurand.id

    def fill(lab):
        lab_id, visit = world.labs[lab].id, f"visits/{world.visits[lab].id}/"
        form = world.seal(lab, {"1": ("1.00", "0.02"), "5": ("1.01", "0.02")})
        whose = {"lab_id": lab_id, "measurand_id": measurand}
        pilot("POST", "budgets/", file=upload(BUDGET), points=["1"], is_relative=False, **whose)
        pilot("POST", f"{visit}forms/{measurand}/documents/", kind="other", file=upload("A note"))
        pilot("POST", "check-requests/", submission_id=form.id)
        pilot("POST", "decisions/", kind="correct", amount="0.1", reason="Blockage.", **whose)
        pilot("POST", "invitations/", email=f"{lab}@example.org", lab_id=lab_id)
        pilot("POST", "events/", kind="other", started_on="2025-01-01", description=lab)
        pilot("POST", "scenarios/", name=lab)
        return pilot("POST", "evaluations/")["id"]

    files, of_an_audit = ("protocol/pdf/", "export/"), ("audited-visits/", "artefact-checks/")

    def counts(evaluation):
        run_queued_jobs()
        found, inside = {}, "comparisons/<uuid:comparison_id>/"
        for route, methods in operations.ROUTES.items():
            route = route.removeprefix(inside) if route.startswith(inside) else f"/api/v1/{route}"
            route = route.replace("<uuid:measurand_id>", str(measurand))
            url = route.replace("<uuid:evaluation_id>", evaluation)
            if "GET" in methods and "<" not in url and url not in (*files, *of_an_audit):
                with CaptureQueriesContext(connection) as queries:
                    pilot("GET", url)
                found[route] = len(queries)
        return found

    few = counts([fill(lab) for lab in list(world.labs)][-1])
    for lab in ("Delta", "Epsilon", "Zeta"):
        world.add_lab(lab)
        evaluation = fill(lab)
    assert len(few) > 20
    assert counts(evaluation) == few


def test_no_two_shapes_share_a_name_in_the_schema(db):
    def below(shape):
        return {shape}.union(*map(below, shape.__subclasses__()))

    def shapes_in(node):
        if isinstance(node, dict):
            own = {node["cls"]} if node.get("type") == "model" else set()
            return own.union(*map(shapes_in, node.values()))
        return set().union(*map(shapes_in, node)) if isinstance(node, list | tuple) else set()

    named = json.loads(description())["components"]["schemas"]
    ours = (shape for shape in below(BaseModel) if shape.__module__.startswith("pilotlab.api"))
    built = [shape for shape in ours if shape.__pydantic_complete__ and shape.__name__ in named]
    used = Counter(
        s.__name__ for s in shapes_in([shape.__pydantic_core_schema__ for shape in built])
    )
    assert len(used) > 100
    assert [name for name, count in used.items() if count > 1] == []
