"""Optional two-factor codes from an authenticator app (RFC 6238)."""

from typing import Any

import pyotp
import segno
from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache

from participants.models import User
from participants.recovery import new_recovery_codes, spend_recovery_code
from participants.rules import signed_in, user_of
from participants.throttle import counted_guess

_OFFERED_KEY = "two_factor_key"
_NEW_CODES = "recovery_codes"  # In the session only until the next page has shown them.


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
        max_length=30,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none"}),
    )

    def __init__(self, request: HttpRequest, user: User, key: str) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request, self.user, self.key = request, user, key
        if user.two_factor_key:
            self.fields["code"].help_text = "If you have lost your phone, type a recovery code."

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            with counted_guess(self.request, self.user.email):
                self.check()
        return self.cleaned_data

    def check(self) -> None:
        code = self.cleaned_data["code"]
        if spend_recovery_code(self.user, code):
            left = self.user.recovery_codes.count()
            messages.warning(self.request, f"You have used a recovery code. You have {left} left.")
        elif not spend_code(self.user, self.key, code):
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


def set_key(user: User, key: str) -> None:
    """Turn the codes on, or with no key off. Every session of the account ends."""
    with transaction.atomic():
        user.recovery_codes.all().delete()
        User.objects.filter(id=user.id).update(
            two_factor_key=key, sessions_ended=F("sessions_ended") + 1
        )
    user.refresh_from_db()


@signed_in
@never_cache
def switch(request: HttpRequest) -> HttpResponse:
    """Turn the codes on or off, or make new recovery codes."""
    user = user_of(request)
    was_on = bool(user.two_factor_key)
    key = user.two_factor_key or request.session.setdefault(_OFFERED_KEY, pyotp.random_base32())
    form = SwitchForm(request, user, key)
    if form.is_valid():
        if not (was_on and "renew" in request.POST):
            set_key(user, "" if was_on else key)
            update_session_auth_hash(request, user)
            request.session.pop(_OFFERED_KEY, None)
            state = "off" if was_on else "on"
            messages.success(
                request, f"Two-factor codes are {state}. You are signed out in all other browsers."
            )
        if not user.two_factor_key:
            return redirect("participants:account")
        request.session[_NEW_CODES] = new_recovery_codes(user)
        return redirect("participants:two-factor")
    if codes := request.session.pop(_NEW_CODES, None):
        return render(request, "participants/recovery_codes.html", {"codes": codes})
    context: dict[str, Any] = {"form": form}
    if not was_on:
        uri = pyotp.TOTP(key).provisioning_uri(user.email, issuer_name="Pilotlab")
        context |= {"key": key, "picture": segno.make(uri).svg_data_uri(scale=4, light="white")}
    return render(request, "participants/two_factor.html", context)
