from importlib import import_module

from django.urls import path

from pilotlab.api import errors, operations, views

# In the order of the work, which the reference follows.
for part in [
    "comparisons",
    "protocol",
    "roster",
    "schedule",
    "items",
    "checklists",
    "submissions",
    "budgets",
    "screening",
    "decisions",
    "evaluations",
    "reports",
    "report_layout",
    "report_returns",
    "audits",
    "replies",
    "messages",
    "schemes",
]:
    import_module(f"pilotlab.api.v1.{part}")

app_name = "api"
urlpatterns = [
    *operations.patterns(),
    path("api/schema/", views.schema, name="schema"),
    path("api/docs/", views.docs, name="docs"),
    path("api/", errors.no_route),
    path("api/<path:rest>", errors.no_route),
]
