"""Tokens for the REST API, and the page on which a person makes and revokes theirs."""

import hashlib
import secrets
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from participants.models import ApiToken, User
from participants.rules import signed_in, user_of


def issue_token(user: User, *, name: str) -> str:
    """The secret of a new token. It cannot be had again."""
    secret = f"pilotlab_{secrets.token_urlsafe(32)}"  # Scanners for leaked secrets need a prefix.
    ApiToken.objects.create(user=user, name=name, sha256=_hashed(secret))
    return secret


def holder_of(secret: str) -> User | None:
    return User.objects.filter(api_tokens__sha256=_hashed(secret), is_active=True).first()


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “Wind tunnel PC”.")


@signed_in
@never_cache
def index(request: HttpRequest) -> HttpResponse:
    user, secret = user_of(request), ""
    form = TokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        name = form.cleaned_data["name"]
        if user.api_tokens.filter(name=name).exists():  # Also a reload of the page that showed it.
            form.add_error("name", "You have a token of this name. Revoke it, or choose another.")
        else:
            secret, form = issue_token(user, name=name), TokenForm()
    context = {"form": form, "secret": secret, "tokens": user.api_tokens.all()}
    return render(request, "participants/tokens.html", context)


@signed_in
@require_POST
def revoke(request: HttpRequest, apitoken_id: UUID) -> HttpResponse:
    token = get_object_or_404(user_of(request).api_tokens, id=apitoken_id)
    token.delete()
    messages.success(request, f"The token “{token.name}” is revoked.")
    return redirect("participants:tokens")
