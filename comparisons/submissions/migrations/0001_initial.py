import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import comparisons.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("circulation", "0001_initial"),
        ("comparisons", "0001_initial"),
        ("protocol", "0001_initial"),
        ("roster", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("certificate", "Calibration certificate"),
                            ("facility", "Description of the facility"),
                            ("other", "Other document"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="comparisons.storedfile",
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="form_attachments",
                        to="protocol.measurand",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="form_attachments",
                        to="circulation.visit",
                    ),
                ),
            ],
            options={
                "ordering": ["file__stored_at"],
            },
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("file", "Uploaded file"),
                            ("paste", "Pasted table"),
                            ("grid", "Typed in"),
                            ("import", "Imported from the pilot's table"),
                            ("withdrawal", "Withdrawal"),
                        ],
                        max_length=10,
                    ),
                ),
                ("grid", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("answers", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("conditions", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("saved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="comparisons.storedfile",
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="drafts",
                        to="protocol.measurand",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="drafts",
                        to="circulation.visit",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ImportDraft",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("answers", comparisons.fields.VersionedJSON(default=dict, format=1)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="import_drafts",
                        to="comparisons.comparison",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="comparisons.storedfile",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("revision", models.PositiveSmallIntegerField()),
                ("reason", models.TextField(blank=True)),
                ("on_behalf", models.BooleanField(default=False)),
                ("measured_from", models.DateField(blank=True, null=True)),
                ("measured_to", models.DateField(blank=True, null=True)),
                ("is_late", models.BooleanField(default=False)),
                ("sealed_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("file", "Uploaded file"),
                            ("paste", "Pasted table"),
                            ("grid", "Typed in"),
                            ("import", "Imported from the pilot's table"),
                            ("withdrawal", "Withdrawal"),
                        ],
                        default="file",
                        max_length=10,
                    ),
                ),
                ("ambient", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("warnings", comparisons.fields.VersionedJSON(default=list, format=1)),
                ("notes", comparisons.fields.VersionedJSON(default=list, format=1)),
                ("answers", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("key", models.CharField(blank=True, max_length=200)),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="comparisons.storedfile",
                    ),
                ),
                (
                    "imported_from",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="comparisons.storedfile",
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="protocol.measurand",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="circulation.visit",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                ("point_text", models.CharField(blank=True, max_length=200)),
                ("repeat", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("value", comparisons.fields.DecimalText(max_length=80)),
                ("uncertainty", comparisons.fields.DecimalText(max_length=80)),
                (
                    "uncertainty_kind",
                    models.CharField(
                        choices=[("standard", "Standard"), ("expanded", "Expanded")], max_length=10
                    ),
                ),
                ("k", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("is_relative", models.BooleanField(default=False)),
                ("dof", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("u_base", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("readings", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("measured_on", models.DateField(blank=True, null=True)),
                ("place", models.CharField(blank=True, max_length=200)),
                (
                    "point",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="protocol.setpoint",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="submissions.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="ChangeRequest",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("file", "Uploaded file"),
                            ("paste", "Pasted table"),
                            ("grid", "Typed in"),
                            ("import", "Imported from the pilot's table"),
                            ("withdrawal", "Withdrawal"),
                        ],
                        max_length=10,
                    ),
                ),
                ("content", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("reason", models.TextField()),
                ("on_behalf", models.BooleanField(default=False)),
                ("is_late", models.BooleanField(default=False)),
                ("key", models.CharField(blank=True, max_length=200)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Waiting for consent"),
                            ("applied", "Agreed and sealed"),
                            ("refused", "Refused"),
                            ("retracted", "Taken back"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("requested_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="comparisons.storedfile",
                    ),
                ),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="change_requests",
                        to="protocol.measurand",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="change_requests",
                        to="circulation.visit",
                    ),
                ),
                (
                    "submission",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="change_request",
                        to="submissions.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["requested_at"],
            },
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("agrees", models.BooleanField()),
                ("remark", models.TextField(blank=True)),
                ("on_behalf", models.BooleanField(default=False)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "participation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="roster.participation",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="submissions.changerequest",
                    ),
                ),
            ],
            options={
                "ordering": ["at"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("request", "participation"), name="consent_once"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                fields=("visit", "measurand", "revision"), name="revision_once"
            ),
        ),
    ]
