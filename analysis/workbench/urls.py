from django.urls import URLPattern, URLResolver, include, path

from analysis.workbench.views import (
    claims,
    deciding,
    item_studies,
    links,
    planning,
    point,
    results,
    scenarios,
    settings,
    stability,
)

app_name = "workbench"

_of_a_measurand = [
    path("points/<uuid:point_id>/", point.point, name="point"),
    path("plots/<slug:kind>/<int:sheet>.svg", results.plot, name="plot"),
    path("method/", settings.method, name="method"),
    path("transfer-standard/", settings.transfer_standard, name="transfer-standard"),
    path("assigned-values/", settings.assigned_values, name="assigned-values"),
    path("link/", links.link_here, name="link"),
    path("link/published/", links.link_published, name="link-published"),
    path("claims/take/", claims.take_claims, name="take-claims"),
    path("claims/<uuid:participation_id>/", claims.claim, name="claim"),
]
_pages: list[URLPattern | URLResolver] = [
    path("", results.index, name="index"),
    path("start/", results.evaluate, name="evaluate"),
    path("decisions/", deciding.decisions, name="decisions"),
    *(path(f"{step}/", deciding.decide, {"step": step}, name=step) for step in deciding.STEPS),
    path("decisions/<uuid:decision_id>/undo/", deciding.undo, name="undo"),
    path("scenarios/", scenarios.scenarios, name="scenarios"),
    path("scenarios/add/", scenarios.add, name="add-scenario"),
    path("scenarios/start/", scenarios.evaluate_all, name="evaluate-all"),
    path("scenarios/single-lab/", scenarios.check_dependence, name="check-dependence"),
    path("scenarios/<uuid:scenario_id>/", scenarios.change, name="change-scenario"),
    path("scenarios/<uuid:scenario_id>/remove/", scenarios.retire, name="retire-scenario"),
    path("stability/", stability.stability, name="stability"),
    path("test-items/", item_studies.item_studies, name="item-studies"),
    path("claims/", claims.claims, name="claims"),
    path("planning/", planning.planning, name="planning"),
    path("<uuid:measurand_id>/", include(_of_a_measurand)),
]
urlpatterns = [path("c/<uuid:comparison_id>/evaluation/", include(_pages))]
