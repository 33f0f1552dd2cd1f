from django.urls import path

from comparisons.budgets import entering, views

app_name = "budgets"
_BUDGETS = "c/<uuid:comparison_id>/budgets/"
_OF_LAB = f"{_BUDGETS}<uuid:participation_id>/<uuid:measurand_id>/"
urlpatterns = [
    path(_BUDGETS, views.index, name="index"),
    path(_OF_LAB, views.of_lab, name="lab"),
    path(f"{_OF_LAB}enter/", entering.enter, name="enter"),
    path(f"{_OF_LAB}attach/", entering.attach, name="attach"),
    path(f"{_BUDGETS}<uuid:budget_id>/", views.detail, name="detail"),
    path(f"{_BUDGETS}<uuid:budget_id>/file/", views.download, name="file"),
]
