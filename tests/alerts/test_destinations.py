"""One message to one destination, on real servers."""

import json
import random
import socket
import string
import threading
from datetime import date
from urllib.parse import quote

import pytest

from dagster_project.alerts.delivery import message_of
from dagster_project.alerts.destinations import UNANSWERED, Destination
from dagster_project.alerts.passwords import split_password
from dagster_project.alerts.services import for_teams
from tests.alerts.servers import SECRET, Webhook, free_port, self_signed


def digest(count):
    details = "\n".join(f"- Doña Ana {line}: 12,000 lb (80% of its fair share) before." for line in range(40))
    return [
        {"alert_id": f"id{n:03}", "kind": "county_drop", "month": date(2024, 1, 1), "title": f"Title {n}"}
        | {"message": f"Opening {n}.\n\nCounties:\n{details}"}
        for n in range(count)
    ]


def with_login(mailbox, password):
    (target,) = Destination(mailbox.url.replace("?", f"?user=bank&pass={password}&")).each_recipient()
    return target


@pytest.mark.parametrize("password", ["a&b=c;d", "100%", "p%41ss", "x#y+z/?@:", "50%25"])
@pytest.mark.parametrize("written", [str, lambda text: quote(text, safe="")], ids=["typed", "encoded"])
def test_a_password_arrives_whole(mailbox, password, written):
    mailbox.password = password
    assert with_login(mailbox, written(password)).send("Title", "Body") is None
    assert mailbox.recipients == ["manager@example.org"]


def test_any_password_is_among_those_tried():
    rng = random.Random(1)
    for _ in range(500):
        password = "".join(rng.choices(string.punctuation + "%%%a1F2", k=rng.randint(1, 12)))
        for typed in (password, quote(password, safe="")):
            url, tried = split_password(f"mailtos://host?user=u&pass={typed}&to=a@example.org")
            assert password in tried
            assert url == "mailtos://host?user=u&pass=PASSWORD&to=a@example.org"


def test_a_webhooks_password_arrives_whole(webhook):
    assert Destination(webhook.url.replace(SECRET, "a&b;c%", 1)).send("Title", "Body") is None
    assert webhook.logins == ["user:a&b;c%"]


def test_each_failure_gives_its_own_reason_and_no_secret(mailbox, webhook):
    assert "refused the user or password: 535" in with_login(mailbox, SECRET).send("Title", "Body")
    webhook.status, webhook.answer = 404, f"<html><h1>No hook at /{SECRET}</h1></html>"
    assert Destination(webhook.url).send("Title", "Body") == "it answered HTTP 404 No hook at /***"
    closed = Destination(f"json://127.0.0.1:{free_port()}/{SECRET}")
    assert closed.send("Title", "Body") == "nothing listens at that address and port"


def test_a_redirect_is_no_delivery(webhook):
    webhook.status = 302
    assert "redirected to another page (HTTP 302)" in Destination(webhook.url).send("Title", "Body")
    assert Destination(f"{webhook.url}?redirect=yes").send("Title", "Body") is None


@pytest.mark.slow
def test_a_slow_webhook_is_waited_for_and_a_silent_one_is_told_apart(webhook):
    answer = threading.Event()
    webhook.on_message = lambda: answer.wait(5)  # longer than Apprise waits by itself
    assert Destination(f"{webhook.url}?rto=0.5").send("Title", "Body") == UNANSWERED
    assert Destination(webhook.url).send("Title", "Body") is None


@pytest.mark.filterwarnings("ignore:Unverified HTTPS")
@pytest.mark.parametrize("count", [1, 14, pytest.param(600, marks=pytest.mark.slow)])
def test_a_digest_fits_teams_and_keeps_its_bullets(bank, tmp_path, count):
    teams = Webhook(self_signed(tmp_path / "certificate.pem"))
    target = Destination(f"workflows://127.0.0.1:{teams.server.server_port}/abc123/{SECRET}?verify=no")
    assert target.send(*message_of("Bank", bank.folder, digest(count), target.style.fits)) is None
    teams.stop()
    (payload,) = teams.payloads
    text = json.loads(payload)["attachments"][0]["content"]["body"][-1]["text"]
    assert len(payload.decode().encode("utf-16")) < 28_000
    assert "\r- " in text
    assert "\\-" not in text
    assert ("shows the rest" in text) == (count > 1)
    if count < 600:
        assert all(f"id{n:03}" in text for n in range(count))
        assert f"Opening {count - 1}." in text


