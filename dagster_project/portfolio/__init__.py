"""Several food banks side by side: a folder of data folders, its database and its page."""

from dagster_project.portfolio.publishing import publish

__all__ = ["publish"]
