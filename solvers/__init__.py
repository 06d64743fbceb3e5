"""The mathematics on plain typed values: no Dagster, database or files."""
