from django.urls import URLPattern, URLResolver, include, path

from pilotlab.schemes.views import enrolment, history, members, rounds

app_name = "schemes"
_member = [
    path("", members.edit, name="member"),
    path("leave/", members.leave, name="leave"),
    path("enter/", members.enter, name="enter"),
    path("admit/<uuid:user_id>/", members.admit, name="admit"),
    path("history/", history.history, name="history"),
    path("history/pdf/", history.pdf, name="history-pdf"),
    path("follow-up/", history.follow_up, name="follow-up"),
]
_pages: list[URLPattern | URLResolver] = [
    path("", rounds.index, name="index"),
    path("next-round/", rounds.next_round, name="next-round"),
    path("settings/", rounds.settings, name="settings"),
    path("staff/add/<uuid:user_id>/", rounds.add_staff, name="add-staff"),
    path("staff/<uuid:staff_id>/end/", rounds.end_staff, name="end-staff"),
    path("members/", members.index, name="members"),
    path("members/new/", members.edit, name="add-member"),
    path("members/<uuid:member_id>/", include(_member)),
    path("labs/<uuid:lab_id>/", members.match, name="match"),
    path("follow-ups/<uuid:followup_id>/", history.answer, name="answer"),
    path("enrolment/", enrolment.index, name="enrolment"),
    path("enrolment/<uuid:application_id>/", enrolment.decide, name="decide"),
]
urlpatterns = [
    path("c/<uuid:comparison_id>/start-scheme/", rounds.start, name="start"),
    path("s/<uuid:scheme_id>/", include(_pages)),
    path("enrol/<uuid:enrolment_key>/", enrolment.enrol, name="enrol"),
    path("enrol/request/<str:token>/", enrolment.application, name="application"),
]
