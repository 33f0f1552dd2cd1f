from django.urls import path

from participants import ownership, views

app_name = "participants"
urlpatterns = [
    path("", views.account, name="account"),
    path("sign-in/", views.sign_in, name="sign-in"),
    path("sign-out/", views.sign_out, name="sign-out"),
    path("password/", views.change_password, name="change-password"),
    path("reset/<uidb64>/<token>/", views.new_password, name="new-password"),
    path("owner/<token>/", views.become_owner, name="owner"),
    path("pilot/<token>/", views.become_pilot, name="pilot"),
    path("pilots/", ownership.pilots, name="pilots"),
    path("pilots/<uuid:user_id>/remove/", ownership.remove_pilot, name="remove-pilot"),
]
