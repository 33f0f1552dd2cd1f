from django.urls import path

from comparisons.roster.views import labs, people

_ROSTER = "c/<uuid:comparison_id>/labs"
_LAB = f"{_ROSTER}/<uuid:participation_id>"
_MEMBER = "c/<uuid:comparison_id>/people/<uuid:membership_id>"
_INVITATION = "c/<uuid:comparison_id>/invitations/<uuid:invitation_id>"

app_name = "roster"
urlpatterns = [
    path(f"{_ROSTER}/", labs.index, name="index"),
    path(f"{_ROSTER}/add/", labs.add, name="add-labs"),
    path(f"{_ROSTER}/invite/", people.invite_labs, name="invite-labs"),
    path(f"{_ROSTER}/new-codes/", labs.redraw_codes, name="redraw-codes"),
    path(f"{_LAB}/", labs.detail, name="lab"),
    path(f"{_LAB}/edit/", labs.edit, name="edit-lab"),
    path(f"{_LAB}/register/", labs.register, name="register"),
    path(f"{_LAB}/withdraw/", labs.withdraw, name="withdraw"),
    path(f"{_LAB}/reinstate/", labs.reinstate, name="reinstate"),
    path(f"{_LAB}/remove/", labs.remove, name="remove-lab"),
    path(f"{_LAB}/invite/", people.invite_to_lab, name="invite-to-lab"),
    path("c/<uuid:comparison_id>/people/invite/", people.invite, name="invite"),
    path(f"{_MEMBER}/", people.member, name="member"),
    path(f"{_MEMBER}/add-role/", people.add_role, name="add-role"),
    path(f"{_MEMBER}/replace/", people.replace, name="replace"),
    path(f"{_MEMBER}/end/", people.end, name="end-role"),
    path("c/<uuid:comparison_id>/invitations/links/", people.links, name="links"),
    path(f"{_INVITATION}/renew/", people.renew, name="renew"),
    path(f"{_INVITATION}/cancel/", people.revoke, name="revoke"),
    path("join/<token>/", people.join, name="join"),
]
