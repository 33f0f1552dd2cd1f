"""One person at a real server, through its pages and its API. Imports no Django."""

import base64
import random
import re

import requests

from tests.waiting import PATIENCE, wait_for


def filled_form(lab, points, *, scatters=False):
    """A synthetic CSV file, the same for the same arguments."""
    draw, spread = random.Random(lab), 0.01 if scatters else 0.001
    rows = (f"{n + 1},{draw.gauss(1, spread):.5f},0.002,2" for n in range(points))
    return "\n".join(["point,value,U,k", *rows, ""]).encode()


class Person:
    """Takes what `inside.credentials` gives."""

    def __init__(self, site, *, comparison, session, token, form=None):
        self.site, self.comparison, self.token, self.form = site, comparison, token, form
        self.cookies = {"sessionid": session, "csrftoken": "x" * 32}

    def page(self, path, fields=None, **options):
        """Open a page, or with `fields` post to it."""
        data = fields and {**fields, "csrfmiddlewaretoken": self.cookies["csrftoken"]}
        method = "POST" if fields else "GET"
        return self._send(method, path, data=data, cookies=self.cookies, **options)

    def api(self, route, body=None):
        """Get a route of the comparison, or with a `body` post to it."""
        path = f"/api/v1/comparisons/{self.comparison}/{route}"
        headers = {"Authorization": f"Bearer {self.token}"}
        return self._send("GET" if body is None else "POST", path, json=body, headers=headers)

    def ask(self, route, body=None):
        """The same, where it must succeed."""
        answer = self.api(route, body)
        assert answer.ok, answer.text
        return answer.json()

    def submit(self, content, key, name="form.csv"):
        file = {"name": name, "content": base64.b64encode(content).decode()}
        route = "visits/{}/forms/{}/submissions/".format(*self.form)
        return self.api(route, {"file": file, "key": key, "reason": "Measured again"})

    def form_path(self):
        return "/c/{}/results/{}/{}/".format(self.comparison, *self.form)

    def upload(self, content, name="form.csv"):
        """Leads to the page that shows what was read."""
        return self.page(self.form_path(), {"do": "upload"}, files={"file": (name, content)})

    def confirm(self, shown):
        """Press the button on that page."""
        fingerprint = re.search(r'name="fingerprint" value="(\w+)"', shown.text)[1]
        fields = {"do": "confirm", "fingerprint": fingerprint, "reason": "Measured again"}
        return self.page(shown.request.path_url, fields)

    def submissions(self):
        found, route = [], "submissions/"
        while route:
            page = self.ask(route)
            found += page["results"]
            route = page["next"] and page["next"].partition(f"{self.comparison}/")[2]
        return found

    def job(self, id):
        return self.ask(f"jobs/{id}/")

    def ended(self, id):
        wait_for(lambda: self.job(id)["state"] in ("done", "failed"), "the job")
        return self.job(id)

    def _send(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False  # No proxy.
            return session.request(method, self.site.url + path, timeout=PATIENCE, **options)


def receipt_in(answer):
    """The id of the submission that a page or the API has just confirmed."""
    assert answer.ok, f"{answer.status_code}: {answer.text[-2000:]}"
    if "/api/" in answer.url:
        return answer.json()["submission"]["id"]
    assert "/receipts/" in answer.url, answer.text
    return answer.url.split("/")[-2]
