"""The publications that the description of the methods cites, by author and year."""

from collections.abc import Mapping

from analysis.methods import METHODS
from reports.document.model import Block, Terms

SOURCES = {
    **{key: text for method in METHODS.values() for key, text in method.sources.items()},
    "Cox 2007": "M. G. Cox, The evaluation of key comparison data: determining the largest "
    "consistent subset, Metrologia 44 (2007) 187–200.",
    "JCGM 100": "JCGM 100:2008, Evaluation of measurement data – Guide to the expression of "
    "uncertainty in measurement.",
    "Wright 2016": "J. Wright et al., Transfer standard uncertainty can cause inconclusive "
    "inter-laboratory comparisons, Metrologia 53 (2016) 1243–1258.",
}


def label_of(own_name: str) -> str:
    """A reference of the pilot's never takes the place of one of ours that has its name."""
    return own_name + "a" * (own_name in SOURCES)


def reference_list(text: str, own: Mapping[str, str]) -> list[Block]:
    """The pilot's references, and those of ours that `text` cites."""
    cited = {key: source for key, source in SOURCES.items() if f"[{key}]" in text}
    cited |= {label_of(name): source for name, source in own.items()}
    rows = [(f"[{key}]", cited[key]) for key in sorted(cited, key=str.casefold)]
    return [Terms(rows)] if rows else []
