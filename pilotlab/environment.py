"""Reads the settings that need parsing. A bad one gives one line that names it, and no password."""

import math
import os
import re
import warnings
from collections.abc import Collection
from email.utils import formataddr
from typing import Any
from urllib.parse import SplitResult, quote, urlsplit
from zoneinfo import ZoneInfo

import environ
from django.core.exceptions import ImproperlyConfigured

_SMTP = ("smtp", "smtp+tls", "smtp+ssl", "smtps")
_STARTTLS_PORTS = (25, 587)


def bad(name: str, advice: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"The setting {name} cannot be used. {advice}")


def address(name: str, url: str, example: str, schemes: Collection[str] = ()) -> SplitResult:
    try:
        parts = urlsplit(url)
        is_whole = parts.port != 0 and "@" not in parts.path + parts.fragment
    except ValueError:
        is_whole = False
    if not is_whole or (schemes and parts.scheme not in schemes):
        signs = " In a password, write / as %2F, # as %23 and ? as %3F." * ("@" in url)
        raise bad(name, f"Give an address such as {example}.{signs}")
    return parts


def positive(name: str, default: float, *, whole: bool = False) -> float:
    text = os.environ.get(name) or str(default)
    try:
        number = int(text) if whole else float(text)
    except ValueError:
        number = 0
    if not 0 < number < math.inf:
        raise bad(name, f"It is {text!r}. Give a {'whole ' * whole}number above zero.")
    return number


def hosts() -> list[str]:
    names = os.environ.get("PILOTLAB_HOSTS", "").replace(",", " ").split()
    if any(re.search(r"/|:\d+$", name) for name in names):  # No request would match it.
        advice = "Give names such as pilotlab.example.org, without https:// and without a port."
        raise bad("PILOTLAB_HOSTS", advice)
    return names


def time_zone() -> str:
    name = os.environ.get("PILOTLAB_TIME_ZONE") or "UTC"
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        advice = f"It is {name!r}. Give a name such as Europe/Berlin."
        raise bad("PILOTLAB_TIME_ZONE", advice) from None
    return name


def database(url: str) -> dict[str, Any]:
    example = "postgres://user:password@host/name or sqlite:////path/to/file"
    if not url.startswith("sqlite:") and "," not in url:  # Several hosts are no ordinary URL.
        address("DATABASE_URL", url, example)
    try:
        with warnings.catch_warnings(action="ignore"):  # The refusals below say it better.
            found: dict[str, Any] = environ.Env.db_url_config(url)
    except ValueError:
        found = {}
    engine = found.get("ENGINE", "").removeprefix("django.db.backends.")
    if engine not in ("sqlite3", "postgresql"):
        raise bad("DATABASE_URL", f"Give an address such as {example}.")
    if found["NAME"] == ":memory:":
        advice = "It names no file, so nothing would be kept. Write sqlite:////path/to/file."
        raise bad("DATABASE_URL", advice)
    return found


def redis(url: str) -> str:
    schemes = ("redis", "rediss", "redis+socket", "sentinel")
    parts = address("REDIS_URL", url.partition(";")[0], "redis://host:6379/0", schemes)
    if parts.scheme.removesuffix("s") == "redi" and not re.fullmatch(r"/?\d*", parts.path):
        raise bad("REDIS_URL", "After the host, give the number of a database, such as /0.")
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in parts.query:
        # Celery would accept any certificate.
        return f"{url}{'&' if parts.query else '?'}ssl_cert_reqs=required"
    return url


def mail_server(url: str) -> dict[str, Any]:
    """Django's `EMAIL_` settings."""
    if login := re.fullmatch(r"(smtp[^:]*://)(.*)(@[^@]*)", url):
        url = login[1] + quote(login[2], safe="%:") + login[3]
    example = "smtp+tls://user:password@host:587"
    parts = address("EMAIL_URL", url, example, environ.Env.EMAIL_SCHEMES)
    if parts.scheme in _SMTP and not parts.hostname:
        raise bad("EMAIL_URL", f"Give an address such as {example}.")
    # django-environ takes smtps for STARTTLS, which is right only on the ports for that.
    if parts.scheme == "smtps" and parts.port not in _STARTTLS_PORTS:
        url = "smtp+ssl" + url.removeprefix("smtps")
    found: dict[str, Any] = environ.Env.email_url_config(url)
    return found


def sender(default: str) -> str:
    """With the name in quotes where it needs them, as it does if it has a comma."""
    text = (os.environ.get("PILOTLAB_MAIL_FROM") or "").strip()
    if not text:
        return default
    match = re.fullmatch(r"(?:([^<>\r\n]*)<)?([\w.+=/'-]+@[\w.-]+)>?", text, re.ASCII)
    if not match:
        advice = f"It is {text!r}. Give an address, or Name <address@example.org>."
        raise bad("PILOTLAB_MAIL_FROM", advice)
    return formataddr(((match[1] or "").strip().strip('"'), match[2]))
