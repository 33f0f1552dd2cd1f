"""Asks as any person, and takes back whatever the request changed."""

import json
import re
import uuid
from contextlib import contextmanager
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction
from django.test import Client

from participants.models import User
from participants.tokens import issue_token
from tests.confidentiality.routes import requests_on
from tests.reports.documents.reading import members
from tests.world import client_of, make_user

# Forgery tokens, a calendar's time of writing, a new two-factor key, and a workbook's date.
_CHANCE = re.compile(
    r"\b[A-Za-z0-9]{64}(?<![0-9a-f]{64})\b|(?:DTSTAMP|SEQUENCE):\w+|<dcterms:\w+ [^>]*>[^<]*",
    re.ASCII,
)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict
    text: str  # For an archive, all that is in it.

    @property
    def is_attachment(self):
        return self.headers.get("Content-Disposition", "").startswith("attachment")

    @property
    def shown(self):
        named = [self.headers.get(name, "") for name in ("Location", "Content-Disposition")]
        return "\n".join([*named, self.text])


class Browser:
    def __init__(self, case):
        owner = User.objects.filter(is_owner=True).first() or make_user(
            "Owner", is_owner=True, may_create_comparisons=True
        )
        self.tokens = case.tokens | {"owner": issue_token(owner, name=str(case.comparison))}
        self.sessions = {
            who: client_of(user).cookies[settings.SESSION_COOKIE_NAME].value
            for who, user in (case.people | {"owner": owner}).items()
        }
        self.client = Client(raise_request_exception=False)
        self._not_found = {}

    def not_found(self, who, request):
        """The answer for a comparison that does not exist."""
        kind = (who, request.url.startswith("/api/"))
        if kind not in self._not_found:
            self._not_found[kind] = self.ask(who, request.with_id("comparison_id", uuid.uuid4()))
        return self._not_found[kind]

    def ask(self, who, request):
        client, url = self.client, request.url
        client.cookies.clear()
        with undone():
            if url.startswith("/api/v1/"):
                headers = {"Authorization": f"Bearer {self.tokens.get(who)}"}
                body = json.dumps(request.body, default=str) if request.body else ""
                response = client.generic(
                    request.method, url, body, "application/json", headers=headers
                )
            else:
                client.cookies[settings.SESSION_COOKIE_NAME] = self.sessions.get(who, "")
                response = client.generic(request.method, url)
            content = response.getvalue()
        if content.startswith(b"PK"):
            content = b"\n".join(members(content).values())
        text = _CHANCE.sub("", content.decode(errors="replace"))
        return Answer(response.status_code, dict(response.headers), text)


# A new key each time, and links that hold the time.
BY_CHANCE = {"participants:two-factor", "participants:pilot", "participants:new-password"}


def all_that_is_open(case, browser, who):
    """Every page, file and calendar, a checked upload, and the mail. The ids are those of "lab"."""
    got = {}
    for request in requests_on(case):
        name = request.route.name
        reads = request.method == "GET" or name == "api:preview-form"
        is_theirs = who in request.allowed and (name != "circulation:feed" or who != "analyst")
        if reads and is_theirs and name not in BY_CHANCE:
            answer = browser.ask(who, request)
            got[request.url] = (answer.status, answer.shown)
    mails = case.comparison.mails.filter(to=case.people[who].email).order_by("created_at")
    return got | {"mail": list(mails.values_list("subject", "body"))}
