"""What the import rules cannot see."""

import io
import subprocess
import sys
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.db import models

ORDER = ["participants", "comparisons", "analysis", "reports", "pilotlab"]


def layer(model):
    return ORDER.index(model.__module__.partition(".")[0])


def our_models():
    return [model for model in apps.get_models() if model.__module__.partition(".")[0] in ORDER]


def test_foreign_keys_point_the_same_way_as_imports():
    relations = [
        field
        for model in our_models()
        for field in (*model._meta.fields, *model._meta.many_to_many)
        if field.is_relation
    ]
    assert len(relations) > 20
    assert [str(f) for f in relations if layer(f.related_model) > layer(f.model)] == []


def test_ids_are_random_and_numbers_and_json_keep_their_form():
    assert [m for m in our_models() if not isinstance(m._meta.pk, models.UUIDField)] == []
    lossy = models.DecimalField | models.JSONField
    assert [str(f) for m in our_models() for f in m._meta.fields if isinstance(f, lossy)] == []


def test_no_field_rewrites_itself_when_an_archive_is_loaded():
    fields = [field for model in our_models() for field in model._meta.fields]
    assert [f for f in fields if vars(f).get("auto_now") or vars(f).get("auto_now_add")] == []


def test_the_migrations_match_the_models(db):
    said = io.StringIO()
    call_command("makemigrations", "--dry-run", "--no-input", stdout=said)
    assert said.getvalue() == "No changes detected\n"


def test_starting_loads_no_heavy_library():
    """The scheduler, backups and migrations need none, nor does a table that is refused."""
    code = (
        "import sys, django, pilotlab.commands.evaluate, analysis.standalone.reading\n"
        "django.setup()\n"
        "import pilotlab.urls\n"
        "print(*sys.modules)"
    )
    started = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        check=True,
        cwd=Path(__file__).parent.parent,
    )
    loaded = set(started.stdout.split())
    assert "comparisons.budgets.calculator" in loaded
    heavy = {"numpy", "scipy", "PIL", "matplotlib", "openpyxl", "weasyprint", "docx"}
    assert loaded & heavy == set()
