"""The one asset that a portfolio has beside its banks'."""

from pathlib import Path

import dagster as dg

from dagster_project import portfolio as portfolios
from dagster_project.assets.resource import DataFolder
from dagster_project.portfolio.banks import banks_in, failure_of


@dg.asset(group_name="portfolio", kinds={"duckdb"})
def portfolio(fairshare: DataFolder) -> dg.MaterializeResult:
    """portfolio.duckdb and the portfolio's page, from what each bank last published. It depends on no bank's
    assets, so that a broken bank cannot hold it up."""
    root = Path(fairshare.path)
    portfolios.publish(root)
    failures = {f"failed: {bank}": failure_of(root, bank) for bank in banks_in(root)}
    named = {name: why for name, why in failures.items() if why}
    return dg.MaterializeResult(metadata={"banks": len(failures), "banks_failed": len(named)} | named)
