"""Finding anomalous results, and asking labs to check theirs."""

from datetime import date, datetime
from uuid import UUID

from analysis.screening import models, selectors, services
from analysis.screening.anomalies import findings, screened_forms
from comparisons.lookup import one_of
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Day, Input, Output, about, at
from pilotlab.api.v1.comparisons import Reason

_ONE = "check-requests/<uuid:checkrequest_id>/"


class Finding(Output):
    point: str
    En: float | None = about("Against the other labs. If null, `remark` says why.")
    has_odd_uncertainty: bool
    is_anomalous: bool
    remark: str


class ScreenedForm(Output):
    submission_id: UUID = at("id")
    lab_id: UUID = at("visit.participation_id")
    findings: list[Finding]


class CheckRequest(Output):
    id: UUID = at("request.id")
    submission_id: UUID = at("request.submission_id")
    wording: str = at("request.wording")
    due_on: date = at("request.due_on")
    state: selectors.State
    answered_at: datetime | None


class NewCheckRequest(Input):
    submission_id: UUID
    due_on: Day | None = about(f"By default in {services.DAYS_TO_ANSWER} days.", None)


class Confirmation(Input):
    statement: str = about("On a lab's behalf: how and when it answered.", "")


@operation("GET", "screening/<uuid:measurand_id>/", Action.SCREEN)
def screen_forms(access: Access, pager: Pager, measurand_id: UUID) -> Page[ScreenedForm]:
    measurands = Measurand.objects.filter(artefact__comparison=access.comparison)
    points = one_of(measurands, measurand_id).points.all()
    texts = {point.id: str(point) for point in points}
    forms = [form for form in screened_forms(access) if form.measurand_id == measurand_id]
    found = findings(access, forms) if forms else {}
    return pager.of(
        forms,
        lambda form: ScreenedForm.of(
            form, findings=[Finding.of(each, point=texts[each.point_id]) for each in found[form.id]]
        ),
    )


@operation("GET", "check-requests/", Action.VIEW_FORMS)
def list_check_requests(access: Access, pager: Pager) -> Page[CheckRequest]:
    """A participant gets its own lab's only."""
    requests = models.CheckRequest.objects.order_by("sent_at", "id")
    visible = access.with_visible_results(requests, "submission__visit__participation")
    return pager.of(selectors.cases_of(visible), CheckRequest.of)


@operation("POST", "check-requests/", Action.SCREEN, 201)
def request_check(access: Access, body: NewCheckRequest) -> CheckRequest:
    """The wording is fixed, so that it tells the lab neither size nor sign."""
    request = services.request_check(access, **body.given())
    return CheckRequest.of(selectors.visible_case(access, request.id))


@operation("POST", _ONE + "confirmation/", Action.VIEW_FORMS)
def confirm_results(access: Access, body: Confirmation, checkrequest_id: UUID) -> CheckRequest:
    """The lab stands by its form. To correct it instead, submit the form again."""
    services.confirm_results(access, request_id=checkrequest_id, **body.given())
    return CheckRequest.of(selectors.visible_case(access, checkrequest_id))


@operation("POST", _ONE + "closure/", Action.SCREEN)
def close_check_request(access: Access, body: Reason, checkrequest_id: UUID) -> CheckRequest:
    """Stop waiting for an answer, so that Draft A can go ahead."""
    services.close_request(access, request_id=checkrequest_id, **body.given())
    return CheckRequest.of(selectors.visible_case(access, checkrequest_id))
