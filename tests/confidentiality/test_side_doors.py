"""Ways round the policy that a walk of the routes would not take."""

import time
from datetime import date, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from analysis.services import invalidate_results
from comparisons.errors import Refused
from comparisons.roster.models import Role
from comparisons.roster.services import add_member
from participants import links


def test_an_analyst_who_has_the_schedule_cannot_sort_codes_by_date(world):
    by_date = {"after": date(2024, 3, 1), "reason": "The probe was bent"}
    world.seal("Alpha", {"1": ("1.001", "0.01")})
    add_member(world.access("pilot"), user=world.people["Alpha"], role=Role.ANALYST)
    with pytest.raises(Refused, match="whose code is whose"):
        invalidate_results(world.access("Alpha"), **by_date)
    assert invalidate_results(world.access("analyst"), **by_date).terms["after"] == "2024-03-01"


def test_blind_staff_read_the_records_only_until_another_lab_reports(world):
    world.add_person("blind", Role.PILOT, "Alpha")
    client, outbox = world.client("blind"), world.url("records:outbox")
    assert client.get(outbox).status_code == 200
    world.seal("Beta", {"1": ("1.001", "0.01")})
    assert client.get(outbox).status_code == 403


@pytest.mark.parametrize(("days", "status"), [(29, 200), (31, 404)])
def test_the_link_for_a_new_pilot_lasts_thirty_days(db, monkeypatch, days, status):
    link, later = links.pilot_link("new@example.org"), time.time() + days * 86400
    monkeypatch.setattr(time, "time", lambda: later)
    assert Client().get(link).status_code == status


@pytest.mark.parametrize(("days", "works"), [(2, True), (4, False)])
def test_the_link_for_a_new_password_lasts_three_days(world, monkeypatch, days, works):
    link = links.password_reset_link(world.people["Alpha"])
    later = default_token_generator._now() + timedelta(days=days)
    monkeypatch.setattr(default_token_generator, "_now", lambda: later)
    assert ("new_password1" in Client().get(link, follow=True).text) == works
