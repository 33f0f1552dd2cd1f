"""Turns annotated functions into views.

A function asks for what it needs by the names of its arguments: `access`, `user`, `body` (read as
its annotation says), `pager`, and the parameters of its path. Its name is the operation's id.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, TypeVar, get_type_hints

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.urls import URLPattern, path
from pydantic import BaseModel, ValidationError
from rest_framework.exceptions import UnsupportedMediaType
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from comparisons.errors import Problem, Refused
from comparisons.mail.notices import tally
from comparisons.policy import Action, access_to
from comparisons.tables.limits import MB, PROBLEMS_SHOWN
from participants.models import User
from participants.rules import declare
from pilotlab.api.errors import TooLarge
from pilotlab.api.paging import RANGES, Pager

Handler = TypeVar("Handler", bound=Callable[..., Any])

BODY_BYTES = 40 * MB  # The largest file that a service takes, in Base64.
SIGNED_IN = "signed in"
_NUL = re.compile(rb"(?<!\\)(?:\\\\)*\\u0000")


@dataclass(frozen=True)
class Operation:
    handler: Callable[..., Any]
    action: Action | None
    status: int

    @cached_property
    def hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler)


ROUTES: dict[str, dict[str, Operation]] = {}


def operation(
    method: str, route: str, action: Action | None, status: int = 200
) -> Callable[[Handler], Handler]:
    """With an `action`, the route lies inside a comparison; without, it needs only a token."""

    def register(handler: Handler) -> Handler:
        prefix = "comparisons/<uuid:comparison_id>/" if action else ""
        ROUTES.setdefault(prefix + route, {})[method] = Operation(handler, action, status)
        return handler

    return register


class Endpoint(APIView):
    operations: ClassVar[dict[str, Operation]]

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Each route has one kind of answer, whatever `Accept` asks for."""
        return JSONRenderer(), JSONRenderer.media_type

    def serve(self, request: Request, **arguments: Any) -> HttpResponseBase:
        asked = self.operations["GET" if request.method == "HEAD" else str(request.method)]
        assert isinstance(request.user, User)
        if asked.action:
            arguments["access"] = access_to(arguments.pop("comparison_id"), request.user)
            arguments["access"].require(asked.action)
        else:
            arguments["user"] = request.user
        known = RANGES if "pager" in asked.hints else {}
        if unknown := sorted(request.query_params.keys() - known.keys()):
            raise Refused(*(Problem("This parameter is not known.", field=f) for f in unknown))
        if "pager" in asked.hints:
            arguments["pager"] = Pager(request)
        if "body" in asked.hints:
            arguments["body"] = _read(request, asked.hints["body"])
        response = _response(asked.handler(**arguments), asked.status)
        if asked.action and (mail := tally(arguments["access"])):
            response["Pilotlab-Mail"] = mail
        return response


def _response(answer: BaseModel | HttpResponseBase | None, status: int) -> HttpResponseBase:
    if answer is None:
        response = HttpResponse(status=204)
        del response["Content-Type"]
        return response
    if isinstance(answer, HttpResponseBase):
        answer["Content-Type"] = "application/octet-stream"
        return answer
    return HttpResponse(answer.model_dump_json(), "application/json", status)


def _read(request: Request, shape: type[BaseModel]) -> BaseModel:
    content = request.stream.read(BODY_BYTES + 1) if request.stream else b""
    if len(content) > BODY_BYTES:
        raise TooLarge(f"A request can have {BODY_BYTES // MB} MB at most.")
    is_json = request.content_type.partition(";")[0].strip().lower() == "application/json"
    if content and not is_json:
        raise UnsupportedMediaType("", "Send JSON, with “Content-Type: application/json”.")
    if not content and "Transfer-Encoding" in request.headers:  # Django does not read chunks.
        raise Refused("Send the body in one piece, with its Content-Length.")
    if b"\\u0000" in content and _NUL.search(content):
        raise Refused("A text contains the character NUL, which cannot be stored.")
    try:
        return shape.model_validate_json(content or b"{}", strict=True)
    except ValidationError as error:
        faults = error.errors(include_input=False)[:PROBLEMS_SHOWN]
        skipped = 1 if shape.__pydantic_root_model__ else 0  # A union's path starts with its kind.
        raise Refused(*(_problem(fault, skipped) for fault in faults)) from None


def _problem(fault: Any, skipped: int) -> Problem:
    worded = {"missing": "This is needed", "extra_forbidden": "This field is not known"}
    message = worded.get(fault["type"], fault["msg"].removeprefix("Value error, "))
    return Problem(f"{message.rstrip('.')}.", field=".".join(map(str, fault["loc"][skipped:])))


def patterns() -> list[URLPattern]:
    found = []
    for route, operations in ROUTES.items():
        rules = {method: each.action or SIGNED_IN for method, each in operations.items()}
        first = "GET" if "GET" in operations else next(iter(operations))
        name = operations[first].handler.__name__
        methods = [method.lower() for method in operations] + ["head"] * (first == "GET")
        members = {"operations": operations, "http_method_names": methods}
        endpoint: Any = type(name, (Endpoint,), members | dict.fromkeys(methods, Endpoint.serve))
        view = declare(endpoint.as_view(), rules[first])
        view.rules = rules
        found.append(path(f"api/v1/{route}", view, name=name.replace("_", "-")))
    return found
