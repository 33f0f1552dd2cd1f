import uuid

import django.db.models.deletion
from django.db import migrations, models

import comparisons.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("comparisons", "0001_initial"),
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
                ("temperature_min", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("temperature_max", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("humidity_min", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("humidity_max", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("pressure_min", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("pressure_max", comparisons.fields.DecimalText(blank=True, max_length=80)),
                ("method", models.CharField(default="weighted-mean", max_length=30)),
                ("exclusion", models.CharField(default="none", max_length=20)),
                ("pilot_run", models.CharField(default="first", max_length=10)),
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
    ]
