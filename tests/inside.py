"""What tests do inside a real installation, through `Site.call`."""

from django.db import connection
from django.test import override_settings

from analysis.services import start_evaluation
from comparisons.models import AuditEvent, Comparison, Job
from participants.tokens import issue_token
from pilotlab.records.integrity import faults_in
from reports.models import ReportFile
from reports.services import make_draft
from tests import crowd
from tests.waiting import wait_for
from tests.world import World

quick_passwords = override_settings(
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"]
)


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


def credentials(world, who):
    """What `remote.Person` needs."""
    return {
        "comparison": world.comparison.id,
        "session": world.client(who).cookies["sessionid"].value,
        "token": issue_token(world.people[who], name="Test"),
        "form": [world.visits[who].id, world.measurand.id] if who in world.visits else None,
    }


@quick_passwords
def populate(labs, points, reported, other_comparisons):
    """A comparison in which the first labs have `reported`. Returns its people and pages."""
    world = crowd.circulating(labs, points)
    crowd.report(world, list(world.labs)[:reported])
    crowd.add_comparisons(world, other_comparisons)
    if connection.vendor == "postgresql":  # As autovacuum would have, had the data grown slowly.
        connection.cursor().execute("ANALYZE")
    people = {who: credentials(world, who) for who in ["pilot", *world.labs]}
    return {"people": people, "pages": crowd.everyday_pages(world)}


def ledger():
    """What the audit finds, and for each job how often it started and stored its outcome."""
    finished = AuditEvent.objects.filter(action="evaluation.finished")
    jobs = {}
    for job in Job.objects.all():
        if job.kind == "report":
            stored = ReportFile.objects.filter(version__job=job, kind=ReportFile.PDF).count()
        else:
            stored = sum(e.details["seals"][0]["id"] == str(job.subject_id) for e in finished)
        jobs[str(job.id)] = {"state": job.state, "started": job.attempt, "stored": stored}
    faults = [fault for each in Comparison.objects.all() for fault in faults_in(each)]
    return {"faults": faults, "jobs": jobs}
