import pytest

from reports.renderers import files


@pytest.fixture(autouse=True)
def quick_reports(db, monkeypatch):
    """Setting the pages of a round's report takes seconds, and no test here reads them."""
    for name in ("render_file", "lab_report_pdf", "participation_pdf"):
        monkeypatch.setattr(files, name, lambda *content, **options: b"A file")
