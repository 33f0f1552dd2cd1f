"""A synthetic comparison, made through the services, with a row of every kind that a URL names.

All that names a lab holds its acronym, so one search finds any of it.
"""

from datetime import date, timedelta
from io import BytesIO

from PIL import Image

from analysis import services as analysis
from analysis.screening.services import request_check
from comparisons.budgets.services import attach_budget, enter_budgets
from comparisons.circulation.photos import Upload
from comparisons.circulation.questions import questions_for
from comparisons.circulation.services import checklists, dates, events, feeds, incidents
from comparisons.files.stored import store_file
from comparisons.jobs import run_queued_jobs
from comparisons.models import Job
from comparisons.policy import access_to
from comparisons.protocol import services as protocol
from comparisons.roster import services as roster
from comparisons.submissions import drafts, imports, withdrawal
from comparisons.submissions.services import attach_document, submit_form
from participants.tokens import issue_token
from pilotlab.correspondence.services import send_message
from pilotlab.schemes.services import enrolment
from pilotlab.schemes.services.schemes import start_scheme
from reports import services as reports
from reports.checks import holds_on
from reports.returned.records import Review, WordComment, stored_form
from reports.selectors import prepared_version
from reports.services.versions import planned_version
from tests.world import make_user

# The lab of each person who has one. The rows that URLs name are those of "lab".
LABS = {
    "pilot": "Zolpern",
    "lab": "Quorvat",
    "other lab": "Xantrel",
    "analysing lab": "Brelmix",
    "blind pilot": "Wexdorn",
    "withdrawn lab": "Yulfrax",
}
VALUES = {"pilot": "1.00117", "lab": "1.00739", "other lab": "1.00253", "analysing lab": "0.99871"}
CODE = "C1Z"  # That of "lab".
PRIVATE = "Privatword"  # In all that "lab" tells the staff alone.
UPLOADED = "<script>uploaded</script>"  # In every file that is kept as it came.
STAGES = {
    "key": ["measurement", "draft-a", "draft-b", "final"],
    "proficiency-test": ["measurement", "draft-a", "final"],
}
_ROLES = {
    "coordinator": ["coordinator"],
    "analyst": ["analyst"],
    "reviewer": ["reviewer"],
    "lab": ["participant"],
    "other lab": ["participant"],
    "analysing lab": ["participant", "analyst"],
    "blind pilot": ["pilot"],
    "withdrawn lab": ["participant"],
    "ended": ["coordinator", "participant"],
}


def photo(comment=UPLOADED):
    out = BytesIO()
    Image.new("RGB", (40, 30), "grey").save(out, "JPEG", comment=comment)
    return out.getvalue()


def form(value, U="0.0100"):
    return f"point,value,U,k\n1,{value},{U},2\n5,{value}1,{U},2\n".encode()


