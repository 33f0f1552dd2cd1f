"""The ways into a scheme from pages that know nothing of schemes."""

from contextlib import suppress
from typing import Any

from django import template

from comparisons.errors import Hidden
from comparisons.policy import Access, Action
from participants.models import User
from pilotlab.schemes.agenda import waiting_in
from pilotlab.schemes.models import Round
from pilotlab.schemes.policy import standing_in, standings_of

register = template.Library()


@register.inclusion_tag("schemes/link.html")
def scheme_of(access: Access) -> dict[str, Any]:
    round_ = Round.objects.filter(comparison=access.comparison).first()
    if round_ is None:
        return {"start_from": access.can(Action.EDIT_PROTOCOL) and access.comparison}
    with suppress(Hidden):
        return {"standing": standing_in(round_.scheme_id, access.user)}
    return {}


@register.inclusion_tag("schemes/list.html")
def schemes_of(user: User) -> dict[str, Any]:
    return {"standings": waiting_in(standings_of(user))}
