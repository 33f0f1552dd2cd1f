"""Repeats for the other labs, through the services, what a journey did once in the browser."""

from comparisons.models import Comparison
from comparisons.policy import access_to
from participants.models import User
from pilotlab.demo import bilateral, mass, mishaps, synthetic
from pilotlab.demo.example import Example
from reports.selectors import releases_of
from reports.services import approve_version, change_section

PILOT = "pilot@example.org"


def inside(site, step, *arguments):
    """Take one of this module's steps in the installation."""
    site.call(step.__name__, *arguments, module=__name__)


class Begun(Example):
    """A comparison that was made in the browser."""

    def __init__(self, identifier):
        self.comparison = Comparison.objects.get(identifier=identifier)
        self.labs = {str(lab): lab for lab in self.comparison.participations.all()}

    @property
    def pilot(self):
        """Read afresh: the others' results open to the pilot once its own are in."""
        return access_to(self.comparison.id, User.objects.with_email(PILOT))

    def report(self, visit, measurand, content):
        own_first_run = {"reported_on": None} if self.pilot.is_blind else {}
        super().report(visit, measurand, content, **own_first_run)


def finish_the_mishaps():
    """The pilot does not measure the failed anemometer again."""
    example = Begun(mishaps.IDENTIFIER)
    mishaps.fit_in(example, "Kappa")
    synthetic.travel_as_planned(example, synthetic.visits(example))
    *earlier, last = synthetic.visits(example)
    mishaps.report(example, earlier)
    content = mishaps.form("Alpha", 3, mishaps.PITOT, synthetic.day_of_measurement(last))
    example.report(last, synthetic.measurands(example)[mishaps.PITOT], content)
    synthetic.attach_budgets(example)


def finish_weighing(identifier):
    mass.measure(Begun(identifier))


def weigh_in_the_bilateral():
    example = Begun(bilateral.IDENTIFIER)
    mass.plan_petal(example, bilateral.STANDARD, [bilateral.NEWCOMER], bilateral.START)
    mass.measure(example)


def approve(identifier):
    example = Begun(identifier)
    draft = releases_of(example.comparison)[0]
    for lab in example.labs.values():
        approve_version(
            example.pilot, version_id=draft.id, participation_id=lab.id, evidence="By mail"
        )


def print_the_calculation(identifier):
    change_section(Begun(identifier).pilot, key="calculation", is_shown=True)
