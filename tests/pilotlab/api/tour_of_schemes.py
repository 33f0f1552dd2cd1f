"""A synthetic scheme that uses every operation on schemes."""

from django.test import Client

from pilotlab.schemes.models import Application
from tests.pilotlab.schemes import story


def scheme(caller):
    first = story.comparison()
    story.finish("PT-2025", story.FIRST)
    provider = story.person("Provider")
    started = caller(provider, first)("POST", "scheme/", name="Metals")
    staff, lab, at = caller(provider), caller(story.person("Quorvat")), f"schemes/{started['id']}/"
    assert staff("PATCH", at, name="Metals in food")["is_staff"]
    (own,) = lab.all("schemes/")[0]["own_member_ids"]
    assert [each["id"] for each in lab.all(at + "members/")] == [own]

    staff("PUT", at + "enrolment/", is_open=True, text="Welcome.")
    names = dict.fromkeys(["acronym", "name", "contact_name"], "Wexdorn")
    Client().post(
        staff("GET", at + "enrolment/")["link"], names | {"contact_email": "w@example.org"}
    )
    (asked,) = staff.all(at + "applications/")
    Client().post(Application.objects.get().link, {"application": asked["id"]})
    decided = staff("POST", f"{at}applications/{asked['id']}/decision/", accept=True)
    assert decided["decision"] == "accepted"
    left = story.member("Yulfrax").id
    assert staff("PATCH", f"{at}members/{left}/", has_left=True)["left_on"]

    entered = staff("POST", at + "rounds/", identifier="PT-2026")
    assert entered["notes"] == ["Invite these labs under Labs and people: Wexdorn."]
    late = staff("POST", at + "members/", acronym="Zolpern")["id"]
    staff("POST", at + "entries/", member_ids=[late])
    pilot = caller(provider, entered["round"]["comparison_id"])
    extra = pilot("POST", "labs/", acronym="YLX")["id"]
    assert [each["lab_id"] for each in staff.all(at + "unmatched-labs/")] == [extra]
    assert staff("POST", at + "unmatched-labs/", lab_id=extra, member_id=str(left))["people"] == []
    staff("POST", f"{at}members/{own}/admissions/", user_id=str(story.person("Quorvat").id))
    deputy = story.person("Deputy")
    issued = pilot("POST", "invitations/", email=deputy.email, role="coordinator", by_mail=False)
    caller(deputy)("POST", "invitations/acceptance/", link=issued["link"])
    (possible,) = staff.all(at + "possible-staff/")
    added = staff("POST", at + "staff/", user_id=possible["user_id"])
    staff("DELETE", f"{at}staff/{added['id']}/")
    assert [each["name"] for each in staff.all(at + "staff/")] == [provider.name]
    changes = staff.all(at + "changes/")
    assert {each["made_by"] for each in changes} == {provider.name}
    assert [each["text"] for each in reversed(changes)] == [
        "Started the scheme with PT-2025. Members: Brelmix, Quorvat, Xantrel, Yulfrax.",
        "Changed the scheme's name from “Metals” to “Metals in food”.",
        "Opened enrolment.",
        "Added the member Wexdorn.",
        "Accepted the request of Wexdorn (w@example.org).",
        "Recorded that Yulfrax has left.",
        "Created the round PT-2026. Members: Brelmix, Quorvat, Wexdorn, Xantrel.",
        "Added the member Zolpern.",
        "Added labs to PT-2026. Members: Zolpern.",
        "Matched YLX in PT-2026 with Yulfrax.",
        "Added Deputyson (deputy@example.org) to the staff.",
        "Removed Deputyson (deputy@example.org) from the staff.",
    ]

    round_id = lab.all(at + "rounds/")[0]["id"]
    words = {"measurand": "Lead", "cause": "An old standard", "action": "Bought a new one"}
    recorded = lab("POST", f"{at}members/{own}/follow-ups/", round_id=round_id, **words)
    staff("POST", f"{at}follow-ups/{recorded['id']}/answer/", answer="Good")
    assert lab.all(at + "follow-ups/")[0]["answer"] == "Good"
    (lead,) = lab("GET", f"{at}members/{own}/history/")["measurands"]
    assert [(round(s["score"], 9), s["verdict"]) for s in lead["scores"]] == [(2.4, "warning")]
    assert lab("GET", f"{at}members/{own}/history/pdf/").startswith(b"%PDF")
    assert [each["scored"] for each in staff("GET", at + "overview/")["rounds"]] == [4, 0]
    assert staff("GET", at + "export/").startswith(b"PK")
