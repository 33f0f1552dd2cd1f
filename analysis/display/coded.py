"""What a reader may see who knows the labs only by their codes: in reports, pages and the API.

The schedule, the pilot's name, the parent comparison and capability claims are public. So dates,
further runs, sources of traceability, the part of each lab in a link, and claims all stay out.
Only what is listed here gets through. A new field or note is hidden until somebody allows it.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from analysis.display.coded_tests import coded_assessment, coded_censored, coded_inputs
from analysis.display.items import needs_item_values, without_item
from analysis.display.numbers import reported_row
from analysis.formats import assessment as a
from analysis.formats import outcome as o
from analysis.formats.decimals import mean_of, restored
from analysis.formats.frozen import Frozen
from analysis.formats.items import OwnItems
from analysis.formats.snapshot import Exclusion, Point, Result, Series, Snapshot, Uncertainty

Hide = Callable[[str], str]
T = TypeVar("T")

_FIELDS: dict[type, str] = {
    o.PointOutcome: "key origin reference consistency tau robust_sd cutoff u_ts labs pairs "
    "pairs_across_loops rounds subsets stability drift link advice notes assessment censored "
    "precision",
    o.LabOutcome: "lab value as_reported u_lab U_lab u reference_reading included excluded reason "
    "weight chi2_term d u_d U_d U_En d_interval U_d_with_tau U_d_without_tau En verdict "
    "inconclusive_measure scores notes reported correction u_correction u_ts score repeats u_flag",
    o.Reference: "value u U interval numerical_error trials",
    o.Consistency: "chi2 dof p consistent critical",
    o.Round: "labs value u consistency removed",
    o.Subset: "labs chi2",
    o.Scores: "z z_prime zeta percent z_verdict",
    o.Stability: "runs u_range sd pattern text slope_per_day u_slope_per_day step_after_run step",
    o.Run: "run date value u",
    o.Drift: "epoch epoch_fraction slope_per_day u_slope_per_day",
    o.LinkOutcome: "D u_D parent_value parent_u agreement",
    o.Advice: "method text p_homogeneity p_symmetry p_normality",
    a.Assessment: "verdict_by limits sigma_pt sigma_rule sigma_bound pass_range fail_range "
    "bandwidth summary consensus groups items",
    a.CensoredResult: "lab side limit text value_used is_contradicted",
    a.Summary: "n mean median lowest highest sd robust_mean robust_sd",
    a.Consensus: "value u difference U_difference agrees",
    a.Group: "name n value u robust_sd sigma_pt scored_by",
    a.ItemCheck: "g m mean s_x s_w s_s sigma_pt limit expanded_limit homogeneous "
    "within_expanded_limit F F_critical stability u_items",
    a.ItemStability: "mean difference limit expanded_limit stable within_expanded_limit",
    a.Precision: "p m s_r s_L s_R s_r_robust cochran grubbs_low grubbs_high grubbs_two_low "
    "grubbs_two_high cochran_limits grubbs_limits grubbs_two_limits h_limits k_limits cells flags",
    a.Cell: "lab n s h k",
    a.Flag: "test finding labs",
    o.Note: "code text labs",
    Series: "key artefact measurand unit is_error method announced method_reason transfer_standard "
    "unscored unscored_reasons link loop_group loop_correlation period",
    Point: "key label coordinates u_ts assigned sigma_pt sigma_floor sigma_ceiling",
    Result: "lab value uncertainty dof reference_reading indicated sd u_base u_repeatability u_ts",
}
_NOTES = set(
    """angles-across-the-cut below-source corrected covariances-ignored dependent-no-en
    dependent-pairs drift-twice empty-loop exclusion-not-applied few-for-tau inconsistent
    invalid-input loops-not-joined mean-of-repeats no-assigned-value no-consistent-subset
    no-convergence items-ignored no-item-value
    no-link-lab no-reference-lab no-reference-reading no-scatter no-u-base
    not-linked one-date out-of-range rules-differ several-loops source-absent tied-subsets
    tied-terms too-few-repeats too-few-results too-many-subsets too-many-pairs
    u-ts-largest u-ts-not-stated
    no-uncertainty no-sigma-pt no-precision mostly-censored censored-left-out limit-contradicted
    few-for-consensus z-prime u-not-negligible sigma-bound litre-as-kilogram percent-by-sigma
    consensus-differs no-score u-low u-high not-homogeneous not-stable items-allowed-for
    zero-mad zero-uncertainty artefact-dropped no-artefact no-correction turned""".split()  # noqa: SIM905
)
# In a linked series these would point at the link labs.
_NOTES_WITHOUT_A_LINK = {"covariance-not-positive-definite", "defines-reference"}


def _allowed(node: T) -> T:
    """A copy with the listed fields only. The others take their defaults."""
    copy: Any = node
    if isinstance(node, o.Pair):
        copy = o.Pair(node.labs, node.d, node.U, node.En, node.verdict)
    elif isinstance(node, tuple):
        copy = tuple(map(_allowed, node))
    elif isinstance(node, Frozen):
        copy = _top(node, _allowed)
    return copy


def _top(record: T, inner: Callable[[Any], Any] = lambda field: field) -> T:
    names = _FIELDS[type(record)].split()
    return type(record)(**{name: inner(getattr(record, name)) for name in names})


def coded_outcome(point: o.PointOutcome, series: Series, hide: Hide) -> o.PointOutcome:
    """`hide` takes the labs' names out of people's own words."""
    codes = _NOTES if series.link else _NOTES | _NOTES_WITHOUT_A_LINK

    def notes(given: tuple[o.Note, ...]) -> tuple[o.Note, ...]:
        return tuple(note.but(text=hide(note.text)) for note in given if note.code in codes)

    def lab(row: o.LabOutcome) -> o.LabOutcome:
        row = without_item(row).but(reason=hide(row.reason), notes=notes(row.notes))
        if point.drift and point.reference and row.d is not None:
            # A result minus its d is the reference value on its day, and so gives the day.
            row = row.but(
                value=restored(row.d, point.reference.value), as_reported=False, repeats=()
            )
        if point.link:  # Only the link labs enter the reference value.
            row = row.but(included=False, chi2_term=None)
        return row.but(weight=None) if point.link or point.drift else row

    link = point.link
    if link and len(link.labs) == 1:
        # That lab's result plus D is its published one, and u(D) is its uncertainty.
        link = o.LinkOutcome()
    said = notes(point.notes)
    if point.reference is None and point.notes and point.notes[0].code not in codes:
        text = "There is no reference value. The reason could identify a laboratory."
        said = (o.Note(code="reason-withheld", text=text), *said)
    stability = point.stability and _departures(point.stability)
    labs = tuple(map(lab, point.labs))
    point = point.but(
        assessment=point.assessment and coded_assessment(point.assessment, hide),
        censored=tuple(map(coded_censored, point.censored)),
    )
    return _allowed(point.but(labs=labs, link=link, notes=said, stability=stability))


def _departures(stability: o.Stability) -> o.Stability:
    """The runs less their mean: one run is a coded result, and its digits would match."""
    mean = mean_of([run.value for run in stability.runs])
    return stability.but(runs=tuple(r.but(value=r.value - mean, u=0.0) for r in stability.runs))


def shows_dependence(series: Series) -> bool:
    """Whether to list what leaving out each lab changes. With a link, only link labs matter."""
    return series.link is None


def coded_series(series: Series, outcomes: tuple[o.PointOutcome, ...], hide: Hide) -> Series:
    """The inputs that a coded report carries. `outcomes` come from `coded_outcome`."""
    # The names and constants of a lab's own artefacts would give it away.
    formulas = dict.fromkeys(each.but(applied=True, artefact="") for each in series.formulas)
    combination = series.combination and series.combination.but(applied=True)
    series, points = _top(series), zip(series.points, outcomes, strict=True)
    series = series.but(formulas=tuple(formulas), combination=combination)
    names_its_lab = series.method.name == "reference-lab"
    return series.but(
        **{
            name: hide(getattr(series, name)) for name in ("artefact", "measurand", "method_reason")
        },
        points=tuple(coded_point(point, outcome, hide) for point, outcome in points),
        method=series.method if names_its_lab else series.method.but(reference_lab=None),
        announced=series.announced and series.announced.but(reference_lab=None),
        unscored_reasons=tuple(r.but(reason=hide(r.reason)) for r in series.unscored_reasons),
        exclusions=tuple(
            Exclusion(kind=row.excluded, reason=row.reason, lab=row.lab, point=point.key)
            for point in outcomes
            for row in point.labs
            if row.excluded in ("invalid", "pilot")
        ),
        link=series.link and series.link.but(parent=hide(series.link.parent)),
        loop_group=series.loop_group and hide(series.loop_group),
    )


def coded_point(point: Point, outcome: o.PointOutcome, hide: Hide) -> Point:
    results = tuple(_result(point, row, outcome.drift is not None) for row in outcome.labs)
    items = point.items and OwnItems(u_common=point.items.u_common, applied=True)
    coordinates = tuple(each.but(name=hide(each.name)) for each in point.coordinates)
    return coded_inputs(
        _top(point).but(results=results, coordinates=coordinates, items=items), point, outcome
    )


def _result(point: Point, row: o.LabOutcome, drifting: bool) -> Result:
    """The one result that counts, as if the lab had measured once."""
    source = reported_row(point, row)
    if source is None:
        reading = row.reference_reading
        typed = (result for result in point.results if result.lab == row.lab)
        stated = Uncertainty(value=repr(row.U_lab), k=f"{row.k:.12g}") if row.k else None
        source = next(typed, Result(lab=row.lab, value="0")).but(
            value=str(row.value),
            uncertainty=stated,
            reference_reading=None if reading is None or drifting else str(reading),
            indicated=None,
            sd=None,
        )
    if row.u_ts is not None:
        own = Uncertainty(value=repr(row.u_ts)) if row.u_ts else None
        source = Result(lab=row.lab, value=source.value, uncertainty=source.uncertainty, u_ts=own)
    return _top(source)


def withheld_inputs(snapshot: Snapshot) -> dict[str, frozenset[str]]:
    """For each series, the inputs that its numbers rest on and a coded report lacks."""
    withheld = {}
    for series in snapshot.series:
        used = {
            "dates": series.method.drift,
            "link": series.link,
            "covariances": series.covariances,
            "loops": series.loop_group,
            "groups": series.method.groups != "none",
            "items": series.has_items and any(map(needs_item_values, series.points)),
            "traceability": series.traceability,
            "runs": series.transfer_standard.source in ("range", "sd"),
        }
        withheld[series.key] = frozenset(name for name, present in used.items() if present)
    return withheld
