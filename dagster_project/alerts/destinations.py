"""Where alerts go. A URL may hold a password, so it is never stored or shown."""

import os
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dagster_project.alerts.passwords import split_password, without_secrets
from dagster_project.alerts.recipients import is_address, named_in, recipients_of, with_lists_escaped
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


_NOT_ASCII = (
    "the password has an accented or other non-ASCII character, which fairshare cannot send to a mail "
    "server. Change the password, or use an app password"
)
_MAIL = re.compile(r"(mailtos?|azure|o365)://", re.IGNORECASE)
_TIMEOUT = re.compile(r"([?&;])(rto|cto)=(\d*\.?\d+)(?=[?&;]|$)", re.IGNORECASE)
_TUNING = re.compile(r"([?&;])(?:rto|cto|redirect|verify|retry|wait)=[\w.]*(?=[?&;]|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Destination:
    """A URL, or one recipient of a mail URL."""

    url: str = field(repr=False)
    recipient: str | None = None

    @property
    def label(self) -> str:
        """Its name in the tables. Settings such as rto= do not change that, and for a recipient neither do
        the URL's password and other recipients."""
        if not self.recipient:
            return Destination(_without(_TUNING, self.url)).url_label
        mail = self._service()
        server = (mail.smtp_host, mail.port) if _is_smtp(mail) else (mail.source,)
        return f"mailto-{fingerprint(*server, self.recipient.lower())[:6]}"

    @property
    def url_label(self) -> str:
        """The name of the whole URL, under which earlier releases may have recorded its deliveries."""
        scheme = re.match(SCHEME, self.url)
        return f"{scheme[1].lower() if scheme else 'unknown'}-{fingerprint(self.url)[:6]}"

    @property
    def style(self) -> Style:
        """How long a message may be there, and how it must be written."""
        service = self._service()
        return Style() if service is None else style_of(service)

    def send(self, title: str, body: str, attachment: Path | None = None) -> str | None:
        """Send one message. Returns None if it was accepted, UNANSWERED if it may have been, else why not."""
        service = self._service()
        if service is None:
            return "this is not a URL that Apprise knows; check its form"
        if self.recipient and not is_address(self.recipient):
            return f'"{self.recipient}" is no mail address; mend it, and put a comma between addresses'
        reasons = []
        for password in self._login()[1] or [service.password]:
            if _is_smtp(service) and not (password or "").isascii():  # smtplib can send no other
                reasons.append(_NOT_ASCII)
                continue
            service.password = password
            reply = _notify(service, " ".join(title.split()), body, attachment)
            if reply is None:
                return None
            if reply.went_unanswered:
                return UNANSWERED
            said = without_secrets(reply.reason(), self.url, harmless=[self.recipient or ""])
            reasons.append(". ".join(filter(None, [said[:LONGEST_REASON].rstrip(". "), reply.remedy()])))
            if not reply.refused_login:
                del reasons[:-1]
                break
        return f"for {self.recipient}, {reasons[0]}" if self.recipient else reasons[0]

    def each_recipient(self) -> list["Destination"]:
        """A destination for each recipient of a mail URL, malformed ones too. Any other URL is one."""
        mail = self._service() if _MAIL.match(self.url) else None
        if mail is None:
            return [self]
        url = _without(_TUNING, self._login()[0])
        addresses = recipients_of(url)
        if len(addresses) == len(named_in(url, "cc", "bcc")):  # with no other, Apprise mails the sender
            addresses[:0] = [_sender(url) or to for _, to in mail.targets[:1]]
        return [Destination(self.url, address) for address in addresses] or [self]

    def _login(self) -> tuple[str, list[str]]:
        url = _without(_TIMEOUT, self.url)
        return split_password(url) if WITH_LOGIN.match(url) else (url, [])

    def _service(self) -> Any:
        """Apprise's object for this destination, or None if it does not know the URL."""
        import apprise

        url = self._login()[0]
        url = with_lists_escaped(url) if _MAIL.match(url) else url
        with listening():
            # With a limit of its own, Apprise would stop waiting at 60 s and go on sending in a thread.
            asset = apprise.AppriseAsset(http_redirects=False, service_timeout=0)
            service: Any = apprise.Apprise.instantiate(url, asset=asset)
        if service is None:
            return None
        waits = {name.lower(): float(seconds) for _, name, seconds in _TIMEOUT.findall(self.url)}
        service.socket_read_timeout = waits.get("rto", PATIENCE_SECONDS)
        service.socket_connect_timeout = waits.get("cto", PATIENCE_SECONDS)
        service.include_image = False  # the reader's app would fetch it from a third party
        if _is_smtp(service):
            service.socket_connect_timeout = max(waits.values(), default=PATIENCE_SECONDS)  # its only one
            if _sender(url) not in (None, service.from_addr[1]):
                service.from_addr = (False, _sender(url))
        if self.recipient:
            named = [target for target in service.targets if target[1] == self.recipient]
            service.targets, service.cc, service.bcc = named[:1] or [(False, self.recipient)], set(), set()
        return service


def _is_smtp(service: Any) -> bool:
    return hasattr(service, "smtp_host")


def _sender(url: str) -> str | None:
    """The address in from=, which may hold a name alone."""
    return next(filter(is_address, named_in(url, "from")), None)


def _without(settings: re.Pattern[str], url: str) -> str:
    """The URL as it was before these settings were added, whether with ? or with &."""
    while found := settings.search(url):
        before, after = url[: found.start()], url[found.end() :]
        url = before + (after and (after[0] if "?" in before else "?") + after[1:])
    return url


def _notify(service: Any, title: str, body: str, attachment: Path | None) -> Reply | None:
    """Hand a message to Apprise. Returns None if it was accepted, and else what Apprise logged."""
    import apprise
    from apprise.attachment.file import AttachFile

    style = style_of(service)
    with listening() as reply:
        reply.sending = body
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
    """Those of the settings and of FAIRSHARE_ALERT_URLS, each once."""
    from_environment = re.split(
        rf"[\s,;]+(?={SCHEME.replace('(', '(?:')})", os.environ.get("FAIRSHARE_ALERT_URLS", "")
    )
    urls = filter(None, (url.strip() for url in [*_from_settings(folder), *from_environment]))
    return list({each.label: each for url in urls for each in Destination(url).each_recipient()}.values())


def _from_settings(folder: Folder) -> list[str]:
    """The URLs in the settings, read on their own, so that a mistake elsewhere can be reported to them."""
    with suppress(FairshareError, OSError):
        text = read_text(folder)
        for part in (text, *re.findall(r"^\[alerts\].*?(?=^\[|\Z)", text, re.MULTILINE | re.DOTALL)):
            with suppress(tomllib.TOMLDecodeError, AttributeError):
                urls = tomllib.loads(part).get("alerts", {}).get("urls", [])
                return [url for url in (urls if isinstance(urls, list) else [urls]) if isinstance(url, str)]
    return []
