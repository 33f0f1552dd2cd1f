from django.db import models
from django.utils import timezone

from comparisons.circulation.models import Visit
from comparisons.fields import VersionedJSON
from comparisons.models import Comparison, Editable, Job, StoredFile
from comparisons.protocol.models import Artefact
from comparisons.roster.models import Participation
from participants.models import Record, User

IDENTIFIER = "{identifier}"  # In a text of a house style, it prints that of the comparison.


class HouseStyle(Editable):
    """What a comparison's report and a person's saved style have in common."""

    class Paper(models.TextChoices):
        A4 = "a4", "A4"
        LETTER = "letter", "Letter"

    TEXTS = ("institute", "report_number", "header", "footer", "accreditation")
    FIELDS = (*TEXTS, "colour", "paper")

    institute = models.CharField(max_length=200, blank=True, default="")
    report_number = models.CharField(max_length=60, blank=True, default="")
    header = models.CharField(max_length=100, blank=True, default="")
    footer = models.CharField(max_length=120, blank=True, default="")
    accreditation = models.CharField(max_length=400, blank=True, default="")
    colour = models.CharField(max_length=7, blank=True, default="")  # "#17466f"
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.A4)

    class Meta:
        abstract = True


class SavedStyle(HouseStyle):
    """A person's own. It points to no comparison, and none points to it: using it makes a copy."""

    owner = models.ForeignKey(User, models.CASCADE, related_name="saved_styles")
    name = models.CharField(max_length=60)
    logo = models.TextField(blank=True)  # A PNG in Base64, as stored files belong to comparisons.
    outline = VersionedJSON(default=list)  # One {"key", "title", "is_shown", "is_appendix"} each.
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["owner", "name"], name="style_once")]


class ReportSettings(HouseStyle):
    class Plots(models.TextChoices):
        ONE = "one", "One"
        TWO = "two", "Two"
        SEVERAL = "several", "Several"

    comparison = models.OneToOneField(Comparison, models.CASCADE, related_name="report_settings")
    authors = VersionedJSON(default=list)  # One {"name", "affiliation"} each.
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    provider = models.CharField(max_length=300, blank=True)
    authorised_by = models.CharField(max_length=300, blank=True)
    lists_participants = models.BooleanField(default=False)  # In a coded report.
    other_scenarios = models.ManyToManyField("analysis.Scenario", related_name="+")
    plots_per_page = models.CharField(max_length=10, choices=Plots, default=Plots.SEVERAL)
    appends_documents = models.BooleanField(default=False)  # The labs' PDFs, in a named report.
    parent_citation = models.CharField(max_length=500, blank=True, default="")


class OutlineEntry(Editable):
    """A section or appendix, once the outline has been changed. `version` counts its titles."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="outline_entries")
    key = models.CharField(max_length=100)
    position = models.PositiveSmallIntegerField(default=0)
    title = models.CharField(max_length=120, blank=True)  # Empty for the usual one.
    is_shown = models.BooleanField(null=True)  # Null until somebody chooses.
    is_appendix = models.BooleanField(default=False)  # Of a section that the pilot added.
    # The row stays, so that its key is not given again and a text that is being written has a home.
    is_removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["comparison", "key"], name="entry_once")]


class SectionText(Editable):
    """The prose of one section. The row outlives a return to the generated text, as its version
    must go on counting."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="section_texts")
    key = models.CharField(max_length=100)
    text = models.TextField(blank=True)
    is_generated = models.BooleanField(default=False)
    edited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    edited_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["comparison", "key"], name="section_once")]


class ReportPicture(Editable):
    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="report_pictures")
    name = models.CharField(max_length=60)
    caption = models.CharField(max_length=500)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["comparison", "name"], name="picture_once")]

    @property
    def placeholder(self) -> str:
        return f"{{{{picture:{self.name}}}}}"


class Reference(Editable):
    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="report_references")
    name = models.CharField(max_length=60)
    text = models.TextField()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["comparison", "name"], name="reference_once")
        ]

    @property
    def placeholder(self) -> str:
        return f"{{{{cite:{self.name}}}}}"


