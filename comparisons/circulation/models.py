from typing import Any, ClassVar

from django.db import models
from django.utils import timezone

from comparisons.fields import VersionedJSON
from comparisons.models import Comparison, Editable, StoredFile
from comparisons.protocol.models import Artefact, Measurand
from comparisons.roster.models import Participation
from participants.models import Record, User


class Loop(Editable):
    """Artefacts that travel together in one case. Loops run in parallel."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="loops")
    position = models.PositiveSmallIntegerField(default=0)
    name = models.CharField(max_length=100)
    artefacts = models.ManyToManyField(Artefact, related_name="loops")
    carnet_number = models.CharField(max_length=100, blank=True)
    carnet_expires_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name


class Visit(Editable):
    """One stay of some artefacts at one lab. A pilot lab has several."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="visits")
    # Null until the visit has been given its place in the schedule.
    loop = models.ForeignKey(Loop, models.PROTECT, null=True, blank=True, related_name="visits")
    artefacts = models.ManyToManyField(Artefact, related_name="visits")  # Those it measures.
    position = models.PositiveIntegerField()  # The order of visits, and of a pilot's runs.
    planned_start = models.DateField(null=True, blank=True)  # The case arrives.
    planned_end = models.DateField(null=True, blank=True)  # The last day to ship it.
    received_on = models.DateField(null=True, blank=True)
    shipped_on = models.DateField(null=True, blank=True)
    cancelled = models.BooleanField(default=False)
    # The lab whose withdrawal cancelled it, so that undoing the withdrawal can restore it.
    cancelled_for = models.ForeignKey(
        Participation, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    # Its lab withdrew while the case was there or on its way: it still has to send the case on.
    only_forwards = models.BooleanField(default=False)
    # In a distribution: the closing date, or a later day that this lab was given.
    results_due = models.DateField(null=True, blank=True)
    # In an audit: the day of its first report. From then on, its lab knows the reference value.
    scored_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["position"]

    def checklist(self, kind: str) -> "Checklist | None":
        return self.checklists.filter(kind=kind, retraction=None).first()


class Distribution(Editable):
    """The dates of a comparison in which all labs get their items at once. It has no loop."""

    comparison = models.OneToOneField(Comparison, models.PROTECT, related_name="distribution")
    dispatch_on = models.DateField()  # As planned. Each item has its actual day.
    closes_on = models.DateField()
    return_by = models.DateField(null=True, blank=True)  # Null: nothing comes back.


class Item(Record):
    """One unit of an artefact, such as a cylinder. A spare has no visit."""

    artefact = models.ForeignKey(Artefact, models.PROTECT, related_name="items")
    position = models.PositiveIntegerField(default=0)
    number = models.CharField(max_length=50)
    visit = models.ForeignKey(Visit, models.PROTECT, null=True, blank=True, related_name="items")
    dispatched_on = models.DateField(null=True, blank=True)
    carrier = models.CharField(max_length=100, blank=True)
    tracking_number = models.CharField(max_length=100, blank=True)
    # A replaced item keeps its visit, and is never given out again.
    replaced_on = models.DateField(null=True, blank=True)
    replaced_because = models.TextField(blank=True)

    class Meta:
        ordering = ["artefact__position", "position"]
        constraints = [
            models.UniqueConstraint(fields=["artefact", "number"], name="item_numbered_once"),
            models.UniqueConstraint(
                fields=["visit", "artefact"],
                condition=models.Q(replaced_on=None),
                name="one_item_at_a_time",
            ),
        ]

    def __str__(self) -> str:
        return self.number


class ItemValues(Record):
    """All the items' reference values of one measurand, after one change. The latest counts."""

    NONE: ClassVar[dict[str, Any]] = {"u_common": "0", "items": {}}

    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="item_values")
    number = models.PositiveIntegerField()
    unit = models.CharField(max_length=30, blank=True)  # The measurand's, when they were entered.
    # By the key of a set point: {"u_common", "items": {item id: {"value", "u", "k"}}}, as text.
    # With a "k", "u" is expanded.
    points = VersionedJSON(default=dict)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["measurand", "number"], name="item_values_once")
        ]

    def at(self, point: str, unit: str) -> dict[str, Any]:
        """Values that were entered in another unit than the measurand has now do not count."""
        return dict(self.points.get(point, self.NONE) if unit == self.unit else self.NONE)


