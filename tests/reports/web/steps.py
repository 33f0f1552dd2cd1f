"""Steps of a release, through the services. The results are synthetic."""

from analysis.services import start_evaluation
from comparisons.budgets.services import attach_budget
from comparisons.files.stored import read_file
from comparisons.jobs import run_queued_jobs
from reports import services
from reports.checks import holds_on
from reports.services.versions import planned_version
from tests.world import World

LABS = ("Alpha", "Beta", "Gamma", "Delta")
VALUES = {"Alpha": "1.0010", "Beta": "1.0020", "Gamma": "1.0030", "Delta": "1.0060"}


def results(value):
    return {"1": (value, "0.0100"), "5": ("1.0000", "0.0080")}


def evaluated_world(kind="key"):
    """Equal uncertainties, so the reference value at 1 m/s is the plain mean, 1.0030."""
    world = World(labs=LABS, points=("1", "5"), kind=kind)
    for lab, value in VALUES.items():
        world.seal(lab, results(value))
        attach_budget(
            world.access(lab),
            participation_id=world.labs[lab].id,
            measurand_id=world.measurand.id,
            point_ids=[point.id for point in world.points.values()],
            file_name="budget.pdf",
            content=b"%PDF-1.7 synthetic",
        )
    evaluate(world)
    return world


def evaluate(world, **scenario):
    start_evaluation(world.access("pilot"), **scenario)
    run_queued_jobs()


def holds(world, stage):
    version = planned_version(world.access("coordinator"), stage)
    return {hold.key: list(hold.details) for hold in holds_on(version)}


def prepare(world, stage, reason=""):
    """Overrides whatever holds it back."""
    overrides = dict.fromkeys(holds(world, stage), "Agreed at the meeting")
    version = services.prepare_release(
        world.access("coordinator"), stage=stage, reason=reason, overrides=overrides
    )
    run_queued_jobs()
    version.refresh_from_db()
    return version


def release(world, stage, reason=""):
    version = prepare(world, stage, reason)
    return services.release_version(world.access("coordinator"), version_id=version.id)


def content_of(version, kind="pdf", **which):
    return read_file(version.files.get(kind=kind, **which).file)
