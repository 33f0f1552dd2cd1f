"""Reads the files and checks the options of `pilotlab evaluate`."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from analysis.formats.method import Method
from analysis.formats.sigma_pt import kind_of
from analysis.formats.snapshot import Covariance, Link, Snapshot, StatedValue, Uncertainty
from analysis.methods import ONLY_FOR
from analysis.standalone.items import common_uncertainty, reads_items
from analysis.standalone.preparation import drift_points, preparation_of
from analysis.standalone.scoring import fitted_to_table
from analysis.standalone.table import Choices, snapshot_of
from comparisons.errors import Problem, Refused
from comparisons.tables import Column, Layout, Reading, ResultRow, Unsettled, limits, read_results
from comparisons.tables import read_number as read_field

# An option that the method would ignore is refused: the user expects it to do something.
# `--trials` has always been accepted with every method, and scripts may rely on that.
_ONLY_FOR = {name: methods for name, methods in ONLY_FOR.items() if name != "trials"}
_ONLY_FOR["score_without_tau"] = _ONLY_FOR.pop("score_with_tau")
_ONLY_FOR["assigned_table"] = _ONLY_FOR["assigned"]
_NO_UNCERTAINTY = ("The result has no uncertainty.", "The column “uncertainty” is missing.")


def read_snapshot(options: Namespace) -> tuple[Snapshot, list[str]]:
    """The snapshot, and what the reader assumed or left out."""
    if problems := list(_conflicts(options)):
        raise Refused(*problems)
    method = _method(options)
    extras = (Column("reference"),) if options.relative_base == "reference" else ()
    layout = Layout(extras=extras, dated_runs=options.drift, dated_lab=options.pilot or "")
    needs_uncertainty = method.needs_uncertainties or options.combine or options.parent_results
    layout = replace(
        layout,
        needs_uncertainty=bool(needs_uncertainty),
        censored=not options.combine,
        has_groups=True,
        has_items=reads_items(options),
    )
    preparation = preparation_of(options)
    reading = _read(options.file, preparation.layout(layout), options)
    u_assigned_common = common_uncertainty(options, reading)
    method = method.but(drift_points=drift_points(options.drift_at, reading.rows))
    method, notes = fitted_to_table(method, options, reading.rows)
    notes = [*reading.notes, *notes]
    # A number belongs to the points, where it has always been part of the hash.
    sigma_pt = method.sigma_pt if method.sigma_pt and kind_of(method.sigma_pt) == "number" else None
    if sigma_pt:
        method, sigma_pt = method.but(sigma_pt=None), _number(options.sigma_pt, "--sigma-pt")
    labs = {row.lab.casefold(): row.lab for row in reading.rows}

    def lab(name: str) -> str:
        return labs.get(name.casefold(), name)

    if method.reference_lab:
        method = method.but(reference_lab=lab(method.reference_lab))

    def rows_of(name: str | None, needs_lab: bool = False) -> list[ResultRow]:
        if name is None:
            return []
        try:
            more = _read(name, Layout(needs_lab=needs_lab, labs=tuple(labs.values())), options)
        except Refused as refusal:
            raise Refused(*(Problem(str(problem), name) for problem in refusal.problems)) from None
        notes.extend(f"{name}: {note}" for note in more.notes)
        return more.rows

    assigned = link = None
    if options.assigned:
        value, u = (_number(text, "--assigned") for text in options.assigned)
        assigned = StatedValue(value=value, uncertainty=Uncertainty.checked({"value": u}))
    if options.parent_references:
        link = Link(
            parent=options.parent_name,
            method=options.link_method,
            correlation=options.link_correlation,
        )
    choices = Choices(
        method=method,
        seed=options.seed,
        base=options.relative_base,
        pilot=options.pilot and lab(options.pilot),
        u_ts_from=options.u_ts_from,
        u_ts_in=options.u_ts_in,
        correlations=[_correlation(lab(a), lab(b), r) for a, b, r in options.correlation],
        join_loops=options.join_loops,
        loop_correlation=options.loop_correlation,
        assigned=assigned,
        assigned_rows=rows_of(options.assigned_table),
        sigma_pt=sigma_pt,
        link=link,
        u_assigned_common=u_assigned_common,
        preparation=preparation,
        parent_references=rows_of(options.parent_references),
        parent_results=rows_of(options.parent_results, needs_lab=True),
    )
    return snapshot_of(reading, choices), notes


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _conflicts(options: Namespace) -> Iterator[Problem]:
    for name, methods in _ONLY_FOR.items():
        if getattr(options, name) and options.method not in methods:
            yield Problem(f"It applies to --method {', '.join(methods)} only.", _flag(name))
    if options.method == "reference-lab" and not options.reference_lab:
        yield Problem("Name the laboratory with --reference-lab.", "--method")
    if (options.u_ts_from != "stated" or options.pilot_run) and not options.pilot:
        yield Problem("Name the laboratory whose repeats are the pilot’s runs.", "--pilot")
    if bool(options.parent_references) != bool(options.parent_results):
        yield Problem("A link needs both --parent-references and --parent-results.")
    if options.inconclusive_limit is not None and options.inconclusive in (None, "none"):
        yield Problem("Choose its rule with --inconclusive.", "--inconclusive-limit")
    if (options.link_method == "gls" or options.link_correlation) and not options.parent_results:
        yield Problem("A link needs both --parent-references and --parent-results.")
    if options.link_correlation and options.link_method != "gls":
        yield Problem("It applies to --link-method gls only.", "--link-correlation")
    if options.seed < 0:
        yield Problem("It cannot be negative.", "--seed")
    if not 0 <= options.loop_correlation < 1:
        yield Problem("It must be at least 0, and below 1.", "--loop-correlation")
    if not -1 < options.link_correlation < 1:
        yield Problem("It must lie strictly between -1 and 1.", "--link-correlation")
    for answer in options.answer:
        if "=" not in answer:
            yield Problem(f"Write “{answer}” as KEY=VALUE.", "--answer")


def _method(options: Namespace) -> Method:
    given = {name: getattr(options, name, None) for name in Method.model_fields}
    del given["pairs"]  # `--pairs` changes the output, and not the evaluation.
    given |= {"name": options.method, "score_with_tau": not options.score_without_tau}
    if options.inconclusive == "ratio" and options.inconclusive_limit is None:
        given["inconclusive_limit"] = 2.0
    try:
        return Method.checked({name: value for name, value in given.items() if value is not None})
    except Refused as refusal:
        raise Refused(
            *(
                Problem(
                    p.message.replace("Input should", "It must").rstrip(".") + ".",
                    p.field and _flag(p.field),
                )
                for p in refusal.problems
            )
        ) from None


def _number(text: str, flag: str) -> str:
    try:
        number = read_field(text)
    except Refused as refusal:
        raise Refused(Problem(str(refusal), flag)) from None
    return number


def _correlation(first: str, second: str, text: str) -> Covariance:
    value = _number(text, "--correlation")
    if first == second or abs(Decimal(value)) >= 1:
        message = "Give two laboratories and a coefficient strictly between -1 and 1."
        raise Refused(Problem(message, "--correlation"))
    return Covariance(labs=(first, second), value=value)


def _settled(
    content: bytes, layout: Layout, answers: dict[str, str], *, dates_count: bool
) -> Reading:
    """Reads the table, without asking what cannot change a figure."""
    try:
        return read_results(content, layout, answers=answers)
    except Unsettled as doubt:
        asked = {question.key for question in doubt.questions} - set(answers)
        if "dates" in asked and not dates_count and "column:date" not in answers:
            reading = _settled(content, layout, answers | {"column:date": "none"}, dates_count=True)
            note = "The dates are not needed, and do not show the order of day and month."
            return replace(reading, notes=[*reading.notes, note])
        if "sheet" in asked:
            everything = answers | {"sheet": "*", "sheet-names": "nothing"}
            with suppress(Refused):
                reading = _settled(content, layout, everything, dates_count=dates_count)
                points = {
                    (row.artefact, row.measurand, row.point, row.sheet) for row in reading.rows
                }
                if len(points) == len({point[:3] for point in points}):  # none is on two sheets
                    return reading
        raise


def _option(key: str, answer: str) -> str:
    """As it is typed in a shell."""
    if key == "uncertainty":
        return f"--uncertainty {answer}"
    return f"--answer {shlex.quote(f'{key}={answer}')}"


def _read(name: str, layout: Layout, options: Namespace) -> Reading:
    answers = dict(answer.split("=", 1) for answer in options.answer)
    if options.uncertainty:
        answers["uncertainty"] = options.uncertainty
    content, dates_count = content_of(name), bool(options.drift or options.pilot)
    try:
        with asking():
            return _settled(content, layout, answers, dates_count=dates_count)
    except Refused as refusal:
        if layout.censored and any(words in str(refusal) for words in _NO_UNCERTAINTY):
            hint = "Results without uncertainties need a method such as --method algorithm-a."
            raise Refused(*refusal.problems, Problem(hint)) from None
        raise


def content_of(name: str) -> bytes:
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise Refused(f"Cannot read {name}: {error.strerror}.") from None


@contextmanager
def asking() -> Iterator[None]:
    """Turns the reader's questions into the options that answer them."""
    try:
        yield
    except Unsettled as doubt:
        problems = list(doubt.faults)
        for question in doubt.questions:
            key = question.key
            ways = [f"\n  {_option(key, answer)}  ({label})" for answer, label in question.options]
            advice = "".join(ways) or f"\n  {_option(key, 'NUMBER')}"
            problems.append(Problem(f"{question.text} Settle it with:{advice}", question.place))
        raise Refused(*problems) from None
