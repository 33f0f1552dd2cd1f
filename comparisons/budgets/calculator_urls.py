from django.urls import path

from comparisons.budgets import calculator

urlpatterns = [
    path("", calculator.budget, name="calculator"),
    path("curve/", calculator.curve, name="calculator-curve"),
    path("<slug:key>/", calculator.budget, name="calculator-model"),
]
