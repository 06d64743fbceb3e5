"""The commands that say how the months and the alerts stand."""

import click

from dagster_project.cli.options import folder_option, format_option
from dagster_project.cli.output import print_rows, printable, say, show
from dagster_project.errors import FairshareError, UsageError
from dagster_project.folder import Folder


@click.command()
@folder_option
@format_option
def status(folder: Folder, output_format: str) -> None:
    """Each month's state, the current weights, and undelivered alerts."""
    from dagster_project.cli.summary import problems, summary
    from dagster_project.freshness import is_up_to_date
    from dagster_project.settings import load_settings
    from dagster_project.warehouse.database import sql_file
    from dagster_project.warehouse.history import has_history, open_history

    settings = load_settings(folder)
    if not has_history(folder):
        say("Nothing has been run in this folder yet. Put exports in its inbox, then run `fairshare run`.")
        print_rows([], output_format, ["month", "status", "reason"])
        return
    with open_history(folder) as db:
        months = db.rows(sql_file("status"))
        lines, faults = summary(db, folder, in_full=True), problems(db)
        unsent = db.rows(sql_file("unsent_alerts"))
        failures = db.values("SELECT message FROM alerts WHERE kind = 'run_failure' AND closed_at IS NULL")
    lines += [f"Undelivered alert {row['alert_id']}: {row['title']}" for row in unsent]
    faults += [f"Delivery failed. {errors}." for errors in sorted({row["errors"] for row in unsent} - {None})]
    faults += [f"The last run did not finish. {message}" for message in failures]
    if not is_up_to_date(folder, settings):
        lines.append("There may be something new: run `fairshare run`.")
    if output_format == "table":
        months = [row | {"month": f"{row['month']:%Y-%m}"} for row in months]
    print_rows(months, output_format, [] if months else ["month", "status", "reason"])
    click.echo(printable("\n".join(["", *lines, *faults])), err=output_format != "table")


@click.command()
@click.option("--test", is_flag=True, help="Send a test message to every destination.")
@click.option("--full", is_flag=True, help="Print each alert's whole message in place of the table.")
@folder_option
@format_option
def alerts(test: bool, full: bool, folder: Folder, output_format: str) -> None:
    """List the alerts, or test their destinations."""
    from dagster_project.warehouse.history import open_history

    if test:
        _send_test(folder)
        return
    with open_history(folder) as db:
        rows = db.rows("FROM alerts ORDER BY month, created_at, alert_id")
    header = ["alert_id", "month", "kind", "title", "message", "created_at", "delivered_at", "closed_at"]
    if output_format != "table":
        print_rows([{name: row[name] for name in header} for row in rows], output_format, header)
    elif full:
        show("\n\n".join(f"== {row['alert_id']}, {row['kind']}\n{row['message']}" for row in rows))
    else:
        for row in rows:
            row["delivered_at"] = row["delivered_at"] and f"{row['delivered_at']:%Y-%m-%d %H:%M} UTC"
        print_rows(rows, output_format, ["alert_id", "month", "kind", "delivered_at", "title"])


def _send_test(folder: Folder) -> None:
    from dagster_project.alerts.destinations import destinations
    from dagster_project.settings import load_settings

    title = f"{load_settings(folder).name}: a test from fairshare"
    targets = destinations(folder)
    if not targets:
        raise UsageError(
            "No destination is set. Give urls under [alerts] in fairshare.toml, or FAIRSHARE_ALERT_URLS."
        )
    failed = 0
    for number, target in enumerate(targets, 1):
        error = target.send(title, f"This is a test: alerts will reach you here.\nData folder: {folder.root}")
        show(f"Destination {number} ({target.recipient or target.label}): {error or 'delivered'}.")
        failed += error is not None
    if failed:
        raise FairshareError(f"{failed} of {len(targets)} destinations did not get the test message.")
