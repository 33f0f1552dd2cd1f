from django.urls import path

from pilotlab.demo import views

app_name = "demo"
urlpatterns = [
    path("demo/", views.roles, name="roles"),
    path("demo/<token>/", views.enter, name="enter"),
]