def test_names_stay_text_in_teams():
    written = for_teams("Counties:\n- [Ash](http://x) *A* _b_\n- start_month\nEnd")
    assert written == "Counties:\n\n- [Ash\\](http://x) \\*A\\* \\_b\\_\r- start_month\n\nEnd"


@pytest.mark.parametrize(
    "url", ["jsons://{}/hook", "workflows://{}/abc123/key", "mailtos://{}?from=a@example.org&mode=ssl"]
)
def test_a_stalled_handshake_is_no_delivery(url):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = url.format(f"127.0.0.1:{silent.getsockname()[1]}")
        error = Destination(f"{address}&rto=0.2&cto=0.2").send("Title", "Body")
    assert error == "it did not answer in time"


def test_a_message_too_large_for_a_server_that_does_not_read_is_no_delivery(tmp_path):
    report = tmp_path / "index.html"
    report.write_bytes(b"x" * 20_000_000)
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        target = Destination(f"json://127.0.0.1:{deaf.getsockname()[1]}?rto=0.2&cto=0.2")
        assert target.send("Title", "Body", report) == "it did not answer in time"


@pytest.mark.parametrize(("stage", "arrives"), [("RCPT", False), ("DATA", True)])
def test_mail_is_perhaps_delivered_only_once_its_body_is_written(mailbox, stage, arrives):
    mailbox.stalls_at = stage
    error = Destination(f"{mailbox.url}&rto=2").send("Title", "Body")
    assert (error == UNANSWERED, len(mailbox.messages)) == (arrives, arrives)
    assert error


@pytest.mark.parametrize("added", ["?rto=120", "&rto=120", "?rto=120&redirect=yes", "?cto=9.5&rto=120"])
@pytest.mark.parametrize("query", ["", "?:key=value"])
def test_the_advised_settings_change_neither_a_destinations_name_nor_its_address(webhook, query, added):
    tuned = Destination(webhook.url + query + added)
    assert tuned.label == Destination(webhook.url + query).label != Destination(f"{webhook.url}x").label
    assert tuned.send("Title", "Body") is None
    assert webhook.paths == [f"/{SECRET}"]
    assert json.loads(webhook.payloads[0]).get("key") == ("value" if query else None)


@pytest.mark.parametrize(
    ("typed", "mailed"),
    [
        ("to=a@example.org;c@example.org", "a c"),
        ("to=a@example.org; c@example.org;&cc=d@example.org;e@example.org", "a c d e"),
        ("to=a@example.org%3Bc@example.org&to=d@example.org", "a c d"),
        ('to=Lee, Ann <a@example.org>; "C; D" <c@example.org>, Ed:e@example.org', "a c e"),
        ("to=o'brien@example.org r&d@example.org,a+b@example.org,'c@example.org'", "o'brien r&d a+b c"),
        ("bcc=c@example.org", "o'neil c"),
    ],
)
def test_everyone_who_is_named_is_mailed(bank, mailbox, monkeypatch, typed, mailed):
    url = mailbox.url.replace("bank@", "o'neil@").replace("to=manager@example.org", typed)
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", url)
    output = bank.cli("alerts", "--test").output
    assert mailbox.recipients == [f"{name}@example.org" for name in mailed.split()]
    assert all(f"({address}): delivered" in output for address in mailbox.recipients)
    assert {mail["From"] for mail in mailbox.messages} == {"o'neil@example.org"}


@pytest.mark.parametrize(
    "typo", ["c.example.org", "c@", "c@@example.org", "c@example", "c d@example.org", "é@a.org"]
)
def test_a_malformed_address_is_named_and_never_guessed_at(bank, mailbox, monkeypatch, typo):
    monkeypatch.setenv("FAIRSHARE_ALERT_URLS", f"{mailbox.url},{typo}")
    assert f'"{typo}" is no mail address' in bank.cli("alerts", "--test", status=1).output
    assert mailbox.recipients == ["manager@example.org"]


@pytest.mark.parametrize("password", ["café-au-lait", "caf%C3%A9-au-lait"])
def test_a_password_that_cannot_be_sent_is_explained(mailbox, password):
    error = with_login(mailbox, password).send("Title", "Body")
    assert "non-ASCII" in error
    assert "au-lait" not in error


def test_a_webhooks_password_that_cannot_be_sent_is_explained(webhook):
    assert "non-ASCII" in Destination(webhook.url.replace(SECRET, "5€-note", 1)).send("Title", "Body")
