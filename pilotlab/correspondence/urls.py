from django.urls import include, path

from pilotlab.correspondence import views

app_name = "correspondence"
_pages = [
    path("", views.index, name="index"),
    path("circular/", views.circular, name="circular"),
    path("remind/", views.remind, name="remind"),
    path("wording/", views.edit_wording, name="wording"),
    path("files/<uuid:messagefile_id>/", views.download, name="file"),
    path("<uuid:participation_id>/", views.thread, name="thread"),
    path("<uuid:participation_id>/file-mail/", views.file_mail, name="file-mail"),
]
urlpatterns = [path("c/<uuid:comparison_id>/messages/", include(_pages))]
