import re

import pytest
from django.test import Client
from django.urls import reverse

from comparisons.jobs import run_queued_jobs
from pilotlab.demo import trace_metals


@pytest.mark.slow
def test_a_round_has_one_grid_and_each_sample_its_youden_plot(db):
    example, client = trace_metals.load(), Client()
    run_queued_jobs()
    client.force_login(example.pilot.user)
    page = client.get(reverse("workbench:index", args=[example.comparison.id]))
    assert page.text.count('class="table grid') == 1
    columns = page.context["round"]["columns"]
    assert [each["series"].measurand for each, _ in columns[:3]] == ["Cadmium", "Cadmium", "Lead"]
    # The demo gives Gamma 1.6 times the true cadmium, where σ_pt is about 17 %.
    gamma = re.search("Gamma</th>(.*?)</tr>", page.text)[1]
    assert re.findall('<td class="(\\w+)"', gamma)[:3] == ["fail", "fail", "pass"]
    _, youden = client.get(columns[0][1]["url"]).context["plots"]
    drawn = client.get(youden.url).text
    assert all(word in drawn for word in ("Youden", "Sample A", "Sample B", "Gamma"))
