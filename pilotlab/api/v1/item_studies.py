"""The homogeneity and the stability of the test items."""

from typing import Literal
from uuid import UUID

from analysis import services
from analysis.checked_items import checked_studies
from analysis.formats.assessment import ItemCheck, ItemStudy
from analysis.reader import Reader
from comparisons.policy import Access, Action
from pilotlab.api.operations import operation
from pilotlab.api.shapes import Input, Output, Upload, about


class CheckedItems(Output):
    measurand_id: UUID
    point_id: UUID
    study: ItemStudy
    check: ItemCheck
    sigma_pt_from: Literal["", "evaluation", "rule"] = about(
        "The main evaluation if it is up to date, or else the rule at the mean of the study."
    )


class ItemStudies(Output):
    studies: list[CheckedItems]
    notes: list[str] = about("What the reader assumed, converted or left out.", [])


class StudyTable(Input):
    kind: Literal["homogeneity", "stability"]
    file: Upload
    measurand_id: UUID | None = about("For a table that names no sample and no analyte.", None)
    answers: dict[str, str] = about("To the reader's questions, by key.", {})


class ItemAllowance(Input):
    measurand_id: UUID
    allowance: Literal["none", "sigma-pt", "assigned"] = about("What `u_items` is added to.")
    reason: str = ""


def _studies(access: Access, notes: list[str]) -> ItemStudies:
    reader = Reader(access)
    studies = [
        CheckedItems(
            measurand_id=each.measurand.id,
            point_id=UUID(each.point.key),
            study=each.study,
            check=each.check,
            sigma_pt_from=each.source,
        )
        for each in checked_studies(reader)
        if each.study and each.check
    ]
    return ItemStudies(studies=studies, notes=list(map(reader.said, notes)))


@operation("GET", "item-studies/", Action.VIEW_EVALUATIONS)
def get_item_studies(access: Access) -> ItemStudies:
    return _studies(access, [])


@operation("POST", "item-studies/", Action.EVALUATE)
def enter_item_study(access: Access, body: StudyTable) -> ItemStudies:
    """It replaces this kind of study for the measurands that the table has. It is a decision."""
    _, notes = services.enter_study(access, content=body.file.content, **body.given("file"))
    return _studies(access, notes)


@operation("POST", "item-studies/allowance/", Action.EVALUATE)
def allow_for_items(access: Access, body: ItemAllowance) -> ItemStudies:
    services.allow_for_items(access, **body.given())
    return _studies(access, [])
