import pytest

from reports.renderers import files, pdf
from tests.confidentiality.browsing import undone
from tests.confidentiality.case import Case


@pytest.fixture(scope="module")
def kept_database(django_db_setup, django_db_blocker):
    """What a module's fixtures store stays for all its tests, and goes after the last."""
    with django_db_blocker.unblock(), undone():
        yield


@pytest.fixture(scope="module")
def quick_files():
    """Setting pages takes seconds, so a file here holds what its renderer was given."""

    def given(*content, **options):
        return repr(content).encode()

    with pytest.MonkeyPatch.context() as patch:
        for name in ("render_file", "lab_report_pdf", "participation_pdf"):
            patch.setattr(files, name, given)
        patch.setattr(pdf, "render_pdf", given)
        yield


@pytest.fixture(scope="module")
def cases(kept_database, quick_files):
    return {kind: Case(kind) for kind in ("key", "proficiency-test")}
