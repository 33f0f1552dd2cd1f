"""Optional two-factor codes from an authenticator app (RFC 6238)."""

from typing import Any

import pyotp
import segno
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from participants.models import User
from participants.rules import signed_in, user_of
from participants.throttle import counted_guess

_OFFERED_KEY = "two_factor_key"


def spend_code(user: User, key: str, code: str) -> bool:
    """Whether `code` is right and new. The clock of a phone may be one step off."""
    generator = pyotp.TOTP(key)
    now = generator.timecode(timezone.now())
    for step in (now - 1, now, now + 1):
        if constant_time_compare("".join(code.split()), generator.generate_otp(step)):
            unspent = User.objects.filter(id=user.id, two_factor_step__lt=step)
            return bool(unspent.update(two_factor_step=step))
    return False


class CodeForm(forms.Form):
    code = forms.CharField(
        label="Code from your authenticator app",
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )

    def __init__(self, request: HttpRequest, user: User, key: str) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request, self.user, self.key = request, user, key

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            with counted_guess(self.request, self.user.email):
                self.check()
        return self.cleaned_data

    def check(self) -> None:
        if not spend_code(self.user, self.key, self.cleaned_data["code"]):
            raise forms.ValidationError({"code": "This code is wrong, or was used already."})


class SwitchForm(CodeForm):
    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def check(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError({"password": "This password is wrong."})
        super().check()


@signed_in
def switch(request: HttpRequest) -> HttpResponse:
    """Turn the codes on, or off."""
    user = user_of(request)
    was_on = bool(user.two_factor_key)
    key = user.two_factor_key or request.session.setdefault(_OFFERED_KEY, pyotp.random_base32())
    form = SwitchForm(request, user, key)
    if form.is_valid():
        User.objects.filter(id=user.id).update(two_factor_key="" if was_on else key)
        request.session.pop(_OFFERED_KEY, None)
        messages.success(request, f"Two-factor codes are {'off' if was_on else 'on'}.")
        return redirect("participants:account")
    context: dict[str, Any] = {"form": form, "title": "Two-factor codes", "submit": "Turn off"}
    if not was_on:
        uri = pyotp.TOTP(key).provisioning_uri(user.email, issuer_name="Pilotlab")
        picture = segno.make(uri).svg_data_uri(scale=4, light="white")
        context |= {"key": key, "picture": picture, "submit": "Turn on"}
    return render(request, "participants/two_factor.html", context)