class ReportVersion(Record):
    """One making of the report. Its files are written once, so a release issues what was seen.

    With a `stage` it is prepared for release; without, it is a working draft for the staff.
    With a `visit` it is one lab's report in an audit: see `reports.continuous`.
    """

    OF_ONE_LAB = "lab-report"  # The `stage` of such a report. No comparison reaches it.

    class Standing(models.TextChoices):
        PRELIMINARY = "preliminary", "Preliminary"
        CONFIRMED = "confirmed", "Confirmed"
        CHECK_FAILED = "check-failed", "After a failed check"
        WITHDRAWN = "withdrawn", "Scores withdrawn"

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="report_versions")
    stage = models.CharField(max_length=20, choices=Comparison.Stage, blank=True)
    revision = models.PositiveSmallIntegerField(default=1)  # Within its stage.
    name = models.CharField(max_length=100)  # "Final report, revision 2"
    date = models.DateField(default=timezone.localdate)  # On the title page.
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)  # Why it replaces that one. The report prints it.
    all_formats = models.BooleanField(default=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # Or Pilotlab.
    created_at = models.DateTimeField(default=timezone.now)
    # Set with the files. One {"id", "scenario", "sha256"} for each evaluation that it shows.
    evaluations = VersionedJSON(default=list)
    content_sha256 = models.CharField(max_length=64, blank=True)  # Of all that it was made from.
    numbers = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    # What its Word file was made from, for reading that file when it comes back.
    word_basis = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    is_discarded = models.BooleanField(default=False)  # It was prepared, and is not wanted.
    released_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    released_at = models.DateTimeField(null=True)
    reply_by = models.DateField(null=True)  # Comments on a draft; appeals against a final report.
    # In an audit. No `scenario` means the main one.
    visit = models.ForeignKey(Visit, models.PROTECT, null=True, related_name="report_versions")
    standing = models.CharField(max_length=20, choices=Standing, blank=True, default="")
    scenario = models.ForeignKey("analysis.Scenario", models.PROTECT, null=True, related_name="+")
    snapshot = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    outcome = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["comparison", "stage", "revision"],
                condition=models.Q(released_at__isnull=False, visit=None),
                name="released_once",
            ),
            models.UniqueConstraint(
                fields=["visit", "revision"],
                condition=models.Q(released_at__isnull=False),
                name="released_to_a_lab_once",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_made(self) -> bool:
        return bool(self.content_sha256)

    @property
    def is_final(self) -> bool:
        return self.stage == Comparison.Stage.FINAL


class ReportFile(Record):
    LAB_REPORT, STATEMENT, PDF, WORD = "lab-report", "statement", "pdf", "docx"

    version = models.ForeignKey(ReportVersion, models.PROTECT, related_name="files")
    position = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=20)  # One of the above, or another of the formats.
    title = models.CharField(max_length=100)
    # Set on a file that is for one lab alone.
    participation = models.ForeignKey(Participation, models.PROTECT, null=True, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    # Once `file` is signed: the file as it was prepared, and what each signature says of itself.
    unsigned = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    signatures = VersionedJSON(default=list)

    class Meta:
        ordering = ["position"]


class WordReturn(Record):
    """A version's Word file that others have edited, with the changes that were found in it."""

    version = models.ForeignKey(ReportVersion, models.PROTECT, related_name="word_returns")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    review = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-uploaded_at"]


class HoldOverride(Record):
    """A hold that was set aside for one version, as it stood at that time."""

    version = models.ForeignKey(ReportVersion, models.PROTECT, related_name="overrides")
    key = models.CharField(max_length=40)
    title = models.CharField(max_length=200)
    details = VersionedJSON(default=list)  # They may name labs, and are never printed.
    reason = models.TextField()
    is_printed = models.BooleanField()

    class Meta:
        ordering = ["key"]


class Comment(Record):
    version = models.ForeignKey(ReportVersion, models.PROTECT, related_name="comments")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    participation = models.ForeignKey(Participation, models.PROTECT, null=True, related_name="+")
    place = models.CharField(max_length=200, blank=True)  # "Table 4"
    text = models.TextField()
    made_at = models.DateTimeField(default=timezone.now)
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["made_at"]


class Approval(Record):
    """A lab's approval of a draft or, without a lab, a reviewer's."""

    version = models.ForeignKey(ReportVersion, models.PROTECT, related_name="approvals")
    participation = models.ForeignKey(Participation, models.PROTECT, null=True, related_name="+")
    given_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    given_at = models.DateTimeField(default=timezone.now)
    # Where staff record an approval that reached them another way: how it did.
    evidence = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["given_at"]
        constraints = [
            models.UniqueConstraint(fields=["version", "participation"], name="approved_once")
        ]


class Appeal(Record):
    class Decision(models.TextChoices):
        UPHELD = "upheld", "Upheld"
        PARTLY_UPHELD = "partly-upheld", "Partly upheld"
        REJECTED = "rejected", "Rejected"

    version = models.ForeignKey(ReportVersion, models.PROTECT, related_name="appeals")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    raised_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    grounds = models.TextField()
    raised_at = models.DateTimeField(default=timezone.now)
    decision = models.CharField(max_length=20, choices=Decision, blank=True)
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["raised_at"]


class ArtefactCheck(Record):
    """In an audit: whether an artefact still had its reference value on one day."""

    artefact = models.ForeignKey(Artefact, models.PROTECT, related_name="checks")
    checked_on = models.DateField()
    is_passed = models.BooleanField()
    note = models.TextField(blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    is_retracted = models.BooleanField(default=False)

    class Meta:
        ordering = ["checked_on", "recorded_at"]


class PublicPage(Record):
    """Shows the final reports to anybody. Its id is its address, which outlives a closing."""

    comparison = models.OneToOneField(Comparison, models.CASCADE, related_name="public_page")
    is_open = models.BooleanField(default=False)
