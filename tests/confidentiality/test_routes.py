"""Every route, for every person, at every stage.

All of that takes minutes, so it is done only with PILOTLAB_TEST_WALK=full, which
`scripts/test --all` sets. Otherwise the stages share out the routes that are the same at each,
and the four people without a role share out those inside a comparison. Every person with a role
still asks every route, by every method.
"""

import os
import re
import uuid
import zlib

import pytest

from comparisons.roster.services import add_member
from tests.confidentiality import expected
from tests.confidentiality.browsing import Browser
from tests.confidentiality.case import CODE, LABS, PRIVATE, STAGES, UPLOADED, VALUES
from tests.confidentiality.routes import all_routes, requests_on, rows_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

MOMENTS = [(kind, stage) for kind, stages in STAGES.items() for stage in stages]
STRICT = {
    "default-src 'self'",
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
}
LATER_ROWS = {"changerequest_id", "appeal_id", "comment_id", "page_id"}
BY_STAGE = {
    "home",
    "comparisons:index",
    "submissions:index",
    "reports:index",
    "reports:version",
    "reports:file",
    "reports:public-file",
    "reports:appeals",
    "reports:scores",
    "api:list-own-scores",
    "api:list-reports",
    "api:download-report-file",
    "api:list-comments",
    "api:list-appeals",
    "api:list-change-requests",
}
# To one who may read the report, these say first that it takes no approval now.
APPROVING = {"reports:approve", "reports:approve-for", "api:list-approvals"}
EDITIONS = {"reports:file", "reports:changes", "reports:public-file", "api:download-report-file"}
BY_SECRET_LINK = {"roster:join", "api:accept-invitation", "circulation:feed"}
ANY_NAME = re.compile("|".join(LABS.values()), re.IGNORECASE)


def test_every_route_declares_a_rule_and_is_in_the_table():
    routes = list(all_routes())
    assert [route.pattern for route in routes if not getattr(route.view, "rule", None)] == []
    assert {route.name for route in routes} ^ expected.NAMES == set()


@pytest.fixture(scope="module", params=MOMENTS, ids="-".join)
def moment(request, cases):
    kind, stage = request.param
    cases[kind].advance_to(stage)
    return kind, stage


@pytest.fixture(scope="module")
def no_such_method():
    """A route that takes only GET, or only POST, need not say so to everybody."""
    return set()


@pytest.fixture(scope="module")
def finished(cases):
    for case in cases.values():
        case.advance_to("final")
    return cases


def is_due(request, who, kind, stage):
    name, parameters = request.route.name, set(request.route.parameters)
    if os.environ.get("PILOTLAB_TEST_WALK") == "full":
        return True
    if who not in expected.MEMBERS and "comparison_id" in parameters:
        if who != one_of(sorted(expected.EVERYBODY - expected.MEMBERS), request):
            return False
    elif request.method == "GET" and name in BY_STAGE:
        return True
    if parameters & LATER_ROWS:
        return stage == "final"
    if name in APPROVING and stage == "draft-b":
        return True
    return (kind, stage) == one_of(MOMENTS, f"{request} {who}")


def one_of(choices, key):
    return choices[zlib.crc32(str(key).encode()) % len(choices)]


@pytest.mark.slow
def test_each_person_gets_what_is_theirs_and_nothing_else(cases, moment, no_such_method):
    kind, stage = moment
    case = cases[kind]
    browser, faults = Browser(case), []
    for request in requests_on(case):
        for who in sorted(expected.EVERYBODY):
            if str(request) in no_such_method or not is_due(request, who, kind, stage):
                continue
            answer = browser.ask(who, request)
            if answer.status == 405:
                no_such_method.add(str(request))
            found = [
                *access_faults(request, who, answer, stage),
                *serving_faults(answer),
                *leaks(case, request, who, answer),
            ]
            hidden = answer.status == 404 and "comparison_id" in request.ids
            if hidden and answer.shown != browser.not_found(who, request).shown:
                found.append("this 404 is unlike that of a missing comparison")
            faults += [f"{request} as {who}: {fault}" for fault in found]
    assert not faults, "\n".join(faults)


