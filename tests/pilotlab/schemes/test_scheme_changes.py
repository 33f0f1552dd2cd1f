import pytest
from django.urls import reverse

from comparisons.errors import Hidden, Refused
from pilotlab.schemes.services.changes import changes_of
from pilotlab.schemes.services.members import save_member, set_left
from pilotlab.schemes.services.schemes import start_scheme
from tests.pilotlab.schemes import story
from tests.pilotlab.schemes.story import member, person, standing
from tests.world import client_of


def test_only_what_really_changed_is_recorded_and_only_the_staff_read_it():
    story.comparison()
    staff = start_scheme(story.access("PT-2025"), name="Metals")
    own = {"member_id": member("Quorvat").id}
    for _ in range(2):
        save_member(staff, **own, name="<b>New</b>")
        set_left(staff, **own, has_left=True)
    set_left(staff, **own, has_left=False)
    with pytest.raises(Refused):
        save_member(staff, **own, acronym="Xantrel")
    assert [each.text for each in changes_of(staff)][:-1] == [
        "Recorded that Quorvat is a member again.",
        "Recorded that Quorvat has left.",
        "Changed the member Quorvat: the name from “Quorvat Laboratory” to “<b>New</b>”.",
    ]
    page = client_of(person("Provider")).get(reverse("schemes:settings", args=[staff.scheme.id]))
    assert "<td>Providerson</td><td>Changed the member Quorvat" in page.text
    assert "&lt;b&gt;New" in page.text
    with pytest.raises(Hidden):
        changes_of(standing("Quorvat"))
