"""The commands that say how the months and the alerts stand."""

import click

from dagster_project.cli.options import folder_option, format_option
from dagster_project.cli.output import print_rows, printable, say, show
from dagster_project.folder import Folder


@click.command()
@folder_option
@format_option
def status(folder: Folder, output_format: str) -> None:
    """Each month's state, the current weights, and undelivered alerts."""
    from dagster_project.alerts.delivery import perhaps_delivered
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
        lines, faults = summary(db, folder, in_full=True), [*problems(db), *perhaps_delivered(db)]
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
        from dagster_project.cli.alert_test import send_test

        send_test(folder)
        return
    with open_history(folder) as db:
        rows = db.rows("FROM alerts ORDER BY month, created_at, alert_id")
        notes = db.select("alert_notes")
        doubted = db.values(
            "SELECT alert_id FROM alert_deliveries WHERE delivered_at IS NOT NULL AND error IS NOT NULL"
        )
    for row in rows:
        row["notes"] = (
            "; ".join(note["note"] for note in notes if note["alert_id"] == row["alert_id"]) or None
        )
    if output_format != "table":
        header = [
            "alert_id",
            "month",
            "kind",
            "title",
            "message",
            "created_at",
            "delivered_at",
            "closed_at",
            "notes",
        ]
        print_rows([{name: row[name] for name in header} for row in rows], output_format, header)
    elif full:
        messages = []
        for row in rows:
            # A message that was sent before its note was written does not have it.
            own = [note["note"] for note in notes if note["alert_id"] == row["alert_id"]]
            later = [f"Noted since: {note}" for note in own if note not in row["message"]]
            messages.append("\n".join([f"== {row['alert_id']}, {row['kind']}", *later, row["message"]]))
        show("\n\n".join(messages))
    else:
        for row in rows:
            row["delivered_at"] = row["delivered_at"] and f"{row['delivered_at']:%Y-%m-%d %H:%M} UTC"
            if row["delivered_at"] and row["alert_id"] in doubted:
                row["delivered_at"] = "perhaps"
        print_rows(
            rows,
            output_format,
            ["alert_id", "month", "kind", "delivered_at", "title", *["notes"] * bool(notes)],
        )
