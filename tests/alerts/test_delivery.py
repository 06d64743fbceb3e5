import logging
import time
from datetime import date

import pytest

from dagster_project.alerts.causes import Alert
from dagster_project.alerts.delivery import deliver, perhaps_delivered, troubles_of
from dagster_project.alerts.destinations import Destination, destinations
from dagster_project.alerts.failures import report_failure
from dagster_project.alerts.outbox import put
from dagster_project.session import explained
from dagster_project.warehouse.opening import discard_working, open_working
from dagster_project.warehouse.publishing import publish
from tests.alerts.servers import SECRET, free_port

DRIFTING = [0.7, 0.7, 0.7, 0.99]


def kinds(bank):
    return bank.values("SELECT kind FROM alerts ORDER BY created_at, kind")


@pytest.mark.slow
def test_each_destination_gets_the_alert_once_though_one_fails_first(bank, hook, mailbox, caplog):
    caplog.set_level(logging.DEBUG, logger="apprise")
    bank.add_months(DRIFTING).add_settings(f'[alerts]\nurls = ["{mailbox.url}"]')
    hook.failing = True
    failed = bank.cli("run", status=1)
    assert "not delivered to json-" in failed.output
    assert bank.values("SELECT delivered_at FROM alerts") == [None]
    status = bank.cli("status")
    assert "Delivery failed. json-" in status.output
    hook.failing = False
    bank.cli("run")
    bank.steps()
    ((alert_id, delivered_at),) = bank.rows("SELECT alert_id, delivered_at FROM alerts")
    assert delivered_at is not None
    assert (len(hook.messages), len(mailbox.messages)) == (1, 1)
    assert alert_id in hook.messages[0]
    assert mailbox.messages[0]["Subject"].startswith(
        "Small Bank: In April 2023, distribution moved from Region 4"
    )
    assert bank.values("SELECT attempts FROM alert_deliveries ORDER BY destination") == [2, 1]
    assert SECRET not in failed.output + status.output + caplog.text
    assert not [
        path for path in bank.root.rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()
    ]


@pytest.mark.slow
def test_names_stay_text_in_mail(bank, mailbox):
    bank.add_months(DRIFTING).add_settings(
        f'[aliases]\nAsh = "<b>O\'Brien"\n[alerts]\nurls = ["{mailbox.url}"]'
    )
    counties = bank.folder.network / "counties.csv"
    bank.write(counties, counties.read_text().replace("Ash", "<b>O'Brien"))
    bank.steps()
    parts = {part.get_content_subtype(): part for part in mailbox.messages[0].walk()}
    assert "<b>O'Brien" in parts["plain"].get_content()
    assert "html" not in parts or "<b>O" not in parts["html"].get_content()


@pytest.mark.slow
def test_a_backfill_sends_one_digest(bank, hook):
    bank.add_months([*DRIFTING, 0.99, 0.99, 0.99, 0.99, 0.5]).steps()
    ids = bank.values("SELECT alert_id FROM alerts WHERE delivered_at IS NOT NULL")
    (digest,) = hook.messages
    assert len(ids) == 2
    assert all(alert_id in digest for alert_id in ids)


@pytest.mark.slow
def test_a_restatement_that_withdraws_a_conclusion_sends_one_correction(bank, hook):
    bank.add_months(DRIFTING).steps()
    bank.add_months([0.985], first=3).steps()
    assert len(hook.messages) == 1  # other figures, the same conclusion
    bank.add_months([0.7], first=3).steps()
    bank.steps()
    assert kinds(bank) == ["region_change", "restatement"]
    (sent,) = bank.values("SELECT alert_id FROM alerts WHERE closed_at IS NOT NULL")
    assert len(hook.messages) == 2
    assert f"Alert {sent} said" in hook.messages[1]
    assert "It is withdrawn" in hook.messages[1]


@pytest.mark.slow
def test_a_changed_conclusion_and_its_correction_are_one_message(bank, hook):
    bank.add_months(DRIFTING).steps()
    bank.export("shipments", "2023-04.csv", [("2023-04-01", "Main", "Ash", 100_000)])
    bank.steps()
    assert len(hook.messages) == 2
    assert "A new alert replaces it" in hook.messages[1]
    assert "to Region 3" in hook.messages[1]


@pytest.mark.slow
def test_an_alert_that_nobody_received_needs_no_correction(bank):
    bank.add_months(DRIFTING).steps()
    bank.add_months([0.7], first=3).steps()
    assert kinds(bank) == []


