"""A synthetic distribution that uses every operation on items."""

from tests.pilotlab.api.caller import upload
from tests.world import make_user


def distribution(caller):
    user = make_user("Gas pilot", may_create_comparisons=True)
    new = {"identifier": "GAS-1", "kind": "key", "template": "distribution"}
    pilot = caller(user, caller(user)("POST", "comparisons/", **new)["id"])
    artefact = pilot("POST", "protocol/artefacts/", name="Cylinder")["id"]
    pilot("POST", "protocol/measurands/", artefact_id=artefact, name="CO", unit="µmol/mol")
    for acronym in ("Alpha", "Beta"):
        pilot("POST", "labs/", acronym=acronym)
    assert pilot("GET", "distribution/")["closes_on"] is None
    pilot("PUT", "distribution/", dispatch_on="2025-01-06", closes_on="2025-03-31")
    pilot("POST", "items/", artefact_id=artefact, numbers=["C1", "C2", "C3", "C4"])
    first, _, _, last = (item["id"] for item in pilot.all("items/"))
    pilot("POST", "items/removal/", item_ids=[last])
    alpha = pilot.all("visits/")[0]["id"]
    pilot("POST", "items/assignment/", visits={first: alpha})
    pilot("POST", "items/assignment/")
    pilot("POST", "items/values/", file=upload("item,value,u,u_common\nC1,100.050,0.02,0.03\n"))
    assert [each["value"] for each in pilot.all("items/values/")] == ["100.050", "", ""]
    pilot("POST", "items/dispatch/", on="2025-01-07", carrier="Courier")
    spare = pilot("POST", "items/replacement/", item_id=first, reason="The valve leaks.")
    assert (spare["visit_id"], spare["dispatched_on"]) == (alpha, None)
    pilot("PUT", f"visits/{alpha}/results-due/", results_due="2025-04-30")
    assert [each["results_due"] for each in pilot.all("visits/")] == ["2025-04-30", "2025-03-31"]
