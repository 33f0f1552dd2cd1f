from django.core.signing import Signer
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from comparisons.fields import VersionedJSON
from comparisons.models import Comparison, Editable
from comparisons.roster.models import Participation
from participants.links import absolute_url
from participants.models import Record, User


class Scheme(Editable):
    name = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)
    # The secret in the link for enrolment, while that is open.
    enrolment_key = models.UUIDField(null=True, blank=True, unique=True)
    enrolment_text = models.TextField(blank=True)
    questions = VersionedJSON(default=list)  # Texts.

    def __str__(self) -> str:
        return self.name

    @property
    def enrolment_link(self) -> str:
        return absolute_url("schemes:enrol", self.enrolment_key) if self.enrolment_key else ""


class Staff(Record):
    """One person who runs the scheme. It ends but is never deleted."""

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="staff")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["started_at"]


class Round(Record):
    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="rounds")
    comparison = models.OneToOneField(Comparison, models.PROTECT, related_name="+")
    number = models.PositiveIntegerField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["scheme", "number"], name="round_once")]

    def __str__(self) -> str:
        return self.comparison.identifier


class Member(Record):
    """A laboratory over the years. Each round has a laboratory of its own for it."""

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="members")
    acronym = models.CharField(max_length=40)
    name = models.CharField(max_length=200, blank=True)
    country = models.CharField(max_length=80, blank=True)
    contact_email = models.EmailField(blank=True)
    joined_on = models.DateField(default=timezone.localdate)
    left_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = [Lower("acronym")]

    def __str__(self) -> str:
        return self.acronym


class Entry(Record):
    """A member in a round. Only this row joins a lab's codes."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="entries")
    member = models.ForeignKey(Member, models.PROTECT, related_name="entries")
    participation = models.OneToOneField(Participation, models.CASCADE, related_name="+")

    class Meta:
        ordering = ["round__number"]
        constraints = [models.UniqueConstraint(fields=["round", "member"], name="entered_once")]


class Admission(Record):
    """The scheme's staff know this person as one of the member's: see `people`."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="admissions")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    admitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    admitted_at = models.DateTimeField(default=timezone.now)


class Change(Record):
    """One change to the scheme's staff, members or rounds. It is never edited."""

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="changes")
    text = models.TextField()
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-made_at"]


class Application(Record):
    """A lab's request to take part. A stranger typed all of it."""

    class Decision(models.TextChoices):
        ACCEPTED = "accepted", "Accepted"
        DECLINED = "declined", "Declined"

    scheme = models.ForeignKey(Scheme, models.PROTECT, related_name="applications")
    acronym = models.CharField(max_length=40)
    name = models.CharField(max_length=200)
    country = models.CharField(max_length=80, blank=True)
    contact_name = models.CharField(max_length=200)
    contact_email = models.EmailField()
    answers = VersionedJSON(default=list)  # One {"question", "answer"} each.
    source = models.CharField(max_length=64, db_index=True)  # A hash of where it came from.
    by_mail = models.BooleanField()  # Otherwise staff pass the link on.
    created_at = models.DateTimeField(default=timezone.now)
    confirmed_at = models.DateTimeField(null=True)
    decision = models.CharField(max_length=10, choices=Decision, blank=True)
    reason = models.TextField(blank=True)  # The lab reads it.
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    @staticmethod
    def signer() -> Signer:
        return Signer(salt="schemes.application", sep=".")

    @property
    def link(self) -> str:
        return absolute_url("schemes:application", self.signer().sign(self.id.hex))

    @property
    def link_to_pass_on(self) -> str:
        return "" if self.by_mail else self.link


class FollowUp(Record):
    """What a lab did after a bad score. Neither it nor its answer ever changes."""

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="follow_ups")
    measurand = models.CharField(max_length=200)
    cause = models.TextField()
    action = models.TextField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["recorded_at"]
