"""A busy synthetic installation, and the pages that people open every day."""

import copy
import itertools
import uuid
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from comparisons.budgets.services import enter_budgets
from comparisons.circulation.models import Visit
from comparisons.circulation.planning.generation import Generate
from comparisons.circulation.services.schedule import apply_change
from comparisons.models import Comparison, Mail
from comparisons.protocol.services import publish_version
from comparisons.roster.models import Membership, Role
from comparisons.submissions.services import submit_form
from pilotlab.navigation import TABS
from pilotlab.records.tables import owner_paths
from tests.remote import filled_form
from tests.world import World

BUDGET = "\n".join(
    ["Point,Source,Uncertainty,Divisor,Sensitivity"]
    + [f"{{points}},Source {n},0.000{n + 1},√3,1" for n in range(8)]
)


@transaction.atomic
def circulating(labs, points):
    """A comparison whose artefact has been to every lab, and is at the last one."""
    world = World([f"Lab {n}" for n in range(labs)], [str(n + 1) for n in range(points)])
    pilot, today = world.access("pilot"), timezone.localdate()
    publish_version(pilot)
    loop = Generate(
        artefact_ids=[world.artefact.id],
        lab_ids=[lab.id for lab in world.labs.values()],
        hub_id=None,
        start=today - timedelta(weeks=4 * (labs - 1)),
    )
    apply_change(pilot, change=loop, tell=False)
    visits = Visit.objects.filter(participation__comparison=world.comparison)
    visits.filter(planned_start__lte=today).update(received_on=F("planned_start"))
    visits.filter(planned_end__lt=today).update(shipped_on=F("planned_end"))
    return world


@transaction.atomic
def report(world, labs):
    """These labs send their forms, and every second one a budget."""
    for number, lab in enumerate(labs):
        access, form = world.access(lab), {"measurand_id": world.measurand.id}
        content = filled_form(lab, len(world.points), scatters=number % 20 == 0)
        submit_form(access, visit_id=world.visits[lab].id, name="form.csv", content=content, **form)
        if number % 2:
            table = BUDGET.format(points=f"1 to {len(world.points)}")
            lab_id = world.labs[lab].id
            enter_budgets(access, participation_id=lab_id, table=table, is_relative=False, **form)


@transaction.atomic
def add_comparisons(world, count, labs=5, points=10):
    """Others under way, with the pilot and the first lab's person of `world` in each."""
    if not count:
        return
    other = circulating(labs, points)
    report(other, list(other.labs)[:-1])
    members = Membership.objects.filter(comparison=other.comparison)
    members.filter(role=Role.PILOT).update(user=world.people["pilot"])
    members.filter(participation=other.labs["Lab 0"]).update(user=world.people["Lab 0"])
    _copy(other.comparison, count - 1)
    # The home page starts with the newest.
    world.comparison.created_at = timezone.now()
    world.comparison.save(update_fields=["created_at"])


def _copy(comparison, times):
    """Its rows under new ids: the services would take ten times as long. No audit would pass."""
    tables = {
        model: list(model._default_manager.filter(**{path: comparison.id}))
        for model, path in owner_paths().items()
        if model is not Mail
    }
    ids = [row.pk for rows in tables.values() for row in rows]
    renamings = [
        {id: uuid.uuid4() for id in ids if isinstance(id, uuid.UUID)} for _ in range(times)
    ]
    for model, rows in tables.items():
        keys = [field.attname for field in model._meta.fields if field.is_relation]
        copies = []
        for new, row in itertools.product(renamings, rows):
            twin = copy.copy(row)
            twin.pk = new.get(row.pk)
            for key in keys:
                setattr(twin, key, new.get(getattr(row, key), getattr(row, key)))
            if model is Comparison:
                twin.identifier = f"COPY-{twin.pk.hex[:8]}"
            copies.append(twin)
        model._default_manager.bulk_create(copies)


def everyday_pages(world):
    """The address of each, by who opens it and its name."""
    pages = {}
    for who in ("pilot", "Lab 0"):
        access = world.access(who)
        tabs = {name: world.url(f"{app}:index") for name, app, need in TABS if access.can(need)}
        pages[who] = {"Home": reverse("home"), **tabs}
    measurand, visit = world.measurand.id, world.visits["Lab 0"]
    pages["pilot"]["A point"] = world.url("workbench:point", measurand, world.points["1"].id)
    pages["Lab 0"]["Its form"] = world.url("submissions:form", visit.id, measurand)
    pages["Lab 0"]["Its receipt"] = world.url("submissions:receipt", visit.submissions.first().id)
    return pages
