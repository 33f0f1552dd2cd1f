from django.db import models

from comparisons.models import Editable
from comparisons.protocol.models import Artefact
from comparisons.roster.models import Participation


class Visit(Editable):
    """One stay of some artefacts at one lab. A pilot lab has several."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="visits")
    artefacts = models.ManyToManyField(Artefact, related_name="visits")  # Those it measures.
    position = models.PositiveIntegerField()  # The order of visits, and of a pilot's runs.
    planned_start = models.DateField(null=True, blank=True)
    planned_end = models.DateField(null=True, blank=True)
    received_on = models.DateField(null=True, blank=True)
    shipped_on = models.DateField(null=True, blank=True)
    cancelled = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
