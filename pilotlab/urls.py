from importlib.util import find_spec

from django.urls import URLPattern, URLResolver, include, path

from pilotlab import home, password_reset

handler404 = "pilotlab.failures.not_found"

urlpatterns: list[URLPattern | URLResolver] = [
    path("", home.home, name="home"),
    path("healthz", home.health, name="health"),
    path("account/reset/", password_reset.ask, name="password-reset"),
    path("account/", include("participants.urls")),
    path("", include("comparisons.urls")),
    path("calculator/", include("comparisons.budgets.calculator_urls")),
]
for module in [
    "comparisons.protocol.urls",
    "comparisons.roster.urls",
    "comparisons.circulation.urls",
    "comparisons.submissions.urls",
    "comparisons.budgets.urls",
    "analysis.screening.urls",
    "reports.urls",
    "pilotlab.workbench.urls",
    "pilotlab.printing.urls",
    "pilotlab.records.urls",
    "pilotlab.demo.urls",
    "pilotlab.api.urls",
]:
    if find_spec(module.rpartition(".")[0]) and find_spec(module):
        urlpatterns.append(path("", include(module)))
