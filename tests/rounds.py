"""A synthetic proficiency test of analytes in samples, with a joint form."""

from comparisons.circulation.models import Visit
from comparisons.protocol.services import create_comparison, save_analytes, save_terms
from comparisons.roster.models import Role
from comparisons.roster.services import add_labs
from comparisons.submissions.joint.services import submit_joint_form
from tests.world import World, make_user

ANALYTES = [
    {"name": "Lead", "unit": "µg/kg", "sigma_pt": "10%", "methods": ["ICP-MS", "AAS"]},
    {"name": "Zinc", "unit": "mg/kg", "sigma_pt": "2"},
]


class Round(World):
    def __init__(self, labs="AB", samples=("S1", "S2"), analytes=ANALYTES, replicates=2, **terms):
        self.people = {"pilot": make_user("Provider", may_create_comparisons=True)}
        self.pilot = create_comparison(
            self.people["pilot"],
            identifier=f"ROUND-{self.people['pilot'].id}",
            kind="proficiency-test",
            template="test-items",
        )
        self.comparison = self.pilot.comparison
        save_terms(self.pilot, **terms)
        made = save_analytes(self.pilot, samples=samples, analytes=analytes, replicates=replicates)
        self.measurands = {(each.artefact.name, each.name): each for each in made}
        added = add_labs(self.pilot, labs=[{"acronym": f"Lab{name}"} for name in labs])
        self.labs = dict(zip(labs, added, strict=True))
        self.visits = {name: Visit.objects.get(participation=self.labs[name]) for name in labs}
        for name in labs:
            self.add_person(name, Role.PARTICIPANT, name)

    def report(self, lab, text, **more):
        content = text.encode() if isinstance(text, str) else text
        visit_id = self.visits[lab].id
        return submit_joint_form(
            self.access(lab), visit_id=visit_id, name="form.csv", content=content, **more
        )
