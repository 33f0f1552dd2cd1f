"""Trying the demo in any role."""

from django import forms
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from comparisons.pages.web import posted
from comparisons.roster.models import Membership, Role
from participants.rules import public
from pilotlab.demo.accounts import demo_accounts, is_demo_token
from pilotlab.demo.loading import is_complete

ABOUT = {
    Role.PILOT: "Writes the protocol, plans the circulation, evaluates and writes the report.",
    Role.COORDINATOR: "Invites the labs, knows the codes, and downloads and releases reports.",
    Role.ANALYST: "Evaluates, and sees the results under codes only.",
    Role.REVIEWER: "Comments on Draft B for the committee.",
}


@public
@require_safe
def enter(request: HttpRequest, token: str) -> HttpResponse:
    if not is_demo_token(token):
        raise Http404
    request.session["demo"] = True
    return redirect("demo:roles")


@public
def roles(request: HttpRequest) -> HttpResponse:
    if not request.session.get("demo"):
        raise Http404
    if data := posted(request):
        try:
            account = forms.ModelChoiceField(demo_accounts()).clean(data.get("account"))
        except forms.ValidationError:
            raise Http404 from None
        login(request, account)
        request.session["demo"] = True  # Signing in as someone else starts a new session.
        return redirect("home")
    accounts = {account.email.partition("@")[0]: account for account in demo_accounts()}
    context = {
        "is_complete": is_complete(),
        "staff": [
            (role, about, accounts[role]) for role, about in ABOUT.items() if role in accounts
        ],
        "participants": Membership.objects.filter(
            user__in=demo_accounts(), role=Role.PARTICIPANT, ended_at=None
        )
        .select_related("comparison", "participation__laboratory")
        .order_by("-comparison__created_at", "participation__laboratory__acronym"),
    }
    return render(request, "demo/roles.html", context)
