from django.urls import path

from analysis.screening import views

app_name = "screening"
_SCREENING = "c/<uuid:comparison_id>/screening/"
urlpatterns = [
    path(_SCREENING, views.index, name="index"),
    path(f"{_SCREENING}forms/<uuid:submission_id>/", views.form, name="form"),
    path(f"{_SCREENING}requests/<uuid:check_request_id>/", views.check_request, name="request"),
]
