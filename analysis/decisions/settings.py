"""Decisions of which only the latest counts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from analysis.decisions.terms import Scope, Terms
from analysis.display.choices import method_in_words, transfer_in_words, within_sentence
from analysis.formats import snapshot
from analysis.formats.assessment import ItemStudy
from analysis.formats.frozen import Frozen
from analysis.formats.method import Method
from analysis.formats.snapshot import ClaimPiece, ParentPoint, Series, StatedValue
from analysis.methods import LINK_TITLES
from comparisons.phrases import counted

if TYPE_CHECKING:
    from analysis.models import Decision
    from analysis.reader import Reader


class Setting(Terms):
    is_setting = True


def _at_points(series: Series, scope: Scope, changes: dict[str, dict[str, object]]) -> Series:
    """`changes` gives new fields of points, by the text of the set point."""
    by_key = {scope.points[text]: each for text, each in changes.items() if text in scope.points}
    return series.but(points=tuple(p.but(**by_key.get(p.key, {})) for p in series.points))


class ChooseMethod(Setting):
    name, title = "method", "Method"
    method: Method
    join_loops: bool = False
    loop_correlation: float = 0.0

    def applied(self, series: Series, scope: Scope) -> Series:
        return series  # Earlier decisions bear on it too: see `methods_in_force`.

    def in_words(self, decision: Decision, reader: Reader) -> str:
        return method_in_words(self.method, reader.labels, joined=self.join_loops)


class TransferUncertainty(Setting):
    """The decision's lab is the one whose runs show the stability."""

    name, title = "transfer-standard", "Uncertainty of the transfer standard"
    source: Literal["none", "stated", "range", "sd"]
    placement: Literal["labs", "reference", "en"]
    values: dict[str, str]
    percent: bool

    def applied(self, series: Series, scope: Scope) -> Series:
        series = series.but(
            transfer_standard=snapshot.TransferStandard(
                source=self.source, placement=self.placement
            ),
            stability_lab=None if scope.lab in ("", series.pilot) else scope.lab,
        )
        base = scope.relative_base if self.percent else None
        stated: dict[str, dict[str, object]] = {
            text: {"u_ts": snapshot.Uncertainty.checked({"value": u, "percent_of": base})}
            for text, u in self.values.items()
        }
        return _at_points(series, scope, stated) if self.source == "stated" else series

    def in_words(self, decision: Decision, reader: Reader) -> str:
        lab = reader.label(decision.lab_id)
        whose = f". The runs of {lab} show the stability" if lab else ""
        return transfer_in_words(self.source, self.placement) + whose


class AssignedPoint(Frozen):
    assigned: StatedValue | None = None
    sigma_pt: str | None = None
    sigma_floor: str | None = None
    sigma_ceiling: str | None = None


class Assign(Setting):
    name, title = "assigned", "Assigned values"
    points: dict[str, AssignedPoint]

    def applied(self, series: Series, scope: Scope) -> Series:
        return _at_points(series, scope, {text: dict(each) for text, each in self.points.items()})

    def in_words(self, decision: Decision, reader: Reader) -> str:
        return f"At {len(self.points)} of the points"


class StudyItems(Setting):
    name, title = "item-study", "Homogeneity and stability"
    points: dict[str, ItemStudy]

    def applied(self, series: Series, scope: Scope) -> Series:
        return _at_points(series, scope, {at: {"item_study": s} for at, s in self.points.items()})

    def in_words(self, decision: Decision, reader: Reader) -> str:
        studies = self.points.values()
        words = f"{counted(sum(len(s.homogeneity) for s in studies), 'item')} for homogeneity"
        if later := sum(len(study.stability) for study in studies):
            words += f", and {later} for stability"
        where = {"sigma-pt": "σ_pt", "assigned": "the uncertainty of the assigned value"}
        allowed = {where[study.allowance] for study in studies if study.allowance in where}
        return words + "".join(f". An allowance is added to {each}" for each in sorted(allowed))


class Asked(Frozen):
    parent_measurand_id: str
    lab_ids: tuple[str, ...]
    provisional: bool


class LinkToParent(Setting):
    name, title = "link", "Link"
    names_labs = True
    link: snapshot.Link
    points: dict[str, ParentPoint]
    origin: str = ""  # The evaluation that it was copied from. Empty if it was typed.
    asked: Asked | None = None  # What the form said. Links of format 1 lack it.
    notes: tuple[str, ...] = ()

    @property
    def labs(self) -> list[str]:
        return list(dict.fromkeys(row.lab for each in self.points.values() for row in each.results))

    def applied(self, series: Series, scope: Scope) -> Series:
        series = series.but(link=self.link)
        return _at_points(series, scope, {text: {"parent": p} for text, p in self.points.items()})

    def in_words(self, decision: Decision, reader: Reader) -> str:
        how = within_sentence(LINK_TITLES[self.link.method])
        labs = reader.labels.keys() & self.labs
        through = f" through {reader.listed(labs)}" if reader.named else ""
        origin = f"Copied from {self.origin}" if self.origin else "Taken from its report"
        notes = self.notes if reader.named and self.origin else ()
        parent = reader.said(self.link.parent)
        return " ".join([f"To {parent}{through}, by {how}. {origin}.", *notes])

    def remarks(self) -> tuple[str, ...]:
        return self.notes


class StateClaim(Setting):
    name, title = "claim", "Capability claim"
    is_per_lab = names_labs = True
    pieces: tuple[ClaimPiece, ...]
    conclusion: str = ""

    def applied(self, series: Series, scope: Scope) -> Series:
        claims = (*series.claims, snapshot.Claim(lab=scope.lab, pieces=self.pieces))
        return series.but(claims=tuple(sorted(claims, key=lambda claim: claim.lab)))
