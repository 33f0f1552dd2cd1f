"""A synthetic audit that uses every operation of an audit."""

from django.utils import timezone

from comparisons.jobs import run_queued_jobs
from tests.pilotlab.api.caller import upload
from tests.world import make_user


def audit(caller):
    user = make_user("Audit pilot", may_create_comparisons=True)
    new = {"identifier": "AUDIT-1", "kind": "proficiency-test"}
    pilot = caller(user, caller(user)("POST", "comparisons/", **new)["id"])
    terms = {"method": "reference-lab", "exclusion": "none", "lab_reports": "by-staff"}
    pilot("PATCH", "protocol/terms/", **terms)
    artefact = pilot("POST", "protocol/artefacts/", name="Weight")["id"]
    mass = pilot("POST", "protocol/measurands/", artefact_id=artefact, name="Mass", unit="g")["id"]
    pilot("POST", "labs/", acronym="Home", is_pilot=True)
    customer = pilot("POST", "labs/", acronym="Alpha")["id"]
    home, alpha = (visit["id"] for visit in pilot.all("visits/"))
    for visit, row in ((home, "1.000,0.003,2"), (alpha, "1.002,0.004,2")):
        pilot(
            "POST", f"visits/{visit}/forms/{mass}/submissions/", file=upload(f"value,U,k\n{row}\n")
        )
    day = timezone.localdate().isoformat()
    check = pilot("POST", "artefact-checks/", artefact_id=artefact, checked_on=day, is_passed=True)
    assert pilot.all("artefact-checks/") == [check]
    pilot("POST", f"artefact-checks/{check['id']}/retraction/", reason="It was another weight.")
    assert [each["state"] for each in pilot.all("audited-visits/")] == ["unreleased"]
    assert pilot("POST", f"visits/{alpha}/lab-report/")["released_at"] is None
    run_queued_jobs()
    (report,) = pilot.all("lab-reports/")
    assert (report["standing"], report["visit_id"]) == ("preliminary", alpha)
    assert [each["kind"] for each in report["files"]] == ["lab-report", "statement"]
    assert pilot.all("reports/") == []
    pilot("POST", "visits/", lab_id=customer)  # It places the visit that Alpha has had.
    warnings = pilot("POST", "visits/", lab_id=customer)["warnings"]
    assert warnings[0].startswith("Alpha is planned to measure Weight again.")
