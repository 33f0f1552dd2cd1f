"""The owner's page: who may create comparisons. It shows nothing from inside one."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from participants import links
from participants.forms import PilotForm
from participants.models import User
from participants.rules import owner_only


@owner_only
def pilots(request: HttpRequest) -> HttpResponse:
    form = PilotForm(request.POST if request.method == "POST" else None)
    context = {
        "form": form,
        "pilots": User.objects.filter(may_create_comparisons=True).order_by("name"),
        "days": links.PILOT_INVITATION_DAYS,
    }
    if form.is_valid():
        email = form.cleaned_data["email"].lower()
        if User.objects.filter(email=email).update(may_create_comparisons=True):
            messages.success(request, f"{email} can now create comparisons.")
            return redirect("participants:pilots")
        context |= {"form": PilotForm(), "invited": email, "link": links.pilot_link(email)}
    return render(request, "participants/pilots.html", context)


@owner_only
@require_POST
def remove_pilot(request: HttpRequest, user_id: UUID) -> HttpResponse:
    user = get_object_or_404(User, id=user_id, is_owner=False, may_create_comparisons=True)
    user.may_create_comparisons = False
    user.save(update_fields=["may_create_comparisons"])
    messages.success(request, f"{user} can create no more comparisons, and keeps existing roles.")
    return redirect("participants:pilots")
