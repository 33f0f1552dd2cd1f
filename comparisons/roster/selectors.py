from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Lower

from comparisons.models import Comparison
from comparisons.roster.models import Invitation, Membership, Participation


def labs_of(comparison: Comparison) -> QuerySet[Participation]:
    """By name. Beside results, sort by `Access.label_of` instead."""
    return comparison.participations.select_related("laboratory").order_by(
        Lower("laboratory__acronym")
    )


def open_invitations() -> QuerySet[Invitation]:
    """Neither accepted nor cancelled. Some may have expired."""
    return Invitation.objects.filter(accepted_at=None, revoked_at=None)


def uninvited_labs() -> QuerySet[Participation]:
    """Labs that have nobody in them, and no open invitation."""
    people = Membership.objects.filter(participation=OuterRef("id"), ended_at=None)
    invited = open_invitations().filter(participation=OuterRef("id"))
    labs = Participation.objects.filter(~Exists(people), ~Exists(invited), withdrawn_on=None)
    return labs.select_related("laboratory").order_by(Lower("laboratory__acronym"))
