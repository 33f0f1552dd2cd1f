"""The steps that every example takes, each through the service that a user's page calls."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from importlib import resources
from typing import Any

from analysis.services import start_evaluation
from comparisons.circulation.models import Visit
from comparisons.circulation.services.dates import add_visit
from comparisons.jobs import finish_jobs
from comparisons.policy import Access, access_to
from comparisons.protocol.models import Measurand
from comparisons.protocol.services import accept_version, create_comparison, publish_version
from comparisons.roster.models import Participation, Role
from comparisons.roster.services import add_lab, add_member, register
from comparisons.submissions.services import submit_form
from pilotlab.demo.accounts import lab_account, role_account

AIR_SPEED = [{"name": "Air speed", "unit": "m/s"}]
Rows = Sequence[Mapping[str, str]]


def published(folder: str, name: str) -> list[dict[str, str]]:
    text = (resources.files("pilotlab.demo") / "data" / folder / name).read_text("utf-8")
    return list(csv.DictReader(io.StringIO(text)))


def form_file(rows: Rows, columns: Iterable[str]) -> bytes:
    """The CSV file that a lab would upload."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


class Example:
    """A comparison with the demo's staff in it. Takes the arguments of `create_comparison`."""

    def __init__(self, **identity: Any) -> None:
        self.pilot = create_comparison(role_account(Role.PILOT), **identity)
        self.comparison = self.pilot.comparison
        self.labs: dict[str, Participation] = {}
        for role in (Role.COORDINATOR, Role.ANALYST, Role.REVIEWER):
            add_member(self.pilot, user=role_account(role), role=role)

    def access(self, who: str) -> Access:
        """That of a role, or of a lab's own account."""
        user = lab_account(who) if who in self.labs else role_account(Role(who))
        return access_to(self.comparison.id, user)

    def add_lab(self, acronym: str, **fields: Any) -> Participation:
        lab = self.labs[acronym] = add_lab(self.pilot, acronym=acronym, **fields)
        account = lab_account(acronym)
        add_member(self.pilot, user=account, role=Role.PARTICIPANT, participation_id=lab.id)
        return lab

    def register(self, acronym: str, **details: Any) -> None:
        own = self.access(acronym)
        contact: dict[str, Any] = {
            "contact_name": own.user.name,
            "contact_email": own.user.email,
            "shipping_address": f"{acronym}\n(the demo holds no real address)",
        }
        lab_id = self.labs[acronym].id
        register(own, participation_id=lab_id, accept_privacy=True, **contact | details)

    def publish_protocol(self) -> None:
        """Every lab so far accepts it."""
        version = publish_version(self.pilot)
        for acronym, lab in self.labs.items():
            accept_version(self.access(acronym), version_id=version.id, participation_id=lab.id)

    def past_visit(self, acronym: str, start: date, end: date, **fields: Any) -> Visit:
        """A visit that went as planned."""
        dates: dict[str, Any] = {
            "planned_start": start,
            "planned_end": end,
            "received_on": start,
            "shipped_on": end,
        }
        return add_visit(self.pilot, participation_id=self.labs[acronym].id, **dates | fields)

    def report(self, visit: Visit, measurand: Measurand, content: bytes, **options: Any) -> None:
        """Enter a form for a lab as having come on the day of shipment, so that it is not late."""
        options.setdefault("reported_on", visit.shipped_on)
        submit_form(
            self.pilot,
            visit_id=visit.id,
            measurand_id=measurand.id,
            name=f"{visit.participation} {measurand.artefact}.csv",
            content=content,
            **options,
        )

    def evaluate(self, **options: Any) -> None:
        """Here and now, since reports and linked comparisons need the outcome."""
        evaluation = start_evaluation(self.pilot, **options)
        for job in finish_jobs(self.comparison.jobs.filter(subject_id=evaluation.id)):
            raise RuntimeError(f"The evaluation of {self.comparison} failed: {job.error}")
