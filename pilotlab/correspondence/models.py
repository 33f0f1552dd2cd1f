from django.db import models
from django.utils import timezone

from comparisons.models import StoredFile
from comparisons.roster.models import Participation
from participants.models import Record, User


class Message(Record):
    """One entry in the thread of one lab. It never changes. Each lab has its own copy."""

    class Kind(models.TextChoices):
        MESSAGE = "message", "Message"
        CIRCULAR = "circular", "Circular"
        REMINDER = "reminder", "Reminder"
        FILED = "filed", "Filed mail"

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="messages")
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.MESSAGE)
    is_from_lab = models.BooleanField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")  # Or who filed it.
    text = models.TextField()
    # Such as "visit:ID". It is no foreign key, since a new plan can remove a visit.
    about = models.CharField(max_length=50, blank=True)
    is_open = models.BooleanField()  # Staff whose own lab has not reported may read it.
    mailed_on = models.DateField(null=True, blank=True)  # Of a mail that came outside.
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at"]


class MessageFile(Record):
    message = models.ForeignKey(Message, models.PROTECT, related_name="files")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["file__name"]


class Reading(Record):
    """This person has opened the page that shows the message."""

    message = models.ForeignKey(Message, models.PROTECT, related_name="readings")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["message", "user"], name="read_once")]
