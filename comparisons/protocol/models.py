from django.db import models

from comparisons.fields import DecimalText, VersionedJSON
from comparisons.models import Comparison, Editable
from participants.models import Record


class Protocol(Editable):
    """The terms that hold for the whole comparison."""

    comparison = models.OneToOneField(Comparison, models.CASCADE, related_name="protocol")
    weeks_per_lab = models.PositiveSmallIntegerField(default=4)
    reporting_days = models.PositiveSmallIntegerField(default=28)  # From shipment.
    appeal_days = models.PositiveSmallIntegerField(default=60)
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


class Artefact(Editable):
    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="artefacts")
    position = models.PositiveSmallIntegerField(default=0)
    name = models.CharField(max_length=100)
    maker = models.CharField(max_length=100, blank=True)
    type = models.CharField(max_length=100, blank=True)
    serial_number = models.CharField(max_length=100, blank=True)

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
    axes = VersionedJSON(default=list)
    tolerance_percent = DecimalText(blank=True)  # How near a lab must come to a set point.

    class Meta:
        ordering = ["artefact__position", "artefact__name", "position"]
        constraints = [
            models.UniqueConstraint(fields=["artefact", "name"], name="measurand_named_once")
        ]

    def __str__(self) -> str:
        return f"{self.artefact}: {self.name}"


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

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="columns")
    position = models.PositiveSmallIntegerField()
    key = models.CharField(max_length=30)  # Its name in the measurand's formula.
    heading = models.CharField(max_length=100)
    unit = models.CharField(max_length=30, blank=True)
    required = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["measurand", "key"], name="column_key_once")]
