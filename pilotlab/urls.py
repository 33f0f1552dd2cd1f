from django.urls import URLPattern, URLResolver, include, path

from pilotlab import ended_session, home, password_reset, status

handler400 = "pilotlab.failures.bad_request"
handler404 = "pilotlab.failures.not_found"
handler500 = "pilotlab.failures.server_fault"

urlpatterns: list[URLPattern | URLResolver] = [
    path("", home.home, name="home"),
    path("healthz", home.health, name="health"),
    path("installation/", status.status, name="status"),
    path("installation/test-mail/", status.send_test_mail, name="test-mail"),
    path("account/reset/", password_reset.ask, name="password-reset"),
    path("account/session/", ended_session.session, name="session"),
    path("account/", include("participants.urls")),
    path("", include("comparisons.urls")),
    path("calculator/", include("comparisons.budgets.calculator_urls")),
    path("", include("comparisons.protocol.urls")),
    path("", include("comparisons.roster.urls")),
    path("", include("comparisons.circulation.urls")),
    path("", include("comparisons.submissions.urls")),
    path("", include("comparisons.budgets.urls")),
    path("", include("analysis.screening.urls")),
    path("", include("reports.urls")),
    path("", include("analysis.workbench.urls")),
    path("", include("reports.protocol.urls")),
    path("", include("pilotlab.correspondence.urls")),
    path("", include("pilotlab.schemes.urls")),
    path("", include("pilotlab.records.urls")),
    path("", include("pilotlab.demo.urls")),
    path("", include("pilotlab.api.urls")),
]
