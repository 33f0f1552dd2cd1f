"""What a browser is shown when a request cannot be served."""

import logging
import sys
from collections.abc import Callable
from typing import NamedTuple

from django.conf import settings
from django.contrib.sessions import middleware as sessions
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import DataError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_cache_control
from django.views import defaults

from comparisons.errors import Hidden, Refused
from comparisons.files.disk import is_disk_full
from pilotlab import ended_session

logger = logging.getLogger(__name__)


class Failure(NamedTuple):
    status: int
    title: str
    advice: str


def storage_failure(error: Exception) -> Failure | None:
    """Why the database or the disk did not take something, if that is what `error` is."""
    if is_disk_full(error):
        logger.error("The disk is full: %s", error)
        advice = "Nothing was stored. Tell the administrator, then send it again."
        return Failure(507, "The server's disk is full", advice)
    if isinstance(error, DataError):
        advice = (
            "A value is too long, or contains a character that is not text. Nothing was stored."
        )
        return Failure(400, "That could not be stored", advice)
    return None


class FailureMiddleware:
    """Turns a service's refusal into a page, and keeps every page out of caches."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = ended_session.explained(request, self.get_response(request))
        if "Cache-Control" not in response:
            patch_cache_control(response, private=True, no_cache=True)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Hidden | Http404):
            return not_found(request)
        if isinstance(error, Refused):
            return _explain(request, "That could not be done", list(map(str, error.problems)), 400)
        if failure := storage_failure(error):
            return _explain(request, failure.title, [failure.advice], failure.status)
        return None


class SessionMiddleware(sessions.SessionMiddleware):
    """On a full disk the view's answer stands, although the session cannot be saved."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            return super().process_response(request, response)
        except Exception as error:
            if not is_disk_full(error):
                raise
            return response


def server_fault(request: HttpRequest) -> HttpResponse:
    """For faults outside a view too: a large upload goes to disk before any view runs."""
    error = sys.exception()
    if isinstance(error, Exception) and (failure := storage_failure(error)):
        return _explain(request, failure.title, [failure.advice], failure.status)
    return defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Names the limit, where a form is too large to be read at all."""
    if isinstance(exception, TooManyFieldsSent):
        limit = f"{settings.DATA_UPLOAD_MAX_NUMBER_FIELDS} cells or fields"
    elif isinstance(exception, RequestDataTooBig):
        limit = f"{settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 1_000_000} MB of text"
    elif isinstance(exception, TooManyFilesSent):
        limit = f"{settings.DATA_UPLOAD_MAX_NUMBER_FILES} files"
    else:
        return defaults.bad_request(request, exception)
    advice = f"One form can send at most {limit}. Nothing was stored. Go back, and send less."
    return _explain(request, "The form is too large", [advice], 400)


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    # Without the comparison's frame, so that hidden and missing look the same.
    request.__dict__.pop("access", None)
    advice = "This page does not exist, or your account has no access to it."
    return _explain(request, "Page not found", [advice], 404)


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = (
        "You signed in or out since this form was opened, or your browser blocks cookies. "
        "Go back, copy what you typed, reload the page and send it again."
    )
    return _explain(request, "This form has expired", [advice], 403)


def _explain(request: HttpRequest, title: str, lines: list[str], status: int) -> HttpResponse:
    return render(request, "pilotlab/failure.html", {"title": title, "lines": lines}, status=status)
