from comparisons.budgets.models import Budget, Simulation
from comparisons.budgets.selectors import visible_budgets
from comparisons.budgets.services import SIMULATION
from comparisons.errors import Refused
from comparisons.jobs import Attempt, Queue, job_kind
from comparisons.policy import Action


@job_kind(
    SIMULATION,
    action=Action.VIEW_FORMS,
    queue=Queue.EVALUATIONS,
    is_short=True,
    heavy_modules=("comparisons.budgets.recomputing",),
    subjects=visible_budgets,
)
def simulate_budget(attempt: Attempt) -> None:
    from comparisons.budgets.recomputing import by_monte_carlo

    budget = Budget.objects.get(id=attempt.subject_id)
    simulation = Simulation(budget=budget)
    try:
        simulation.outcome = by_monte_carlo(budget.rows, budget.model, budget.correlations)
    except Refused as refusal:
        # Kept with the budget: a retry would not help.
        simulation.refusal = str(refusal)
    with attempt.finishing():
        simulation.save()
