"""The one form in which the API says no."""

import logging
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.core.signals import got_request_exception
from django.http import HttpRequest, JsonResponse, UnreadablePostError
from django.views.decorators.csrf import csrf_exempt
from rest_framework.exceptions import APIException

from comparisons import errors
from comparisons.policy import Blinded
from comparisons.tables import questions
from participants.rules import public
from pilotlab.api.shapes import Output, about
from pilotlab.failures import storage_failure

logger = logging.getLogger(__name__)

CODES = {
    400: "refused",
    401: "unauthenticated",
    403: "blinded",
    404: "not-found",
    405: "method-not-allowed",
    413: "too-large",
    415: "unsupported-media-type",
    500: "server-error",
    507: "storage-full",
}
# Where a service's argument has another name in the API.
_FIELDS = {"participation_id": "lab_id", "content": "file", "table": "file"}


class Problem(Output):
    message: str
    field: str = about("The field of the request, if the problem lies in one.")
    place: str = about("Where in a file or a list, such as “row 4, column U”.")


class Question(Output):
    """What a file leaves open. Send it again with `answers: {key: answer}`."""

    key: str
    text: str
    place: str
    options: dict[str, str] = about("Each answer and its meaning. With none, answer a number.")


class Error(Output):
    code: str = about(f"One of: unsettled, {', '.join(CODES.values())}.")
    message: str
    problems: list[Problem]
    questions: list[Question]


class TooLarge(APIException):
    status_code = 413


def explain(error: Exception, context: dict[str, Any]) -> JsonResponse:
    if isinstance(error, questions.Unsettled):
        return _response(400, str(error), error.faults, error.questions)
    if isinstance(error, errors.Refused):
        lines = (f"{_field(each)}: {each}" if each.field else str(each) for each in error.problems)
        return _response(400, "\n".join(lines), error.problems)
    if isinstance(error, Blinded):
        return _response(
            403,
            "Other labs' results are closed to you until your own lab has reported. "
            "To open them now, post a reason to unblinding/. The report prints it.",
        )
    if isinstance(error, errors.Hidden):
        return _response(404, "This does not exist, or your account has no access to it.")
    if isinstance(error, APIException):
        response = _response(error.status_code, str(error.detail))
        if error.status_code == 401:
            response["WWW-Authenticate"] = "Bearer"
        return response
    if isinstance(error, SuspiciousOperation | UnreadablePostError):
        return _response(400, "The request could not be read.")
    if failure := storage_failure(error):
        return _response(failure.status, f"{failure.title}. {failure.advice}")
    logger.error("The API failed in %s", type(context["view"]).__name__, exc_info=error)
    got_request_exception.send(sender=None, request=context["request"])
    return _response(500, "The server failed. Its log has the cause: tell the administrator.")


@public
@csrf_exempt
def no_route(request: HttpRequest, rest: str = "") -> JsonResponse:
    return _response(404, "There is no such route. Every route ends in a slash: see /api/docs/.")


def _field(problem: errors.Problem) -> str:
    if problem.field.startswith("override_"):
        return problem.field.replace("override_", "overrides.", 1)
    return _FIELDS.get(problem.field, problem.field)


def _response(
    status: int,
    message: str,
    problems: Iterable[errors.Problem] = (),
    asked: tuple[questions.Question, ...] = (),
) -> JsonResponse:
    error = Error(
        code="unsettled" if asked else CODES[status],
        message=message,
        problems=[Problem.of(each, field=_field(each)) for each in problems],
        questions=[Question.of(each, options=dict(each.options)) for each in asked],
    )
    return JsonResponse(error.model_dump(), status=status)
