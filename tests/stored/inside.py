"""What is done inside an installation, through `Site.call`, to fill it or to try it."""

from django.urls import reverse

from analysis.screening.services import confirm_results
from analysis.selectors import changes_since, latest_evaluation
from comparisons.models import Comparison
from comparisons.policy import access_to
from comparisons.protocol import services as protocol
from comparisons.roster.services import register
from comparisons.unblinding import unblind
from pilotlab.navigation import TABS
from pilotlab.records.integrity import faults_in
from tests.confidentiality.case import STAGES, Case
from tests.world import PASSWORD, client_of


def one_of_everything():
    """Two comparisons at their final reports, with rows of every kind. Returns their names."""
    from reports.figures import drawing

    drawing.PNG_DPI = 20  # These files are kept in the repository.
    cases = {kind: Case(kind, lambda field: f"Synthetic {field}") for kind in STAGES}
    for case in cases.values():
        pilot, lab = case.access("pilot"), case.access("lab")
        protocol.save_checklists(pilot, receipt=["Let it warm up"], shipment=["Lock the case"])
        columns = [{"key": "reading", "heading": "Reading", "unit": "m/s"}]
        protocol.save_measurand(pilot, measurand_id=case.measurand.id, columns=columns)
        register(lab, participation_id=case.labs["lab"].id, blocked=[("2024-08-01", "2024-08-31")])
        confirm_results(lab, request_id=case.check_request.id)
        unblind(case.access("blind pilot"), reason="To screen the results")
        case.evaluate()
        case.advance_to("final")
    return {kind: case.comparison.identifier for kind, case in cases.items()}


def open_everything():
    """Audit every comparison, and open its tabs as a pilot and as a participant."""
    faults, stale, pages = [], [], {}
    for comparison in Comparison.objects.all():
        faults += faults_in(comparison)
        stale += changes_since(latest_evaluation(comparison))
        for role in ("pilot", "participant"):
            user = comparison.memberships.filter(ended_at=None, role=role).first().user
            access, client = access_to(comparison.id, user), client_of(user)
            for app in (app for _, app, need in TABS if access.can(need)):
                url = reverse(f"{app}:index", args=[comparison.id])
                pages[f"{role} {url}"] = client.get(url, HTTP_HOST="127.0.0.1").status_code
    works = user.check_password(PASSWORD)
    return {"faults": faults, "stale": stale, "pages": pages, "password works": works}
