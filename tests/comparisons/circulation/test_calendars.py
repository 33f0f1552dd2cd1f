from datetime import timedelta

from django.utils import timezone
from icalendar import Calendar

from comparisons.circulation.calendars import calendar_of
from comparisons.submissions.withdrawal import withdraw_lab


def test_the_revision_number_grows_with_time_and_not_with_other_labs_changes(
    world, circulation, monkeypatch
):
    def revision():
        return Calendar.from_ical(calendar_of(world.labs["Alpha"])).walk("VEVENT")[0]["sequence"]

    now = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)
    before = revision()
    withdraw_lab(circulation.pilot, participation_id=world.labs["Gamma"].id, reason="No staff")
    assert revision() == before
    now += timedelta(seconds=1)
    assert before < revision() < 2**31


def test_a_calendar_without_dates_has_the_one_component_that_it_must_have(world):
    (zone,) = Calendar.from_ical(calendar_of(world.labs["Alpha"])).subcomponents
    assert zone.name == "VTIMEZONE"
    assert zone.to_tz(lookup_tzid=False).utcoffset(timezone.now()) == timedelta()
