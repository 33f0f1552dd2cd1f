"""Calls the API in this process, as one person."""

import base64
import json

from django.test import Client

from participants.tokens import issue_token


def upload(text, name="form.csv"):
    content = text.encode() if isinstance(text, str) else text
    return {"name": name, "content": base64.b64encode(content).decode()}


class Caller:
    def __init__(self, user, comparison_id=None):
        self.token = issue_token(user, name="Test")
        self.client = Client(headers={"Authorization": f"Bearer {self.token}"})
        self.base = f"/api/v1/comparisons/{comparison_id}/" if comparison_id else "/api/v1/"

    def send(self, method, route, body=None):
        content = "" if body is None else json.dumps(body, default=str)
        url = route if route.startswith(("/", "http")) else self.base + route
        return self.client.generic(method, url, content, "application/json")

    def __call__(self, method, route, /, **body):
        """The JSON or the bytes of an answer that must be a success."""
        response = self.send(method, route, body or None)
        assert response.status_code < 300, response.content.decode()
        if response.streaming:
            return b"".join(response.streaming_content)
        return response.json() if response.content else None

    def all(self, route):
        return self("GET", route)["results"]

    def refused(self, method, route, status=400, /, **body):
        response = self.send(method, route, body or None)
        assert response.status_code == status, response.content.decode()
        assert response.json().keys() == {"code", "message", "problems", "questions"}
        return response.json()


def caller(world, who):
    return Caller(world.people[who], world.comparison.id)
