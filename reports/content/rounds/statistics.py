"""Assigned values, summary statistics, groups by method, precision, and the test items."""

from collections import defaultdict
from collections.abc import Sequence

from analysis.display.assessment import TEST_TITLES
from analysis.display.item_checks import USUAL_ITEMS, places_for
from analysis.display.numbers import decimals, size, with_u
from analysis.display.rounds import Sample
from analysis.formats.assessment import SMALLEST_GROUP
from comparisons.rounding import fixed
from reports.content import cells
from reports.content.cells import NONE, Row, filled, pure
from reports.content.rounds.tables import SIGMA, SYMBOLS, by_sample, checked, symbol
from reports.document.model import Block, Cell, Column
from reports.document.text import Text, rich

Rows = list[tuple[Sample, Row]]


def _numbers(*headings: str, group: Text = "") -> list[Column]:
    return [Column(rich(heading), "number", group) for heading in headings]


def _answer(holds: bool | None) -> Text | Cell:
    return NONE if holds is None else "yes" if holds else Cell("no", "fail")


def assigned_values(samples: Sequence[Sample]) -> list[Block]:
    rows: Rows = []
    for sample in samples:
        point, shown = sample.view.summary(sample.outcome), sample.shown
        y, expanded = point.reference
        own = sample.view.has_items
        ends = sample.found.pass_range if not own else None
        row: Row = [
            "of each item" if own else checked(y or "none", sample, "y"),
            checked(point.u, sample, "u(y)"),
            checked(expanded, sample, "U(y)"),
            checked(shown.sigma_pt, sample, "σ_pt"),
            *filled(size(sample.outcome.tau)),
            symbol(sample) if sample.outcome.reference else NONE,
            *(map(shown.value, ends) if ends else (NONE, NONE)),
        ]
        rows.append((sample, row))
    columns = [
        *map(pure, ("y", "u(y)", "U(y)", SIGMA, "τ")),
        Column("Score", "centre"),
        *_numbers("from", "to", group="Results that pass"),
    ]
    caption = samples[0].view.words("Reference values, and the score that gives the verdicts.")
    return by_sample("reference", caption, columns, rows)


def summary_statistics(samples: Sequence[Sample]) -> list[Block]:
    rows: Rows = []
    for sample in samples:
        if found := sample.found.summary:
            values = (found.lowest, found.highest, found.mean, found.median, found.robust_mean)
            spreads = (size(found.sd), size(found.robust_sd))
            rows.append(
                (sample, [str(found.n), *filled(*map(sample.shown.value, values), *spreads)])
            )
    columns = _numbers("$n$", "Lowest", "Highest", "Mean", "Median", "Robust mean", "$s$", "$s^*$")
    note = "$n$ counts the results that were not left out. "
    note += "$s$ is their standard deviation, and $s^*$ the robust one."
    return by_sample("statistics", "Summary statistics.", columns, rows, [rich(note)])


def consistency(samples: Sequence[Sample]) -> list[Block]:
    """Only where uncertainties play a part: the evaluation makes the test nowhere else."""
    tests = ((sample, sample.view.summary(sample.outcome).test) for sample in samples)
    rows = [(sample, cells.test_cells(test)) for sample, test in tests if test]
    return by_sample("consistency", "The consistency test.", cells.test_columns(), rows, (), False)


def against_consensus(samples: Sequence[Sample]) -> list[Block]:
    rows: Rows = [
        (
            sample,
            [
                sample.view.summary(sample.outcome).reference[0],
                *with_u(found.value, found.u),
                *with_u(found.difference, found.U_difference),
                _answer(found.agrees),
            ],
        )
        for sample in samples
        if (found := sample.found.consensus)
    ]
    columns = [
        pure("y"),
        *_numbers("Value", "$u$", group="Robust mean"),
        *_numbers("Value", "$U$", group=rich("$y$ minus that")),
        Column("They agree", "centre"),
    ]
    caption = samples[0].view.words("The reference values beside the participants’ robust mean.")
    return by_sample("consensus", caption, columns, rows)


def groups(samples: Sequence[Sample]) -> list[Block]:
    rows: Rows = [
        (
            sample,
            [
                group.name,
                str(group.n),
                *filled(*with_u(group.value, group.u), size(group.robust_sd), size(group.sigma_pt)),
                SYMBOLS[group.scored_by] if group.scored_by else NONE,
            ],
        )
        for sample in samples
        for group in sample.found.groups
    ]
    columns = [Column("Method"), *_numbers("$n$", "Robust mean", "$u$", "$s^*$"), pure(SIGMA)]
    notes = []
    if samples[0].view.coded:
        notes.append(
            f"A method with fewer than {SMALLEST_GROUP} results is left out. So is one more where "
            "the totals would otherwise show those few results. No code is shown with its method."
            + " A laboratory’s score within its method is in its own report only."
            * any(group.scored_by for sample in samples for group in sample.found.groups)
        )
    columns.append(Column("Score", "centre"))
    return by_sample("groups", "Statistics for each method.", columns, rows, notes)


