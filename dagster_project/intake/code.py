"""Which of the product's files each stage depends on. Editing one redoes that stage, and what it changes.

Whole packages are named, so that a new file in one is not overlooked. A minus sign leaves a part out.
"""

READING = (
    "dagster_project/exports",
    "dagster_project/network",
    "dagster_project/intake/cuts.py",
    "dagster_project/intake/readings.py",
    "dagster_project/place_word.py",
)
LOADING = ("dagster_project/intake", "dagster_project/text/wording.py", "sql/load", "sql/export_lines.sql")
RESULTS = (
    "dagster_project/steps",
    "dagster_project/intake/suites",
    "dagster_project/late_imports.py",
    "dagster_project/months.py",
    "dagster_project/place_word.py",
    "dagster_project/settings.py",
    "dagster_project/planning/figures.py",
    "dagster_project/text",
    "dagster_project/warehouse",
    "expectations",
    "solvers",
    "sql",
    "-dagster_project/steps/rehearsal.py",
    "-sql/examples",
    "-sql/load",
    "-sql/report",
)
