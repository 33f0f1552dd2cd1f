"""Making an account, and looking after it."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.messages.views import SuccessMessageMixin
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from participants import links
from participants.forms import (
    ChangePasswordForm,
    NameForm,
    NewAccountForm,
    NewPasswordForm,
)
from participants.rules import public, signed_in, user_of
from participants.services import create_account


class NewPassword(SuccessMessageMixin[Any], auth_views.PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "participants/new_password.html"
    success_url = reverse_lazy("participants:sign-in")
    success_message = "Your password is changed. Sign in with it."


class ChangePassword(SuccessMessageMixin[Any], auth_views.PasswordChangeView):
    form_class = ChangePasswordForm
    template_name = "participants/new_password.html"
    extra_context = {"validlink": True}
    success_url = reverse_lazy("participants:account")
    success_message = "Your password is changed."


new_password = public(NewPassword.as_view())
change_password = signed_in(ChangePassword.as_view())


@public
def become_owner(request: HttpRequest, token: str) -> HttpResponse:
    if not links.is_owner_token(token):
        return _spent(request)
    return _make_account(request, email=None, is_owner=True)


@public
def become_pilot(request: HttpRequest, token: str) -> HttpResponse:
    email = links.invited_pilot(token)
    return _make_account(request, email=email, is_owner=False) if email else _spent(request)


def _make_account(request: HttpRequest, *, email: str | None, is_owner: bool) -> HttpResponse:
    form = NewAccountForm(request.POST if request.method == "POST" else None, email=email)
    if not form.is_valid():
        return render(request, "participants/new_account.html", {"form": form, "owner": is_owner})
    try:
        with transaction.atomic():
            user = create_account(**form.account(), is_owner=is_owner, may_create_comparisons=True)
            links.end_pilot_links(user.email)
    except IntegrityError:  # The link was used twice at once.
        return _spent(request)
    login(request, user)
    return redirect("home")


def _spent(request: HttpRequest) -> HttpResponse:
    return render(request, "participants/spent_link.html", status=404)


@signed_in
def account(request: HttpRequest) -> HttpResponse:
    form = NameForm(request.POST if request.method == "POST" else None, instance=user_of(request))
    if form.is_valid():
        form.save()
        messages.success(request, "Your name is saved.")
        return redirect("participants:account")
    return render(request, "participants/account.html", {"form": form})
