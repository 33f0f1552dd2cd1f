"""A synthetic distribution: the n-th lab gets the item CYLn, and two items are spares."""

from datetime import date

from comparisons.circulation.services import distribution, items
from comparisons.protocol.services import save_terms
from tests.world import World

SENT, CLOSES = date(2021, 1, 4), date(2021, 3, 31)


class Distributed(World):
    def __init__(self, **options):
        super().__init__(**{"points": ("1",), **options})
        self.measurand.unit = "µmol/mol"
        self.measurand.save()
        self.pilot = self.access("pilot")
        save_terms(self.pilot, arrangement="distribution", method="assigned")
        distribution.set_dates(self.pilot, dispatch_on=SENT, closes_on=CLOSES)
        numbers = [f"CYL{n}" for n in range(1, len(self.labs) + 3)]
        items.add_items(self.pilot, artefact_id=self.artefact.id, numbers=numbers)

    def item(self, n):
        return self.artefact.items.get(number=f"CYL{n}")

    def assign(self):
        visits = {self.item(n).id: visit.id for n, visit in enumerate(self.visits.values(), 1)}
        items.assign_items(self.pilot, visits=visits)

    def send(self):
        self.assign()
        distribution.dispatch(self.pilot, on=SENT)
