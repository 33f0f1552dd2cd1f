"""What every page of a comparison is built from."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, Protocol
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render

from comparisons.errors import Refused
from comparisons.policy import Action, Blinded, access_to
from participants.rules import View, declare, user_of


class ViewDecorator(Protocol):
    def __call__(self, view: View) -> View: ...


def comparison_view(action: Action) -> ViewDecorator:
    """Guard a route that has a `comparison_id`. The view gets `(request, access, ...)`."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, comparison_id: UUID, **kwargs: Any) -> HttpResponseBase:
            access = access_to(comparison_id, user_of(request))
            request.access = access  # type: ignore[attr-defined]
            try:
                access.require(action)
                return view(request, access, **kwargs)
            except Blinded:
                return render(request, "comparisons/blinded.html", status=403)

        return declare(guarded, action)

    return decorate


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to: none while the page is only being opened."""
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, beside what was typed.

    if form.is_valid():
        with refusals_on(form):
            service(...)
            return redirect(...)
    return render(...)
    """
    try:
        yield
    except Refused as refusal:
        for problem in refusal.problems:
            field = form.fields.get(problem.field)
            shown = field is not None and not field.widget.is_hidden
            form.add_error(problem.field if shown else None, str(problem))
            if problem.field == "version" and field and "version" in form.initial:
                # They have been warned: a second save goes through.
                data = form.data.copy()  # type: ignore[attr-defined]
                data[form.add_prefix("version")] = str(form.initial["version"])
                form.data = data


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    """For a button that has no form: the next page shows the refusal."""
    try:
        yield
    except Refused as refusal:
        messages.error(request, str(refusal))


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")
