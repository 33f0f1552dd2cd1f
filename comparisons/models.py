"""The comparison itself, and the records that all its parts share."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from comparisons.fields import VersionedJSON
from participants.models import Record, User


class Editable(Record):
    """Something that people edit in place. `locking.claim_edit` notices a lost update."""

    version = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True


class Comparison(Editable):
    class Kind(models.TextChoices):
        KEY = "key", "Key comparison"
        SUPPLEMENTARY = "supplementary", "Supplementary comparison"
        BILATERAL = "bilateral", "Bilateral comparison"
        PROFICIENCY_TEST = "proficiency-test", "Proficiency test"

    class Stage(models.TextChoices):
        """The furthest report that has been released."""

        MEASUREMENT = "measurement", "In progress"
        DRAFT_A = "draft-a", "Draft A"
        DRAFT_B = "draft-b", "Draft B"
        FINAL = "final", "Final"

    identifier = models.CharField(max_length=80, unique=True)
    title = models.CharField(max_length=300, blank=True)
    kind = models.CharField(max_length=20, choices=Kind)
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.MEASUREMENT)
    # Shown on every page and report of a comparison whose data are recomputed or synthetic.
    provenance = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.identifier

    @property
    def is_coded(self) -> bool:
        return self.kind == self.Kind.PROFICIENCY_TEST

    @property
    def artefact_noun(self) -> str:
        return "test item" if self.is_coded else "transfer standard"

    def name_of_stage(self, stage: str = "") -> str:
        """By default the present one. A proficiency test has a single draft."""
        stage = self.Stage(stage or self.stage)
        return "Draft report" if self.is_coded and stage == self.Stage.DRAFT_A else stage.label


class StoredFile(Record):
    """An upload or an issued document. Its bytes lie in the files folder, under their hash."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="files")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    stored_at = models.DateTimeField(default=timezone.now)


class AuditEvent(Record):
    """One change. Its hash covers the hash of the event before it."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="audit_events")
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    actor = models.CharField(max_length=500)  # As text: the account may be renamed.
    action = models.CharField(max_length=60)
    summary = models.TextField()
    details = VersionedJSON(default=dict)
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["comparison", "number"], name="one_audit_chain")
        ]


class Job(Record):
    """Work for a worker. This row is the truth; the broker's message only wakes a worker."""

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting for a worker"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"

    PENDING = (State.QUEUED, State.RUNNING)

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="jobs")
    kind = models.CharField(max_length=40)
    subject_id = models.UUIDField(db_index=True)
    # A job can hand out numbered parts, of its own kind and subject, and goes on when they end.
    part = models.PositiveIntegerField(null=True)
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempt = models.PositiveIntegerField(default=0)  # Never goes down, not even on a retry.
    attempts_left = models.PositiveSmallIntegerField(default=3)
    percent = models.PositiveSmallIntegerField(default=0)
    step = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    is_cancelled = models.BooleanField(default=False)  # One way to fail.
    queued_at = models.DateTimeField(default=timezone.now)  # A retry waits anew.
    started_at = models.DateTimeField(null=True)
    # When it was last published, or its worker last heard from.
    heartbeat_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    @property
    def is_pending(self) -> bool:
        return self.state in self.PENDING

    def with_its_parts(self) -> "models.QuerySet[Job]":
        """Those that have not ended. They fail together, and are cancelled together."""
        return Job.objects.filter(
            kind=self.kind, subject_id=self.subject_id, state__in=self.PENDING
        )

    @property
    def seconds_left(self) -> int | None:
        """If it goes on as it has. In its first seconds that would be a guess."""
        if not self.is_pending or not self.started_at or not self.percent:
            return None
        spent = (timezone.now() - self.started_at).total_seconds()
        return round(spent * (100 - self.percent) / self.percent) if spent > 10 else None

    @property
    def time_left(self) -> str:
        if (seconds := self.seconds_left) is None:
            return ""
        if seconds < 90:
            return "Less than a minute left." if seconds < 50 else "About a minute left."
        said = f"About {round(seconds / 60)} minutes left."
        whole = seconds * 100 / (100 - self.percent)
        if self.state == self.State.RUNNING and whole > settings.JOB_LIMIT_SECONDS:
            said += (
                f" A job is stopped when it has run for {settings.JOB_LIMIT_SECONDS // 60} minutes."
            )
        return said

    @property
    def is_stalled(self) -> bool:
        """It should have been swept by now: the scheduler is down, or the database is full."""
        silence = (timezone.now() - self.heartbeat_at).total_seconds()
        return self.is_pending and silence > settings.JOB_SILENCE_SECONDS + 3


class Mail(Record):
    """One message to one person, kept until the mail server has taken it."""

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting"
        SENT = "sent", "Sent"
        REFUSED = "refused", "Refused by the mail server"
        NO_SERVER = "no-server", "Not sent: no mail server"
        NO_ACCOUNT = "no-account", "Not sent: no account and no invitation"
        CANCELLED = "cancelled", "Not sent: the role or the invitation has ended"

    comparison = models.ForeignKey(Comparison, models.PROTECT, null=True, related_name="mails")
    to = models.EmailField(blank=True)  # Empty for a lab that could not be written to.
    lab_name = models.CharField(max_length=200, blank=True, default="")
    subject = models.CharField(max_length=300)
    body = models.TextField(blank=True)
    secret = models.BooleanField(default=False)  # The body is erased once it has left.
    once = models.CharField(max_length=64, unique=True)
    state = models.CharField(max_length=10, choices=State, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    # The server as a whole failed, so no other mail is tried before this one is due.
    waits_for_server = models.BooleanField(default=False)

    @property
    def can_be_sent_again(self) -> bool:
        """A secret link is not kept, so an invitation is sent again from Labs and people."""
        is_unsent = self.state in (self.State.REFUSED, self.State.NO_SERVER)
        return is_unsent and settings.HAS_MAIL_SERVER and not self.secret and bool(self.to)


class MailWording(Record):
    """The staff's own words for one kind of mail: see `mail.wording`."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="mail_wordings")
    kind = models.CharField(max_length=20)
    text = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["comparison", "kind"], name="one_wording")]
