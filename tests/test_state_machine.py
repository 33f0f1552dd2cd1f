"""A synthetic comparison goes through random mishaps, by its API and its pages.

No step may give a server error, an ended role gets nothing, the schedule agrees with the
checklists, and at the end, once every lab has done its part, the final report can be released.
"""

import re
import sys
from datetime import date, timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from comparisons.jobs import run_queued_jobs
from comparisons.models import Mail
from tests.pilotlab.api.caller import Caller, upload
from tests.reports.web.conftest import quick_files  # noqa: F401
from tests.world import World, client_of, make_user

PILOT_LAB = "Alpha"
STEADY = (PILOT_LAB, "Beta")  # They keep their results, or there would be nothing to compare.
PAGES = ["comparisons", "circulation", "roster", "submissions", "reports"]
# These checks ask for prose or documents, which no step here writes.
PAPERWORK = {"budgets", "identities", "provider"}
picks = st.integers(0, 59)


def one(things, pick):
    things = list(things)
    return things[pick % len(things)]


class Comparison(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.atomic = transaction.atomic()
        self.atomic.__enter__()
        self.steps = 0

    def teardown(self):
        try:
            if self.steps and not sys.exception():
                self.finish()
        finally:
            transaction.set_rollback(True)
            self.atomic.__exit__(None, None, None)

    # What people do.

    def attempt(self, who, method, route, /, **body):
        """A step may be refused, with a reason."""
        response = who.send(method, route, body or None)
        assert response.status_code < 300 or response.status_code == 400, response.text
        return response.status_code < 300

    def contact(self, lab):
        """The pilot acts for a lab that has nobody."""
        return self.contacts[lab][1] if lab in self.contacts else self.pilot

    def admit(self, lab, user, link):
        Caller(user)("POST", "invitations/acceptance/", link=link)
        self.contacts[lab] = user, Caller(user, self.world.comparison.id)

    def invite(self, lab):
        user, whose = make_user(f"Contact of {lab}"), self.labs[lab]
        issued = self.pilot("POST", "invitations/", email=user.email, lab_id=whose, by_mail=False)
        self.admit(lab, user, issued["link"])

    def membership(self, lab):
        email = self.contacts[lab][0].email
        return next(each["id"] for each in self.pilot.all("members/") if each["email"] == email)

    def visits(self, lab=None):
        return [each for each in self.pilot.all("visits/") if lab in (None, each["lab"])]

    def route(self):
        return [visit for visit in self.visits() if visit["loop_id"]]

    def active_labs(self):
        return [lab["acronym"] for lab in self.pilot.all("labs/") if not lab["withdrawn_on"]]

    def form(self, visit):
        return f"visits/{visit['id']}/forms/{self.world.measurand.id}/"

    def results(self, pick):
        rows = f"point,value,U,k\n1,1.00{pick:02},0.010,2\n5,1.0000,0.008,2\n"
        return {"file": upload(rows), "reason": "A slip of the pen."}

    def checklist(self, who, visit, kind):
        route = f"visits/{visit['id']}/{kind}/"
        answers = {each["key"]: each["answers"][0] for each in who("GET", route)["questions"]}
        self.day += timedelta(days=1)
        more = {"carrier": "Courier"} if kind == "shipment" else {}
        done = self.attempt(who, "POST", route, on=self.day, answers=answers, **more)
        if done:
            self.confirmed[visit["id"], kind] = self.day
            self.sent_to = None
        return done

    def place(self):
        page = self.browser.get(self.world.url("circulation:index")).text
        return re.search(r"Anemometer: <strong>(.*?)</strong>", page)[1]

    def change_plan(self, kind, **terms):
        if self.attempt(self.pilot, "POST", "schedule-changes/", kind=kind, **terms):
            self.sent_to = None  # The pilot may have had the carrier turn round.

    def answer_requests(self):
        for request in self.pilot.all("change-requests/"):
            if request["state"] == "open":
                route = f"change-requests/{request['id']}/"
                for lab in self.active_labs():
                    answer = {"lab_id": self.labs[lab], "agrees": True, "remark": "By letter."}
                    self.contact(lab).send("POST", route + "consents/", answer)
                self.attempt(self.pilot, "POST", route + "settlement/")

    def release(self, stage):
        """The keys of the checks that had to be overridden."""
        self.pilot("POST", "evaluations/")
        run_queued_jobs()
        asked = {"stage": stage, "reason": "Results have changed."}
        problems = self.pilot.send("POST", "reports/", asked).json().get("problems", [])
        stops = {each["field"].removeprefix("overrides."): each["message"] for each in problems}
        overrides = dict.fromkeys(stops, "As agreed.")
        self.report = self.pilot("POST", "reports/", overrides=overrides, **asked)["id"]
        run_queued_jobs()
        self.pilot("POST", f"reports/{self.report}/release/")
        self.stage = stage
        return stops

    # The steps.

    @initialize(
        kind=st.sampled_from(["key", "proficiency-test"]),
        pattern=st.sampled_from(["loop", "star", "petals"]),
    )
    def start(self, kind, pattern):
        self.world = world = World(labs=(*STEADY, "Gamma", "Delta"), points=("1", "5"), kind=kind)
        world.labs[PILOT_LAB].is_pilot = True
        world.labs[PILOT_LAB].save()
        self.pilot = Caller(world.people["pilot"], world.comparison.id)
        self.browser = world.client("pilot")
        self.labs = {name: str(lab.id) for name, lab in world.labs.items()}
        people = ((lab, world.people[lab]) for lab in self.labs)
        self.contacts = {lab: (user, Caller(user, world.comparison.id)) for lab, user in people}
        self.ended, self.confirmed, self.sent_to = [], {}, None
        self.day, self.stage, self.report = date(2021, 1, 4), None, None
        self.pilot(
            "POST",
            "schedule-changes/",
            kind="generate",
            artefact_ids=[world.artefact.id],
            lab_ids=[self.labs[lab] for lab in ("Gamma", "Beta", "Delta")],
            hub_id=self.labs[PILOT_LAB],
            start=self.day,
            pattern=pattern,
            petal_sizes=[1, 2],
        )
        for number, lab in enumerate(STEADY):
            form = self.form(self.visits(lab)[0])
            self.contact(lab)("POST", form + "submissions/", **self.results(number))

    @precondition(lambda self: len(self.labs) < 7)
    @rule(place=st.none() | picks, has_people=st.booleans())
    def join(self, place, has_people):
        lab = f"Late{len(self.labs)}"
        self.labs[lab] = self.pilot("POST", "labs/", acronym=lab)["id"]
        if has_people:
            self.invite(lab)
        if place is not None:
            after = one(self.route(), place)
            where = {"loop_id": after["loop_id"], "after_id": after["id"]}
            self.change_plan("insert", lab_id=self.labs[lab], **where)

    @rule(pick=picks)
    def withdraw_or_come_back(self, pick):
        lab = one((lab for lab in self.labs if lab not in STEADY), pick)
        route = f"labs/{self.labs[lab]}/withdrawal/"
        if lab in self.active_labs():
            self.attempt(self.contact(lab), "POST", route, reason="No staff.")
        else:
            self.attempt(self.pilot, "DELETE", route)

    @rule(times=st.integers(1, 3))
    def hand_over(self, times):
        """Whoever the schedule says has the case, or is to get it, can take the next step."""
        for _ in range(times):
            route, place = self.route(), self.place()
            begun = [n for n, visit in enumerate(route) if visit["received_on"]]
            if place.startswith("at "):
                holder = route[begun[-1]]
                assert self.checklist(self.contact(holder["lab"]), holder, "shipment")
                onward = re.search(r" to (\w+) since", self.place())
                self.sent_to = onward and onward[1]
            elif expected := re.search(r"(?: to|first at) (\w+) ", place):
                ahead = route[begun[-1] + 1 if begun else 0 :]
                visit = next(each for each in ahead if each["lab"] == expected[1])
                assert self.checklist(self.contact(visit["lab"]), visit, "receipt")

    @rule(pick=picks, by_pilot=st.booleans())
    def confirm_out_of_turn(self, pick, by_pilot):
        visit = one(self.visits(), pick)
        self.checklist(self.pilot if by_pilot else self.contact(visit["lab"]), visit, "receipt")

    @precondition(lambda self: self.confirmed)
    @rule(pick=picks)
    def retract(self, pick):
        visit, kind = one(reversed(self.confirmed), pick)
        self.pilot("POST", f"visits/{visit}/{kind}/retraction/", reason="The wrong visit.")
        for each in {kind, "shipment"}:
            self.confirmed.pop((visit, each), None)
        self.sent_to = None

    @rule(kind=st.sampled_from(["delay", "cancel", "reorder"]), pick=picks, other=picks)
    def replan(self, kind, pick, other):
        route = self.route()
        terms = {"delay": {"days": other + 1}, "reorder": {"after_id": one(route, other)["id"]}}
        self.change_plan(kind, visit_id=one(route, pick)["id"], **terms.get(kind, {}))

    @rule(pick=picks, value=picks)
    def report_or_correct(self, pick, value):
        visit = one(self.visits(), pick)
        route = self.form(visit) + "submissions/"
        self.attempt(self.contact(visit["lab"]), "POST", route, **self.results(value))

    @rule(pick=picks)
    def withdraw_results(self, pick):
        if visits := [visit for visit in self.visits() if visit["lab"] not in STEADY]:
            visit = one(visits, pick)
            route = self.form(visit) + "withdrawal/"
            self.attempt(self.contact(visit["lab"]), "POST", route, reason="A leak.")

    @precondition(lambda self: self.stage)
    @rule()
    def consent(self):
        self.answer_requests()

    @precondition(lambda self: self.contacts)
    @rule(pick=picks, is_replaced=st.booleans())
    def contact_leaves(self, pick, is_replaced):
        lab = one(self.contacts, pick)
        (user, api), membership = self.contacts[lab], self.membership(lab)
        browser = client_of(user)
        if is_replaced and lab in self.active_labs():
            successor = make_user(f"Successor at {lab}")
            url = self.world.url("roster:replace", membership)
            self.browser.post(url, {"email": successor.email, "by_mail": "mail"})
            invitation = Mail.objects.get(to=successor.email).body
            self.admit(lab, successor, re.search(r"\S+/join/\S+", invitation)[0])
        else:
            self.pilot("DELETE", f"members/{membership}/")
            del self.contacts[lab]
        self.ended.append((user, api, browser, Mail.objects.filter(to=user.email).count()))

    @rule()
    def release_a_draft(self):
        self.release("draft-a")

    # What is always true.

    @invariant()
    def all_is_well(self):
        self.ended_roles_get_nothing()
        self.the_place_agrees_with_the_checklists()
        self.steps += 1
        user, _ = one([(self.world.people["pilot"], None), *self.contacts.values()], self.steps)
        page = self.world.url(f"{one(PAGES, self.steps // 2)}:index")
        assert client_of(user).get(page).status_code == 200

    def ended_roles_get_nothing(self):
        for user, api, browser, mails in self.ended[-2:]:
            assert api.send("GET", "visits/").status_code == 404
            assert browser.get(self.world.url("comparisons:index")).status_code == 404
            assert Mail.objects.filter(to=user.email).count() == mails

    def the_place_agrees_with_the_checklists(self):
        visits, place = self.visits(), self.place()
        dated = {
            (visit["id"], kind): date.fromisoformat(visit[key])
            for visit in visits
            for kind, key in [("receipt", "received_on"), ("shipment", "shipped_on")]
            if visit[key]
        }
        assert dated == self.confirmed
        if not dated:
            assert place.startswith("not yet in circulation")
            return
        (visit_id, kind), day = max(dated.items(), key=lambda item: item[1])
        lab = next(visit["lab"] for visit in visits if visit["id"] == visit_id)
        if kind == "receipt":
            assert place == f"at {lab} since {day}"
        elif self.sent_to:
            assert place == f"on the way from {lab} to {self.sent_to} since {day}"
        else:
            assert re.fullmatch(rf"(on the way from|circulation ended at) {lab} .* {day}", place)

    def finish(self):
        """Every lab does its part. Then nothing but paperwork stands before the final report."""
        self.answer_requests()
        for lab in self.active_labs():
            if lab not in self.contacts:
                self.invite(lab)
            reported = {each["visit_id"] for each in self.contact(lab).all("submissions/")}
            for visit in self.visits(lab):
                if visit["id"] not in reported:
                    route = self.form(visit) + "submissions/"
                    self.contact(lab)("POST", route, **self.results(30))
        self.answer_requests()
        for lab in self.active_labs():
            latest = [each for each in self.contact(lab).all("submissions/") if each["is_latest"]]
            if not any(each["results"] for each in latest):
                self.contact(lab)("POST", f"labs/{self.labs[lab]}/withdrawal/", reason="No result.")
        drafts = ["draft-a"] if self.world.comparison.is_coded else ["draft-a", "draft-b"]
        for stage in drafts:
            stops = self.release(stage)
            assert stops.keys() <= PAPERWORK, stops
            for lab in self.active_labs():
                route = f"reports/{self.report}/approvals/"
                self.contact(lab)("POST", route, lab_id=self.labs[lab])
        stops = self.release("final")
        assert stops.keys() <= PAPERWORK, stops


@pytest.mark.slow
@pytest.mark.usefixtures("db", "quick_files")
def test_no_series_of_mishaps_leaves_a_comparison_stuck():
    run_state_machine_as_test(
        Comparison,
        settings=settings(
            max_examples=6,
            stateful_step_count=30,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],  # Shrinking would take an hour.
            suppress_health_check=list(HealthCheck),
        ),
    )
