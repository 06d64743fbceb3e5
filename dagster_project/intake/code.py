"""Which of the product's files each stage depends on. Editing one redoes that stage, and what it changes."""

READING = (
    "dagster_project/exports",
    "dagster_project/network",
    "dagster_project/intake/cuts.py",
    "dagster_project/intake/readings.py",
)
LOADING = ("dagster_project/intake", "dagster_project/text/wording.py", "sql/load", "sql/export_lines.sql")
RESULTS = (
    "dagster_project/steps",
    "dagster_project/intake/suites",
    "dagster_project/late_imports.py",
    "dagster_project/months.py",
    "dagster_project/settings.py",
    "dagster_project/planning/figures.py",
    "dagster_project/text/wording.py",
    "dagster_project/warehouse/county_history.py",
    "dagster_project/warehouse/model_inputs.py",
    "dagster_project/warehouse/notes.py",
    "dagster_project/warehouse/stock.py",
    "expectations",
    "solvers",
    "sql",
    "-dagster_project/steps/rehearsal.py",
    "-sql/examples",
    "-sql/load",
    "-sql/report",
)