def access_faults(request, who, answer, stage):
    status, name = answer.status, request.route.name
    to_sign_in = "sign-in/?next=" in answer.headers.get("Location", "")
    refused = to_sign_in or status in (401, 404) or (status == 403 and who == "blind pilot")
    if name in APPROVING and status == 400 and who in request.readers:
        return
    if name == "reports:approve" and stage != "draft-b" and refused:
        return
    if status >= 500 or (status == 403 and not refused):
        yield f"answered {status}"
    elif who in request.allowed and refused:
        yield f"refused with {status}"
    elif who not in request.allowed and not refused and status != 405:
        yield f"let in with {status}"


def serving_faults(answer):
    policy = answer.headers.get("Content-Security-Policy", "")
    if set(policy.split("; ")) != STRICT:
        yield f"the content security policy is {policy!r}"
    if answer.headers.get("X-Content-Type-Options") != "nosniff":
        yield "a browser may guess the type"
    if not re.search("private|no-store", answer.headers.get("Cache-Control", "")):
        yield "a shared cache may keep it"
    if UPLOADED in answer.text and not answer.is_attachment:
        yield "an upload is shown as it came"


def leaks(case, request, who, answer):
    """What `who` must not find even in a page that is meant for them."""
    shown, name = answer.shown, request.route.name
    if who in expected.LAB_AND_SIGHTED:
        return
    is_edition = name in EDITIONS and answer.status == 200
    is_named_edition = is_edition and not case.comparison.is_coded
    is_evaluation = who in expected.ANALYSTS and (
        re.match("workbench:|api:.*(label|scenario|evaluat|decision)", name)
    )
    if VALUES["lab"] in shown and not (is_edition or is_evaluation):
        yield "another lab's result"
    if who == "blind pilot":  # Holds the codes, the registrations and the incidents.
        return
    if PRIVATE.lower() in shown.lower() and not is_named_edition and name not in BY_SECRET_LINK:
        yield "another lab's private words"
    if is_named_edition:
        return
    if not is_evaluation and str(case.labs["lab"].id) in shown and who != "nobody":
        yield "the id that the evaluation gives another lab"
    if CODE in shown and not (is_edition or is_evaluation):
        yield "another lab's code"
    if who == "analyst" or is_evaluation or is_edition:
        own = case.people[who].name if who in case.people else ""
        names = ANY_NAME.findall(shown.replace(own, ""))
        if names and name not in BY_SECRET_LINK:
            yield f"names {sorted(set(names))}"


@pytest.mark.slow
def test_some_comparison_has_rows_for_every_route(finished):
    reached = {request.route.name for case in finished.values() for request in requests_on(case)}
    assert expected.NAMES - reached == set()


@pytest.mark.slow
def test_a_row_of_another_comparison_is_as_missing_as_none(finished):
    """Even to a person who has the same role in both."""
    here, there = finished["key"], finished["proficiency-test"]
    for who, role in (("pilot", "pilot"), ("lab", "participant")):
        own = {"user": here.people[who], "participation_id": there.labs[who].id}
        add_member(there.access("pilot"), role=role, **own)
    browser, foreign, faults, seen = Browser(here), rows_of(there), [], set()
    for request in requests_on(here):
        who = next((who for who in ("pilot", "lab") if who in request.allowed), None)
        if not who or "comparison_id" not in request.ids or str(request) in seen:
            continue
        seen.add(str(request))
        for name in request.ids.keys() - {"comparison_id"}:
            key = f"{request.route.name.partition(':')[0]} {name}"
            for row in foreign.get(key, foreign[name])[:1] if name.endswith("_id") else ():
                answer = browser.ask(who, request.with_id(name, row.id))
                if answer.status == 404:
                    missing = browser.not_found(who, request)
                else:  # The method or the body was refused first.
                    missing = browser.ask(who, request.with_id(name, uuid.uuid4()))
                same = (answer.status, answer.shown) == (missing.status, missing.shown)
                if not same or answer.status not in (400, 404, 405):
                    faults.append(f"{request}, {name}: {answer.status} and {missing.status}")
    assert len(seen) > 300
    assert not faults, "\n".join(faults)
