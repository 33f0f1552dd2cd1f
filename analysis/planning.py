"""What the expected stability and the labs' registered claims would let a comparison show."""

from dataclasses import dataclass
from decimal import Decimal

from analysis import engine
from analysis.evaluate.findings import piece_at
from analysis.formats.codes import label_order
from analysis.formats.snapshot import ClaimPiece, Point
from analysis.services.claims import registered_claims
from analysis.snapshots import abscissa_unit, coordinates_of, measurands_of, point_label
from comparisons.errors import Hidden, Refused
from comparisons.formulas import FormulaError, at_point, typed_formula
from comparisons.policy import Access, Action
from comparisons.tables import units

_Alike = list[dict[str, float]]


@dataclass(frozen=True)
class Outlook:
    """At one point. Sizes are in the same unit as the stability."""

    label: str
    u_ts: float
    labs: int = 0
    worst_ratio: float | None = None
    inconclusive: tuple[str, ...] = ()
    largest_u_ts: float | None = None  # at which every lab's result would be conclusive
    least_bias: float | None = None  # the errors that the best and the worst lab could be shown
    most_bias: float | None = None


def outlook(
    access: Access, *, measurand_id: str, u_ts: str, unit: str, assumed: str, ratio_limit: float
) -> list[Outlook]:
    access.require(Action.MANAGE_ROSTER)
    measurand = {str(m.id): m for m in measurands_of(access.comparison)}.get(str(measurand_id))
    if measurand is None:
        raise Hidden
    if not 0 < ratio_limit < 1e6:
        raise Refused("It must be above zero, and below a million.", field="ratio_limit")
    registered = registered_claims(access.comparison)
    labs = access.comparison.participations.filter(
        withdrawn_on=None, visits__artefacts=measurand.artefact_id, visits__cancelled=False
    )
    claims = {
        acronym: [_piece(piece) for piece in registered.get(str(key), ())]
        for key, acronym in labs.values_list("id", "laboratory__acronym")
    }
    if not assumed and not any(claims.values()):
        message = "No laboratory has registered a claim yet. State the U that you expect."
        raise Refused(message, field="assumed")
    found, symbols = [], [measurand.point_symbol()]
    point_unit = abscissa_unit(measurand)
    for point in measurand.points.all():
        v = Point(key="", coordinates=coordinates_of(point, measurand)).nominal
        label = point_label(point, measurand) or "Result"
        others = _size(assumed, v, "assumed", label, symbols) if assumed else None
        alike = _comparable_units(measurand.unit, point_unit, v)
        expected = {
            lab: _claimed(pieces, v, unit, alike, f"The claim of {lab} at {label}")
            if pieces
            else others
            for lab, pieces in claims.items()
        }
        results = [engine.Result(lab, 0.0, U / 2) for lab, U in expected.items() if U]
        found.append(_at_point(label, _size(u_ts, v, "u_ts", label, symbols), results, ratio_limit))
    return found


def _piece(stated: dict[str, str]) -> ClaimPiece:
    return ClaimPiece.checked({name: text for name, text in stated.items() if text})


def _at_point(label: str, u_ts: float, results: list[engine.Result], limit: float) -> Outlook:
    if not results:
        return Outlook(label, u_ts)
    forecasts = engine.forecast(results, u_ts, engine.Options(ratio_limit=limit))
    biases = [each.detectable_bias for each in forecasts if each.detectable_bias]
    return Outlook(
        label,
        u_ts,
        labs=len(results),
        worst_ratio=max(each.ratio for each in forecasts),
        inconclusive=tuple(sorted((f.lab for f in forecasts if not f.conclusive), key=label_order)),
        largest_u_ts=min(each.largest_u_ts or 0.0 for each in forecasts),
        least_bias=min(biases, default=None),
        most_bias=max(biases, default=None),
    )


def _claimed(
    pieces: list[ClaimPiece], v: Decimal | None, unit: str, alike: _Alike, place: str
) -> float | None:
    piece = piece_at(pieces, v)
    if piece is None:
        return None
    for sizes in alike:
        if piece.unit in sizes and unit in sizes:
            return _size(piece.formula, v, "", place) * (sizes[piece.unit] / sizes[unit])
    raise Refused(
        f"{place} is in another unit, and cannot be converted to the one that you chose. "
        "Choose the unit of the claim.",
        field="unit",
    )


def _comparable_units(result_unit: str, point_unit: str, v: Decimal | None) -> _Alike:
    """Groups of units, each with its size. Per cent is of the point, or of a ratio near 1."""
    relative, absolute = {"percent": 1.0}, {"point": 1.0}
    for sizes, base in ((relative, "%"), (absolute, point_unit)):
        places = units.shift(result_unit or "1", base, difference=True)
        if places is not None:
            sizes["result"] = 10.0**places
            break
    if v:
        absolute |= {unit: size * abs(float(v)) / 100 for unit, size in relative.items()}
    return [relative, absolute, {"result": 1.0}]


def _size(
    formula: str, v: Decimal | None, field: str, place: str, symbols: list[str] | None = None
) -> float:
    """Without `symbols` it is a claim, which was checked when it was registered."""
    try:
        size = at_point(formula if symbols is None else typed_formula(formula, symbols).text, v)
    except FormulaError as error:
        raise Refused(f"{place}: {error}", field=field) from None
    if not 1e-50 < size < 1e50:
        raise Refused(f"{place}: it must come to an uncertainty above zero.", field=field)
    return size
