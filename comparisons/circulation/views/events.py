"""The event log."""

from uuid import UUID

from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from comparisons.circulation.forms.records import EventForm
from comparisons.circulation.selectors import events_for
from comparisons.circulation.services.events import event_in, log_event, retract_event
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action


@comparison_view(Action.VIEW_ROSTER)
def log(request: HttpRequest, access: Access) -> HttpResponse:
    told = access.sight.told
    events = [
        (event, told(f"{event.artefact}: " if event.artefact else "") + told(event.description))
        for event in events_for(access)
    ]
    return render(request, "circulation/events.html", {"events": events})


@comparison_view(Action.MANAGE_SCHEDULE)
def edit(request: HttpRequest, access: Access, event_id: UUID | None = None) -> HttpResponse:
    initial = {"started_on": timezone.localdate(), "version": 1}
    if event_id:
        event = event_in(access, event_id)
        initial = model_to_dict(event) | {"artefact_id": event.artefact_id}
    artefacts = list(access.comparison.artefacts.all())
    form = EventForm(posted(request), initial=initial, artefacts=artefacts)
    back = reverse("circulation:events", args=[access.comparison.id])
    if form.is_valid():
        with refusals_on(form):
            log_event(access, event_id=event_id, **form.cleaned_data)
            return redirect(back)
    title = "Correct an event" if event_id else "Log an event"
    return render(request, "forms/page.html", {"form": form, "title": title, "cancel_url": back})


@comparison_view(Action.MANAGE_SCHEDULE)
@require_POST
def retract(request: HttpRequest, access: Access, event_id: UUID) -> HttpResponse:
    retract_event(access, event_id=event_id)
    return redirect("circulation:events", access.comparison.id)
