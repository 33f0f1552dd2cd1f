from django.db import models
from django.urls import reverse
from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.fields import DecimalText, VersionedJSON
from comparisons.models import Comparison, Editable, StoredFile
from comparisons.protocol.models import Measurand, SetPoint
from comparisons.roster.models import Participation
from comparisons.tables.censored import censoring
from participants.models import Record, User


class Way(models.TextChoices):
    FILE = "file", "Uploaded file"
    PASTE = "paste", "Pasted table"
    GRID = "grid", "Typed in"
    IMPORT = "import", "Imported from the pilot's table"
    WITHDRAWAL = "withdrawal", "Withdrawal"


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
    reported_on = models.DateField(null=True, blank=True)  # On behalf: when the lab sent it.
    sealed_at = models.DateTimeField(default=timezone.now)
    way = models.CharField(max_length=10, choices=Way, default=Way.FILE)
    # Decimal text under "temperature_before" to "pressure_after", in °C, % and hPa.
    ambient = VersionedJSON(default=dict)
    # What the checks on entry showed the lab: {"check", "row", "text"}; "row" may be null.
    warnings = VersionedJSON(default=list)
    notes = VersionedJSON(default=list)  # What the reader assumed, converted or left out.
    answers = VersionedJSON(default=dict)  # With these, the file reads the same again.
    key = models.CharField(max_length=200, blank=True)  # Makes a repeated request harmless.
    # An import's whole table holds other labs' results; `file` is this lab's part of it.
    imported_from = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["visit", "measurand", "revision"], name="revision_once")
        ]

    @property
    def is_withdrawal(self) -> bool:
        """A withdrawal is a revision with no results."""
        return self.way == Way.WITHDRAWAL

    @property
    def is_left_out(self) -> bool:
        """The lab's first joint form had no result for this measurand."""
        return self.is_withdrawal and self.revision == 1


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
    value = DecimalText(blank=True)  # Empty if it is censored.
    uncertainty = DecimalText(blank=True)
    uncertainty_kind = models.CharField(max_length=10, choices=UncertaintyKind)
    k = DecimalText(blank=True)
    is_relative = models.BooleanField(default=False)  # In per cent of the measurand's base.
    dof = DecimalText(blank=True)
    u_base = DecimalText(blank=True)  # Standard and absolute.
    readings = VersionedJSON(default=dict)  # Decimal text, by the key of the form's column.
    measured_on = models.DateField(null=True, blank=True)
    place = models.CharField(max_length=200, blank=True)  # In the file, such as "row 4".
    censored = models.CharField(max_length=1, blank=True)  # "<" or ">".
    limit = DecimalText(blank=True)  # In the measurand's unit; empty for "not detected".
    typed = models.CharField(max_length=200, blank=True)  # A censored result, as typed.
    texts = VersionedJSON(default=dict)  # By the key of a column of text or of choices.

    class Meta:
        ordering = ["position"]

    @property
    def shown(self) -> str:
        """In the measurand's unit. A limit that was converted is written anew."""
        found = censoring(self.typed) if self.limit else None
        if found and found[1].replace(",", ".") != self.limit:
            return self.censored + self.limit
        return self.typed or self.value


class Draft(Editable):
    """One person's form before it is confirmed. Nobody else sees it, and nothing counts it."""

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="drafts")
    # Null for the joint form of all measurands.
    measurand = models.ForeignKey(Measurand, models.CASCADE, null=True, related_name="drafts")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    way = models.CharField(max_length=10, choices=Way)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    grid = VersionedJSON(default=dict)  # {"uncertainty": a column's key, "rows": [{key: text}]}
    answers = VersionedJSON(default=dict)
    conditions = VersionedJSON(default=dict)  # As typed; they overrule the file's.
    saved_at = models.DateTimeField(default=timezone.now)
    based_on = models.PositiveSmallIntegerField(default=0)  # The latest revision when it began.
    # The browser tab that last saved the grid, and how many edits that tab had counted.
    tab = models.CharField(max_length=40, blank=True, default="")
    edit = models.PositiveIntegerField(default=0)

    @property
    def url(self) -> str:
        """Names the form too, so that the page can lead there once the draft is gone."""
        page = reverse("submissions:draft", args=[self.visit.participation.comparison_id, self.id])
        return f"{page}?visit={self.visit_id}&measurand={self.measurand_id or ''}"


class ImportDraft(Record):
    """A table of several labs' results before the pilot confirms it."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="import_drafts")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    answers = VersionedJSON(default=dict)


class ChangeRequest(Record):
    """A form or withdrawal that came after Draft A. It is sealed once every lab has consented."""

    class State(models.TextChoices):
        OPEN = "open", "Waiting for consent"
        APPLIED = "applied", "Agreed and sealed"
        REFUSED = "refused", "Refused"
        RETRACTED = "retracted", "Taken back"

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="change_requests")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="change_requests")
    way = models.CharField(max_length=10, choices=Way)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    content = VersionedJSON(default=dict)  # The entry as it was confirmed: see `Entry.frozen`.
    reason = models.TextField()
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)
    is_late = models.BooleanField(default=False)
    reported_on = models.DateField(null=True, blank=True)
    key = models.CharField(max_length=200, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    requested_at = models.DateTimeField(default=timezone.now)
    submission = models.OneToOneField(
        Submission, models.PROTECT, null=True, related_name="change_request"
    )

    class Meta:
        ordering = ["requested_at"]

    @property
    def is_withdrawal(self) -> bool:
        return self.way == Way.WITHDRAWAL


class Consent(Record):
    """One lab's answer to a change request."""

    request = models.ForeignKey(ChangeRequest, models.PROTECT, related_name="consents")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="consents")
    agrees = models.BooleanField()
    remark = models.TextField(blank=True)  # On behalf: how and when the lab answered.
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["at"]
        constraints = [
            models.UniqueConstraint(fields=["request", "participation"], name="consent_once")
        ]


class Attachment(Record):
    """A document that goes with a form. It is never read, and never removed."""

    class Kind(models.TextChoices):
        CERTIFICATE = "certificate", "Calibration certificate"
        FACILITY = "facility", "Description of the facility"
        OTHER = "other", "Other document"

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="form_attachments")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="form_attachments")
    kind = models.CharField(max_length=20, choices=Kind)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["file__stored_at"]

    @property
    def is_withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")


class AttachmentWithdrawal(Record):
    """Marks a document as no longer valid. The document itself is sealed, and stays."""

    attachment = models.OneToOneField(Attachment, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
