import pytest

from reports.renderers import files
from tests.reports.web.steps import evaluated_world


@pytest.fixture
def quick_files(monkeypatch):
    """Setting pages takes seconds. With this, a file holds what its renderer was given instead."""

    def describe(edition, *more, **options):
        return repr((edition.facts, edition.prose, edition.scenarios, more)).encode()

    for name in ("render_file", "lab_report_pdf", "participation_pdf"):
        monkeypatch.setattr(files, name, describe)


@pytest.fixture
def key(db, quick_files):
    return evaluated_world()


@pytest.fixture
def coded(db, quick_files):
    return evaluated_world("proficiency-test")
