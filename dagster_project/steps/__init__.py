"""The work of a run, a step for each asset. Nothing here knows of Dagster."""

from dagster_project.steps import comparisons, elicitation, inventory, model, validation
from dagster_project.steps.progress import Step

# Each after those that it needs.
MONTHLY: tuple[Step, ...] = (
    validation.validation,
    inventory.inventory,
    inventory.county_service,
    model.nadirs,
    model.observed_criteria,
    model.policy_map,
    elicitation.truncated_weights,
    elicitation.elicited_weights,
    elicitation.region_shifts,
    comparisons.plan_comparisons,
    comparisons.routing_savings,
)
