"""Names that the report and the run's outputs once had."""

from dagster_project.steps.outputs import alert_deliveries, alerts, published_history, reports

OUTPUTS = (alerts, published_history, reports, alert_deliveries)
