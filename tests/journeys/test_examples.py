"""Four kinds of comparison, each from an empty installation to its final report."""

import pytest

from tests.journeys.examples import mass, mishaps, proficiency, regional

pytestmark = pytest.mark.slow


def test_a_regional_key_comparison_with_a_published_parent(site, mail_server, new_page):
    regional.run(site, mail_server, new_page)


def test_an_anonymous_proficiency_test(site, mail_server, new_page):
    proficiency.run(site, mail_server, new_page)


def test_a_comparison_that_goes_wrong(site, mail_server, new_page):
    mishaps.run(site, mail_server, new_page)


def test_two_drifting_kilograms_and_a_linked_bilateral(site, mail_server, new_page):
    mass.run(site, mail_server, new_page)
