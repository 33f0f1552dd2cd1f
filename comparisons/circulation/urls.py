from django.urls import URLPattern, URLResolver, include, path

from comparisons.circulation.forms import changes
from comparisons.circulation.forms.generation import GenerateForm
from comparisons.circulation.views import (
    distribution,
    events,
    feeds,
    items,
    own_artefacts,
    papers,
    schedule,
    visits,
)

app_name = "circulation"

_CHANGES = {
    "replan": GenerateForm,
    "insert": changes.InsertForm,
    "pilot-check": changes.PilotCheckForm,
    "reorder": changes.ReorderForm,
    "delay": changes.DelayForm,
    "cancel": changes.RemoveForm,
    "remove": changes.DissolveForm,
    "edit": changes.EditForm,
}
_loop: list[URLPattern] = [
    *(
        path(f"{name}/", schedule.change, {"form_class": form}, name=name)
        for name, form in _CHANGES.items()
    ),
    path("", papers.case, name="case"),
    path("actual/", schedule.actual_dates, name="actual"),
    path("carnet/", schedule.carnet, name="carnet"),
    path("label/", papers.label, name="label"),
]
_visit = [
    path("", visits.visit_page, name="visit"),
    path("receipt/", visits.checklist, {"kind": "receipt"}, name="receipt"),
    path("shipment/", visits.checklist, {"kind": "shipment"}, name="shipment"),
    path("receipt/retract/", visits.retract, {"kind": "receipt"}, name="retract-receipt"),
    path("shipment/retract/", visits.retract, {"kind": "shipment"}, name="retract-shipment"),
    path("incident/", visits.report_incident, name="incident"),
    path("photos/", visits.add_photos, name="add-photos"),
    path("delivery-form/", papers.delivery_form, name="delivery-form"),
    path("dispatch/", distribution.dispatch, name="dispatch-one"),
    path("replacement/", items.replace, name="replace-item"),
    path("more-time/", distribution.extend, name="extend"),
]
_schedule: list[URLPattern | URLResolver] = [
    path("", schedule.index, name="index"),
    path("new/", schedule.change, {"form_class": GenerateForm}, name="generate"),
    path("cancel/", schedule.change, {"form_class": changes.RemoveForm}, name="cancel-unplaced"),
    path("own-artefacts/", own_artefacts.own_artefacts, name="own-artefacts"),
    path("dates/", distribution.dates, name="dates"),
    path("items/", items.item_list, name="items"),
    path("items/assign/", items.assign, name="assign"),
    path("items/values/", items.values, name="item-values"),
    path("dispatch/", distribution.dispatch, name="dispatch"),
    path("packing-list/", distribution.papers, {"template": "packing_list"}, name="packing-list"),
    path("labels/", distribution.papers, {"template": "parcel_labels"}, name="parcel-labels"),
    path("history/", schedule.history, name="history"),
    path("history/<uuid:plan_version_id>/", schedule.old_plan, name="old-plan"),
    path("loops/<uuid:loop_id>/", include(_loop)),
    path("visits/<uuid:visit_id>/", include(_visit)),
    path("incidents/<uuid:incident_id>/", visits.answer_incident, name="answer"),
    path("photos/<uuid:visit_photo_id>/", visits.photo, name="photo"),
    path("events/", events.log, name="events"),
    path("events/new/", events.edit, name="new-event"),
    path("events/<uuid:event_id>/", events.edit, name="edit-event"),
    path("events/<uuid:event_id>/retract/", events.retract, name="retract-event"),
    path("calendars/", feeds.calendars, name="calendars"),
    path("calendars/<uuid:participation_id>/", feeds.switch, name="switch-feed"),
]
urlpatterns = [
    path("c/<uuid:comparison_id>/schedule/", include(_schedule)),
    path("calendar/<str:token>.ics", feeds.feed, name="feed"),
]
