"""The work of a run, a step for each asset. Nothing here knows of Dagster."""

from dagster_project.steps import (
    comparisons,
    county_changes,
    elicitation,
    inventory,
    model,
    routing,
    validation,
)
from dagster_project.steps.progress import Step

# Each after those that it needs, since a step names them as it is declared.
MONTHLY: tuple[Step, ...] = tuple(
    dict.fromkeys(
        found
        for stage in (validation, inventory, model, routing, elicitation, county_changes, comparisons)
        for found in vars(stage).values()
        if isinstance(found, Step)
    )
)
