from django.urls import path

from participants import ownership, signing_in, tokens, two_factor, views

app_name = "participants"
urlpatterns = [
    path("", views.account, name="account"),
    path("sign-in/", signing_in.sign_in, name="sign-in"),
    path("sign-in/code/", signing_in.enter_code, name="code"),
    path("sign-out/", signing_in.sign_out, name="sign-out"),
    path("two-factor/", two_factor.switch, name="two-factor"),
    path("password/", views.change_password, name="change-password"),
    path("reset/<uidb64>/<token>/", views.new_password, name="new-password"),
    path("owner/<token>/", views.become_owner, name="owner"),
    path("pilot/<token>/", views.become_pilot, name="pilot"),
    path("tokens/", tokens.index, name="tokens"),
    path("tokens/<uuid:apitoken_id>/revoke/", tokens.revoke, name="revoke-token"),
    path("pilots/", ownership.pilots, name="pilots"),
    path("pilots/<uuid:user_id>/remove/", ownership.remove_pilot, name="remove-pilot"),
]
