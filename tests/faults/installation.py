"""A running site with a comparison in it, and a record of all that it has confirmed."""

import itertools
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
import requests

from tests.remote import Person, filled_form, receipt_in
from tests.waiting import wait_for

LABS, POINTS = 4, 2
_CUT_OFF = (requests.ConnectionError, requests.exceptions.ChunkedEncodingError)


def settings_for_faults():
    # Reports render at a low priority, so on a crowded machine a healthy worker is silent too.
    least = 2.5 if "PYTEST_XDIST_WORKER" in os.environ else 1
    crowding = max(least, os.getloadavg()[0] / os.cpu_count())
    return {
        "PILOTLAB_JOB_SILENCE": str(min(30, 2 * crowding**1.5)),
        "PYTHONDONTWRITEBYTECODE": "1",  # A limit on file size would leave modules cut short.
    }


class Installation:
    def __init__(self, site, database=None, broker=None):
        self.site, self.database, self.broker = site, database, broker
        people = site.call("populate", LABS, POINTS, LABS, 0)["people"]
        self.pilot, *self.labs = (Person(site, **each) for each in people.values())
        self.given = {each["id"] for each in self.pilot.submissions()}
        self.confirmed, self.jobs = {}, set()
        self._numbers = itertools.count()
        self.assert_done(self.evaluate())

    def new_form(self):
        return filled_form(next(self._numbers), POINTS)

    def keep(self, answer, content):
        self.confirmed[receipt_in(answer)] = content

    def evaluate(self):
        """After a correction, so that it is a new evaluation."""
        content = self.new_form()
        self.keep(self.labs[0].submit(content, content.hex()), content)
        return self._job_of(self.pilot.ask("evaluations/", {}))

    def draft(self):
        return self._job_of(self.pilot.ask("reports/drafts/", {}))

    def render(self):
        """Returns the report's job as soon as a worker is at it."""
        job = self.draft()
        wait_for(lambda: self.pilot.job(job)["state"] != "queued", "a worker")
        assert self.pilot.job(job)["state"] == "running"
        return job

    def _job_of(self, work):
        self.jobs.add(work["job"]["id"])
        return work["job"]["id"]

    def reports_page(self):
        return self.pilot.page(f"/c/{self.pilot.comparison}/reports/").text

    @contextmanager
    def uploads(self):
        """Each lab sends form after form, and repeats a step that got no answer.

        Half use the pages. The block starts once they are in full flow, and must cut some off.
        """
        stop, cut_off = threading.Event(), []

        def answer_to(step, *arguments):
            def attempt():
                try:
                    return [step(*arguments)]
                except _CUT_OFF as error:
                    cut_off.append(error)

            return wait_for(attempt, "the web server")[0]

        def keep_sending(number, lab):
            while not stop.is_set():
                content = self.new_form()
                if number % 2:
                    self.keep(answer_to(lab.confirm, answer_to(lab.upload, content)), content)
                else:
                    self.keep(answer_to(lab.submit, content, content.hex()), content)

        with ThreadPoolExecutor(LABS) as pool:
            enough = len(self.confirmed) + LABS
            labs = [pool.submit(keep_sending, *each) for each in enumerate(self.labs)]
            try:
                wait_for(
                    lambda: len(self.confirmed) >= enough or any(lab.done() for lab in labs),
                    "the first receipts",
                )
                yield
            finally:
                stop.set()
        for lab in labs:
            lab.result()
        assert cut_off

    @contextmanager
    def full_database(self, table):
        """PostgreSQL answers an insert into `table` with the error of a full disk."""
        url = self.site.environment["DATABASE_URL"]
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(
                "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
                "'BEGIN RAISE disk_full; END';"
                f"CREATE TRIGGER no_room BEFORE INSERT ON {table} EXECUTE FUNCTION no_room()"
            )
            try:
                yield
            finally:
                connection.execute("DROP FUNCTION no_room CASCADE")

    def assert_done(self, *jobs):
        for job in jobs:
            ended = self.pilot.ended(job)
            assert (ended["state"], ended["error"]) == ("done", "")

    def assert_nothing_lost_or_doubled(self):
        """The site holds what it confirmed, byte for byte, and nothing else."""
        stored = [each for each in self.pilot.submissions() if each["id"] not in self.given]
        assert sorted(each["id"] for each in stored) == sorted(self.confirmed)
        for each in stored:
            content = self.confirmed[each["id"]]
            assert self.pilot.api(f"submissions/{each['id']}/file/").content == content
            values = [line.split(",")[1] for line in content.decode().splitlines()[1:]]
            assert [result["value"] for result in each["results"]] == values

    def assert_each_job_ended_once(self):
        """Also runs the audit. Returns how often each job was started."""
        ledger = self.site.call("ledger")
        assert ledger["faults"] == []
        outcomes = {id: (job["state"], job["stored"]) for id, job in ledger["jobs"].items()}
        assert outcomes == dict.fromkeys(self.jobs, ("done", 1))
        return {id: job["started"] for id, job in ledger["jobs"].items()}
