"""What every page of a scheme is built from."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse

from comparisons.pages.forms import form_page
from participants.rules import View, declare, user_of
from pilotlab.schemes.policy import Standing, standing_in


def _guarded(view: View, rule: str, *, is_for_staff: bool) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, scheme_id: UUID, **kwargs: Any) -> HttpResponseBase:
        standing = standing_in(scheme_id, user_of(request))
        if is_for_staff:
            standing.require_staff()
        request.standing = standing  # type: ignore[attr-defined]
        return view(request, standing, **kwargs)

    return declare(guarded, rule)


def scheme_view(view: View) -> View:
    """Guard a route that has a `scheme_id`. The view gets `(request, standing, ...)`."""
    return _guarded(view, "in the scheme", is_for_staff=False)


def staff_view(view: View) -> View:
    return _guarded(view, "staff of the scheme", is_for_staff=True)


def url(standing: Standing, name: str, *ids: object) -> str:
    return reverse(f"schemes:{name}", args=[standing.scheme.id, *ids])


def scheme_form(
    request: HttpRequest, form: forms.Form, act: Callable[..., HttpResponse], **context: Any
) -> HttpResponse:
    return form_page(request, form, act, **{"template": "schemes/form.html", **context})
