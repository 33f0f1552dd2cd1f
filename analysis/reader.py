"""One person's view of a comparison's evaluations, for pages and the API alike."""

from collections.abc import Callable, Iterable
from functools import cached_property
from uuid import UUID

from analysis import selectors
from analysis.display.coded import coded_outcome
from analysis.display.words import naming_items
from analysis.formats.codes import label_order
from analysis.formats.outcome import Note, PointOutcome
from analysis.formats.snapshot import Point, Series, Snapshot
from analysis.models import Decision
from analysis.snapshots import Sources, measurands_of
from comparisons.errors import Refused
from comparisons.names import WITHHELD, Names, distinctive
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.roster.selectors import other_names_of


class Reader:
    """Labs reach it only through `labels`, `said` and `shown`, so that an analyst sees codes."""

    def __init__(self, access: Access) -> None:
        self.access, self.comparison = access, access.comparison
        self.named = access.can(Action.VIEW_RESULTS)

    @cached_property
    def sources(self) -> Sources:
        return Sources(self.comparison)

    @cached_property
    def labels(self) -> dict[str, str]:
        labels = selectors.labels_for(self.access)
        return dict(sorted(labels.items(), key=lambda item: label_order(item[1])))

    def label(self, lab_id: UUID | None) -> str:
        return self.labels.get(str(lab_id), "")

    def in_words(self, decision: Decision) -> str:
        return decision.stated.in_words(decision, self)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {key: place for place, key in enumerate(self.labels)}

    def in_order(self, labs: Iterable[str]) -> list[str]:
        return sorted(labs, key=self._places.__getitem__)

    def listed(self, labs: Iterable[str]) -> str:
        return ", ".join(self.labels[lab] for lab in self.in_order(labs))

    @cached_property
    def said(self) -> Callable[[str], str]:
        """Somebody's own words, without the labs' names where this person may not know them."""
        if self.named:
            return str
        labs = list(self.sources.labs.values())
        names = [name for own in other_names_of(self.comparison, labs).values() for name in own]
        names += [name for lab in labs for name in (lab.laboratory.acronym, lab.laboratory.name)]
        artefacts = (each.artefact for each in self.sources.groups.every)
        names += distinctive(each.name for each in artefacts if each.owner_id)
        return Names(names, countries=[lab.laboratory.country for lab in labs]).hidden

    @cached_property
    def measurands(self) -> list[Measurand]:
        """To show, and never to save: an artefact can be named after the lab that lent it."""
        if self.named:
            return self.sources.measurands
        found = measurands_of(self.comparison)
        for each in found:
            each.name, each.artefact.name = self.said(each.name), self.said(each.artefact.name)
            each.axes = [axis | {"name": self.said(axis["name"])} for axis in each.axes]
        return found

    def titled(self, outline: Snapshot) -> Snapshot:
        """The same for the series of a snapshot."""
        if self.named:
            return outline

        def point(each: Point) -> Point:
            axes = (axis.but(name=self.said(axis.name)) for axis in each.coordinates)
            return each.but(coordinates=tuple(axes))

        series = (
            each.but(
                artefact=self.said(each.artefact),
                measurand=self.said(each.measurand),
                points=tuple(map(point, each.points)),
            )
            for each in outline.series
        )
        return outline.but(series=tuple(series))

    def restored(self, typed: str, stored: Iterable[str], field: str) -> str:
        """Text that came back from a form. What this person saw without names is not replaced."""
        if self.named or WITHHELD not in typed:
            return typed
        for text in stored:
            if self.said(text).split() == typed.split():
                return text
        raise Refused(
            f"“{WITHHELD}” stands for a name that you may not see. Leave this text as it was, "
            "or write a new one without it.",
            field=field,
        )

    def worded(self, note: Note) -> str:
        text = naming_items(note.text, self.comparison.is_coded)
        return note.but(text=text, labs=tuple(self.in_order(note.labs))).worded(self.labels)

    def shown(self, point: PointOutcome, series: Series) -> PointOutcome:
        """What this person may see of a stored outcome, with its labs in this person's order."""
        point = point if self.named else coded_outcome(point, series, self.said)
        return point.but(labs=tuple(sorted(point.labs, key=lambda row: self._places[row.lab])))