def precision(samples: Sequence[Sample]) -> list[Block]:
    rows: Rows = []
    flagged: Rows = []
    for sample in samples:
        if (found := sample.outcome.precision) is None:
            continue
        sizes = map(size, (found.s_r, found.s_L, found.s_R, found.s_r_robust))
        tests = (decimals(found.cochran, 3), *map(decimals, (found.grubbs_low, found.grubbs_high)))
        rows.append(
            (sample, [str(found.p), *filled(with_u(found.m, found.s_R)[0], *sizes, *tests)])
        )
        findings: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for flag in found.flags:
            findings[flag.finding][flag.test] += map(sample.view.labels.__getitem__, flag.labs)
        if findings:
            flagged.append((sample, [_flags(findings[each]) for each in ("outlier", "straggler")]))
    columns = [
        *_numbers("Labs", "Mean", "$s_r$", "$s_L$", "$s_R$", "Robust $s_r$", "Cochran"),
        *_numbers("low", "high", group="Grubbs"),
    ]
    note = rich("The robust $s_r$ is by Algorithm S.")
    marks = [Column("Outliers (1\xa0%)"), Column("Stragglers (5\xa0%)")]
    caption = "Laboratories that the tests of precision mark. The tests remove no result."
    return [
        *by_sample("precision", "Precision from the repeats.", columns, rows, [note]),
        *by_sample("marked", caption, marks, flagged, with_unit=False),
    ]


_SHORT = {"cochran": "Cochran", "grubbs_low": "Grubbs", "grubbs_high": "Grubbs", "h": "h", "k": "k"}


def _flags(by_test: dict[str, list[str]]) -> str:
    named: dict[str, list[str]] = defaultdict(list)
    for test in TEST_TITLES:
        named[_SHORT.get(test, "Grubbs, two")] += by_test.get(test, ())
    return "; ".join(f"{name}: {', '.join(labs)}" for name, labs in named.items() if labs) or NONE


def item_checks(samples: Sequence[Sample]) -> list[Block]:
    first: Rows = []
    later: Rows = []
    few, imprecise = [], []
    for sample in samples:
        if (check := sample.found.items) is None:
            continue

        def shown(*values: float | None, places: int = places_for(check)) -> list[str]:
            return [NONE if value is None else fixed(value, places) for value in values]

        mean = fixed(check.mean, places_for(check))
        row: Row = [str(check.g), mean, *shown(check.s_x, check.s_w, check.s_s, check.limit)]
        row += [_answer(check.homogeneous), *shown(check.expanded_limit)]
        first.append((sample, [*row, _answer(check.within_expanded_limit)]))
        few += [sample.title] * (check.g < USUAL_ITEMS)
        imprecise += [sample.title] * bool(check.sigma_pt and check.s_w > 0.5 * check.sigma_pt)
        if found := check.stability:
            row = [
                mean,
                fixed(found.mean, places_for(check)),
                *shown(found.difference, found.limit),
            ]
            row += [_answer(found.stable), *shown(found.expanded_limit)]
            later.append((sample, [*row, _answer(found.within_expanded_limit)]))
    limits = [
        column
        for group in (rich("$0.3σ_{'pt'}$"), "Expanded")
        for column in (Column("Limit", "number", group), Column("Met", "centre", group))
    ]
    notes: list[Text] = [
        "The expanded limit also allows for the chance scatter of this study’s own measurements."
    ]
    if any(sample.found.items and not sample.found.items.sigma_pt for sample in samples):
        notes.append(rich("Where there is no $σ_{'pt'}$, the items were not checked."))
    warnings: list[Text] = []
    if few:
        text = (
            f"With fewer than {USUAL_ITEMS} items, the check can miss a real difference ({{at}})."
        )
        warnings.append(rich(text, at="; ".join(few)))
    if imprecise:
        text = "$s_{'w'}$ is above $0.5σ_{'pt'}$, so the measurements may be too imprecise ({at})."
        warnings.append(rich(text, at="; ".join(imprecise)))
    scatter = _numbers("Items", "Mean", "$s_x$", "$s_{'w'}$", "$s_{'s'}$")
    change = _numbers("First mean", "Later mean", "Change")
    return [
        *by_sample(
            "homogeneity",
            "Homogeneity of the test items.",
            scatter + limits,
            first,
            notes + warnings,
        ),
        *by_sample("item-stability", "Stability of the test items.", change + limits, later, notes),
    ]
