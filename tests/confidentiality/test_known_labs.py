"""In a proficiency test, nobody gets the name of a lab that they need not know, by any route."""

from datetime import date

import pytest
from django.urls import resolve

from analysis.services import choose_method
from comparisons.circulation.services.events import log_event
from comparisons.protocol.services import publish_version, save_terms
from tests.confidentiality.browsing import Browser, all_that_is_open
from tests.confidentiality.case import LABS, Case
from tests.confidentiality.routes import requests_on

pytestmark = [pytest.mark.django_db, pytest.mark.one_database, pytest.mark.slow]

# The case goes from the pilot to "lab", and from there to "other lab".
STRANGERS = [LABS["analysing lab"], LABS["withdrawn lab"]]
REFERENCE = LABS["other lab"]
OTHERS_LINKS = {"circulation:feed", "roster:join"}  # Secret ones, which the walk knows.
LISTS = {"roster:index", "circulation:index", "api:list-labs", "api:list-visits"}


@pytest.fixture(scope="module")
def case(kept_database, quick_files):
    """The pilot names the reference lab everywhere but in the title and inside files.

    The artefact and the measurand also name a lab that is not a neighbour.
    """
    as_they_are = ("title", "provenance", "photo comment")

    def say(field):
        lender = f" from {STRANGERS[0]}" * (field.startswith(("artefact", "measurand")))
        return field + f" of {REFERENCE}" * (field not in as_they_are) + lender

    case = Case("proficiency-test", say)
    pilot = case.access("pilot")
    method = {"name": "reference-lab", "reference_lab": str(case.labs["other lab"].id)}
    choose_method(pilot, method=method, reason=f"{REFERENCE} is the national institute")
    log_event(pilot, kind="delay", started_on=date(2024, 4, 2), description=" and ".join(STRANGERS))
    case.evaluate()
    return case


def places_of(names, case, who):
    got = all_that_is_open(case, Browser(case), who)
    assert len(got) > 40
    found = {
        url if url == "mail" else resolve(url.split("?")[0]).view_name
        for url, answer in got.items()
        if any(name.lower() in str(answer).lower() for name in names)
    }
    return " ".join(sorted(found - OTHERS_LINKS))


def test_a_lab_gets_no_name_but_those_of_the_pilot_and_its_neighbours(case):
    case.advance_to("final")
    assert places_of(STRANGERS, case, "lab") == ""


def test_a_lab_sees_its_neighbours_and_sees_all_once_a_published_protocol_says_so(case):
    def shown():
        browser = Browser(case)
        asked = (each for each in requests_on(case) if each.route.name in LISTS)
        pages = [browser.ask("lab", each).text for each in asked if each.method == "GET"]
        assert len(pages) == len(LISTS)
        return [(REFERENCE in page, STRANGERS[0] in page) for page in pages]

    save_terms(case.access("pilot"), lists_participants=True)
    assert set(shown()) == {(True, False)}
    publish_version(case.access("pilot"), note="The participants are listed")
    assert set(shown()) == {(True, True)}


def test_an_analyst_does_not_get_the_name_of_the_reference_lab(case):
    case.submit("other lab", "1.00254", "A slip")  # So that pages list what is out of date.
    assert places_of(LABS.values(), case, "analyst") == ""
