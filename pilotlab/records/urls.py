from django.urls import path

from pilotlab.records import views

app_name = "records"
urlpatterns = [
    path("import/", views.import_archive, name="import"),
    path("c/<uuid:comparison_id>/records/", views.audit_log, name="index"),
    path("c/<uuid:comparison_id>/records/mail/", views.outbox, name="outbox"),
    path("c/<uuid:comparison_id>/records/mail/<uuid:mail_id>/", views.resend, name="resend"),
    path("c/<uuid:comparison_id>/records/check/", views.check, name="check"),
    path("c/<uuid:comparison_id>/records/export/", views.export, name="export"),
    path("s/<uuid:scheme_id>/export/", views.export_scheme, name="export-scheme"),
]
