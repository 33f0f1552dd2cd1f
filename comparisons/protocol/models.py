from collections.abc import Collection
from contextlib import suppress
from decimal import Decimal
from uuid import UUID

from django.db import models
from django.utils import timezone

from comparisons.fields import DecimalText, VersionedJSON
from comparisons.models import Comparison, Editable, StoredFile
from comparisons.roster.models import Participation
from participants.models import Record, User


class Protocol(Editable):
    """The terms for the whole comparison, as the pilot edits them. Labs get `in_force`."""

    class Arrangement(models.TextChoices):
        CIRCULATION = "circulation", "One artefact travels"
        DISTRIBUTION = "distribution", "Each lab gets its own item"
        OWN_ARTEFACTS = "own-artefacts", "Each lab sends its own artefacts to the pilot"

    class LabReports(models.TextChoices):
        TOGETHER = "together", "For all labs together, at the end"
        BY_STAFF = "by-staff", "For each lab by itself, when the staff release it"
        ON_SEALING = "on-sealing", "For each lab by itself, as soon as it has confirmed its results"

    comparison = models.OneToOneField(Comparison, models.CASCADE, related_name="protocol")
    arrangement = models.CharField(
        max_length=20, choices=Arrangement, default=Arrangement.CIRCULATION
    )
    weeks_per_lab = models.PositiveSmallIntegerField(default=4)
    reporting_days = models.PositiveSmallIntegerField(default=28)  # From shipment.
    appeal_days = models.PositiveSmallIntegerField(default=60)
    registration_due = models.DateField(null=True, blank=True)
    circulation_starts = models.DateField(null=True, blank=True)
    draft_a_due = models.DateField(null=True, blank=True)
    final_report_due = models.DateField(null=True, blank=True)
    privacy_statement = models.TextField(blank=True)
    # Ambient limits, in °C, % relative humidity and hPa.
    temperature_min = DecimalText(blank=True)
    temperature_max = DecimalText(blank=True)
    humidity_min = DecimalText(blank=True)
    humidity_max = DecimalText(blank=True)
    pressure_min = DecimalText(blank=True)
    pressure_max = DecimalText(blank=True)
    # The evaluation as it is announced, before any result is seen.
    method = models.CharField(max_length=30, default="weighted-mean")
    exclusion = models.CharField(max_length=20, default="none")
    pilot_run = models.CharField(max_length=10, default="first")  # Or "last", or "mean".
    # Where each lab sends its own artefacts: its differences from the pilot. Or "absolute".
    combination = models.CharField(max_length=10, default="relative")
    parent = models.CharField(max_length=100, blank=True)  # The comparison to link to.
    # In a proficiency test: whether each lab sees the names of all the others.
    lists_participants = models.BooleanField(default=False)
    # What labs report, and the score that decides. `choices` has the values.
    uncertainty = models.CharField(max_length=10, default="required")
    censored = models.CharField(max_length=10, default="refused")
    joint_form = models.BooleanField(default=False)  # One form for all measurands.
    verdict_by = models.CharField(max_length=20, default="en")
    percent_limit = DecimalText(blank=True)
    lab_reports = models.CharField(max_length=20, choices=LabReports, default=LabReports.TOGETHER)

    @property
    def is_audit(self) -> bool:
        """Each lab gets its report by itself, and the comparison stays open."""
        return self.lab_reports != self.LabReports.TOGETHER

    @classmethod
    def in_force(cls, comparison_id: UUID) -> "Protocol":
        return cls.all_in_force([comparison_id])[comparison_id]

    @classmethod
    def all_in_force(cls, comparison_ids: Collection[UUID]) -> dict[UUID, "Protocol"]:
        """The terms last published, or the pilot's while there is no version. Never save them."""
        versions = ProtocolVersion.objects.filter(comparison=models.OuterRef("comparison"))
        rows = cls.objects.filter(comparison__in=comparison_ids).annotate(
            published=models.Subquery(versions.order_by("-number").values("content")[:1])
        )
        return {
            row.comparison_id: row._with(row.published["terms"]) if row.published else row
            for row in rows
        }

    def _with(self, terms: dict[str, object]) -> "Protocol":
        fields = (field for field in self._meta.concrete_fields if field.name in terms)
        values = {field.name: field.to_python(terms[field.name]) for field in fields}
        return Protocol(comparison_id=self.comparison_id, **values)


class Artefact(Editable):
    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="artefacts")
    position = models.PositiveSmallIntegerField(default=0)
    name = models.CharField(max_length=100)
    maker = models.CharField(max_length=100, blank=True)
    type = models.CharField(max_length=100, blank=True)
    serial_number = models.CharField(max_length=100, blank=True)
    range = models.CharField(max_length=100, blank=True)
    resolution = models.CharField(max_length=100, blank=True)
    description = models.TextField(blank=True)  # How to mount and operate it.
    # The lab whose own artefact it is. Other labs do not see it: `Access.sees_artefact`.
    owner = models.ForeignKey(
        Participation, models.PROTECT, null=True, blank=True, related_name="own_artefacts"
    )

    class Meta:
        ordering = ["position", "name"]
        constraints = [
            models.UniqueConstraint(fields=["comparison", "name"], name="artefact_named_once")
        ]

    def __str__(self) -> str:
        return self.name


