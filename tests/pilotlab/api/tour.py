"""A synthetic proficiency test that uses every operation, from creation to an appeal."""

import io
import zipfile

from comparisons.jobs import run_queued_jobs
from tests.pilotlab.api.caller import upload
from tests.pilotlab.api.tour_of_audits import audit
from tests.pilotlab.api.tour_of_items import distribution, round_of_analytes
from tests.pilotlab.api.tour_of_schemes import scheme
from tests.reports.returned.tools import retyped, signed
from tests.world import make_user

BUDGET = "source,standard uncertainty,sensitivity\nReference,0.008,1\nRepeatability,0.006,1\n"


def table(value):
    return upload(f"point,reference,value,U,k\n5,5.01,{value},0.020,2\n10,9.98,1.000,0.020,2\n")


class Tour:
    """`caller` makes a `Caller`. Each part goes on from the one before."""

    def __init__(self, caller):
        self.caller = caller

    def run(self):
        for part in (
            *(self.protocol, self.roster, self.schedule, self.checklists, self.forms),
            *(
                self.messages,
                self.screening,
                self.decisions,
                self.evaluation,
                self.draft,
                self.changes,
                self.final,
            ),
        ):
            part()
        distribution(self.caller)
        scheme(self.caller)
        audit(self.caller)
        round_of_analytes(self.caller)

    def protocol(self):
        user = make_user("Pilot", may_create_comparisons=True)
        outside = self.caller(user)
        self.id = outside("POST", "comparisons/", identifier="PT-1", kind="proficiency-test")["id"]
        assert [each["roles"] for each in outside.all("comparisons/")] == [["pilot"]]
        pilot = self.pilot = self.caller(user, self.id)
        assert pilot("PATCH", "", title="Air speed")["identifier"] == "PT-1"
        terms = pilot("PATCH", "protocol/terms/", temperature_min="18.0", draft_a_due="2030-01-31")
        assert (terms["temperature_min"], terms["draft_a_due"]) == ("18.0", "2030-01-31")
        pilot("PUT", "protocol/checklists/", receipt=["Switch it on"], shipment=["Lock the case"])
        self.artefact = pilot("POST", "protocol/artefacts/", name="Vane", parts=["Probe"])["id"]
        changed = pilot("PATCH", f"protocol/artefacts/{self.artefact}/", sensors=["Lid"])
        assert (changed["parts"], changed["sensors"]) == (["Probe"], ["Lid"])
        self.measurand = pilot(
            "POST",
            "protocol/measurands/",
            artefact_id=self.artefact,
            name="Factor",
            axes=[{"name": "Air speed", "unit": "m/s"}],
            points=[["5"]],
            columns=[{"key": "reference", "heading": "Reference", "unit": "m/s"}],
        )["id"]
        pilot("PATCH", f"protocol/measurands/{self.measurand}/", points=[["5"], ["10"]])
        spare = pilot("POST", "protocol/artefacts/", name="Spare")["id"]
        offset = pilot("POST", "protocol/measurands/", artefact_id=spare, name="Offset")["id"]
        pilot("DELETE", f"protocol/measurands/{offset}/")
        pilot("DELETE", f"protocol/artefacts/{spare}/")
        section = pilot("POST", "protocol/sections/", title="Aim", text="To compare.")["id"]
        pilot("PUT", f"protocol/sections/{section}/", title="Purpose", text="To compare.")
        pilot("DELETE", f"protocol/sections/{section}/")
        assert pilot("GET", "protocol/")["version_id"] is None
        self.version = pilot("POST", "protocol/versions/", note="First.")["id"]
        assert pilot.all("protocol/versions/")[0]["number"] == 1
        assert pilot("GET", "protocol/pdf/").startswith(b"%PDF")

    def roster(self):
        pilot, self.labs, self.people = self.pilot, {}, {}
        for name in ("Alpha", "Beta", "Gamma"):
            lab = self.labs[name] = pilot("POST", "labs/", acronym=name)["id"]
            user = make_user("Contact")
            issued = pilot("POST", "invitations/", email=user.email, lab_id=lab, by_mail=False)
            joined = self.caller(user)("POST", "invitations/acceptance/", link=issued["link"])
            assert joined["own_lab_ids"] == [lab]
            self.people[name] = self.caller(user, self.id)
        alpha, own = self.people["Alpha"], f"labs/{self.labs['Alpha']}/"
        assert pilot("PATCH", own, is_pilot=True)["acronym"] == "Alpha"
        assert alpha("GET", own)["is_pilot"]
        (artefact,) = alpha("GET", "protocol/")["artefacts"]
        assert artefact["measurands"][0]["points"] == [["5"], ["10"]]
        details = {
            "contact_name": "Contact",
            "contact_email": "contact@example.org",
            "shipping_address": "Gate 1",
            "blocked": [{"start": "2031-08-01", "end": "2031-08-31"}],
            "claims": [{"low": "1.0", "high": "20", "formula": "0.50", "unit": "percent"}],
        }
        alpha("PATCH", own + "registration/", accept_privacy=True, **details)
        assert details.items() <= pilot("GET", own + "registration/").items()
        acceptances = f"protocol/versions/{self.version}/acceptances/"
        alpha("POST", acceptances, lab_id=self.labs["Alpha"])
        assert (len(pilot.all(acceptances)), self.people["Beta"].all(acceptances)) == (1, [])
        invited = alpha("POST", "invitations/", email="b@example.org", lab_id=self.labs["Alpha"])
        assert (len(alpha.all("invitations/")), self.people["Beta"].all("invitations/")) == (1, [])
        alpha("DELETE", f"invitations/{invited['id']}/")
        extra = f"labs/{pilot('POST', 'labs/', acronym='Delta')['id']}/"
        assert pilot("POST", extra + "withdrawal/", reason="No time.")["withdrawn_on"]
        pilot("DELETE", extra + "withdrawal/")
        pilot("POST", extra + "withdrawal/", reason="No time after all.")
        pilot("DELETE", f"labs/{pilot('POST', 'labs/', acronym='Typo')['id']}/")
        assert [lab["acronym"] for lab in pilot.all("labs/")] == ["Alpha", "Beta", "Delta", "Gamma"]

        user = make_user("Coordinator")
        issued = pilot("POST", "invitations/", email=user.email, role="coordinator", by_mail=False)
        self.caller(user)("POST", "invitations/acceptance/", link=issued["link"])
        coordinator = self.caller(user, self.id)
        (member,) = (each for each in pilot.all("members/") if each["email"] == user.email)
        member = pilot("PATCH", f"members/{member['id']}/", lab_id=self.labs["Alpha"])
        assert coordinator.refused("GET", "evaluations/", 403)["code"] == "blinded"
        coordinator("POST", "unblinding/", reason="To stand in for the pilot.")
        assert not coordinator("GET", "")["is_blind"]
        pilot("DELETE", f"members/{member['id']}/")
        coordinator.refused("GET", "", 404)

    def schedule(self):
        pilot, labs = self.pilot, self.labs

        def change(kind, **terms):
            pilot("POST", "schedule-changes/", kind=kind, reason="As agreed.", **terms)
            return pilot.all("visits/")

        plan = {
            "artefact_ids": [self.artefact],
            "lab_ids": [labs["Beta"], labs["Gamma"]],
            "hub_id": labs["Alpha"],
            "start": "2025-01-06",
        }
        change("dissolve", loop_id=change("generate", **plan)[0]["loop_id"])
        first, beta, gamma, last = (visit["id"] for visit in change("generate", **plan))
        (loop,) = (each["id"] for each in pilot.all("loops/"))
        pilot("PUT", f"loops/{loop}/carnet/", number="DE 1", expires_on="2026-01-05")
        change("reorder", visit_id=gamma, after_id=first)
        change("delay", visit_id=beta, days=3)
        change("cancel", visit_id=last)
        again = change("insert", loop_id=loop, lab_id=labs["Alpha"], after_id=beta)[-1]["id"]
        change("edit", entries={again: {"start": "2025-09-01", "end": "2025-09-20"}})
        change("cancel", visit_id=again)
        added = pilot("POST", "visits/", lab_id=labs["Alpha"], artefact_ids=[self.artefact])["id"]
        visits = change("cancel", visit_id=added)
        assert [visit["lab"] for visit in visits] == ["Alpha", "Gamma", "Beta"]
        self.visits = {visit["lab"]: f"visits/{visit['id']}/" for visit in visits}
        event = {"kind": "repair", "started_on": "2025-01-02", "artefact_id": self.artefact}
        logged = f"events/{pilot('POST', 'events/', description='Cable.', **event)['id']}/"
        pilot("PUT", logged, description="A new cable.", **event)
        assert "A new cable." in [each["description"] for each in pilot.all("events/")]
        pilot("DELETE", logged)
        (reminder,) = pilot("POST", "reminders/")["messages"]
        assert "Confirm receipt of Vane" in reminder["text"]

    def checklists(self):
        alpha, visit = self.people["Alpha"], self.visits["Alpha"]

        def all_well(kind):
            return {q["key"]: q["answers"][0] for q in alpha("GET", visit + kind)["questions"]}

        alpha("POST", visit + "receipt/", on="2025-01-06", answers=all_well("receipt/"))
        assert not any(a["is_fault"] for a in alpha("GET", visit + "receipt/")["filled"]["answers"])
        incident = alpha("POST", visit + "incidents/", description="It fell.")["id"]
        assert (len(alpha.all("incidents/")), self.people["Beta"].all("incidents/")) == (1, [])
        self.pilot("POST", f"incidents/{incident}/answer/", answer="Go on.", may_measure=True)
        answers = all_well("shipment/")
        alpha("POST", visit + "shipment/", on="2025-01-27", answers=answers, carrier="Post")
        for kind in ("shipment", "receipt"):
            self.pilot("POST", f"{visit}{kind}/retraction/", reason="The wrong day.")
            assert alpha("GET", f"{visit}{kind}/")["filled"] is None
        self.pilot("PATCH", visit, received_on="2025-01-06", shipped_on="2025-01-27")
        self.pilot("PATCH", self.visits["Gamma"], received_on="2025-02-03")
        dated = self.pilot("PATCH", self.visits["Gamma"], shipped_on="2025-02-24")
        assert dated["received_on"] == "2025-02-03"

    def form(self, lab):
        return f"{self.visits[lab]}forms/{self.measurand}/"

    def forms(self):
        alpha, form = self.people["Alpha"], self.form("Alpha")
        assert alpha("GET", form + "workbook/").startswith(b"PK")
        filled = {"file": table("1.000"), "conditions": {"temperature_before": "20.10"}}
        assert len(alpha("POST", form + "preview/", **filled)["results"]) == 2
        sealed = alpha("POST", form + "submissions/", key="1", **filled)["submission"]
        assert sealed["ambient"] == {"temperature_before": "20.10"}
        assert alpha("GET", f"submissions/{sealed['id']}/") == sealed
        assert alpha("GET", f"submissions/{sealed['id']}/file/").startswith(b"point,")
        self.people["Beta"]("POST", self.form("Beta") + "submissions/", file=table("1.010"))
        route = self.form("Gamma") + "submissions/"
        late = self.pilot("POST", route, file=table("1.200"), reported_on="2025-06-01")
        assert (late["submission"]["on_behalf"], late["submission"]["is_late"]) == (True, True)
        alpha("POST", form + "documents/", kind="certificate", file=upload("Signed", "c.txt"))
        assert alpha("GET", f"documents/{alpha.all('documents/')[0]['id']}/file/") == b"Signed"
        (signed,) = alpha.all("documents/")
        wrong = alpha("POST", f"documents/{signed['id']}/withdrawal/", reason="Of another vane")
        assert (signed["withdrawal"], wrong["withdrawal"]["reason"]) == (None, "Of another vane")
        whose = {"lab_id": self.labs["Alpha"], "measurand_id": self.measurand, "points": ["5.0"]}
        for _ in range(2):
            alpha("POST", "budgets/", file=upload(BUDGET), is_relative=False, **whose)
            alpha("POST", "budgets/documents/", file=upload("Scanned", "b.txt"), **whose)
        read, kept = alpha.all("budgets/")
        assert (round(read["recomputed"]["u"], 12), read["points"]) == (0.01, ["5"])
        assert alpha("GET", f"budgets/{kept['id']}/file/") == b"Scanned"

    def messages(self):
        pilot, beta, lab = self.pilot, self.people["Beta"], {"lab_id": self.labs["Beta"]}
        asked = beta("POST", "messages/", **lab, text="Which side is up?", files=[upload("A")])
        assert pilot("GET", f"message-files/{asked['files'][0]['id']}/") == b"A"
        pilot("POST", "filed-mails/", **lab, text="Hello", is_from_lab=True, mailed_on="2024-01-02")
        assert len(pilot("POST", "circulars/", group="all", text="News")["messages"]) == 3
        assert [each["kind"] for each in beta.all("messages/")] == ["message", "filed", "circular"]
        pilot("PATCH", "mail-wording/", overdue="Please: {task}\n{link}")
        assert pilot("GET", "mail-wording/")["overdue"].startswith("Please")

    def screening(self):
        pilot, gamma = self.pilot, self.people["Gamma"]
        forms = {form["lab_id"]: form for form in pilot.all(f"screening/{self.measurand}/")}
        assert [f["is_anomalous"] for f in forms[self.labs["Gamma"]]["findings"]] == [True, False]
        asked = [
            pilot("POST", "check-requests/", submission_id=forms[self.labs[lab]]["submission_id"])
            for lab in ("Gamma", "Beta")
        ]
        assert gamma.all("check-requests/") == asked[:1]
        route = "check-requests/{id}/".format_map
        assert gamma("POST", route(asked[0]) + "confirmation/")["state"] == "confirmed"
        assert pilot("POST", route(asked[1]) + "closure/", reason="No reply.")["state"] == "closed"

    def decisions(self):
        pilot, (alpha, beta, gamma) = self.pilot, self.labs.values()
        scenario = pilot("POST", "scenarios/", name="What if")["id"]
        where = {"measurand_id": self.measurand, "scenario_id": scenario}
        for kind, terms in {
            "invalidate": {"lab_id": gamma, "point": "10", "run": 1},
            "unscored": {"lab_id": beta},
            "traceable": {"lab_id": beta, "source_id": alpha},
            "correct": {"lab_id": gamma, "amount": "-0.20", "u": "0.01"},
            "covariance": {"lab_id": alpha, "other_lab_id": gamma, "value": "0.5"},
            "method": {"method": {"name": "median"}},
            "transfer-standard": {"values": {"5": "0.001"}},
            "assigned": {"values": {"5": {"value": "1", "U": "0.01", "k": "2"}}},
        }.items():
            decided = pilot("POST", "decisions/", kind=kind, reason="A trial.", **where, **terms)
            assert decided["kind"] == kind
        tables = {
            "references": upload("point,value,U,k\n5,1.0,0.01,2\n"),
            "results": upload("lab,point,value,U,k\nAlpha,5,1.0,0.02,2\n"),
        }
        pilot("POST", "decisions/", kind="published-link", parent="K-1", **where, **tables)
        claim = {"measurand_id": self.measurand, "lab_id": beta, "pieces": [{"formula": "2.5"}]}
        claimed = pilot("POST", "decisions/", kind="claim", **claim)["id"]
        pilot("POST", "decisions/", kind="undo", decision_id=claimed, reason="Too early.")
        assert [each["id"] for each in pilot.all("decisions/") if each["is_undone"]] == [claimed]
        pilot("DELETE", f"scenarios/{scenario}/")
        pilot("POST", "decisions/", kind="exclude", lab_id=gamma, point="5", reason="Discrepant.")
        assert [each["is_main"] for each in pilot.all("scenarios/")] == [True]

    def evaluation(self):
        pilot = self.pilot
        started = pilot("POST", "evaluations/")
        job, route = f"jobs/{started['job']['id']}/", f"evaluations/{started['id']}/"
        assert pilot("POST", job + "cancel/")["is_cancelled"]
        assert pilot("POST", job + "retry/")["state"] == "queued"
        run_queued_jobs()
        assert pilot("GET", job)["state"] == "done"
        assert pilot.all("evaluations/")[0]["finished_at"]
        assert pilot("GET", route)["changes_since"] == []
        point = pilot("GET", f"{route}points/{pilot.all(route + 'points/')[0]['id']}/")["outcome"]
        assert round(float(point["reference"]["value"]), 12) == 1.005
        assert [row["lab"] for row in point["labs"]] == ["Alpha", "Beta", "Gamma"]
        assert pilot.all("labels/")[0] == {"lab_id": self.labs["Alpha"], "label": "Alpha"}

    def released(self, stage):
        holds = self.pilot.send("POST", "reports/", {"stage": stage}).json()
        keys = [p["field"].removeprefix("overrides.") for p in holds.get("problems", [])]
        overrides = dict.fromkeys(keys, "As agreed.")
        report = self.pilot("POST", "reports/", stage=stage, overrides=overrides)["id"]
        run_queued_jobs()
        self.people["Beta"].refused("GET", f"reports/{report}/", 404)
        if stage == "draft-a":
            self.sign(f"reports/{report}/")
        assert self.pilot("POST", f"reports/{report}/release/")["released_at"]
        return f"reports/{report}/"

    def file_of(self, report, kind):
        file = next(each for each in self.pilot("GET", report)["files"] if each["kind"] == kind)
        return file["id"], self.pilot("GET", f"report-files/{file['id']}/")

    def sign(self, report):
        file, pdf = self.file_of(report, "pdf")
        answer = self.pilot("POST", report + "signed/", file=upload(signed(pdf, "Head"), "a.pdf"))
        assert [each["name"] for each in answer["signatures"]] == ["Head"]
        self.pilot("DELETE", f"report-files/{file}/signatures/")
        assert self.file_of(report, "pdf") == (file, pdf)

    def edit_in_word(self, report):
        pilot = self.pilot
        edited = retyped(self.file_of(report, "docx")[1], ("labs compared.", "labs took part."))
        returned = pilot("POST", "word-returns/", file=upload(edited, "edited.docx"))["id"]
        assert [each["id"] for each in pilot.all("word-returns/")] == [returned]
        found = pilot("GET", f"word-returns/{returned}/")
        ids = [change["id"] for change in found["sections"][0]["changes"]]
        pilot("POST", f"word-returns/{returned}/take/", change_ids=ids, state=found["state"])
        assert pilot.all("report-sections/")[0]["text"] == "Three labs took part."

    def arrange(self):
        pilot = self.pilot
        added = pilot("POST", "report-outline/", title="Outlook", after="discussion")["key"]
        pilot("PATCH", f"report-outline/{added}/", title="Plans", before="discussion")
        pilot("PATCH", "report-outline/pairs/", is_shown=True)
        lines = {line["key"]: line for line in pilot.all("report-outline/")}
        assert (lines[added]["title"], lines["pairs"]["is_shown"]) == ("Plans", True)
        pilot("DELETE", f"report-outline/{added}/")
        pilot("PATCH", "report-style/", institute="An institute", paper="letter")
        style = pilot("POST", "report-style/keep/", name="Ours")["id"]
        pilot("PATCH", "report-style/", paper="a4")
        pilot("POST", f"report-style/apply/{style}/")
        assert pilot("GET", "report-style/")["paper"] == "letter"
        assert [each["name"] for each in pilot.all("/api/v1/report-styles/")] == ["Ours"]
        pilot("DELETE", f"/api/v1/report-styles/{style}/")

    def draft(self):
        pilot, beta = self.pilot, self.people["Beta"]
        pilot("PATCH", "report-settings/", authors=[{"name": "The pilot"}], provider="A provider")
        pilot("PATCH", "report-settings/", authorised_by="Its head")
        assert pilot("GET", "report-settings/")["provider"] == "A provider"
        pilot("PUT", "report-sections/abstract/", text="Three labs compared.")
        assert pilot.all("report-sections/")[0]["text"] == "Three labs compared."
        self.arrange()
        report = self.released("draft-a")
        self.edit_in_word(report)
        comment = beta("POST", report + "comments/", text="A typo.", place="Table 1")["id"]
        pilot("POST", f"comments/{comment}/answer/", answer="Mended.")
        assert beta.all(report + "comments/")[0]["answer"] == "Mended."
        beta("POST", report + "approvals/", lab_id=self.labs["Beta"])
        assert [each["lab"] for each in pilot.all(report + "approvals/")] == ["Beta"]
        for replies in ("comments/", "approvals/"):
            assert self.people["Gamma"].all(report + replies) == []

    def changes(self):
        gamma, form = self.people["Gamma"], self.form("Gamma")
        asked = gamma("POST", form + "withdrawal/", reason="A leak.")["change_request"]["id"]
        (seen,) = self.people["Beta"].all("change-requests/")
        assert (seen["state"], seen["visit_id"], seen["reason"]) == ("open", None, None)
        assert gamma("POST", f"change-requests/{asked}/retraction/")["state"] == "retracted"
        receipt = gamma("POST", form + "submissions/", file=table("1.020"), reason="A slip.")
        route = f"change-requests/{receipt['change_request']['id']}/"
        self.people["Alpha"]("POST", route + "consents/", lab_id=self.labs["Alpha"], agrees=True)
        late = self.pilot("POST", "labs/", acronym="Late")["id"]
        self.people["Beta"]("POST", route + "consents/", lab_id=self.labs["Beta"], agrees=True)
        self.pilot("POST", f"labs/{late}/withdrawal/", reason="Too late.")
        assert self.pilot("POST", route + "settlement/")["state"] == "applied"
        assert [each["is_latest"] for each in gamma.all("submissions/")] == [False, True]
        self.pilot("POST", "evaluations/")
        run_queued_jobs()

    def final(self):
        pilot, beta = self.pilot, self.people["Beta"]
        files = beta("GET", self.released("final"))["files"]
        assert {file["lab_id"] for file in files} == {None, self.labs["Beta"]}
        assert beta("GET", f"report-files/{files[0]['id']}/").startswith(b"%PDF")
        assert {each["lab_id"] for each in beta.all("scores/")} == {self.labs["Beta"]}
        appeal = beta("POST", "appeals/", lab_id=self.labs["Beta"], grounds="The score.")["id"]
        pilot("POST", f"appeals/{appeal}/answer/", decision="rejected", answer="It is right.")
        assert beta.all("appeals/")[0]["decision"] == "rejected"
        assert self.people["Gamma"].all("appeals/") == []
        pilot("DELETE", f"reports/{pilot('POST', 'reports/drafts/', all_formats=True)['id']}/")
        assert [report["stage"] for report in beta.all("reports/")] == ["final", "draft-a"]
        assert zipfile.ZipFile(io.BytesIO(pilot("GET", "export/"))).testzip() is None
