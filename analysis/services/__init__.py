"""Everything that a pilot or an analyst can do to an evaluation.

Numbers are decimal text. A point is named as the protocol spells it, such as "0.5". Without a
`scenario_id`, `measurand_id` or `point`, a decision holds for all of them.
"""

from analysis.services.claims import state_claim, take_registered_claims
from analysis.services.decisions import (
    correct_results,
    drop_artefact,
    exclude_results,
    invalidate_results,
    leave_unscored,
    mark_traceable,
    state_covariance,
    undo_decision,
)
from analysis.services.evaluations import check_dependence, start_evaluation
from analysis.services.item_studies import allow_for_items, enter_study
from analysis.services.links import link_to_comparison, link_to_published
from analysis.services.scenarios import (
    add_alternative,
    add_scenario,
    change_scenario,
    retire_scenario,
)
from analysis.services.settings import assign_values, choose_method, set_transfer_standard

__all__ = [
    "add_alternative",
    "add_scenario",
    "allow_for_items",
    "assign_values",
    "change_scenario",
    "check_dependence",
    "choose_method",
    "correct_results",
    "drop_artefact",
    "enter_study",
    "exclude_results",
    "invalidate_results",
    "leave_unscored",
    "link_to_comparison",
    "link_to_published",
    "mark_traceable",
    "retire_scenario",
    "set_transfer_standard",
    "start_evaluation",
    "state_claim",
    "state_covariance",
    "take_registered_claims",
    "undo_decision",
]
