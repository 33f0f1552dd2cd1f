"""The API's description. It holds no data, so anybody may read it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from rest_framework.exceptions import MethodNotAllowed

from participants.rules import public
from pilotlab.api.errors import explain


@public
@csrf_exempt
def schema(request: HttpRequest) -> HttpResponse:
    from pilotlab.api.schema import description  # Late, so that the server starts sooner.

    return _unless_read(request) or HttpResponse(description(), "application/json")


@public
@csrf_exempt
def docs(request: HttpRequest) -> HttpResponse:
    return _unless_read(request) or render(request, "api/docs.html")


def _unless_read(request: HttpRequest) -> HttpResponse | None:
    if request.method in ("GET", "HEAD"):
        return None
    response = explain(MethodNotAllowed(str(request.method)), {})
    response["Allow"] = "GET, HEAD"
    return response
