"""What each service is really sent, from the manual's own URLs, with its address turned to loopback."""

import html
import json
import re
import threading
from pathlib import Path

import pytest
from apprise.plugins.office365 import NotifyOffice365
from apprise.plugins.slack import NotifySlack

from dagster_project.alerts.destinations import UNANSWERED, Destination
from tests.alerts.servers import Mailbox, Webhook, self_signed

TITLE, BODY = "Food & Friends <East>", "Ash & Birch <!channel> got <b>less</b>.\n\n- O'Brien: 5 > 3"
MANUAL = Path(__file__).parents[2] / "docs" / "alerts.md"
SLACK = "https://hooks.slack.com/services/T0000000A/B0000000B/madeUpForTheTests0000000"

pytestmark = pytest.mark.filterwarnings("ignore:Unverified HTTPS")


def recipe(start):
    return re.search(rf'"({start}[^"]*)"', MANUAL.read_text(encoding="utf-8"))[1]


def send(url, attachment=None):
    return [target.send(TITLE, BODY, attachment) for target in Destination(url).each_recipient()]


@pytest.fixture
def slack(webhook, monkeypatch):
    monkeypatch.setattr(NotifySlack, "webhook_url", f"http://127.0.0.1:{webhook.server.server_port}")
    webhook.answer = "ok"
    return webhook


@pytest.fixture
def microsoft(webhook, monkeypatch):
    address = f"http://127.0.0.1:{webhook.server.server_port}"
    monkeypatch.setattr(NotifyOffice365, "graph_url", address)
    monkeypatch.setattr(NotifyOffice365, "auth_url", address + "/{tenant}/token")
    monkeypatch.setattr(NotifyOffice365, "request_rate_per_sec", 0)
    webhook.status = 202
    webhook.url = recipe("azure://").replace("TENANT_ID", "11-aa").replace("CLIENT_ID", "22-bb")
    webhook.url = webhook.url.replace("SECRET", "x1Y~8Q.made_up-secret")
    return webhook


@pytest.fixture
def smtp(tmp_path):
    server = Mailbox(certificate=self_signed(tmp_path / "certificate.pem"))
    server.url = recipe("mailtos://smtp.gmail.com").replace(
        "smtp.gmail.com", f"127.0.0.1:{server.controller.port}"
    )
    server.url += "&verify=no"
    yield server
    server.stop()


def test_slack_is_escaped_once(slack):
    assert send(SLACK) == send(f"{SLACK}?blocks=yes") == [None]
    plain, blocks = (json.loads(payload)["attachments"][0] for payload in slack.payloads)
    expected = [html.escape(text, quote=False) for text in (TITLE, BODY)]
    assert [plain["title"], plain["text"]] == expected
    assert [block["text"]["text"] for block in blocks["blocks"][:2]] == expected
    style = Destination(SLACK).style
    assert (style.fits("x" * 4000), style.fits("x" * 4001), style.takes_files) == (True, False, False)
    assert not style.fits("&" * 801)


def test_teams_gets_the_text_as_markdown_that_shows_it_unchanged(tmp_path):
    teams = Webhook(self_signed(tmp_path / "certificate.pem"))
    assert send(f"workflows://127.0.0.1:{teams.server.server_port}/abc123/key?verify=no") == [None]
    teams.stop()
    card = json.loads(teams.payloads[0])["attachments"][0]["content"]["body"]
    assert [block["text"] for block in card] == [text.replace("<", "\\<") for text in (TITLE, BODY)]


def test_a_webhook_gets_the_text_as_it_is(webhook):
    assert send(webhook.url) == [None]
    assert webhook.messages == [f"{TITLE}\n{BODY}"]


def test_gmail_takes_an_app_password_and_the_text_as_it_is(smtp):
    smtp.password = "APP_PASSWORD"
    assert send(smtp.url) == [None]
    (mail,) = smtp.messages
    assert (mail["Subject"], mail.get_body(["plain"]).get_content().replace("\r", "").strip()) == (
        TITLE,
        BODY,
    )


@pytest.mark.parametrize(
    ("refusal", "remedy"),
    [
        ("550 5.7.30 Basic authentication is not supported for Client Submission", "azure://"),
        ("535 5.7.139 Authentication unsuccessful, basic authentication is disabled", "azure://"),
        ("534 5.7.9 Application-specific password required", "app password"),
    ],
)
def test_a_providers_refusal_arrives_whole_with_its_remedy(smtp, refusal, remedy):
    smtp.refusal = refusal
    (error,) = send(smtp.url)
    assert refusal in error
    assert remedy in error


def test_microsoft_365_logs_in_and_mails_each_recipient(microsoft, tmp_path):
    forms, grant = [], microsoft.token
    microsoft.token = lambda form: forms.append(form) or grant(form)
    (report := tmp_path / "index.html").write_text("<p>The report</p>")
    assert send(f"{microsoft.url};o'brien@example.org", report) == [None, None]
    assert (forms[0]["client_id"], forms[0]["client_secret"]) == (["22-bb"], ["x1Y~8Q.made_up-secret"])
    assert microsoft.paths[:2] == ["/11-aa/token", "/v1.0/users/bank@example.org/sendMail"]
    assert microsoft.logins == ["granted"] * 2
    mails = [json.loads(payload)["message"] for payload in microsoft.payloads]
    mailed = [to["emailAddress"]["address"] for mail in mails for to in mail["toRecipients"]]
    assert mailed == ["manager@example.org", "o'brien@example.org"]
    shown = html.unescape(re.sub(r"<[^>]*>", " ", mails[0]["body"]["content"]))
    assert (mails[0]["subject"], shown.split()) == (TITLE, BODY.split())
    assert [file["name"] for file in mails[0]["attachments"]] == ["fairshare-report.html"]


def test_microsoft_365_says_when_its_secret_has_expired(microsoft):
    microsoft.token = lambda form: (401, {"error_description": f"AADSTS7000222: {form['client_secret']}"})
    (error,) = send(microsoft.url)
    assert "secret has expired" in error
    assert "made_up" not in error


def test_a_login_that_gets_no_answer_is_no_delivery(microsoft):
    never, grant = threading.Event(), microsoft.token
    microsoft.token = lambda form: never.wait(60) and grant(form)
    assert send(f"{microsoft.url}&rto=0.2") == ["for manager@example.org, it did not answer in time"]
    microsoft.token, microsoft.on_message = grant, lambda: never.wait(60)
    assert send(f"{microsoft.url}&rto=2") == [UNANSWERED]
    never.set()
