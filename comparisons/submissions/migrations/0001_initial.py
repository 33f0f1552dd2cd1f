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
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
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
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                fields=("visit", "measurand", "revision"), name="revision_once"
            ),
        ),
    ]
