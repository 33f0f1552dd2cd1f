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


def round_of_analytes(caller):
    user = make_user("Provider", may_create_comparisons=True)
    new = {"identifier": "WATER-1", "kind": "proficiency-test", "template": "test-items"}
    pilot = caller(user, caller(user)("POST", "comparisons/", **new)["id"])
    lead = {"name": "Lead", "unit": "µg/L", "sigma_pt": "2", "methods": ["ICP-MS", "AAS"]}
    analytes = [lead, {"name": "Zinc", "unit": "mg/L"}]
    made = pilot("POST", "protocol/analytes/", samples=["A"], analytes=analytes, replicates=2)
    lead_id = made["measurands"][0]["id"]
    assert pilot("GET", "protocol/")["terms"]["verdict_by"] == "z-or-z-prime"
    pilot("POST", "labs/", acronym="Alpha")
    form = f"visits/{pilot.all('visits/')[0]['id']}/joint-form/"
    pilot("GET", form + "workbook/")
    file = upload("Analyte,Result 1,Result 2,Method\nLead,<0.50,0.61,icp ms\n")
    parts = pilot("POST", form + "preview/", file=file)["parts"]
    assert [part["step"] for part in parts] == ["new", "left out"]
    first, second = pilot("POST", form + "submissions/", file=file)["receipts"]
    assert [(r["typed"], r["value"], r["texts"]) for r in first["submission"]["results"]] == [
        ("<0.50", "", {"method": "ICP-MS"}),
        ("", "0.61", {"method": "ICP-MS"}),
    ]
    assert second["submission"]["is_left_out"]
    # The means are 10, 11 and 12 with no scatter within an item, so s_s = 1, above 0.3 · 2.
    study = upload("Item,Result 1,Result 2\n1,10,10\n2,11,11\n3,12,12\n")
    pilot("POST", "item-studies/", kind="homogeneity", file=study, measurand_id=lead_id)
    pilot("POST", "item-studies/allowance/", measurand_id=lead_id, allowance="sigma-pt")
    (found,) = pilot("GET", "item-studies/")["studies"]
    assert (found["check"]["s_s"], found["check"]["homogeneous"]) == (1, False)
    assert (found["study"]["allowance"], found["sigma_pt_from"]) == ("sigma-pt", "rule")
