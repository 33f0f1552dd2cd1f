"""Every list comes a page at a time."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, TypeVar

from django.db.models import QuerySet
from rest_framework.pagination import LimitOffsetPagination
from rest_framework.request import Request

from comparisons.errors import Refused
from pilotlab.api.shapes import Output

Item = TypeVar("Item")
Rows = QuerySet[Any] | Sequence[Any]

DEFAULT_LIMIT = 100
RANGES = {"limit": (1, 500), "offset": (0, 10**9)}


class Page(Output, Generic[Item]):
    count: int
    next: str | None
    previous: str | None
    results: list[Item]

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return f"{params[0].__name__}Page"


class Pager:
    def __init__(self, request: Request) -> None:
        self.request = request
        for name, (least, most) in RANGES.items():
            text, *more = request.query_params.getlist(name) or [str(least)]
            is_number = text.isascii() and text.isdigit() and len(text) < 12
            if more or not (is_number and least <= int(text) <= most):
                raise Refused(f"Give one whole number from {least} to {most}.", field=name)

    def of(self, rows: Rows, shown: Callable[[Any], Item]) -> Page[Item]:
        return self.of_all(rows, lambda page: map(shown, page))

    def of_all(self, rows: Rows, shown: Callable[[list[Any]], Iterable[Item]]) -> Page[Item]:
        """`shown` gets the page's rows at once."""
        if isinstance(rows, QuerySet):  # Ties must not change places between pages.
            rows = rows.order_by(*(rows.query.order_by or rows.model._meta.ordering), "id")
        paginator = LimitOffsetPagination()
        paginator.default_limit = DEFAULT_LIMIT
        page: list[Any] = paginator.paginate_queryset(rows, self.request) or []  # type: ignore[arg-type]
        return Page(
            count=paginator.count or 0,
            next=paginator.get_next_link(),
            previous=paginator.get_previous_link(),
            results=list(shown(page)),
        )