class PlanVersion(Record):
    """The whole schedule as it stood after one change."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="plan_versions")
    number = models.PositiveIntegerField()
    summary = models.TextField()
    reason = models.TextField(blank=True)
    # {"visit", "loop", "lab", "artefacts", "start", "end"} for each visit, in order.
    visits = VersionedJSON(default=list)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["comparison", "number"], name="plan_numbered_once")
        ]


class Checklist(Record):
    """What a lab found when the case came, or confirmed when it left."""

    class Kind(models.TextChoices):
        RECEIPT = "receipt", "Receipt"
        SHIPMENT = "shipment", "Shipment"

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="checklists")
    kind = models.CharField(max_length=10, choices=Kind)
    number = models.PositiveSmallIntegerField(default=1)  # The next one follows a retraction.
    # {"group", "label", "answer", "is_fault"}: the words as asked, since the protocol may change.
    answers = VersionedJSON(default=list)
    remarks = models.TextField(blank=True)
    carrier = models.CharField(max_length=100, blank=True)
    tracking_number = models.CharField(max_length=100, blank=True)
    filled_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)
    filled_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["kind", "number"]
        constraints = [
            models.UniqueConstraint(fields=["visit", "kind", "number"], name="checklist_once")
        ]

    @property
    def faults(self) -> str:
        found = (line for line in self.answers if line["is_fault"])
        return "; ".join(f"{line['label']}: {line['answer'].lower()}" for line in found)


class Retraction(Record):
    """A checklist was filled in by mistake. It is sealed, so it stays, but no longer counts."""

    checklist = models.OneToOneField(Checklist, models.PROTECT, related_name="retraction")
    reason = models.TextField()
    retracted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    retracted_at = models.DateTimeField(default=timezone.now)


class VisitPhoto(Record):
    visit = models.ForeignKey(Visit, models.PROTECT, related_name="photos")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    caption = models.CharField(max_length=100)

    class Meta:
        ordering = ["file__stored_at"]


class Incident(Record):
    """Damage, a missing item or a tripped sensor. Measurement waits for the pilot's answer."""

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="incidents")
    description = models.TextField()
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    opened_at = models.DateTimeField(default=timezone.now)
    # The lab had finished measuring, so the incident stops nothing there.
    after_shipment = models.BooleanField(default=False)
    answer = models.TextField(blank=True)
    may_measure = models.BooleanField(default=False)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["opened_at"]


class Event(Editable):
    """A line of the event log, which every lab reads and the report prints."""

    class Kind(models.TextChoices):
        CUSTOMS = "customs", "Delay in customs"
        DELAY = "delay", "Delay"
        INCIDENT = "incident", "Incident"
        FAILURE = "failure", "Artefact failure"
        REPAIR = "repair", "Repair or adjustment"
        SCHEDULE = "schedule", "Change of schedule"
        OTHER = "other", "Other"

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=10, choices=Kind)
    # For a failure, the first day on which a measurement of `artefact` is void.
    started_on = models.DateField()
    ended_on = models.DateField(null=True, blank=True)
    artefact = models.ForeignKey(
        Artefact, models.PROTECT, null=True, blank=True, related_name="events"
    )
    description = models.TextField()
    retracted = models.BooleanField(default=False)  # Entered by mistake: it counts for nothing.
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["started_on", "recorded_at"]


class CalendarFeed(Record):
    """A lab's calendar address. The secret is a signature of this id, and is not stored."""

    participation = models.OneToOneField(Participation, models.CASCADE, related_name="feed")
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
