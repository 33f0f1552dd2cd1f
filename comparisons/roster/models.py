from django.core.signing import Signer
from django.db import models
from django.utils import timezone

from comparisons.fields import DecimalText
from comparisons.models import Comparison, Editable
from participants.links import absolute_url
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
    withdrawal_reason = models.TextField(blank=True)  # Fit to be printed in the report.
    joined_late_on = models.DateField(null=True, blank=True)  # After the circulation had begun.
    # The registration.
    registered_at = models.DateTimeField(null=True, blank=True)
    privacy_accepted_at = models.DateTimeField(null=True, blank=True)
    contact_name = models.CharField(max_length=200, blank=True)
    contact_email = models.EmailField(blank=True)
    contact_phone = models.CharField(max_length=60, blank=True)
    shipping_address = models.TextField(blank=True)
    range_min = DecimalText(blank=True)
    range_max = DecimalText(blank=True)
    range_unit = models.CharField(max_length=30, blank=True)
    # As the lab declares it. Whether that makes a result dependent is the pilot's decision.
    traceability = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["comparison", "code"], name="code_once")]

    def __str__(self) -> str:
        return self.laboratory.acronym


class BlockedPeriod(Record):
    """Days, both ends included, on which a lab cannot take the artefacts."""

    participation = models.ForeignKey(Participation, models.CASCADE, related_name="blocked_periods")
    start = models.DateField()
    end = models.DateField()

    class Meta:
        ordering = ["start"]


class CapabilityClaim(Record):
    """One piece of a claimed capability (CMC): a range, and an expanded uncertainty in it."""

    class Unit(models.TextChoices):
        PERCENT = "percent", "%"
        POINT = "point", "unit of the set points"
        RESULT = "result", "unit of the result"

    participation = models.ForeignKey(Participation, models.CASCADE, related_name="claims")
    position = models.PositiveSmallIntegerField()
    low = DecimalText()  # In the unit of the set points.
    high = DecimalText()
    formula = models.CharField(max_length=500)  # A constant, or a formula of the point `v`.
    unit = models.CharField(max_length=10, choices=Unit, default=Unit.PERCENT)

    class Meta:
        ordering = ["position"]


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


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def open(self) -> "InvitationQuerySet":
        """Neither accepted nor cancelled, nor for a lab that withdrew. Some may have expired."""
        return self.filter(accepted_at=None, revoked_at=None, participation__withdrawn_on=None)


class Invitation(Record):
    """A link that gives one role to one address, once.

    The link is the signed id, so the database alone does not give it away.
    """

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    role = models.CharField(max_length=20, choices=Role)
    participation = models.ForeignKey(
        Participation, models.CASCADE, null=True, blank=True, related_name="invitations"
    )
    # Finds the link also if it is random, as it once was, or was signed with a former key.
    token_sha256 = models.CharField(max_length=64, unique=True)
    # A link that was shown to the inviter proves nothing about who used it.
    by_mail = models.BooleanField()
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The contact whose role ends when this one is accepted.
    replaces = models.ForeignKey(Membership, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    accepted_at = models.DateTimeField(null=True, blank=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["created_at"]

    @property
    def is_expired(self) -> bool:
        return self.expires_at <= timezone.now()

    @staticmethod
    def signer() -> Signer:
        return Signer(salt="roster.invitation", sep=".")

    @property
    def token(self) -> str:
        return self.signer().sign(self.id.hex)

    @property
    def link(self) -> str:
        return absolute_url("roster:join", self.token)

    def may_be_copied_by(self, user: User) -> bool:
        """Only the person who was given the link to pass on sees it again."""
        return not self.by_mail and self.invited_by_id == user.id and not self.is_expired


class Unblinding(Record):
    """A member of staff opened the results before their own lab had reported."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="unblindings")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField()  # The report prints it.
    at = models.DateTimeField(default=timezone.now)