class Measurand(Editable):
    """One quantity of one artefact. A lab fills one form for it on each visit."""

    class RelativeBase(models.TextChoices):
        RESULT = "result", "The result"
        REFERENCE = "reference", "The lab's reference reading"

    artefact = models.ForeignKey(Artefact, models.CASCADE, related_name="measurands")
    position = models.PositiveSmallIntegerField(default=0)
    name = models.CharField(max_length=100)
    symbol = models.CharField(max_length=20, blank=True)
    unit = models.CharField(max_length=30, blank=True)  # Empty for a ratio; "%" is a unit.
    formula = models.CharField(max_length=500, blank=True)  # Of column keys; empty if stated.
    # What an uncertainty in per cent is a per cent of.
    relative_base = models.CharField(
        max_length=10, choices=RelativeBase, default=RelativeBase.RESULT
    )
    # One {"name", "unit"} for each coordinate of a point: none, air speed, or gas and flow rate.
    # It has a "symbol" too, where the pilot gave one.
    axes = VersionedJSON(default=list)
    tolerance_percent = DecimalText(blank=True)  # How near a lab must come to a set point.
    repeats = models.PositiveSmallIntegerField(null=True, blank=True)  # At each point.
    averaging_seconds = DecimalText(blank=True)
    # Formulas for the evaluation, of "value", "point", column keys and constants.
    correction = models.CharField(max_length=500, blank=True)
    u_correction = models.CharField(max_length=500, blank=True)  # Standard.
    sensitivity = models.CharField(max_length=500, blank=True)  # `unit` per `uncertainty_unit`.
    uncertainty_unit = models.CharField(max_length=30, blank=True)  # Empty for `unit`.
    # {"name", "values"}, with one value for all set points, or one for each in their order.
    constants = VersionedJSON(default=list)
    period = DecimalText(blank=True)  # After which the results repeat, such as 360 for degrees.
    sigma_pt = models.CharField(max_length=200, blank=True)  # The rule that is announced.

    class Meta:
        ordering = ["artefact__position", "artefact__name", "position"]
        constraints = [
            models.UniqueConstraint(fields=["artefact", "name"], name="measurand_named_once")
        ]

    def __str__(self) -> str:
        return f"{self.artefact}: {self.name}"

    @property
    def unit_of_uncertainty(self) -> str:
        return self.uncertainty_unit or self.unit

    def point_symbol(self) -> str:
        """That of the first coordinate that is a number, which claims are formulas of."""
        if not any(axis.get("symbol") for axis in self.axes):
            return ""
        for point in self.points.all():
            for axis, value in zip(self.axes, point.coordinates, strict=True):
                with suppress(ArithmeticError):
                    if Decimal(value).is_finite():
                        return str(axis.get("symbol", ""))
        return ""


class SetPoint(Record):
    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="points")
    position = models.PositiveSmallIntegerField()
    # Text, one for each of the measurand's axes: [], ["0.5"] or ["N2", "10"].
    coordinates = VersionedJSON(default=list)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return ", ".join(self.coordinates)


class FormColumn(Record):
    """A reading that the form asks for at each point, beside the result and its uncertainty.

    The keys "reference", "indicated" and "sd" mean what they say to the checks on entry.
    """

    class Kind(models.TextChoices):
        NUMBER = "number", "A number"
        TEXT = "text", "Text"
        CHOICE = "choice", "A choice"

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="columns")
    position = models.PositiveSmallIntegerField()
    key = models.CharField(max_length=30)  # Its name in the measurand's formula.
    heading = models.CharField(max_length=100)
    unit = models.CharField(max_length=30, blank=True)
    required = models.BooleanField(default=False)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.NUMBER)
    choices = VersionedJSON(default=list)
    groups = models.BooleanField(default=False)  # Its choice is the lab's method.

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["measurand", "key"], name="column_key_once")]


class PackingItem(Record):
    """Something in an artefact's case. Lists are replaced whole: a checklist copies the names."""

    class Kind(models.TextChoices):
        PART = "part", "Part"
        SENSOR = "sensor", "Shock sensor"

    artefact = models.ForeignKey(Artefact, models.CASCADE, related_name="packing_items")
    position = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.PART)
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["position"]


class ChecklistItem(Record):
    """A step that a lab ticks off, beside the packing list. A checklist copies the text."""

    class Moment(models.TextChoices):
        RECEIPT = "receipt", "On receipt"
        SHIPMENT = "shipment", "On shipment"

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="checklist_items")
    position = models.PositiveSmallIntegerField()
    moment = models.CharField(max_length=10, choices=Moment)
    text = models.CharField(max_length=300)

    class Meta:
        ordering = ["position"]


class ProseSection(Editable):
    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="protocol_sections")
    position = models.PositiveSmallIntegerField(default=0)
    title = models.CharField(max_length=200)
    text = models.TextField()

    class Meta:
        ordering = ["position"]


class Attachment(Record):
    """A photo or manual. It is only ever marked as removed: earlier versions still show it."""

    class Kind(models.TextChoices):
        PHOTO = "photo", "Photo"
        MANUAL = "manual", "Manual"

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="protocol_attachments")
    artefact = models.ForeignKey(Artefact, models.SET_NULL, null=True, related_name="attachments")
    kind = models.CharField(max_length=10, choices=Kind)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    caption = models.CharField(max_length=300, blank=True)
    added_at = models.DateTimeField(default=timezone.now)
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["added_at"]


class ProtocolVersion(Record):
    """The protocol as it was published to the labs. It never changes."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="protocol_versions")
    number = models.PositiveSmallIntegerField()
    content = VersionedJSON()  # As `selectors.working_copy` gives it.
    note = models.TextField(blank=True)
    published_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["comparison", "number"], name="protocol_version_once")
        ]


class Acceptance(Record):
    version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="acceptances")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="acceptances")
    accepted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    accepted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["version", "participation"], name="accepted_once")
        ]
