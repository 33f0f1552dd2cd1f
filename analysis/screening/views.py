"""`index` and `form` show scores, to the pilot. The other pages are a lab's and show none."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from analysis.screening import selectors, services
from analysis.screening.anomalies import findings, screened_forms
from analysis.screening.finding import AFTER_FAILURE, Finding
from analysis.screening.forms import ClosingForm, ConfirmationForm, RequestForm
from analysis.screening.models import CheckRequest
from comparisons.mail.notices import forecast
from comparisons.models import Comparison
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.roster.selectors import has_account
from comparisons.submissions.models import Submission
from comparisons.submissions.selectors import visible_submission


@dataclass(frozen=True)
class Standing:
    form: Submission
    run: int | None  # Only for a lab with several forms.
    findings: list[Finding]
    case: selectors.Case | None

    @property
    def anomalous(self) -> int:
        return sum(finding.is_anomalous for finding in self.findings)

    @property
    def compared(self) -> int:
        return sum(finding.size is not None for finding in self.findings)

    @property
    def is_void(self) -> bool:
        return any(finding.remark == AFTER_FAILURE for finding in self.findings)

    @property
    def worst(self) -> Finding | None:
        scored = [finding for finding in self.findings if finding.size is not None]
        return max(scored, key=lambda finding: finding.size or 0, default=None)


def _symbol(found: Iterable[Finding]) -> str:
    return " or ".join(sorted({each.symbol for each in found} - {"En"})) or "En"


@comparison_view(Action.SCREEN)
def index(request: HttpRequest, access: Access) -> HttpResponseBase:
    by_measurand: dict[Measurand, list[Submission]] = defaultdict(list)
    for form in screened_forms(access):
        by_measurand[form.measurand].append(form)
    history = selectors.screening_history(access.comparison)
    latest = {(case.request.submission.visit_id, case.measurand.id): case for case in history}
    sections = []
    for measurand in sorted(by_measurand, key=lambda each: (each.artefact.position, each.position)):
        forms = by_measurand[measurand]
        found, runs = findings(access, forms), defaultdict(list)
        for form in forms:
            runs[form.visit.participation_id].append(form)
        standings = [
            Standing(
                form,
                run if len(own) > 1 else None,
                found[form.id],
                latest.get((form.visit_id, measurand.id)),
            )
            for own in sorted(runs.values(), key=lambda own: str(own[0].visit.participation))
            for run, form in enumerate(own, 1)
        ]
        symbol = _symbol(each for own in found.values() for each in own)
        sections.append((measurand, standings, symbol))
    context = {
        "sections": sections,
        "history": history,
        "by_en": any(symbol == "En" for *_, symbol in sections),
        "by_score": any(symbol != "En" for *_, symbol in sections),
        "waiting": sum(case.state == "open" for case in history),
    }
    return render(request, "screening/index.html", context)


@comparison_view(Action.SCREEN)
def form(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    submission = visible_submission(access, submission_id)
    lab = submission.visit.participation
    due_on = timezone.localdate() + timedelta(days=services.DAYS_TO_ANSWER)
    asking = RequestForm(posted(request), initial={"due_on": due_on})
    if asking.is_valid():
        with refusals_on(asking):
            services.request_check(access, submission_id=submission_id, **asking.cleaned_data)
            messages.success(request, f"The request to {lab} is recorded.")
            return redirect("screening:index", access.comparison.id)
    forms = [each for each in screened_forms(access) if each.measurand == submission.measurand]
    is_current = submission in forms
    found = findings(access, forms)[submission.id] if is_current else []
    points = submission.measurand.points.in_bulk()
    cases = selectors.cases_of(
        CheckRequest.objects.filter(
            submission__visit=submission.visit, submission__measurand=submission.measurand
        )
    )
    context = {
        "submission": submission,
        "is_current": is_current,
        "rows": [(points[finding.point_id], finding) for finding in found],
        "symbol": _symbol(found),
        "cases": cases,
        "was_asked": any(case.request.submission == submission for case in cases),
        "is_over": access.comparison.stage != Comparison.Stage.MEASUREMENT,
        "form": asking,
        "wording": services.WORDING,
        "mail": forecast(access, lab_ids=[lab.id], even_uninvited=True),
        "has_account": has_account(lab),
    }
    return render(request, "screening/form.html", context)


@comparison_view(Action.VIEW_FORMS)
def check_request(request: HttpRequest, access: Access, check_request_id: UUID) -> HttpResponseBase:
    case = selectors.visible_case(access, check_request_id)
    closes = "close" in request.POST
    confirmation = ConfirmationForm(None if closes else posted(request))
    closing = ClosingForm(request.POST if closes else None)
    if confirmation.is_valid():
        with refusals_on(confirmation):
            services.confirm_results(
                access, request_id=check_request_id, **confirmation.cleaned_data
            )
            messages.success(request, "The results are confirmed.")
            return redirect(request.path)
    if closing.is_valid():
        with refusals_on(closing):
            services.close_request(access, request_id=check_request_id, **closing.cleaned_data)
            return redirect(request.path)
    context = {
        "case": case,
        "submission": case.request.submission,
        "is_own": access.acts_for(case.participation.id),
        "has_account": has_account(case.participation),
        "confirmation": confirmation,
        "closing": closing,
    }
    return render(request, "screening/request.html", context)
