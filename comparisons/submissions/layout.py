"""What the protocol asks of one report form, in the table reader's terms."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from comparisons.circulation.models import Visit
from comparisons.errors import Refused
from comparisons.protocol.models import FormColumn, Measurand, Protocol, SetPoint
from comparisons.protocol.selectors import has_scoring
from comparisons.sight import sight_of_any_lab
from comparisons.tables import Column, Layout, point_key, units
from comparisons.tables.numbers import scan

if TYPE_CHECKING:
    from comparisons.formulas import Formula

USUAL_TOLERANCE = "5"  # Per cent; finds a reading's set point where the protocol sets none.
DAYS = (
    Column(
        "measured_from",
        "date",
        "First day of measurement",
        names=(
            "date",
            "date of measurement",
            "measurement date",
            "date of calibration",
            "first day",
        ),
    ),
    Column("measured_to", "date", "Last day of measurement", names=("last day",)),
)
AMBIENT_UNITS = {"temperature": "°C", "humidity": "%", "pressure": "hPa"}
AMBIENT = tuple(
    Column(
        f"{quantity}_{when}",
        label=f"{quantity.title()} {when}",
        names=(f"ambient {quantity} {when}", f"relative {quantity} {when}")
        + ((quantity, f"ambient {quantity}", f"relative {quantity}") if when == "before" else ()),
        unit=unit,
    )
    for quantity, unit in AMBIENT_UNITS.items()
    for when in ("before", "after")
)
CONDITIONS = DAYS + AMBIENT
# The generated workbook says what it is for, so that two forms cannot be swapped unnoticed.
IDENTITY = (Column("form_for", "text", "Form for"),)
JOINT_TITLE = "all analytes"
INSTRUCTIONS = (
    "Note: fill in the yellow cells. Leave a point empty if it is outside your range.",
    "Note: U is absolute, in the unit of the result. Give its coverage factor in "
    "every row. Base uncertainty (standard) and degrees of freedom are optional.",
    "Note: to report repeats, give each a row of its own and number them.",
    "Note: the yellow cells are text, so that they keep every digit. Type numbers, not formulas.",
)


def instructions_for(layout: "FormLayout") -> tuple[str, ...]:
    fill, stated, *others = INSTRUCTIONS
    unit = layout.measurand.uncertainty_unit or "the unit of the result"
    stated = stated.replace("the unit of the result", unit)
    return (fill, *_on_results(layout.protocol, stated), *others)


def joint_instructions(protocol: Protocol) -> tuple[str, ...]:
    fill = "Note: leave the row of an analyte empty if you do not determine it."
    stated = "Note: give the uncertainty of the mean of the row's results, and its coverage factor."
    return (fill, *_on_results(protocol, stated), INSTRUCTIONS[-1])


def _on_results(protocol: Protocol, stated: str) -> Iterator[str]:
    if protocol.uncertainty != "none":
        yield stated + " You can leave it out." * (protocol.uncertainty == "optional")
    if protocol.censored != "refused":
        yield "Note: for a result below your limit, write for example <0.5, or not detected."


def form_title(visit: Visit, measurand: Measurand | None, told: Callable[[str], str] = str) -> str:
    """Names the lab, its run if it has several, and the measurand.

    `told` withholds the names of other labs, which the name of an artefact may contain.
    """
    lab = visit.participation
    if measurand is None:
        return f"{lab}, {JOINT_TITLE}"
    runs = Visit.objects.filter(participation=lab, cancelled=False, artefacts=measurand.artefact)
    ids = list(runs.values_list("id", flat=True))
    run = f", run {ids.index(visit.id) + 1}" if len(ids) > 1 and visit.id in ids else ""
    return f"{lab}{run}, {told(str(measurand))}"


def title_in_files(visit: Visit, measurand: Measurand) -> str:
    """The title in mail and in the blank form. Staff pass these on to the lab."""
    return form_title(visit, measurand, sight_of_any_lab(visit.participation.comparison).told)


def plain_number(text: str) -> Decimal | None:
    number = scan(text)
    return Decimal(number.text) if number and not number.unit else None


def reader_for(protocol: Protocol) -> Layout:
    """What the protocol allows in the table of any measurand."""
    return Layout(
        assume_k="",
        needs_uncertainty=protocol.uncertainty == "required",
        censored=protocol.censored != "refused",
        has_replicates=has_scoring(protocol),
    )


class FormLayout:
    """`points` and `readings` stand in for those of a measurand that is not saved yet."""

    def __init__(
        self,
        measurand: Measurand,
        points: Sequence[SetPoint] | None = None,
        readings: Sequence[FormColumn] | None = None,
        protocol: Protocol | None = None,
    ) -> None:
        if protocol:
            self.protocol = protocol
        self.measurand = measurand
        self.points = list(measurand.points.all() if points is None else points)
        self.columns = list(measurand.columns.all() if readings is None else readings)
        self.readings = [each for each in self.columns if each.kind == FormColumn.Kind.NUMBER]
        self.texts = [each for each in self.columns if each.kind != FormColumn.Kind.NUMBER]
        self._by_key = {point_key(str(point)): point for point in self.points}

    def point_at(self, text: str) -> SetPoint | None:
        if not text and len(self.points) == 1 and not self.measurand.axes:
            return self.points[0]
        return self._by_key.get(point_key(text))

    @cached_property
    def protocol(self) -> Protocol:
        return Protocol.in_force(self.measurand.artefact.comparison_id)

    @cached_property
    def formula(self) -> "Formula | None":
        if not self.measurand.formula:
            return None
        from comparisons.formulas import parse  # Loads NumPy.

        return parse(self.measurand.formula)

    def derive(self, readings: Mapping[str, str]) -> Decimal | None:
        """The result that follows from the readings, if they are all there."""
        try:
            return self.formula.exact(readings) if self.formula else None
        except (Refused, ValueError):
            return None

    def nominal(self, point: SetPoint) -> Decimal | None:
        """What the reference should read at a set point, in the reference's unit."""
        unit = next((each.unit for each in self.readings if each.key == "reference"), None)
        found = [
            number.scaleb(places)
            for axis, text in zip(self.measurand.axes, point.coordinates, strict=False)
            if unit is not None
            and (number := plain_number(text)) is not None
            and (places := units.shift(axis["unit"] or "1", unit or "1")) is not None
        ]
        return found[0] if len(found) == 1 else None

    def locate(self, reference: str) -> str:
        """The nearest set point that a reference reading meets, or else the reading itself."""
        reading = Decimal(reference)
        share = Decimal(self.measurand.tolerance_percent or USUAL_TOLERANCE) / 100
        near = [
            (abs(reading - nominal), str(point))
            for point in self.points
            if (nominal := self.nominal(point)) is not None
            and abs(reading - nominal) <= abs(nominal) * share
        ]
        return min(near)[1] if near else reference

    @property
    def point_columns(self) -> tuple[Column, ...]:
        axes = self.measurand.axes
        if len(axes) == 1:
            return (Column("point", "point", "Set point", unit=axes[0]["unit"]),)
        return tuple(
            Column(f"axis_{n}", "point", axis["name"], unit=axis["unit"], required=True)
            for n, axis in enumerate(axes, 1)
        )

    @property
    def reading_columns(self) -> tuple[Column, ...]:
        return tuple(Column(c.key, label=c.heading, unit=c.unit) for c in self.readings)

    @property
    def text_columns(self) -> tuple[Column, ...]:
        return tuple(Column(c.key, "text", c.heading, choices=tuple(c.choices)) for c in self.texts)

    @property
    def for_reader(self) -> Layout:
        measurand, axes = self.measurand, self.measurand.axes
        single = len(axes) == 1
        can_locate = single and any(self.nominal(point) is not None for point in self.points)
        return replace(
            reader_for(self.protocol),
            needs_lab=False,
            needs_point=bool(axes),
            unit=measurand.unit or "1",
            uncertainty_unit=measurand.uncertainty_unit,
            has_period=bool(measurand.period),
            point_unit=axes[0]["unit"] if single else "",
            # The symbol K would be taken for the coverage factor, or the other way round.
            value_names=(measurand.name,)
            + ((measurand.symbol,) if measurand.symbol.lower() not in ("", "k", "u") else ()),
            point_names=(f"nominal {axes[0]['name']}",) if single else (),
            point_loose_names=(axes[0]["name"],) if single else (),
            axes=() if single else self.point_columns,
            extras=self.reading_columns + self.text_columns,
            details=CONDITIONS + IDENTITY,
            difference=measurand.formula if "-" in measurand.formula else "",
            derive=self.derive if measurand.formula else None,
            locate=self.locate if can_locate else None,
        )
