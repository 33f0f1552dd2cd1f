"""The reference values of a distribution's items, as a snapshot has them."""

from collections import defaultdict
from collections.abc import Collection
from uuid import UUID

from analysis.formats.items import ItemValue, OwnItems
from comparisons.circulation.parcels import items_of, values_in_force
from comparisons.models import Comparison
from comparisons.protocol.models import Measurand


class ItemInputs:
    def __init__(self, comparison: Comparison) -> None:
        self.values = values_in_force(comparison)
        # By artefact and lab, the id and the number of the item that the lab measures.
        self.given: dict[UUID, dict[str, tuple[str, str]]] = defaultdict(dict)
        if self.values:
            items = items_of(comparison).filter(replaced_on=None, visit__isnull=False)
            for artefact, lab, key, number in items.values_list(
                "artefact", "visit__participation", "id", "number"
            ):
                self.given[artefact][str(lab)] = str(key), number

    def at(self, measurand: Measurand, point: str, labs: Collection[str]) -> OwnItems | None:
        """Only for `labs`, so that the value of a spare puts no evaluation out of date."""
        if measurand.id not in self.values:
            return None
        stored = self.values[measurand.id].at(point, measurand.unit)
        values = (
            ItemValue(lab=lab, number=number, value=own["value"], u=own["u"], k=own["k"] or None)
            for lab, (key, number) in sorted(self.given[measurand.artefact_id].items())
            if lab in labs and (own := stored["items"].get(key))
        )
        return OwnItems(values=tuple(values), u_common=stored["u_common"])
