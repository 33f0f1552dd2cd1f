from django.db import models
from django.utils import timezone

from comparisons.submissions.models import Submission
from participants.models import Record, User


class CheckRequest(Record):
    """The pilot asks a lab to check one form.

    It holds no point, score or free text, so that it cannot tell the lab which way to move.
    """

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="check_request")
    wording = models.TextField()  # The fixed text, as it was sent.
    due_on = models.DateField()
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["sent_at"]


class Closure(Record):
    """The end of a request, other than by a correction: the next revision is its own answer."""

    class Kind(models.TextChoices):
        CONFIRMED = "confirmed", "Confirmed"
        CLOSED = "closed", "Closed without an answer"

    request = models.OneToOneField(CheckRequest, models.PROTECT, related_name="closure")
    kind = models.CharField(max_length=10, choices=Kind)
    # The lab's remark, or the pilot's reason. Of the pilot's words the lab is shown none.
    statement = models.TextField(blank=True)
    on_behalf = models.BooleanField(default=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