@pytest.mark.slow
def test_a_blocked_month_alerts_once_and_withdraws_nothing(bank, hook):
    bank.add_months(DRIFTING).steps()
    clash = bank.export("donations", "again.csv", [("2023-02-01", "Main", 5)])
    bank.steps()
    bank.steps()
    clash.unlink()
    bank.steps()
    assert kinds(bank) == ["region_change", "data_problem"]
    assert len(hook.messages) == 2
    assert "2023-02.csv and again.csv" in hook.messages[1]


@pytest.mark.slow
def test_a_blocked_month_behind_another_does_not_alert_again(bank, hook):
    bank.add_months([0.7] * 3).export("donations", "march.csv", [("2023-03-01", "Main", 5)])
    bank.steps()
    clash = bank.export("donations", "january.csv", [("2023-01-01", "Main", 5)])
    bank.steps()
    clash.unlink()
    bank.steps()
    assert [message.split()[2] for message in hook.messages] == ["March", "January"]


@pytest.mark.slow
def test_a_run_by_hand_does_not_keep_an_alert_from_the_schedulers_destination(
    bank, hook, mailbox, monkeypatch
):
    bank.add_months(DRIFTING[:3]).add_settings(f'[alerts]\nurls = ["{mailbox.url}"]')
    bank.steps()
    with monkeypatch.context() as by_hand:
        by_hand.delenv("FAIRSHARE_ALERT_URLS")
        bank.add_months(DRIFTING[3:], first=3).steps()
    bank.steps()
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"{hook.url} {hook.url}/added-later")
    bank.steps()
    assert (len(hook.messages), len(mailbox.messages)) == (1, 1)


@pytest.mark.slow
def test_late_exports_alert_once_after_the_set_day(bank, hook, monkeypatch):
    bank.add_months([0.7])
    for day, messages in (("2023-03-10", 0), ("2023-03-11", 1), ("2023-04-20", 1)):
        monkeypatch.setenv("FAIRSHARE_TODAY", day)
        bank.cli("run")
        assert len(hook.messages) == messages
    assert bank.rows("SELECT month, kind FROM alerts") == [(date(2023, 2, 1), "late_export")]


def test_broken_settings_alert_once(bank, webhook):
    bank.add_settings(f'[alerts]\nurls = ["{webhook.url}"]\n[target]\nweights = [0.4, 0.3')
    for _ in range(2):
        assert "fairshare.toml cannot be read" in bank.cli("run", status=2).output
    assert len(webhook.messages) == 1


def test_the_test_message(bank, webhook, monkeypatch):
    assert "No destination" in bank.cli("alerts", "--test", status=2).output
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", webhook.url)
    bank.cli("alerts", "--test")
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"nosuch://{SECRET} {webhook.url}")
    output = bank.cli("alerts", "--test", status=1).output
    assert "not a URL that Apprise knows" in output
    assert SECRET not in output
    assert len(webhook.messages) == 2


@pytest.mark.parametrize("separator", [" ", ",", ", ", ";", "\n"])
def test_urls_in_the_environment_may_hold_commas(bank, monkeypatch, separator):
    urls = ["mailto://127.0.0.1?from=f@example.org&to=a@example.org,b@example.org", "json://127.0.0.1/hook"]
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", separator.join(urls))
    found = [(target.url, target.recipient) for target in destinations(bank.folder)]
    assert found == [(urls[0], "a@example.org"), (urls[0], "b@example.org"), (urls[1], None)]


def test_a_refused_recipient_is_named_and_the_others_get_the_alert_once(bank, outbox, mailbox, monkeypatch):
    mailbox.unknown = {"typo@example.org"}
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"{mailbox.url},typo@example.org&cc=board@example.org")
    raise_alert(bank, "news")
    (trouble,) = troubles_of(redeliver(bank))
    assert "for typo@example.org, the mail server answered: 550 5.1.1 No such user here" in trouble
    assert len(redeliver(bank)) == 1
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"{mailbox.url},mended@example.org&cc=board@example.org")
    assert list(redeliver(bank).values()) == [None]
    assert mailbox.recipients == ["manager@example.org", "board@example.org", "mended@example.org"]


def redeliver(bank):
    with open_working(bank.folder) as db:
        return deliver(db, bank.folder)


