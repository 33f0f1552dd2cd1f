from django.urls import path

from comparisons import views

app_name = "comparisons"
urlpatterns = [
    path("c/<uuid:comparison_id>/", views.overview, name="index"),
    path("c/<uuid:comparison_id>/open-results/", views.open_results, name="open-results"),
    path("c/<uuid:comparison_id>/jobs/<uuid:job_id>/", views.job_progress, name="job"),
    path("c/<uuid:comparison_id>/jobs/<uuid:job_id>/retry/", views.job_retry, name="job-retry"),
    path("c/<uuid:comparison_id>/jobs/<uuid:job_id>/cancel/", views.job_cancel, name="job-cancel"),
]
