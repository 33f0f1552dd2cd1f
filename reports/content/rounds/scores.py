"""The scores of a round: how many pass, the grid by code, and the charts."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from analysis.display.numbers import size
from analysis.display.round_charts import MOST_NAMED, Spread, sample_charts
from analysis.display.rounds import Sample, are_a_pair, labs_in, measurands_in, samples_in, where
from analysis.display.series import SeriesView
from reports.content.cells import NONE, Row, counted, listed
from reports.content.remarks import remarks
from reports.content.rounds.results import FAR_NOTE
from reports.content.rounds.tables import by_sample, score_cell, sign_notes, symbol
from reports.document.model import Block, Cell, Column, Figure, Section, Table
from reports.document.text import Text, inlines, joined, rich


def verdict_counts(samples: Sequence[Sample]) -> list[Block]:
    rows: list[tuple[Sample, Row]] = []
    for sample in samples:
        counts = Counter[str | None](row.verdict for row in sample.outcome.labs)
        scored, total = counts.total() - counts[None], len(labs_in([sample]))
        row: Row = [
            "" if sample.view.has_items else sample.view.summary(sample.outcome).reference[0],
            sample.shown.sigma_pt,
            symbol(sample) if scored else NONE,
            str(total),
            *(str(counts[verdict]) if scored else NONE for verdict in ("pass", "warning", "fail")),
            *(str(count or NONE) for count in (counts["inconclusive"], total - scored)),
        ]
        rows.append((sample, row))
    headings = ("Results", "Pass", "Warning", "Fail", "Inconclusive", "No score")
    columns = [
        Column(samples[0].view.words("Reference value"), "number"),
        Column(rich("$σ_{'pt'}$"), "number"),
        Column("Score", "centre"),
        *(Column(heading, "number") for heading in headings),
    ]
    return by_sample("verdicts", "The verdicts of the round.", columns, rows)


def grid(samples: Sequence[Sample]) -> Table:
    def cell(sample: Sample, lab: str) -> Text | Cell:
        if row := sample.rows.get(lab):
            return score_cell(sample, row)
        censored = sample.censored.get(lab)
        return Cell(censored.side, "muted", "c" * censored.is_contradicted) if censored else ""

    view = samples[0].view
    columns = [Column(view.lab_heading)]
    for sample in samples:
        heading = (*inlines(f"{sample.name}\n" * bool(sample.name)), *inlines(symbol(sample)))
        columns.append(Column(heading, "number", sample.measurand))
    labs = labs_in(samples)
    rows: list[Row] = [[view.labels[lab], *(cell(s, lab) for s in samples)] for lab in labs]
    notes = sign_notes(samples)
    key = ["An empty cell has no result."] * any("" in row for row in rows)
    key += [f"{NONE}\xa0Not scored."] * any(not s.score(r) for s in samples for r in s.outcome.labs)
    censored = [each for sample in samples for each in sample.outcome.censored]
    if sides := sorted({each.side for each in censored if each.value_used is None}):
        key.append(f"{' or '.join(sides)}\xa0Censored, and not scored.")
    key += [FAR_NOTE] * any(each.is_contradicted and each.value_used is None for each in censored)
    notes += [rich(" ".join(key))] if key else []
    return Table(
        f"table:grid:{view.slug}", "The scores that give the verdicts.", columns, rows, notes
    )


def _figure(samples: Sequence[Sample]) -> list[Block]:
    first, view = samples[0], samples[0].view
    text = "ordered results, scores, and the distribution of the results."
    if max(len(sample.rows) for sample in samples) <= MOST_NAMED:
        text += " Bars on results are $U_i$." * view.series.method.uses_uncertainties
    if widths := [size(width) for each in samples if (width := Spread.of(each).bandwidth)]:
        text += f" The kernel’s bandwidth is {listed(dict.fromkeys(widths))}{{unit}}."
    if are_a_pair(samples):
        text += (
            " The Youden plot names the laboratories that are farthest from a pass. One at its "
            "upper right or lower left has a bias in both samples."
        )
    name = ", ".join(filter(None, (first.measurand, listed(s.name for s in samples if s.name))))
    text = "{name}: " + text if name else text[0].upper() + text[1:]
    caption = rich(text, name=name, unit=f"\xa0{view.series.unit}" * bool(view.per_unit))
    key = ":".join(filter(None, ("figure:round", view.slug, view.point_slugs[first.point.key])))
    sheets = sample_charts(samples)
    return [Figure(key, caption, sheets)] if sheets else []


def _implausible(samples: Sequence[Sample]) -> list[Block]:
    rows: list[tuple[Sample, Row]] = []
    for sample in samples:
        labs = defaultdict(list)
        for row in sample.outcome.labs:
            labs[row.u_flag].append(sample.view.labels[row.lab])
        if labs["low"] or labs["high"]:
            rows.append((sample, [", ".join(labs[flag]) or NONE for flag in ("low", "high")]))
    columns = [
        Column(rich("May be too small: $u_{'lab',i}$\xa0<\xa0$u(y)$")),
        Column(rich("May be too large: $u_{'lab',i}$\xa0>\xa0$1.5s^*$")),
    ]
    caption = "Laboratories whose stated uncertainty is implausible. This changes no verdict."
    return by_sample("implausible", caption, columns, rows, with_unit=False)


def score_sections(views: Sequence[SeriesView]) -> list[Block]:
    samples, sections = samples_in(views), list[Block]()
    if any(row.verdict for sample in samples for row in sample.outcome.labs):
        blocks: list[Block] = [grid(samples)]
        for view in (view for view in views if view.is_round):
            blocks += remarks(view, "equivalence", titled=len(views) > 1)
        sections.append(Section("section:grid", "All scores", blocks))
    if implausible := _implausible(samples):
        sections.append(Section("section:implausible", "Implausible uncertainties", implausible))
    for measurand in measurands_in(views):
        if figures := [block for sheet in measurand.sheets() for block in _figure(sheet)]:
            key = f"section:equivalence:{measurand.view.slug}"
            sections.append(Section(key, measurand.name or "Charts", figures))
    return sections


def deciding_score(views: Sequence[SeriesView]) -> Text:
    """Which score gives the verdicts, and where."""
    samples = [sample for sample in samples_in(views) if sample.outcome.reference]
    kinds: dict[str, list[Sample]] = defaultdict(list)
    for sample in samples:
        kinds[sample.outcome.verdict_by].append(sample)
    parts: list[Text] = []
    for name, own in sorted(kinds.items(), key=lambda item: -len(item[1])):
        is_all = len(own) == len(samples) and all(view.is_round for view in views)
        text = "The difference in per cent" if name == "percent" else "The score {symbol}"
        text += " gives the verdicts" + " for {at}" * (not is_all)
        if name == "z-prime" and all(s.view.series.method.verdict_by != name for s in own):
            text += ", because $u(y)$ is above $0.3σ_{'pt'}$"
        parts.append(rich(f"{text}.", symbol=symbol(own[0]), at=where(own, samples)))
    return joined(parts)


def censored_count(views: Sequence[SeriesView]) -> str:
    censored = [each for sample in samples_in(views) for each in sample.outcome.censored]
    if not censored:
        return ""
    text = counted(len(censored), "result is", "results are", words=True)
    unused = all(each.value_used is None for each in censored)
    return f"{text[0].upper()}{text[1:]} censored{', and not scored' * unused}."


def state_of_items(views: Sequence[SeriesView]) -> str:
    """What the studies of the items found by the simple criteria, and where there was none."""
    samples, sentences = samples_in(views), []
    checks = [(sample, sample.found.items) for sample in samples]
    if not any(check for _, check in checks):
        return ""
    for name, findings in (
        ("homogeneity", [(s, c.homogeneous if c else None) for s, c in checks]),
        ("stability", [(s, c.stability.stable if c and c.stability else None) for s, c in checks]),
    ):
        for answer, said in (
            (True, "The test items meet the criterion of"),
            (False, "The test items do not meet the criterion of"),
            (None, "This report has no check of the test items’"),
        ):
            if own := [sample for sample, found in findings if found is answer]:
                at = f" for {where(own, samples)}" * (len(own) < len(samples))
                sentences.append(f"{said} {name}{at}.")
    return " ".join(sentences)
