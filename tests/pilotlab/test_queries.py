import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.services import start_evaluation
from comparisons.jobs import run_queued_jobs
from reports.models import ReportVersion
from reports.services import make_draft
from tests import crowd

pytestmark = pytest.mark.slow


def queries_by_page(*, labs, points, comparisons):
    world = crowd.circulating(labs, points)
    crowd.report(world, list(world.labs)[:-1])
    crowd.add_comparisons(world, comparisons, labs, points)
    start_evaluation(world.access("pilot"))
    run_queued_jobs()
    for _ in range(comparisons):
        draft = make_draft(world.access("pilot"))
        draft.job.state = "failed"  # Rendering would only cost time.
        draft.job.save()
    assert ReportVersion.objects.filter(comparison=world.comparison).count() == comparisons
    counts = {}
    for who, pages in crowd.everyday_pages(world).items():
        client = world.client(who)
        for name, url in pages.items():
            cache.clear()
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            counts[who, name] = len(queries)
    return counts


def test_no_everyday_page_asks_more_of_the_database_as_the_data_grow(db):
    few = queries_by_page(labs=4, points=2, comparisons=1)
    many = queries_by_page(labs=12, points=7, comparisons=4)
    assert many == few
