"""The publications that the description of the methods cites, by author and year."""

from collections.abc import Mapping

from analysis.formats.snapshot import Link
from analysis.methods import LINKS, METHODS
from reports.content.edition import Edition
from reports.document.model import Block, Terms

SOURCES = {
    **{
        key: text
        for method in (*METHODS.values(), *LINKS.values())
        for key, text in method.sources.items()
    },
    "Birge 1932": "R. T. Birge, The calculation of errors by the method of least squares, "
    "Physical Review 40 (1932) 207–227.",
    "CIPM MRA-G-11": "CIPM MRA-G-11, Measurement comparisons in the CIPM MRA: Guidelines for "
    "organizing, participating and reporting.",
    "Cox 2007": "M. G. Cox, The evaluation of key comparison data: determining the largest "
    "consistent subset, Metrologia 44 (2007) 187–200.",
    "ISO 5725-2": "ISO 5725-2, Accuracy (trueness and precision) of measurement methods and "
    "results – Part 2.",
    "Thompson 2000": "M. Thompson, Recent trends in inter-laboratory precision at ppb and sub-ppb "
    "concentrations in relation to fitness for purpose criteria in proficiency testing, Analyst "
    "125 (2000) 385–386.",
    "JCGM 100": "JCGM 100:2008, Evaluation of measurement data – Guide to the expression of "
    "uncertainty in measurement.",
    "Wright 2016": "J. Wright et al., Transfer standard uncertainty can cause inconclusive "
    "inter-laboratory comparisons, Metrologia 53 (2016) 1243–1258.",
}


def label_of(own_name: str) -> str:
    """A reference of the pilot's never takes the place of one of ours that has its name."""
    return own_name + "a" * (own_name in SOURCES)


def parent_label(link: Link) -> str:
    return link.parent.removesuffix(" (provisional)")


def _parent_reports(edition: Edition) -> dict[str, str]:
    """Among several parents, the pilot's citation is for the one that it names."""
    views = (view for views in edition.scenario_views for view in views)
    parents = {parent_label(view.series.link) for view in views if view.series.link}
    given = edition.facts.parent_citation.strip()
    return {
        name: given
        if given and (len(parents) == 1 or name in given)
        else f"Report of the comparison {name}."
        for name in parents
    }


def reference_list(edition: Edition, text: str, own: Mapping[str, str]) -> list[Block]:
    """The pilot's references, and those of ours that `text` cites."""
    known = _parent_reports(edition) | SOURCES
    cited = {key: source for key, source in known.items() if f"[{key}]" in text}
    cited |= {label_of(name): source for name, source in own.items()}
    rows = [(f"[{key}]", cited[key]) for key in sorted(cited, key=str.casefold)]
    return [Terms(rows)] if rows else []
