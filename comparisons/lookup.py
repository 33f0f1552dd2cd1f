"""Finding the one row that a request names."""

from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import models

from comparisons.errors import Hidden

AnyModel = TypeVar("AnyModel", bound=models.Model)


def one_of(rows: models.QuerySet[AnyModel], record_id: object) -> AnyModel:
    """The row with this id. One from another comparison looks the same as none."""
    try:
        found = rows.filter(pk=record_id).first()
    except ValidationError:
        found = None
    if found is None:
        raise Hidden
    return found
