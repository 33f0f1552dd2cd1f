"""Who may open a route. Every view declares its `rule`; a test walks them all."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase

from participants.models import User

View = Callable[..., HttpResponseBase]
AnyView = TypeVar("AnyView", bound=View)


def declare(view: AnyView, rule: str) -> AnyView:
    view.rule = rule  # type: ignore[attr-defined]
    return view


def public(view: AnyView) -> AnyView:
    """Anybody. What the page shows is open, or guarded by a secret in its URL."""
    return declare(login_not_required(view), "public")


def signed_in(view: AnyView) -> AnyView:
    """Anybody with an account; the middleware sends the others to sign in."""
    return declare(view, "signed in")


def owner_only(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not user_of(request).is_owner:
            raise Http404
        return view(request, **kwargs)

    return declare(guarded, "owner")


def user_of(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise Http404
    return request.user
