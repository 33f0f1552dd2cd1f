"""The random codes under which labs appear where they are not named."""

import secrets
from collections.abc import Collection

from comparisons.audit.events import record_event
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.mail.outbox import notify
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation
from comparisons.roster.selectors import has_results
from participants.links import absolute_url

_MOST_WITH_THREE_DIGITS = 400  # All of them can then be drawn again.


def free_codes(taken: Collection[str], count: int, *, among: int = 0) -> list[str]:
    """At random. `among` is the number of labs, unless these are added to those `taken`."""
    is_small = (among or len(taken) + count) <= _MOST_WITH_THREE_DIGITS
    numbers = range(100, 1000) if is_small else range(1000, 10_000)
    unused = [code for number in numbers if (code := f"L{number}") not in taken]
    return secrets.SystemRandom().sample(unused, count)


def redraw_codes(access: Access) -> None:
    """New codes for all, none of them an old one, for when the list has leaked."""
    access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    with writing(comparison):
        if has_results(comparison):
            raise Refused("The codes cannot be changed: results have been reported under them.")
        labs = list(comparison.participations.all())
        codes = free_codes({lab.code for lab in labs}, len(labs), among=len(labs))
        for lab, code in zip(labs, codes, strict=True):
            lab.code = code
        Participation.objects.bulk_update(labs, ["code"])
        record_event(comparison, access.user, "codes.redrawn", "Drew new codes for all labs")
        notify(
            comparison,
            subject="Your lab has a new code",
            body="All labs have new codes. Yours is on this page:\n\n"
            + absolute_url("comparisons:index", comparison.id),
            lab_ids=[lab.id for lab in labs],
        )
