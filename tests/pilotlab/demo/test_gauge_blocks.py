from math import hypot

import pytest

from pilotlab.demo import gauge_blocks
from reports.content.report import report_document
from reports.gathering import gather
from reports.models import ReportVersion
from tests.reports.documents.reading import rows


@pytest.mark.django_db
@pytest.mark.slow
def test_its_report_has_cmcs_facilities_and_appended_documents():
    edition = gather(ReportVersion(comparison=gauge_blocks.load().comparison)).edition
    (view,) = edition.views
    for point, _, row in view.rows():
        _, a, b, _ = gauge_blocks.LABS[view.labels[row.lab]]
        assert row.claim.U_claimed == pytest.approx(hypot(a, b * float(point.nominal)))
    document = report_document(edition)
    gamma = rows(document, "table:claims:set-of-gauge-blocks")[-1]
    assert gamma[:3] == ["Gamma", "0.5 mm to 100 mm", "Q[40, 0.5*L] nm"]
    keys = {getattr(each, "key", "") for each in document.walk()}
    assert {"figure:facility:alpha:1", "table:events", "table:methods"} <= keys
    assert len(document.appended) == 3 + 4  # descriptions of facilities, and budgets
