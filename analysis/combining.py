"""Which measurands are evaluated as one series, and the protocol's formulas in a snapshot."""

from collections.abc import Iterator, Sequence
from copy import copy

from analysis.formats.preparation import Combination, Formulas, Quantity
from analysis.formats.snapshot import Series
from comparisons.models import Comparison
from comparisons.protocol.corrections import FORMULAS
from comparisons.protocol.models import Measurand, Protocol, SetPoint

ALL_ARTEFACTS = "All artefacts"


class Groups:
    """Where each lab sends its own artefacts, the measurands of one name and kind are combined.

    The first of a group stands for it: its id is the key of the series, and the scope of decisions.
    """

    def __init__(self, comparison: Comparison) -> None:
        found = Measurand.objects.filter(artefact__comparison=comparison)
        self.every = list(found.select_related("artefact").prefetch_related("points"))
        protocol = Protocol.in_force(comparison.id)
        is_star = protocol.arrangement == Protocol.Arrangement.OWN_ARTEFACTS
        self.kind = protocol.combination if is_star else ""
        groups: dict[object, list[Measurand]] = {}
        for each in self.every:
            axes = tuple(axis["unit"] for axis in each.axes)
            alike = each.name.casefold(), each.unit, axes, each.period, each.relative_base
            groups.setdefault(alike if is_star else each.id, []).append(each)
        self.members = {group[0].id: group for group in groups.values()}
        self.first = {each.id: key for key, group in self.members.items() for each in group}

    @property
    def evaluated(self) -> list[Measurand]:
        """One for each series. To show and to refer to, never to save."""
        firsts = [group[0] for group in self.members.values()]
        return list(map(_for_all_artefacts, firsts)) if self.kind else firsts

    def prepared(self, series: Series, members: Sequence[Measurand]) -> Series:
        first = members[0]
        formulas = (formulas_of(each, each.artefact.name * bool(self.kind)) for each in members)
        series = series.but(formulas=tuple(filter(None, formulas)), period=first.period or None)
        if not self.kind:
            return series
        # Angles have no relative difference.
        kind = "absolute" if first.period else self.kind
        return series.combined(Combination.checked({"kind": kind, "unit": first.unit}))


def _for_all_artefacts(measurand: Measurand) -> Measurand:
    shown = copy(measurand)
    shown.artefact = copy(measurand.artefact)
    shown.artefact.name = ALL_ARTEFACTS
    return shown


def formulas_of(measurand: Measurand, artefact: str = "") -> Formulas | None:
    texts = {name: getattr(measurand, name) for name in (*FORMULAS, "uncertainty_unit")}
    return Formulas(**texts, artefact=artefact) if any(texts.values()) else None


def constants_at(measurand: Measurand, point: SetPoint, artefact: str = "") -> Iterator[Quantity]:
    for each in measurand.constants:
        value = each["values"][point.position if each["values"][1:] else 0]
        yield Quantity(name=each["name"], value=value, artefact=artefact)
