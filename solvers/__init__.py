"""The mathematics on plain typed values: no Dagster, database or files."""

import fairshare_aliases  # noqa: F401
