from functools import cached_property

from django.db import models
from django.utils import timezone

from analysis.decisions import KINDS, kind_titles
from analysis.decisions.terms import Terms
from analysis.display.words import naming_items
from analysis.formats.snapshot import Snapshot
from analysis.rules import FIRST_RULES
from comparisons.fields import VersionedJSON
from comparisons.models import Comparison, Editable, Job
from comparisons.protocol.models import Measurand
from comparisons.roster.models import Participation
from participants.models import Record, User


class Scenario(Editable):
    """One way of evaluating the comparison. A report rests on the main one."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="scenarios")
    name = models.CharField(max_length=100)
    is_main = models.BooleanField(default=False)
    is_retired = models.BooleanField(default=False)
    seed = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-is_main", "created_at"]

    def __str__(self) -> str:
        return self.name


class Decision(Record):
    """One choice of the pilot's. It never changes: a later decision replaces or undoes it."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="decisions")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=20, choices=kind_titles)
    # Null stands for every scenario, measurand or lab.
    scenario = models.ForeignKey(Scenario, models.PROTECT, null=True, related_name="decisions")
    measurand = models.ForeignKey(Measurand, models.PROTECT, null=True, related_name="+")
    lab = models.ForeignKey(Participation, models.PROTECT, null=True, related_name="+")
    other_lab = models.ForeignKey(Participation, models.PROTECT, null=True, related_name="+")
    point = models.CharField(max_length=200, blank=True)  # Its `point_key`; empty for all.
    terms = VersionedJSON(default=dict)  # Read it through `stated`, or `of` of its kind.
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undone_by")
    reason = models.TextField(blank=True)  # Reports print it.
    internal_reason = models.TextField(blank=True)  # It never leaves the workbench.
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["comparison", "number"], name="decision_number_once")
        ]

    @property
    def stated(self) -> Terms:
        return KINDS[self.kind].of(self)

    @property
    def title(self) -> str:
        return naming_items(KINDS[self.kind].title, self.comparison.is_coded)


class Evaluation(Record):
    """A scenario's inputs at one moment, and what came of them: see `selectors.outcome_of`."""

    scenario = models.ForeignKey(Scenario, models.PROTECT, related_name="evaluations")
    number = models.PositiveIntegerField()  # Within the comparison.
    snapshot_json = models.TextField()
    sha256 = models.CharField(max_length=64)  # Snapshot.digest()
    forms = VersionedJSON(default=dict)  # `Sources.marks`, to tell quickly whether it is stale.
    seed = models.PositiveIntegerField()
    software = models.CharField(max_length=40)
    rules = models.PositiveSmallIntegerField(default=FIRST_RULES)  # `Outcome.rules`
    outline = VersionedJSON(default=dict)  # The snapshot without its results, for pages.
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    # When somebody last asked for it. Asking again with nothing changed makes no new one.
    confirmed_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    # The verdicts that hang on a single lab. They cost an evaluation for each lab, so on request.
    dependence = VersionedJSON(null=True)
    dependence_job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["number"]

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot.from_json(self.snapshot_json)

    @property
    def is_done(self) -> bool:
        return self.finished_at is not None


class EvaluatedPoint(Record):
    """One point's outcome, in parts, so that a page reads only what it shows."""

    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="points")
    position = models.PositiveIntegerField()
    series_key = models.CharField(max_length=36)
    point_key = models.CharField(max_length=36)
    summary = VersionedJSON()
    verdicts = VersionedJSON()
    labs = VersionedJSON()
    pairs = VersionedJSON()

    class Meta:
        ordering = ["position"]
