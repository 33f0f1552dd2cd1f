from django.db import models
from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.fields import DecimalText, VersionedJSON
from comparisons.models import StoredFile
from comparisons.protocol.models import Measurand, SetPoint
from participants.models import Record, User


class Submission(Record):
    """One sealed form. It never changes: a correction is the next revision."""

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="submissions")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="submissions")
    revision = models.PositiveSmallIntegerField()  # From 1; the highest counts.
    reason = models.TextField(blank=True)  # Why it replaces the revision before.
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)
    measured_from = models.DateField(null=True, blank=True)
    measured_to = models.DateField(null=True, blank=True)
    is_late = models.BooleanField(default=False)
    sealed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["visit", "measurand", "revision"], name="revision_once")
        ]


class Result(Record):
    """One row of a form, as it was reported."""

    class UncertaintyKind(models.TextChoices):
        STANDARD = "standard"
        EXPANDED = "expanded"

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="results")
    position = models.PositiveIntegerField()
    # Null for a point that is not in the protocol: kept, and not evaluated.
    point = models.ForeignKey(SetPoint, models.PROTECT, null=True, related_name="results")
    point_text = models.CharField(max_length=200, blank=True)
    repeat = models.PositiveSmallIntegerField(null=True, blank=True)
    value = DecimalText()
    uncertainty = DecimalText()
    uncertainty_kind = models.CharField(max_length=10, choices=UncertaintyKind)
    k = DecimalText(blank=True)
    is_relative = models.BooleanField(default=False)  # In per cent of the measurand's base.
    dof = DecimalText(blank=True)
    u_base = DecimalText(blank=True)  # Standard and absolute.
    readings = VersionedJSON(default=dict)  # Decimal text, by the key of the form's column.

    class Meta:
        ordering = ["position"]
