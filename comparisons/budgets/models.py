from django.db import models
from django.utils import timezone

from comparisons.fields import VersionedJSON
from comparisons.models import StoredFile
from comparisons.protocol.models import Measurand, SetPoint
from comparisons.roster.models import Participation
from participants.models import Record, User


class Budget(Record):
    """A lab's uncertainty budget for some points, on all its visits. It never changes.

    At each point the latest table counts, and beside it the latest attached document.
    """

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="budgets")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="budgets")
    number = models.PositiveIntegerField()  # From 1, for each lab and measurand.
    points = models.ManyToManyField(SetPoint, related_name="budgets")
    reason = models.TextField(blank=True)  # Why it replaces an earlier one.
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")  # As it was sent.
    is_table = models.BooleanField()  # Otherwise a document, which is not read.
    is_relative = models.BooleanField(default=False)  # In per cent of the measurand's base.
    model = models.TextField(blank=True)
    rows = VersionedJSON(default=list)  # Of `lines.Line`.
    correlations = VersionedJSON(default=list)  # Of [name, name, decimal text].
    gum = VersionedJSON(default=dict)  # A `recomputing.Gum`.
    notes = VersionedJSON(default=list)  # How the table was taken.
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)
    sealed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["participation", "measurand", "number"], name="budget_numbered_once"
            )
        ]

    @property
    def unit(self) -> str:
        return "%" if self.is_relative else self.measurand.unit_of_uncertainty


class Simulation(Record):
    """The Monte Carlo result of a budget that has a model."""

    budget = models.OneToOneField(Budget, models.PROTECT, related_name="simulation")
    outcome = VersionedJSON(default=dict)  # A `recomputing.MonteCarlo`, unless refused.
    refusal = models.TextField(blank=True)