def test_a_message_that_may_have_arrived_is_not_sent_again(bank, outbox, webhook, monkeypatch):
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"{webhook.url}?rto=0.5")
    webhook.on_message = lambda: time.sleep(1.5)
    raise_alert(bank, "news")
    (trouble,) = troubles_of(redeliver(bank))
    assert "may have arrived" in trouble
    assert redeliver(bank) == {}
    assert len(webhook.messages) == 1
    with open_working(bank.folder) as db:
        (line,) = perhaps_delivered(db)
        assert db.values("SELECT alert_id FROM alerts")[0] in line
        publish(db, bank.folder)
    assert line in bank.cli("status").output


def raise_alert(bank, topic):
    with open_working(bank.folder) as db:
        put(db, Alert(topic, date(2023, 1, 1), "data_problem", topic, topic))


def sent(bank, monkeypatch, *urls):
    """Deliver as a run with these URLs would."""
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", " ".join(urls))
    return redeliver(bank)


@pytest.fixture
def outbox(bank):
    """A bank with a database and no months."""
    bank.folder.private.mkdir()
    return bank


@pytest.mark.parametrize("damaged", [False, True])
def test_a_rebuild_by_hand_forgets_no_destination_of_the_scheduled_run(
    outbox, webhook, mailbox, monkeypatch, damaged
):
    sent(outbox, monkeypatch, webhook.url, mailbox.url)
    if damaged:
        outbox.folder.working.write_bytes(b"damaged" * 5000)
    discard_working(outbox.folder)
    raise_alert(outbox, "news")
    sent(outbox, monkeypatch, mailbox.url)
    sent(outbox, monkeypatch, webhook.url, mailbox.url)
    assert (len(webhook.messages), len(mailbox.messages)) == (1, 1)


def test_a_run_by_hand_does_not_write_off_a_failed_delivery(outbox, webhook, mailbox, monkeypatch):
    raise_alert(outbox, "news")
    webhook.failing = True
    sent(outbox, monkeypatch, webhook.url, mailbox.url)
    sent(outbox, monkeypatch, mailbox.url)
    webhook.failing = False
    sent(outbox, monkeypatch, webhook.url, mailbox.url)
    assert (len(webhook.messages), len(mailbox.messages)) == (1, 1)


@pytest.mark.parametrize("by_an_earlier_release", [False, True])
def test_a_longer_wait_repeats_nothing_while_another_destination_fails(
    outbox, webhook, monkeypatch, by_an_earlier_release
):
    failing, patient = f"json://127.0.0.1:{free_port()}", f"{webhook.url}?rto=120"
    raise_alert(outbox, "news")
    with monkeypatch.context() as earlier:
        if by_an_earlier_release:
            earlier.setattr(Destination, "label", Destination.url_label)
        sent(outbox, monkeypatch, patient if by_an_earlier_release else webhook.url, failing)
    assert list(sent(outbox, monkeypatch, patient, failing)) == [Destination(failing).label]
    assert len(webhook.messages) == 1


@pytest.mark.slow
def test_the_monthly_summary_goes_out_once_a_month_with_the_report(bank, mailbox):
    bank.add_months([0.7] * 2).add_settings(f'[alerts]\nmonthly_summary = true\nurls = ["{mailbox.url}"]')
    bank.cli("run")
    output = bank.cli("status").stdout
    (mail,) = mailbox.messages
    assert mail["Subject"] == "Small Bank: February 2023 in brief"
    sentences = mail.get_body(["plain"]).get_content().replace("\r", "").split("\n\n")[:3]
    assert [sentence in output for sentence in sentences] == [True] * 3
    (report,) = mail.iter_attachments()
    assert report.get_payload(decode=True) == (bank.folder.reports / "index.html").read_bytes()
    bank.add_months([0.71, 0.7], first=1).steps()  # February is restated, and March is new
    bank.cli("skip", "2023-03")
    bank.steps()
    assert [mail["Subject"].split()[2] for mail in mailbox.messages] == ["February", "March"]


def test_a_failures_traceback_goes_to_the_log_and_not_to_the_reader(bank, hook):
    bank.folder.private.mkdir()
    trace = "Traceback (most recent call last):\n" + '  File "x.py", line 1, in deep\n' * 150
    report_failure(bank.folder, explained(RuntimeError(f"It crashed: {trace}KeyError: 7"), "validation"))
    (message,) = hook.messages
    assert "The run failed (validation): RuntimeError: It crashed" in message
    assert "fairshare rebuild" in message
    assert "x.py" not in message
    assert str(bank.folder.failure_log) in message
    assert trace in bank.folder.failure_log.read_text(encoding="utf-8")
