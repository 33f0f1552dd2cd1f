"""What tests do inside a real installation, through `Site.call`."""

from analysis.services import start_evaluation
from comparisons.models import Job
from reports.services import make_draft
from tests.waiting import wait_for
from tests.world import World


def finished_jobs():
    """Wait for the workers. Returns the state of each job and how often it was started."""
    wait_for(lambda: not Job.objects.filter(state__in=["queued", "running"]).exists(), "the jobs")
    return list(Job.objects.order_by("created_at").values_list("state", "attempt"))


def evaluate_and_render():
    world = World(labs=["Alpha", "Beta"], points=["1"])
    world.seal("Alpha", {"1": ("1.000", "0.010")})
    world.seal("Beta", {"1": ("1.004", "0.010")})
    start_evaluation(world.access("pilot"))
    finished_jobs()
    make_draft(world.access("pilot"))
    return finished_jobs()
