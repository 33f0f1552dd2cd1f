"""Finding the comparison that a command names."""

from typing import TYPE_CHECKING

from comparisons.errors import Refused

if TYPE_CHECKING:
    from comparisons.models import Comparison


def comparison_named(identifier: str) -> "Comparison":
    from django.conf import settings

    from comparisons.models import Comparison

    found = Comparison.objects.filter(identifier=identifier).first()
    if found is None:
        known = Comparison.objects.order_by("identifier").values_list("identifier", flat=True)
        raise Refused(
            f"The installation in {settings.DATA_FOLDER} has no comparison {identifier}. "
            f"It has: {', '.join(known) or 'none'}. For the demo's own folder, add --demo."
        )
    return found
