import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import comparisons.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("comparisons", "0001_initial"),
        ("roster", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Artefact",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("position", models.PositiveSmallIntegerField(default=0)),
                ("name", models.CharField(max_length=100)),
                ("maker", models.CharField(blank=True, max_length=100)),
                ("type", models.CharField(blank=True, max_length=100)),
                ("serial_number", models.CharField(blank=True, max_length=100)),
                ("range", models.CharField(blank=True, max_length=100)),
                ("resolution", models.CharField(blank=True, max_length=100)),
                ("description", models.TextField(blank=True)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="artefacts",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "name"],
            },
        ),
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
                        choices=[("photo", "Photo"), ("manual", "Manual")], max_length=10
                    ),
                ),
                ("caption", models.CharField(blank=True, max_length=300)),
                ("added_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "artefact",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="attachments",
                        to="protocol.artefact",
                    ),
                ),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="protocol_attachments",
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
                "ordering": ["added_at"],
            },
        ),
        migrations.CreateModel(
            name="ChecklistItem",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                (
                    "moment",
                    models.CharField(
                        choices=[("receipt", "On receipt"), ("shipment", "On shipment")],
                        max_length=10,
                    ),
                ),
                ("text", models.CharField(max_length=300)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="checklist_items",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Measurand",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("position", models.PositiveSmallIntegerField(default=0)),
                ("name", models.CharField(max_length=100)),
                ("symbol", models.CharField(blank=True, max_length=20)),
                ("unit", models.CharField(blank=True, max_length=30)),
                ("formula", models.CharField(blank=True, max_length=500)),
                (
                    "relative_base",
                    models.CharField(
                        choices=[
                            ("result", "The result"),
                            ("reference", "The lab's reference reading"),
                        ],
                        default="result",
                        max_length=10,
                    ),
                ),
                ("axes", comparisons.fields.VersionedJSON(default=list, format=1)),
                ("tolerance_percent", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("repeats", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("averaging_seconds", comparisons.fields.DecimalText(blank=True, max_length=80)),
                (
                    "artefact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="measurands",
                        to="protocol.artefact",
                    ),
                ),
            ],
            options={
                "ordering": ["artefact__position", "artefact__name", "position"],
            },
        ),
        migrations.CreateModel(
            name="FormColumn",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("key", models.CharField(max_length=30)),
                ("heading", models.CharField(max_length=100)),
                ("unit", models.CharField(blank=True, max_length=30)),
                ("required", models.BooleanField(default=False)),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="columns",
                        to="protocol.measurand",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="PackingItem",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("part", "Part"), ("sensor", "Shock sensor")],
                        default="part",
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "artefact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="packing_items",
                        to="protocol.artefact",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="ProseSection",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("position", models.PositiveSmallIntegerField(default=0)),
                ("title", models.CharField(max_length=200)),
                ("text", models.TextField()),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="protocol_sections",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Protocol",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("weeks_per_lab", models.PositiveSmallIntegerField(default=4)),
                ("reporting_days", models.PositiveSmallIntegerField(default=28)),
                ("appeal_days", models.PositiveSmallIntegerField(default=60)),
                ("registration_due", models.DateField(blank=True, null=True)),
                ("circulation_starts", models.DateField(blank=True, null=True)),
                ("draft_a_due", models.DateField(blank=True, null=True)),
                ("final_report_due", models.DateField(blank=True, null=True)),
                ("privacy_statement", models.TextField(blank=True)),
                ("temperature_min", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("temperature_max", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("humidity_min", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("humidity_max", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("pressure_min", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("pressure_max", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("method", models.CharField(default="weighted-mean", max_length=30)),
                ("exclusion", models.CharField(default="none", max_length=20)),
                ("pilot_run", models.CharField(default="first", max_length=10)),
                ("parent", models.CharField(blank=True, max_length=100)),
                (
                    "comparison",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="protocol",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ProtocolVersion",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("content", comparisons.fields.VersionedJSON(format=1)),
                ("note", models.TextField(blank=True)),
                ("published_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="protocol_versions",
                        to="comparisons.comparison",
                    ),
                ),
                (
                    "published_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Acceptance",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("accepted_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "accepted_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="acceptances",
                        to="roster.participation",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="acceptances",
                        to="protocol.protocolversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SetPoint",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("coordinates", comparisons.fields.VersionedJSON(default=list, format=1)),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="points",
                        to="protocol.measurand",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.AddConstraint(
            model_name="artefact",
            constraint=models.UniqueConstraint(
                fields=("comparison", "name"), name="artefact_named_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="measurand",
            constraint=models.UniqueConstraint(
                fields=("artefact", "name"), name="measurand_named_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="formcolumn",
            constraint=models.UniqueConstraint(fields=("measurand", "key"), name="column_key_once"),
        ),
        migrations.AddConstraint(
            model_name="protocolversion",
            constraint=models.UniqueConstraint(
                fields=("comparison", "number"), name="protocol_version_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="acceptance",
            constraint=models.UniqueConstraint(
                fields=("version", "participation"), name="accepted_once"
            ),
        ),
    ]
