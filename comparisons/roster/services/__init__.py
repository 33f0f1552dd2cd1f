"""Every change to the labs and people of a comparison."""

from comparisons.roster.services.codes import redraw_codes
from comparisons.roster.services.invitations import (
    accept_invitation,
    invite,
    invite_labs,
    open_invitation,
    renew_invitation,
    replace_member,
    revoke_invitation,
)
from comparisons.roster.services.joining import add_lab, add_labs
from comparisons.roster.services.labs import change_lab, remove_lab
from comparisons.roster.services.members import (
    add_member,
    add_participants,
    end_membership,
    set_own_lab,
)
from comparisons.roster.services.registration import register

__all__ = [
    "accept_invitation",
    "add_lab",
    "add_labs",
    "add_member",
    "add_participants",
    "change_lab",
    "end_membership",
    "invite",
    "invite_labs",
    "open_invitation",
    "redraw_codes",
    "register",
    "remove_lab",
    "renew_invitation",
    "replace_member",
    "revoke_invitation",
    "set_own_lab",
]
