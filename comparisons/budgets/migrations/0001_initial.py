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
        ("protocol", "0001_initial"),
        ("roster", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Budget",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("reason", models.TextField(blank=True)),
                ("is_table", models.BooleanField()),
                ("is_relative", models.BooleanField(default=False)),
                ("model", models.TextField(blank=True)),
                ("rows", comparisons.fields.VersionedJSON(default=list, format=1)),
                ("correlations", comparisons.fields.VersionedJSON(default=list, format=1)),
                ("gum", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("notes", comparisons.fields.VersionedJSON(default=list, format=1)),
                ("on_behalf", models.BooleanField(default=False)),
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
                        related_name="budgets",
                        to="protocol.measurand",
                    ),
                ),
                (
                    "participation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="budgets",
                        to="roster.participation",
                    ),
                ),
                ("points", models.ManyToManyField(related_name="budgets", to="protocol.setpoint")),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Simulation",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("outcome", comparisons.fields.VersionedJSON(default=dict, format=1)),
                ("refusal", models.TextField(blank=True)),
                (
                    "budget",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="simulation",
                        to="budgets.budget",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="budget",
            constraint=models.UniqueConstraint(
                fields=("participation", "measurand", "number"), name="budget_numbered_once"
            ),
        ),
    ]