class Case:
    """`say` gives the text for a free-text field that staff or other labs may read."""

    def __init__(self, kind, say=lambda field: f"Words on the {field}"):
        self.say = say
        self.people = {
            who: make_user(f"{LABS[who]}ova" if who in LABS else who.title())
            for who in ["pilot", *_ROLES, "outsider"]
        }
        self.people["pilot"].may_create_comparisons = True
        self.people["pilot"].save()
        self.tokens = {who: issue_token(user, name="Test") for who, user in self.people.items()}
        self.comparison = protocol.create_comparison(
            self.people["pilot"],
            identifier=f"CASE-{self.people['pilot'].id.hex[:8]}",
            kind=kind,
            title=say("title"),
            provenance=say("provenance"),
        ).comparison
        self._write_protocol(self.access("pilot"))
        self._enrol(self.access("pilot"))
        self._circulate(self.access("coordinator"))
        self._report(self.access("lab"))
        self._decide(self.access("pilot"))
        self._write_report(self.access("pilot"))
        self._start_scheme(self.access("pilot"))

    def access(self, who):
        return access_to(self.comparison.id, self.people[who])

    def form_of(self, who):
        return {"visit_id": self.visits[who].id, "measurand_id": self.measurand.id}

    def submit(self, who, value, reason=""):
        named = {"name": f"{LABS[who]}.csv", "content": form(value), "reason": reason}
        return submit_form(self.access(who), **self.form_of(who), **named)

    def evaluate(self):
        for scenario in (None, self.scenario.id):
            analysis.start_evaluation(self.access("pilot"), scenario_id=scenario)
        self._work()

    def holds(self, stage):
        return holds_on(planned_version(self.access("coordinator"), stage))

    def prepare(self, stage):
        overrides = {hold.key: "Agreed at the meeting" for hold in self.holds(stage)}
        version = reports.prepare_release(
            self.access("coordinator"), stage=stage, reason="A slip", overrides=overrides
        )
        self._work()
        if not hasattr(self, "word_return"):
            self._return_word_file(version)
        return version

    def _return_word_file(self, version):
        """Stored by hand, since the files here are not real ones."""
        review = Review([], [], [WordComment("Introduction", LABS["lab"], "", PRIVATE)])
        self.word_return = version.word_returns.create(
            file=store_file(self.comparison, name="edited.docx", content=PRIVATE.encode()),
            review=store_file(self.comparison, name="review.json", content=stored_form(review)),
            uploaded_by=self.people["coordinator"],
        )

    def release(self, stage):
        version = self.prepare(stage)
        return reports.release_version(self.access("coordinator"), version_id=version.id)

    def advance_to(self, stage):
        """Release up to `stage`, with the lab's replies, and prepare the version after it."""
        stages = STAGES[self.comparison.kind]
        while True:
            reached = stages.index(self.access("lab").comparison.stage)
            assert reached <= stages.index(stage), "A stage cannot be undone."
            following = stages[min(reached + 1, len(stages) - 1)]
            version = prepared_version(self.comparison) or self.prepare(following)
            if stages[reached] == stage:
                return
            self._reply(reports.release_version(self.access("coordinator"), version_id=version.id))

    def _reply(self, version):
        lab, lab_id, coded = self.access("lab"), self.labs["lab"].id, self.comparison.is_coded
        # By name, all labs read each other's comments and the reasons for changes.
        words = PRIVATE if coded else "A slip in the table"
        if version.stage == "draft-a":
            self.submit("lab", VALUES["lab"] + "2", words)
        if not version.is_final:
            reports.add_comment(lab, version_id=version.id, text=words)
            reports.approve_version(lab, version_id=version.id, participation_id=lab_id)
        elif coded:
            reports.raise_appeal(lab, participation_id=lab_id, grounds=PRIVATE)
        else:
            reports.set_public_page(self.access("coordinator"), is_open=True)

    def _start_scheme(self, pilot):
        """The lab of "blind pilot" belongs to no member. The follow-up needs no release here."""
        staff = start_scheme(pilot, name="A scheme")
        self.scheme = enrolment.set_enrolment(staff, is_open=True)
        entries = self.scheme.rounds.get().entries
        entries.get(participation=self.labs["blind pilot"]).delete()
        self.follow_up = entries.get(participation=self.labs["lab"]).follow_ups.create(
            measurand="Factor", cause=PRIVATE, action=PRIVATE, recorded_by=self.people["lab"]
        )
        names = dict.fromkeys(["acronym", "name", "contact_name"], "Applicant")
        self.application = enrolment.apply(
            self.scheme.enrolment_key, source="a", answers={}, contact_email="a@a.test", **names
        )

    def _work(self):
        run_queued_jobs()
        assert not [job.error for job in Job.objects.exclude(state=Job.State.DONE)]

    def _write_protocol(self, pilot):
        say = self.say
        texts = ("name", "maker", "type", "serial_number", "range", "resolution", "description")
        self.artefact = protocol.save_artefact(
            pilot, parts=[say("part")], **{name: say(f"artefact {name}") for name in texts}
        )
        self.measurand = protocol.save_measurand(
            pilot,
            artefact_id=self.artefact.id,
            name=say("measurand"),
            axes=[{"name": say("axis"), "unit": "m/s"}],
            points=["1", "5"],
        )
        self.section = protocol.save_section(pilot, title="Purpose", text=say("purpose"))
        protocol.save_section(pilot, title=say("heading"), text=say("protocol"))
        for kind in ("photo", "manual"):
            protocol.add_attachment(
                pilot,
                kind=kind,
                name=f"{say(kind)}.html",
                content=photo(UPLOADED + say("photo comment")),
                caption=say(f"{kind} caption"),
                artefact_id=self.artefact.id,
            )
        self.protocol_version = protocol.publish_version(pilot, note=say("protocol note"))

    def _enrol(self, pilot):
        self.labs = {}
        for number, (who, acronym) in enumerate(LABS.items()):
            lab = self.labs[who] = roster.add_lab(
                pilot,
                acronym=acronym,
                name=f"{acronym}ic Institute",
                country=f"{acronym}land",
                is_pilot="pilot" in who,
            )
            lab.code = f"C{number}Z"  # Unlike a drawn code, it is never part of a drawing's path.
            lab.save()
        for who, roles in _ROLES.items():
            lab = self.labs.get("lab" if who == "ended" else who)
            for role in roles:
                held = roster.add_member(
                    pilot, user=self.people[who], role=role, participation_id=lab and lab.id
                )
                if who == "ended":
                    roster.end_membership(pilot, membership_id=held.id)
        own = self.comparison.memberships.get(user=self.people["pilot"])
        roster.set_own_lab(pilot, membership_id=own.id, participation_id=self.labs["pilot"].id)
        for who, acronym in LABS.items():
            private = f"{PRIVATE} {acronym}" if who == "lab" else acronym
            roster.register(
                self.access(who),
                participation_id=self.labs[who].id,
                accept_privacy=True,
                contact_name=f"Dr {acronym}son",
                contact_email=f"desk@{acronym.lower()}.example.org",
                shipping_address=f"1 {acronym} Road",
                facility_type=private,
                facility=private,
                traceability=private,
                claims=[{"low": "1", "high": "5", "formula": "1.2", "unit": "percent"}],
            )
        lab, ids = self.access("lab"), {"participation_id": self.labs["lab"].id}
        protocol.accept_version(lab, version_id=self.protocol_version.id, **ids)
        self.issued = roster.invite(lab, email=f"{PRIVATE}@example.org", by_mail=False, **ids)
        self.feeds = {
            who: feeds.open_feed(self.access(who), participation_id=self.labs[who].id)
            for who in ("lab", "other lab")
        }
        withdrawal.withdraw_lab(
            self.access("withdrawn lab"),
            participation_id=self.labs["withdrawn lab"].id,
            reason=self.say("withdrawal"),
        )

    def _circulate(self, staff):
        self.visits = {}
        order = ["pilot", "lab", "other lab", "analysing lab", "pilot again", "blind pilot"]
        for number, who in enumerate(order):
            start = date(2024, 1, 8) + timedelta(weeks=4 * number)
            end = start + timedelta(weeks=3)
            visit = self.visits[who] = dates.add_visit(
                staff,
                participation_id=self.labs[who.removesuffix(" again")].id,
                planned_start=start,
                planned_end=end,
                **({} if who == "lab" else {"received_on": start, "shipped_on": end}),
            )
            if who == "lab":
                self._take_the_case(self.access("lab"), staff, visit, start, end)
        self.event = events.log_event(
            staff, kind="customs", started_on=date(2024, 3, 1), description=self.say("event")
        )

    def _take_the_case(self, lab, staff, visit, start, end):
        def all_well(kind):
            answers = {each.key: each.answers[0] for each in questions_for(visit, kind)}
            return {"visit_id": visit.id, "answers": answers, "remarks": PRIVATE}

        photos = [Upload(f"{PRIVATE}.jpg", photo())]
        checklists.confirm_receipt(lab, on=start, photos=photos, **all_well("receipt"))
        self.incident = incidents.report_incident(lab, visit_id=visit.id, description=PRIVATE)
        incidents.answer_incident(
            staff, incident_id=self.incident.id, answer=PRIVATE, may_measure=True
        )
        checklists.confirm_shipment(lab, on=end, carrier="By hand", **all_well("shipment"))

    def _report(self, lab):
        for who, value in VALUES.items():
            self.submit(who, value)
        pilot, own = self.access("pilot"), self.form_of("lab")
        submit_form(pilot, **self.form_of("pilot again"), name="run.csv", content=form("1.00131"))
        self.submission = self.submit("lab", VALUES["lab"] + "3", f"{PRIVATE} {LABS['lab']}")
        page = f"{UPLOADED} {PRIVATE}".encode()
        self.document = attach_document(lab, **own, kind="other", name="a.html", content=page)
        self.draft = drafts.start_draft(lab, **own, name="b.csv", content=form(VALUES["lab"]))
        table = f"lab,point,value,U,k\n{LABS['blind pilot']},1,1.002,0.01,2".encode()
        self.import_draft = imports.start_import(pilot, name="all.csv", content=table)
        subject = {
            "participation_id": self.labs["lab"].id,
            "measurand_id": self.measurand.id,
            "point_ids": [point.id for point in self.measurand.points.all()],
        }
        attach_budget(lab, **subject, file_name="budget.svg", content=page)
        lines = f"Source,Symbol,Estimate,u\n{PRIVATE} {LABS['lab']},a,1,0.003\nB,b,1,0.004"
        (self.budget,) = enter_budgets(lab, **subject, table=lines, model="a/b", is_relative=False)
        words = f"{PRIVATE}: we found {VALUES['lab']}"
        thread = {"lab_id": self.labs["lab"].id, "text": words}
        self.message = send_message(lab, **thread, files=[(f"{PRIVATE}.html", page)])
        send_message(self.access("coordinator"), **thread, about=f"form:{self.submission.id}")
        self.check_request = request_check(pilot, submission_id=self.submission.id)

    def _decide(self, pilot):
        """The pilot writes as pilots do: with every name that the lab has."""
        name, lab_id = LABS["lab"], self.labs["lab"].id
        told = f"{name} ({name}ic Institute, {name}land): Dr {name}son and {name}ova agree"
        why = {"reason": told, "internal_reason": f"{PRIVATE} {name}s tunnel"}
        scope = {"measurand_id": self.measurand.id}
        self.decision = analysis.exclude_results(pilot, lab_id=lab_id, point="1", **why)
        analysis.correct_results(pilot, lab_id=lab_id, amount="0", u="0.001", **scope, **why)
        analysis.take_registered_claims(pilot, **scope)
        self.scenario = analysis.add_scenario(pilot, name=f"Linked through {name}")
        analysis.link_to_published(
            pilot,
            parent=self.say("parent"),
            references="point,value,U,k\n1,1.000,0.004,2\n5,1.000,0.004,2",
            results=f"lab,point,value,U,k\n{name},1,1.002,0.01,2\n{name},5,1.003,0.01,2",
            scenario_id=self.scenario.id,
            **scope,
        )
        self.evaluate()

    def _write_report(self, pilot):
        say = self.say
        self.picture = reports.save_picture(
            pilot, name=say("picture"), caption=say("caption"), content=photo(say("comment"))
        )
        self.reference = reports.save_reference(pilot, name=say("key"), text=say("reference"))
        text = f"{say('prose')} {self.reference.placeholder}\n\n{self.picture.placeholder}"
        reports.save_section(pilot, key="introduction", text=text)
        reports.save_settings(
            pilot,
            authors=[{"name": "The coordinator"}],
            provider="The provider",
            authorised_by="The coordinator",
            other_scenario_ids=[self.scenario.id],
        )
        reports.save_style(pilot, institute="The provider", logo=photo(say("logo comment")))
        own = reports.add_section(pilot, title=say("title of a section"))
        reports.save_section(pilot, key=own.key, text=say("text of a section"))
        reports.save_section(pilot, key="scoring-after", text=say("text after the method"))
        self.style = reports.keep_style(pilot, name=f"Style {pilot.comparison.kind}")
