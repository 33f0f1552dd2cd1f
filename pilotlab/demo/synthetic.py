"""What the made-up examples share: invented labs, and the steps that they all take."""

from collections.abc import Iterable
from datetime import date, timedelta

from comparisons.budgets.services import attach_budget
from comparisons.circulation.models import Visit
from comparisons.circulation.selectors import visits_of
from comparisons.circulation.services.dates import record_dates
from comparisons.protocol.models import Measurand
from pilotlab.demo.example import Example

PROVENANCE = "Synthetic: the laboratories, the events and all numbers are made up."
PILOT_LAB = "Alpha"


def lab_name(acronym: str) -> str:
    return f"Synthetic Laboratory {acronym}"


def add_labs(example: Example, acronyms: Iterable[str], **fields: object) -> None:
    for acronym in acronyms:
        example.add_lab(acronym, name=lab_name(acronym), is_pilot=acronym == PILOT_LAB, **fields)
        example.register(acronym)


def visits(example: Example) -> list[Visit]:
    return list(visits_of(example.comparison))


def measurands(example: Example) -> dict[str, Measurand]:
    """By the name of their artefact."""
    found = Measurand.objects.filter(artefact__comparison=example.comparison)
    return {each.artefact.name: each for each in found.select_related("artefact")}


def travel_as_planned(example: Example, stays: Iterable[Visit]) -> None:
    dates = {visit.id: (visit.planned_start, visit.planned_end) for visit in stays}
    record_dates(example.pilot, dates=dates)


def day_of_measurement(visit: Visit) -> date:
    assert visit.planned_start
    return visit.planned_start + timedelta(days=7)


def attach_budgets(example: Example) -> None:
    """A document for each lab and measurand that has results and no budget yet."""
    for measurand in measurands(example).values():
        points = list(measurand.points.values_list("id", flat=True))
        labs = example.comparison.participations.filter(visits__submissions__measurand=measurand)
        for lab in labs.exclude(budgets__measurand=measurand).distinct():
            attach_budget(
                example.pilot,
                participation_id=lab.id,
                measurand_id=measurand.id,
                point_ids=points,
                file_name="budget.txt",
                content=f"This stands for the budget of {lab_name(str(lab))}.\n".encode(),
            )
