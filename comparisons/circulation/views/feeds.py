"""Each lab's calendar."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from comparisons.circulation.calendars import calendar_of
from comparisons.circulation.models import CalendarFeed
from comparisons.circulation.services import feeds
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from participants.rules import public


@comparison_view(Action.ACT_FOR_LAB)
def calendars(request: HttpRequest, access: Access) -> HttpResponse:
    labs = access.comparison.participations.select_related("laboratory")
    if not access.can(Action.MANAGE_SCHEDULE):
        labs = labs.filter(id__in=access.own_lab_ids)
    links = {
        feed.participation_id: feeds.feed_url(feed, access.user)
        for feed in feeds.live(CalendarFeed.objects.filter(participation__in=labs))
    }
    rows = [(lab, links.get(lab.id)) for lab in labs.order_by("laboratory__acronym")]
    return render(request, "circulation/calendars.html", {"rows": rows})


@comparison_view(Action.ACT_FOR_LAB)
@require_POST
def switch(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    service = feeds.revoke_feed if "revoke" in request.POST else feeds.open_feed
    service(access, participation_id=participation_id)
    return redirect("circulation:calendars", access.comparison.id)


@public
@require_safe
def feed(request: HttpRequest, token: str) -> HttpResponse:
    content = calendar_of(feeds.feed_for(token).participation)
    return HttpResponse(content, content_type="text/calendar; charset=utf-8")
