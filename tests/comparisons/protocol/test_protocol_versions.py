from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.circulation.deadlines import deadlines_of
from comparisons.circulation.selectors import plans_of
from comparisons.errors import Hidden, Refused
from comparisons.models import Mail
from comparisons.pages.agenda import agenda_of
from comparisons.protocol import services
from comparisons.protocol.differences import differences
from comparisons.protocol.models import Protocol
from comparisons.protocol.selectors import fingerprint, protocol_for, working_copy
from comparisons.submissions.progress import owed_forms


def agenda(world, who):
    return [item.text for item in agenda_of([world.access(who)])[world.comparison.id]]


def test_labs_read_and_accept_what_was_published(world):
    pilot, alpha = world.access("pilot"), world.access("Alpha")
    own = {"participation_id": world.labs["Alpha"].id}
    assert "Check the protocol and publish it" in agenda(world, "pilot")
    first = services.publish_version(pilot)
    assert services.publish_version(pilot) == first
    assert Mail.objects.filter(subject__contains="version 1").count() == 3
    assert "Read and accept version 1 of the protocol" in agenda(world, "Alpha")
    services.accept_version(alpha, version_id=first.id, **own)
    assert not any("accept" in text for text in agenda(world, "Alpha"))

    services.save_terms(pilot, weeks_per_lab=6)
    assert protocol_for(alpha)[0]["terms"]["weeks_per_lab"] == 4
    assert "Publish your changes to the protocol" in agenda(world, "pilot")
    with pytest.raises(Refused, match="why"):
        services.publish_version(pilot)
    second = services.publish_version(pilot, note="Customs take longer.")
    with pytest.raises(Refused, match="newer version"):
        services.accept_version(alpha, version_id=first.id, **own)
    for who in ("pilot", "Beta"):
        with pytest.raises(Hidden):
            services.accept_version(world.access(who), version_id=second.id, **own)


def test_a_pilot_publishes_only_what_they_have_seen(world):
    pilot = world.access("pilot")
    seen = fingerprint(working_copy(world.comparison))
    services.save_terms(pilot, weeks_per_lab=6)
    with pytest.raises(Refused, match="meanwhile"):
        services.publish_version(pilot, seen=seen)


def test_differences_name_the_place_and_whole_numbers(world):
    pilot = world.access("pilot")
    gone = services.save_section(pilot, title="Costs", text="Each lab pays.")
    services.save_section(pilot, title="First", text="One.")
    last = services.save_section(pilot, title="Second", text="Two.")
    before = working_copy(world.comparison)
    services.save_measurand(pilot, measurand_id=world.measurand.id, points=["1", "5.5", "10"])
    services.delete_section(pilot, section_id=gone.id)
    services.move_section(pilot, section_id=last.id, up=True)
    changes = differences(before, working_copy(world.comparison))
    found = {(change.part, change.label): change.pieces for change in changes}
    assert found.pop(("Anemometer: Calibration factor", "Set points")) == [
        ("same", "1; "),
        ("removed", "5"),
        ("added", "5.5"),
        ("same", "; 10"),
    ]
    assert found.pop(("Costs", "Text")) == [("removed", "Each lab pays.")]
    assert set(found) == {("Costs", "Title"), ("Sections", "Order")}


def test_a_removed_manual_stays_with_the_version_that_had_it(world):
    pilot = world.access("pilot")
    kept = services.add_attachment(pilot, kind="manual", name="a.html", content=b"<script>")
    services.publish_version(pilot)
    mistake = services.add_attachment(pilot, kind="manual", name="b.pdf", content=b"b")
    for each in (kept, mistake):
        services.remove_attachment(pilot, attachment_id=each.id)
    client = world.client("Alpha")
    download = client.get(world.url("protocol:attachment", kept.id))
    assert download["Content-Disposition"].startswith("attachment")
    assert client.get(world.url("protocol:attachment", mistake.id)).status_code == 404


@pytest.mark.parametrize(
    ("term", "old", "new"),
    [("draft_a_due", "2026-12-30", "2027-01-15"), ("temperature_min", "-5", "5")],
)
def test_a_changed_date_or_sign_is_shown_whole(world, term, old, new):
    services.save_terms(world.access("pilot"), **{term: old})
    before = working_copy(world.comparison)
    services.save_terms(world.access("pilot"), **{term: new})
    (change,) = differences(before, working_copy(world.comparison))
    shown = [(kind, text.replace("−", "-")) for kind, text in change.pieces if kind != "same"]
    assert shown == [("removed", old), ("added", new)]


def test_terms_reach_the_labs_only_when_they_are_published(world):
    pilot, key = world.access("pilot"), world.comparison.id
    world.add_visit("Alpha", received_on=date(2021, 1, 4), shipped_on=date(2021, 2, 1))

    def due():
        reports = {d.due for d in deadlines_of(plans_of([key]))}
        return reports | {form.due for form in owed_forms([key]) if form.due}

    services.save_terms(pilot, reporting_days=10, registration_due="2021-01-01")
    assert due() == {date(2021, 2, 11)}
    services.publish_version(pilot)
    services.save_terms(pilot, reporting_days=20, lists_participants=True, registration_due=None)
    assert due() == {date(2021, 2, 11)}
    terms = Protocol.in_force(key)
    assert (terms.lists_participants, terms.registration_due) == (False, date(2021, 1, 1))
    services.publish_version(pilot, note="More time.")
    assert due() == {date(2021, 2, 21)}
    assert Protocol.in_force(key).lists_participants


def test_a_method_that_was_not_published_before_the_results_is_not_announced_after_them(world):
    pilot = world.access("pilot")
    services.publish_version(pilot)
    services.save_terms(pilot, method="median", reporting_days=20)
    world.seal("Alpha", {"1": ("1.0", "0.1")})
    with pytest.raises(Refused, match="under the evaluation of version 1"):
        services.publish_version(pilot, note="More time.")
    services.save_terms(pilot, method="weighted-mean")
    assert services.publish_version(pilot, note="More time.").number == 2


def test_a_pdf_is_added_without_saying_that_it_is_no_photo(world):
    file = SimpleUploadedFile("Manual.PDF", b"%PDF-1.7 synthetic")
    world.client("pilot").post(world.url("protocol:add-attachment"), {"file": file})
    assert world.comparison.protocol_attachments.get().kind == "manual"
