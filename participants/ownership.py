"""The owner's page: who may create comparisons. It shows nothing from inside one."""

from uuid import UUID

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from participants import links
from participants.forms import PilotForm
from participants.models import User
from participants.rules import owner_only


@owner_only
@never_cache
def pilots(request: HttpRequest) -> HttpResponse:
    if email := request.POST.get("cancel"):
        links.end_pilot_links(email)
        messages.success(request, f"The link for {email} is cancelled.")
        return redirect("participants:pilots")
    form = PilotForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        email = form.cleaned_data["email"].lower()
        if User.objects.filter(email=email).update(may_create_comparisons=True):
            links.end_pilot_links(email)
            messages.success(request, f"{email} can now create comparisons.")
        else:
            links.pilot_link(email)
            messages.success(request, f"Copy the link for {email} below, and send it yourself.")
        return redirect("participants:pilots")
    invitations = links.open_pilot_invitations().annotate(
        has_account=Exists(User.objects.filter(email=OuterRef("email")))
    )
    context = {
        "form": form,
        "pilots": User.objects.filter(may_create_comparisons=True).order_by("name"),
        "invitations": [(each, links.link_of(each)) for each in invitations],
    }
    return render(request, "participants/pilots.html", context)


@owner_only
@require_POST
def remove_pilot(request: HttpRequest, user_id: UUID) -> HttpResponse:
    user = get_object_or_404(User, id=user_id, is_owner=False, may_create_comparisons=True)
    user.may_create_comparisons = False
    user.save(update_fields=["may_create_comparisons"])
    messages.success(request, f"{user} can no longer create comparisons. Existing roles stay.")
    return redirect("participants:pilots")
