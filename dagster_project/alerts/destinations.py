"""Where alerts go. A URL may hold a password, so it is never stored or shown."""

import os
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dagster_project.alerts.passwords import split_password, without_secrets
from dagster_project.alerts.replies import Reply, listening
from dagster_project.alerts.services import Style, style_of
from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.settings import read_text
from dagster_project.warehouse.checksums import fingerprint

SCHEME = r"([A-Za-z][A-Za-z0-9+]{1,19})://"
WITH_LOGIN = re.compile(r"(mailto|json|xml|form)s?://", re.IGNORECASE)
PATIENCE_SECONDS = 30.0
LONGEST_REASON = 300
UNANSWERED = (
    "it took the message and did not answer in time. That may have arrived, so it is not sent again; "
    "to wait longer, add rto=120 to the URL"
)


@dataclass(frozen=True)
class Destination:
    """A URL, or one recipient of a mail URL."""

    url: str = field(repr=False)
    recipient: str | None = None

    @property
    def label(self) -> str:
        """A recipient keeps theirs when the URL's password or other recipients change."""
        if not self.recipient:
            return self.url_label
        mail = self._service()
        return f"mailto-{fingerprint(mail.smtp_host, mail.port, self.recipient.lower())[:6]}"

    @property
    def url_label(self) -> str:
        scheme = re.match(SCHEME, self.url)
        return f"{scheme[1].lower() if scheme else 'unknown'}-{fingerprint(self.url)[:6]}"

    @property
    def style(self) -> Style:
        service = self._service()
        return Style() if service is None else style_of(service)

    def send(self, title: str, body: str, attachment: Path | None = None) -> str | None:
        """Why it failed, or None."""
        service = self._service()
        if service is None:
            return "this is not a URL that Apprise knows; check its form"
        for password in self._login()[1] or [service.password]:
            service.password = password
            reply = _notify(service, " ".join(title.split()), body, attachment)
            if reply is None or not reply.refused_login:
                break
        if reply is None:
            return None
        if reply.went_unanswered:
            return UNANSWERED
        reason = without_secrets(reply.reason(), self.url, harmless=[self.recipient or ""])
        reason = reason[:LONGEST_REASON].rstrip(". ")
        return f"for {self.recipient}, {reason}" if self.recipient else reason

    def each_recipient(self) -> list["Destination"]:
        mail = self._service() if self.url.lower().startswith("mailto") else None
        addresses = [] if mail is None else [*(to for _, to in mail.targets), *sorted(mail.cc | mail.bcc)]
        return [Destination(self.url, address) for address in addresses] or [self]

    def _login(self) -> tuple[str, list[str]]:
        return split_password(self.url) if WITH_LOGIN.match(self.url) else (self.url, [])

    def _service(self) -> Any:
        import apprise

        with listening():
            asset = apprise.AppriseAsset(http_redirects=False)
            service: Any = apprise.Apprise.instantiate(self._login()[0], asset=asset)
        if service is None:
            return None
        for setting, timeout in (("rto", "socket_read_timeout"), ("cto", "socket_connect_timeout")):
            if not re.search(rf"[?&]{setting}=", self.url):
                setattr(service, timeout, PATIENCE_SECONDS)
        service.include_image = False  # the reader's app would fetch it from a third party
        if self.recipient:
            named = [target for target in service.targets if target[1] == self.recipient]
            service.targets, service.cc, service.bcc = named[:1] or [(False, self.recipient)], set(), set()
        return service


def _notify(service: Any, title: str, body: str, attachment: Path | None) -> Reply | None:
    """The reply, if the message was not accepted."""
    import apprise
    from apprise.attachment.file import AttachFile

    style = style_of(service)
    with listening() as reply:
        files = apprise.AppriseAttachment()
        if attachment and style.takes_files and attachment.exists():
            files.add(AttachFile(str(attachment), name=f"fairshare-report{attachment.suffix}"))
        accepted = apprise.Apprise(service).notify(
            title=style.written(title) if style.is_markdown else title,
            body=style.written(body),
            body_format=apprise.NotifyFormat.MARKDOWN if style.is_markdown else apprise.NotifyFormat.TEXT,
            attach=files or None,
        )
    return None if accepted else reply


def destinations(folder: Folder) -> list[Destination]:
    from_environment = re.split(
        rf"[\s,;]+(?={SCHEME.replace('(', '(?:')})", os.environ.get("FAIRSHARE_ALERT_URLS", "")
    )
    urls = filter(None, (url.strip() for url in [*_from_settings(folder), *from_environment]))
    return list({each.label: each for url in urls for each in Destination(url).each_recipient()}.values())


def _from_settings(folder: Folder) -> list[str]:
    """Read on its own, so that a mistake elsewhere in the settings can be reported to these very URLs."""
    with suppress(FairshareError, OSError):
        text = read_text(folder)
        for part in (text, *re.findall(r"^\[alerts\].*?(?=^\[|\Z)", text, re.MULTILINE | re.DOTALL)):
            with suppress(tomllib.TOMLDecodeError, AttributeError):
                urls = tomllib.loads(part).get("alerts", {}).get("urls", [])
                return [url for url in (urls if isinstance(urls, list) else [urls]) if isinstance(url, str)]
    return []
