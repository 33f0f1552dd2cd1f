"""A limit on guesses at passwords and two-factor codes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from participants.models import FailedSignIn

MINUTES = 15
PER_ACCOUNT = 10
PER_ADDRESS = 100  # A whole institute may share one.


@contextmanager
def counted_guess(request: HttpRequest, email: str) -> Iterator[None]:
    """Count a guess unless the block ends without an error. Past the limit, refuse it unseen."""
    now = timezone.now()
    FailedSignIn.objects.filter(at__lt=now - timedelta(minutes=MINUTES)).delete()
    # Counted first, so that guesses sent at the same moment cannot all slip under the limit.
    guess = FailedSignIn.objects.create(account=_key(email), address=source_of(request))
    if (
        FailedSignIn.objects.filter(account=guess.account).count() > PER_ACCOUNT
        or FailedSignIn.objects.filter(address=guess.address).count() > PER_ADDRESS
    ):
        guess.delete()
        raise forms.ValidationError(f"Too many failed attempts. Try again in {MINUTES} minutes.")
    yield
    guess.delete()


def forget_guesses(email: str) -> None:
    FailedSignIn.objects.filter(account=_key(email)).delete()


def source_of(request: HttpRequest) -> str:
    """A hash of the address that the request came from."""
    return _key(_address(request))


def _key(text: str) -> str:
    # Hashed, since people sometimes type their password where the address belongs.
    return salted_hmac(__name__, text.strip().lower(), algorithm="sha256").hexdigest()


def _address(request: HttpRequest) -> str:
    # HTTPS means a proxy in front, and its own entry is the last. The others are hearsay.
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.SECURE_SSL_REDIRECT else ""
    last = forwarded.rpartition(",")[2].strip()
    # Some proxies add the port, which is another one for each connection.
    if with_port := re.fullmatch(r"\[(.*)\](?::\d+)?|([^:]*):\d+", last):
        last = with_port[1] or with_port[2]
    return last or request.META.get("REMOTE_ADDR", "")
