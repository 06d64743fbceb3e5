"""Lists the months, and clears the results from the first month whose inputs have changed."""

from collections.abc import Iterator, Sequence
from datetime import date

from dagster_project.intake import code, holds
from dagster_project.intake.inbox import Unread
from dagster_project.intake.ledger import Ledger
from dagster_project.intake.reported import still_as_reported
from dagster_project.intake.suites.own import own_suites
from dagster_project.months import add_months, month_range
from dagster_project.run import Run
from dagster_project.warehouse.checksums import code_checksum, fingerprint
from dagster_project.warehouse.database import Database, Row, literal, sql_file
from dagster_project.warehouse.notes import exceptional_months
from dagster_project.warehouse.stock import never_balanced
from dagster_project.warehouse.tables import declared
from dagster_project.warehouse.upgrading import excuse, keep_quiet


def update_calendar(
    run: Run, ledger: Ledger, unreadable: list[Unread], copying: list[Unread], reloaded: Sequence[date] = ()
) -> None:
    """Store each month's state and inputs, and clear the results that no longer follow from them."""
    db = run.db
    before = {row["month"]: row for row in db.select("work.calendar")}
    analysed = set(db.values("SELECT month FROM work.conclusions WHERE value IS NOT NULL"))
    now = {row["month"]: row for row in _rows(run, ledger, analysed, unreadable, copying)}
    both = now.keys() & before.keys()
    changed = [*now.keys() ^ before.keys(), *(m for m in both if now[m]["inputs"] != before[m]["inputs"])]
    if marked := [month for month in both if now[month]["exceptional"] != before[month]["exceptional"]]:
        redone = {month for month in analysed if min(marked) <= month < min(changed, default=date.max)}
        # Taking a mark away brings out the alert that it kept back.
        keep_quiet(db, redone - ({*marked} - {*db.values("SELECT month FROM alerts")}))
    if reloaded:
        changed += filter(None, db.values(sql_file("load/first_objection"), reloaded=list(reloaded)))
    if changed or marked:
        clear_from(db, min(changed + marked))
        wanted = {month for month, row in before.items() if row["wanted"]}
        db.rewrite("work.calendar", [row | {"wanted": month in wanted} for month, row in now.items()])


def _rows(
    run: Run, ledger: Ledger, analysed: set[date], unreadable: list[Unread], copying: list[Unread]
) -> Iterator[Row]:
    """Each month's row of the calendar, but for `wanted`."""
    db, start = run.db, run.settings.start_month
    content = {row["month"]: row["content"] for row in db.select("work.loaded_months")}
    common = _common_inputs(run)
    months = _months(run, set(content), set(ledger.decisions))
    suppliers, networks, exceptional = ledger.suppliers(), _networks(db, months), exceptional_months(db)
    as_reported, suites = still_as_reported(db, ledger), own_suites(run.folder)
    unread = holds.of_new_months(ledger, unreadable + copying)
    # In a first run, an unopened file is taken to be of the latest month, unless another has a gap.
    new_from = (
        start if analysed else max((m for m in content if add_months(m, 1) <= run.today), default=start)
    )
    rows: list[Row] = [
        {"month": month, "ended": add_months(month, 1) <= run.today, "decision": ledger.decisions.get(month)}
        for month in months
    ]
    # The start depends on more: a count before it is rolled forward, and later months show if books balance.
    of_start = (sorted(item for item in content.items() if item[0] < start), never_balanced(db, rows))
    for month, row in zip(months, rows, strict=True):
        row["still_enforced"] = " ".join(ledger.still_enforced.get(month, []))
        row["as_reported"] = month in as_reported
        hold = holds.for_overwritten_file(ledger, month, suppliers.get(month, []))
        if month == start:
            hold = hold or holds.for_opening_counts(db, start)
        if hold and excuse(db, month, hold["held_cause"]):
            hold = {}
        if month not in analysed:
            hold = hold or holds.for_missing_kind(db, month, unread)
            hold = hold or holds.for_unopened_file(unread if month >= new_from else [])
            hold = hold or holds.for_unread_file(db, month, "blocked", unreadable)
            hold = hold or holds.for_unread_file(db, month, "waiting", copying)
        row |= hold or holds.NOT_HELD
        expected = [
            (suite, e) for suite, entries in suites.items() for e in entries if e.meta.from_month <= month
        ]
        totals = db.select("control_totals", month=month)
        own = (content.get(month), networks[month], expected, totals, of_start if month == start else None)
        yield row | {"inputs": fingerprint(row, own, common), "exceptional": month in exceptional}


def clear_from(db: Database, month: date) -> None:
    """Delete every result of this month and the later ones."""
    since = f"WHERE month >= {literal(month)}"
    statements = [f"DELETE FROM {table.fullname} {since}" for table in declared() if table.info["computed"]]
    db.execute(";".join([*statements, f"DELETE FROM data_warnings {since} AND step <> 'exports'"]))


def _months(run: Run, with_lines: set[date], decided: set[date]) -> list[date]:
    """From the start to the month after the latest data, and any future month that has lines."""
    start, current = run.settings.start_month, run.today.replace(day=1)
    latest = max((month for month in with_lines | decided if month <= current), default=add_months(start, -1))
    last = max(start, min(add_months(latest, 1), current))
    return month_range(start, last) + sorted(month for month in with_lines if month > last)


def _networks(db: Database, months: list[date]) -> dict[date, str]:
    """A hash of each month's network, worked out once for each period in which it stays the same."""
    changes = [months[0], *filter(None, db.values(sql_file("load/network_changes")))]
    since = {month: max(change for change in changes if change <= month) for month in months}
    hashes = {first: db.values(sql_file("load/networks"), month=first)[0] for first in set(since.values())}
    return {month: hashes[first] for month, first in since.items()}


def _common_inputs(run: Run) -> str:
    """The settings that every month depends on."""
    settings = run.settings
    model = (settings.model.cost_per_lb_mile, settings.model.step, settings.model.solver)
    words = (settings.place_word, settings.place_word_plural)  # which stored warnings use
    checks = (settings.exports.require, settings.exports.max_rejected_share, settings.inventory)
    return fingerprint(
        model, checks, words, settings.elicitation, settings.target.weights, code_checksum(*code.RESULTS)
    )
