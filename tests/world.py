"""A small synthetic comparison with a person in each role, made without the services."""

import itertools
import sys

from django.test import Client
from django.urls import reverse

import analysis.figures
from comparisons.circulation.models import Visit
from comparisons.files.stored import store_file
from comparisons.models import Comparison
from comparisons.policy import access_to
from comparisons.protocol.models import Artefact, FormColumn, Measurand, Protocol, SetPoint
from comparisons.roster.models import Membership, Participation, Role
from comparisons.submissions.models import Result, Submission
from participants.models import Laboratory
from participants.services import create_account

# tests/stored/ is never edited, and one of its scripts uses the former name of this package.
sys.modules["reports.figures"] = analysis.figures

PASSWORD = "a long test password"
_numbers = itertools.count(1)


def make_user(name, **flags):
    email = f"{name.lower().replace(' ', '-')}-{next(_numbers)}@example.org"
    return create_account(email=email, name=name, password=PASSWORD, **flags)


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


class World:
    """`people` has "pilot", "coordinator", "analyst", "reviewer", "outsider" and each lab."""

    def __init__(self, labs=("Alpha", "Beta", "Gamma"), points=("1", "5", "10"), kind="key"):
        self.comparison = Comparison.objects.create(identifier=f"TEST-{next(_numbers)}", kind=kind)
        self.protocol = Protocol.objects.create(comparison=self.comparison)
        self.artefact = Artefact.objects.create(comparison=self.comparison, name="Anemometer")
        self.measurand = Measurand.objects.create(
            artefact=self.artefact,
            name="Calibration factor",
            symbol="K",
            formula="reference / indicated",
            axes=[{"name": "Air speed", "unit": "m/s"}],
            tolerance_percent="5",
        )
        for position, key in enumerate(["reference", "indicated"]):
            FormColumn.objects.create(
                measurand=self.measurand,
                position=position,
                key=key,
                heading=key.title(),
                unit="m/s",
            )
        self.points = {
            point: SetPoint.objects.create(
                measurand=self.measurand, position=n, coordinates=[point]
            )
            for n, point in enumerate(points)
        }
        self.people = {"outsider": make_user("Outsider", may_create_comparisons=True)}
        for role in (Role.PILOT, Role.COORDINATOR, Role.ANALYST, Role.REVIEWER):
            self.add_person(role.value, role)
        self.labs, self.visits = {}, {}
        for acronym in labs:
            self.add_lab(acronym)

    def add_person(self, key, role, lab=None):
        self.people[key] = make_user(f"{role.label} {len(self.people)}")
        return Membership.objects.create(
            comparison=self.comparison,
            user=self.people[key],
            role=role,
            participation=self.labs[lab] if lab else None,
        )

    def add_lab(self, acronym):
        self.labs[acronym] = Participation.objects.create(
            comparison=self.comparison,
            laboratory=Laboratory.objects.create(acronym=acronym, name=f"{acronym} Laboratory"),
            code=f"L{100 + (571 + 389 * len(self.labs)) % 900}",
        )
        self.visits[acronym] = self.add_visit(acronym)
        self.add_person(acronym, Role.PARTICIPANT, acronym)

    def add_visit(self, lab, **dates):
        position = Visit.objects.filter(participation__comparison=self.comparison).count()
        visit = Visit.objects.create(participation=self.labs[lab], position=position, **dates)
        visit.artefacts.add(self.artefact)
        return visit

    def seal(self, lab, results, visit=None):
        """Seal the next revision of a lab's form. `results` maps a point to (value, U at k = 2)."""
        visit = visit or self.visits[lab]
        lines = ["point,value,U,k", *(f"{p},{value},{U},2" for p, (value, U) in results.items())]
        submission = Submission.objects.create(
            visit=visit,
            measurand=self.measurand,
            revision=visit.submissions.filter(measurand=self.measurand).count() + 1,
            file=store_file(self.comparison, name="form.csv", content="\n".join(lines).encode()),
            entered_by=self.people[lab],
        )
        Result.objects.bulk_create(
            Result(
                submission=submission,
                position=position,
                point=self.points.get(point),
                point_text=point,
                value=value,
                uncertainty=U,
                uncertainty_kind="expanded",
                k="2",
            )
            for position, (point, (value, U)) in enumerate(results.items())
        )
        return submission

    def access(self, who):
        return access_to(self.comparison.id, self.people[who])

    def client(self, who):
        return client_of(self.people[who])

    def url(self, name, *args):
        return reverse(name, args=[self.comparison.id, *args])
