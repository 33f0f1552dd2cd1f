from django.db import models
from django.utils import timezone

from comparisons.models import Comparison, Editable
from participants.models import Laboratory, Record, User


class Role(models.TextChoices):
    PILOT = "pilot", "Pilot"
    COORDINATOR = "coordinator", "Coordinator"
    ANALYST = "analyst", "Analyst"
    PARTICIPANT = "participant", "Participant"
    REVIEWER = "reviewer", "Reviewer"


class Participation(Editable):
    """A laboratory in a comparison."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="participations")
    laboratory = models.OneToOneField(Laboratory, models.PROTECT, related_name="participation")
    code = models.CharField(max_length=10)
    is_pilot = models.BooleanField(default=False)
    withdrawn_on = models.DateField(null=True, blank=True)
    facility_type = models.CharField(max_length=100, blank=True)  # Figures group labs by it.
    facility = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["comparison", "code"], name="code_once")]

    def __str__(self) -> str:
        return self.laboratory.acronym


class Membership(Record):
    """One role of one person. It ends but is never deleted, so the history stays whole."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="memberships")
    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)
    # The person's own lab: always for a participant, and for staff whose lab takes part.
    participation = models.ForeignKey(
        Participation, models.PROTECT, null=True, blank=True, related_name="memberships"
    )
    started_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True, blank=True)


class Unblinding(Record):
    """A member of staff opened the results before their own lab had reported."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="unblindings")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField()  # The report prints it.
    at = models.DateTimeField(default=timezone.now)
