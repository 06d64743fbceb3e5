"""`fairshare portfolio`."""

import os
from pathlib import Path

import click

from dagster_project.cli.options import format_option
from dagster_project.cli.output import print_rows, say, show
from dagster_project.errors import FairshareError

_root_option = click.option(
    "--dir",
    "root",
    envvar="FAIRSHARE_DIR",
    default=".",
    metavar="ROOT",
    type=click.Path(file_okay=False, path_type=Path),
    callback=lambda _context, _option, path: path.expanduser().resolve(),
    help="The folder that holds the banks' data folders. Default: FAIRSHARE_DIR, else this one.",
)


@click.group()
def portfolio() -> None:
    """Run several food banks, and compare them."""


@portfolio.command()
@_root_option
@click.option(
    "--jobs",
    type=click.IntRange(1, 60),
    metavar="N",
    help="How many banks at a time. Default: one a core, up to 4.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=30,
    show_default=True,
    metavar="MINUTES",
    help="End a bank's run after this long.",
)
@format_option
def run(root: Path, jobs: int | None, timeout: float, output_format: str) -> None:
    """Run every bank, then write portfolio.duckdb and the portfolio's page."""
    from dagster_project.orchestration.portfolio_run import run_portfolio
    from dagster_project.portfolio import publish
    from dagster_project.portfolio.banks import database_of
    from dagster_project.portfolio.publishing import index_of
    from dagster_project.portfolio.tables import bank_row
    from dagster_project.workers import usable_cores

    _warn_of_shared_urls(root)
    outcomes = run_portfolio(root, jobs or usable_cores(), say, patience_minutes=timeout)
    standings = publish(root)
    columns = ["bank", "state", "month", *["problem"] * (output_format != "table")]
    print_rows([{name: bank_row(s)[name] for name in columns} for s in standings], output_format, columns)
    (show if output_format == "table" else say)(f"\nReport: {index_of(root)}\nTables: {database_of(root)}")
    troubles = [(s.bank, text) for s in standings if s.state in ("blocked", "failed") for text in s.problems]
    troubles += [(bank, text) for bank, outcome in outcomes.items() for text in outcome.troubles]
    if troubles:
        lines = [f"{bank}: {text}" for bank, text in sorted(troubles, key=lambda trouble: trouble[0])]
        count = len(dict(troubles))
        raise FairshareError("\n".join([f"{count} of the {len(standings)} banks had trouble.", *lines]))


@portfolio.command()
@_root_option
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True, help="The UI's port.")
def serve(root: Path, port: int) -> None:
    """Start one Dagster UI and daemon for all the banks, on this computer only."""
    _warn_of_shared_urls(root)
    from dagster_project.orchestration.server import serve_portfolio

    serve_portfolio(root, port, say)


def _warn_of_shared_urls(root: Path) -> None:
    from dagster_project.portfolio.banks import ALERT_URLS, alert_variable, banks_in

    first = next(iter(banks_in(root)))
    if os.environ.get(ALERT_URLS):
        say(
            f"{ALERT_URLS} is not used in a portfolio, since its readers would get every bank's alerts. Give "
            f"each bank its own, such as {alert_variable(first)}."
        )
