"""Asking for a new password. It lives here because accounts know nothing of the outbox."""

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from comparisons.mail.outbox import queue_mail
from participants.links import password_reset_link
from participants.models import User
from participants.rules import public


class AddressForm(forms.Form):
    email = forms.EmailField(label="E-mail address")


@public
def ask(request: HttpRequest) -> HttpResponse:
    form = AddressForm(request.POST if request.method == "POST" else None)
    asked = settings.HAS_MAIL_SERVER and form.is_valid()
    if asked and (user := User.objects.with_email(form.cleaned_data["email"])):
        queue_mail(
            to=user.email,
            subject="Choose a new Pilotlab password",
            body=(
                "Someone asked for a new password for your Pilotlab account. Choose one here, "
                f"within three days:\n\n{password_reset_link(user)}\n\n"
                "If it was not you, ignore this message: your password stays as it is."
            ),
            secret=True,
            # One mail in ten minutes, however often a stranger asks, unless its link is spent.
            once=f"reset:{user.password}:{user.last_login}:{timezone.now().timestamp() // 600}",
        )
    context = {"form": form, "asked": asked, "has_mail_server": settings.HAS_MAIL_SERVER}
    return render(request, "participants/password_reset.html", context)
