"""Whatever is declared once is known wherever it is needed."""

import pytest

from analysis.decisions import KINDS
from analysis.formats.method import Method
from analysis.methods import METHODS, ONLY_FOR
from analysis.workbench.forms.decisions import STEPS
from comparisons.protocol import choices
from pilotlab.api.v1.decisions import NewDecision
from reports.content.estimators import DESCRIPTIONS


def test_each_method_is_described_and_can_be_announced():
    assert METHODS.keys() == DESCRIPTIONS.keys() == choices.METHODS.keys()
    assert ONLY_FOR.keys() - Method.model_fields.keys() == {
        "assigned",
        "join_loops",
        "loop_correlation",
    }


def test_an_unknown_method_is_never_taken_for_a_known_one():
    with pytest.raises(ValueError, match="weighted-mean"):
        Method(name="mode")


def test_each_decision_has_a_request_and_each_one_on_results_a_page():
    requests = NewDecision.model_json_schema()["discriminator"]["mapping"]
    # A study of the items is a table, and has the route `item-studies/`.
    assert requests.keys() == (KINDS.keys() - {"item-study"}) | {"published-link"}
    assert STEPS.keys() | {"undo"} == {name for name, kind in KINDS.items() if not kind.is_setting}
