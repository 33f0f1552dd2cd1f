"""Every route of the site, and the requests that open it on a `Case`."""

import base64
import re
import uuid
from dataclasses import dataclass, field, replace
from urllib.parse import urlsplit

from django.urls import get_resolver, resolve, reverse

from comparisons.circulation.services.feeds import feed_url
from comparisons.protocol.continuous import is_audit
from comparisons.submissions.selectors import change_requests
from participants import links
from pilotlab.demo.accounts import demo_link
from reports.models import Appeal, Comment, PublicPage, ReportFile, WordReturn
from tests.confidentiality import expected
from tests.confidentiality.case import form
from tests.confidentiality.expected import EVALUATORS, EVERYBODY, LAB_AND_SIGHTED, SIGHTED_STAFF

AUDIT_ROUTES = [
    *("reports:visit", "reports:artefact-check", "reports:retract-check"),
    *("api:list-audited-visits", "api:release-lab-report", "api:list-artefact-checks"),
    "api:retract-artefact-check",
]


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str
    parameters: tuple
    view: object

    @property
    def methods(self):
        return list(getattr(self.view, "rules", ["GET", "POST"]))


def all_routes(patterns=None, prefix="", namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        pattern = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from all_routes(each.url_patterns, pattern, inner)
        else:
            parameters = tuple(re.findall(r"<(?:\w+:)?(\w+)>", pattern))
            yield Route(f"{namespace}{each.name}", pattern, parameters, each.callback)


@dataclass(frozen=True)
class Row:
    """A value for a parameter, who at most may see it, and the parameters that it settles."""

    id: object
    readers: frozenset = EVERYBODY
    settles: dict = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    route: Route
    method: str
    ids: dict
    query: str
    body: dict | None
    allowed: frozenset
    readers: frozenset

    @property
    def url(self):
        if self.route.name == "api:None":
            return "/api/" + self.ids.get("rest", "")
        return reverse(self.route.name, kwargs=self.ids) + self.query

    def with_id(self, name, value):
        return replace(self, ids=self.ids | {name: value})

    def __str__(self):
        return f"{self.method} {self.route.name}{self.query}"


def requests_on(case):
    """A route whose rows come at a later stage gives none. An unknown parameter is an error."""
    rows, bodies = rows_of(case), _bodies(case)
    for route in all_routes():
        for ids, readers in _filled(route, rows):
            for method in route.methods:
                people = expected.allowed(route.name, method, case.comparison.kind) & readers
                body = bodies.get(route.name) if method not in ("GET", "DELETE") else None
                for query in _queries(case, route.name):
                    yield Request(route, method, ids, query, body, people, readers)


def _filled(route, rows):
    found = [({}, EVERYBODY)]
    for name in reversed(route.parameters):
        keys = [f"{route.name} {name}", f"{route.name.partition(':')[0]} {name}", name]
        key = next((key for key in keys if key in rows), None)
        assert key, f"Give rows_of a value for {name}, which {route.name} needs."
        found = [
            ({name: row.id, **row.settles, **ids}, readers & row.readers)
            for ids, readers in found
            for row in ([Row(ids[name])] if name in ids else rows[key])
        ]
    return found


def rows_of(case):
    comparison, lab = case.comparison, case.labs["lab"]
    point = case.measurand.points.first()
    versions = list(comparison.report_versions.select_related("comparison"))
    files = ReportFile.objects.filter(version__comparison=comparison)
    common, own = files.filter(kind="pdf"), files.filter(participation=lab)
    comments = Comment.objects.filter(version__comparison=comparison)
    pages = PublicPage.objects.filter(comparison=comparison)
    jobs = comparison.jobs
    one = {
        "comparison_id": comparison,
        "participation_id": lab,
        "membership_id": comparison.memberships.get(user=case.people["lab"]),
        "invitation_id": case.issued.invitation,
        "user_id": case.people["pilot"],
        "apitoken_id": case.people["lab"].api_tokens.get(),
        "protocolversion_id": case.protocol_version,
        "prosesection_id": case.section,
        "artefact_id": case.artefact,
        "measurand_id": case.measurand,
        "point_id": point,
        "attachment_id": case.document,
        "plan_version_id": comparison.plan_versions.first(),
        "loop_id": comparison.loops.get(),
        "visit_id": case.visits["lab"],
        "incident_id": case.incident,
        "visit_photo_id": case.visits["lab"].photos.get(),
        "event_id": case.event,
        "draft_id": case.draft,
        "importdraft_id": case.import_draft,
        "submission_id": case.submission,
        "check_request_id": case.check_request,
        "checkrequest_id": case.check_request,
        "decision_id": case.decision,
        "scenario_id": case.scenario,
        "picture_id": case.picture,
        "reference_id": case.reference,
        "messagefile_id": case.message.files.get(),
        "savedstyle_id": case.style,
        "mail_id": comparison.mails.first(),
        "scheme_id": case.scheme,
        "member_id": case.follow_up.entry.member,
        "followup_id": case.follow_up,
        "staff_id": case.scheme.staff.get(),
        "schemes lab_id": case.labs["blind pilot"],
        "schemes application_id": case.application,
        "api:decide-application application_id": case.application,
        "schemes:admit user_id": case.people["lab"],
        "schemes:add-staff user_id": case.people["coordinator"],
    }
    rows = {name: [Row(record.id)] for name, record in one.items()}
    rows["version_id"] = rows["reportversion_id"] = [
        Row(each.id, expected.readers(each)) for each in versions
    ]
    rows["report_file_id"] = rows["reportfile_id"] = [
        *(Row(each.id, expected.readers(each.version)) for each in common),
        *(
            Row(each.id, expected.readers(each.version) & LAB_AND_SIGHTED)
            for each in own.filter(version__visit=None)
        ),
        *(Row(each.id, LAB_AND_SIGHTED) for each in own.exclude(version__visit=None)),
    ]
    in_audit = [Row(comparison.id, EVERYBODY if is_audit(comparison) else frozenset())]
    rows |= {f"{name} comparison_id": in_audit for name in AUDIT_ROUTES}
    rows["artefactcheck_id"] = _every(case.artefact.checks.all()) or [Row(uuid.uuid4())]
    rows |= {
        "protocol attachment_id": _every(comparison.protocol_attachments.all()),
        "wordreturn_id": _every(WordReturn.objects.filter(version__comparison=comparison)),
        "budget_id": _every(lab.budgets.all()),
        "changerequest_id": [
            Row(each.id, EVERYBODY - {"withdrawn lab"}) for each in change_requests(comparison)
        ],
        "appeal_id": _every(Appeal.objects.filter(participation=lab)),
        "evaluation_id": [Row(s.evaluations.last().id) for s in comparison.scenarios.all()],
        "page_id": _every(pages),
        "api comment_id": _every(comments),
        "comment_id": [Row(c.id, settles={"version_id": c.version_id}) for c in comments],
        "reports:public-file report_file_id": [
            Row(each.id, EVERYBODY if _is_public(each.version) else frozenset()) for each in common
        ],
        "job_id": [
            Row(jobs.get(subject_id=case.budget.id).id, LAB_AND_SIGHTED),
            Row(jobs.filter(kind="evaluation").first().id, EVALUATORS),
            *(Row(each.id, SIGHTED_STAFF) for each in jobs.filter(kind="report")[:1]),
            *(Row(each.id, SIGHTED_STAFF) for each in jobs.filter(kind="lab-report")[:1]),
        ],
        "key": [Row("introduction")],
        "calculator-model key": [Row("pitot")],
        "kind": [Row("results"), Row("stability")],
        "sheet": [Row(0)],
        "rest": [Row("nothing/")],
        "participants:owner token": [Row("spent")],
    }
    for link in (
        case.issued.link,
        case.scheme.enrolment_link,
        case.application.link,
        feed_url(case.feeds["other lab"]),
        demo_link(),
        links.pilot_link("new-pilot@example.org"),
        links.password_reset_link(case.people["outsider"]),
    ):
        match = resolve(urlsplit(link).path)
        rows |= {f"{match.view_name} {name}": [Row(value)] for name, value in match.kwargs.items()}
    return rows


def _every(records):
    return [Row(each.id) for each in records]


def _is_public(version):
    return version.released_at and version.is_final


def _queries(case, name):
    linked = ["", f"?scenario={case.scenario.id}"]
    return {
        "circulation:photo": ["", "?original"],
        "reports:preview": [f"?lab={case.labs['lab'].id}"],
        "reports:word-return": ["", "?download"],
        "workbench:index": linked,
        "workbench:point": linked,
    }.get(name, [""])


def _bodies(case):
    """The API reads a body before it looks at whose row is meant, so these must be well formed."""
    lab = {"lab_id": case.labs["lab"].id}
    file = {"file": {"name": "form.csv", "content": base64.b64encode(form("1.0")).decode()}}
    budget = {**lab, **file, "measurand_id": case.measurand.id}
    checklist = {"on": "2024-02-05", "answers": {}}
    bodies = {
        "list-comparisons": {"identifier": "NEW", "kind": "key"},
        "accept-invitation": {"link": case.issued.link},
        "open-results": {"reason": "To screen"},
        "list-acceptances": lab,
        "withdraw-lab": {"reason": "No staff"},
        "list-invitations": {**lab, "email": "colleague@example.org"},
        "get-receipt-checklist": checklist,
        "get-shipment-checklist": {**checklist, "carrier": "By hand"},
        "report-incident": {"description": "Dropped"},
        "preview-form": file,
        "submit-form": file,
        "preview-joint-form": file,
        "submit-joint-form": file,
        "withdraw-form": {"reason": "A leak in the tunnel"},
        "withdraw-document": {"reason": "Of another instrument"},
        "attach-document": {**file, "kind": "other"},
        "answer-change-request": {**lab, "agrees": True},
        "list-budgets": {**budget, "is_relative": False},
        "attach-budget": budget,
        "list-messages": {**lab, "text": "A question"},
        "list-outline": {"title": "Outlook"},
        "keep-report-style": {"name": "Another style"},
        "list-word-returns": file,
        "take-word-changes": {"change_ids": [], "state": ""},
        "add-signed-pdf": file,
        "list-artefact-checks": {
            "artefact_id": case.artefact.id,
            "checked_on": "2024-02-05",
            "is_passed": True,
        },
        "retract-artefact-check": {"reason": "Of another artefact"},
        "list-comments": {"text": "Agreed"},
        "list-approvals": lab,
        "list-appeals": {**lab, "grounds": "The scores"},
        "start-scheme": {"name": "Another scheme"},
        "rename-scheme": {"name": "Another name"},
        "list-rounds": {"identifier": "NEXT"},
        "enter-members": {"member_ids": []},
        "list-scheme-staff": {"user_id": case.people["coordinator"].id},
        "list-scheme-members": {"acronym": "New"},
        "admit-person": {"user_id": case.people["lab"].id},
        "list-unmatched-labs": {"lab_id": case.labs["blind pilot"].id},
        "get-enrolment": {"is_open": False},
        "decide-application": {"accept": False},
        "record-follow-up": {
            "round_id": case.follow_up.entry.round_id,
            **dict.fromkeys(["measurand", "cause", "action"], "Words"),
        },
        "answer-follow-up": {"answer": "Agreed"},
    }
    return {f"api:{name}": body for name, body in bodies.items()}
