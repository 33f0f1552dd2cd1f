"""Schemathesis, at every step of a comparison that uses the whole API.

Random ids only ever meet a 404. So before each step of the tour, generated requests go to that
step's real path, whole and as single fields in its real body, and are rolled back.
For a longer search, set API_EXAMPLES and API_SEED.
"""

import json
import os
from contextlib import contextmanager

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from pilotlab.api.operations import ROUTES
from pilotlab.api.v1.comparisons import Comparison
from tests.pilotlab.api.caller import Caller, caller
from tests.pilotlab.api.tour import Tour

EXAMPLES = int(os.environ.get("API_EXAMPLES", "2"))
SEED = int(os.environ.get("API_SEED", "1"))
POSITIVE = schemathesis.GenerationMode.POSITIVE
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
SLOW = {"download_protocol"}  # It takes no input, and renders a PDF each time.


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture
def schema(db, monkeypatch):
    # The end of a request would close the connection that holds this test's transaction.
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    return schemathesis.openapi.from_wsgi("/api/schema/", WSGIHandler())


def generated(operation, mode):
    cases = []

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def keep(case):
        cases.append(case)

    keep()
    return cases


def requests_near(operation, body, is_new):
    """Bodies and queries: the step's own, generated ones, and its own with one field changed."""
    yield body, None
    if not (is_new and (operation.body or operation.query)):
        return
    modes = list(schemathesis.GenerationMode) if operation.body else [POSITIVE]
    for mode in modes:
        for case in generated(operation, mode):
            yield case.body if operation.body else None, case.query
            if mode is POSITIVE and isinstance(case.body, dict):
                for field, value in list(case.body.items())[:EXAMPLES]:
                    yield {**(body or {}), field: value}, None


@pytest.mark.slow
def test_the_checks_notice_a_breach(schema, world, monkeypatch):
    monkeypatch.setattr(Comparison, "model_dump_json", lambda self: '{"id": 1}')
    ids = {"comparison_id": str(world.comparison.id)}
    case = schema.find_operation_by_id("get_comparison").Case(path_parameters=ids)
    response = case.call(headers={"Authorization": f"Bearer {caller(world, 'pilot').token}"})
    with pytest.raises(FailureGroup, match="violates schema"):
        case.validate_response(response, checks=CHECKS)


@pytest.mark.slow
def test_no_request_meets_a_server_error_or_a_breach_of_the_schema(schema):
    seen, failures, sent = set(), {}, []

    def probe(operation, token, ids, body, query):
        extra = {} if body is None else {"body": body, "media_type": "application/json"}
        case = operation.Case(path_parameters=ids, query=query, **extra)
        with rolled_back():
            response = case.call(headers={"Authorization": f"Bearer {token}"})
        sent.append(response.status_code)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as group:
            why = "; ".join(str(failure)[:400] for failure in group.exceptions)
            failures.setdefault((operation.label, why), json.dumps([body, query], default=repr))

    class Probing(Caller):
        def __call__(self, method, route, /, **body):
            match = resolve(route if route.startswith("/") else self.base + route)
            name = match.func.cls.operations[method].handler.__name__
            if (name, body.get("kind")) not in seen and name not in SLOW:
                operation = schema.find_operation_by_id(name)
                is_new = all(name != earlier for earlier, _ in seen)
                ids = {key: str(value) for key, value in match.kwargs.items()}
                for request in requests_near(operation, body or None, is_new):
                    probe(operation, self.token, ids, *request)
            seen.add((name, body.get("kind")))
            return super().__call__(method, route, **body)

    Tour(Probing).run()
    print(f"{len(sent)} requests, {sum(status < 300 for status in sent)} of them accepted")
    assert not failures, "\n".join(f"{where}: {request}" for where, request in failures.items())
    operations = {each.handler.__name__ for route in ROUTES.values() for each in route.values()}
    assert {name for name, _ in seen} == operations
    assert {200, 201, 202, 204, 400, 404} <= set(sent)
