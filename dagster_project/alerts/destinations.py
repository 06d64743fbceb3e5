"""Where alerts go. A URL may hold a password, so it never leaves this module."""

import logging
import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from dagster_project.errors import FairshareError
from dagster_project.folder import Folder
from dagster_project.settings import read_text
from dagster_project.warehouse.checksums import fingerprint

SCHEME = r"([A-Za-z][A-Za-z0-9+]{1,19})://"
CHATTY_LOGGERS = ("apprise", "urllib3", "urllib3.connectionpool", "urllib3.connection", "urllib3.util.retry")


@dataclass(frozen=True)
class Destination:
    url: str = field(repr=False)

    @property
    def label(self) -> str:
        scheme = re.match(SCHEME, self.url)
        return f"{scheme[1].lower() if scheme else 'unknown'}-{fingerprint(self.url)[:6]}"

    def send(self, title: str, body: str) -> str | None:
        """Why it failed, or None."""
        import apprise

        service = apprise.Apprise()
        with _silence():
            if not service.add(self.url):
                return "this is not a URL that Apprise knows; check its form"
            if not service.notify(
                title=" ".join(title.split()), body=body, body_format=apprise.NotifyFormat.TEXT
            ):
                return "it could not be reached, or it refused the message; check its address and password"
        return None


@contextmanager
def _silence() -> Iterator[None]:
    """These libraries log URLs and tokens."""
    loggers = {logger: logger.disabled for logger in map(logging.getLogger, CHATTY_LOGGERS)}
    for logger in loggers:
        logger.disabled = True
    try:
        yield
    finally:
        for logger, was_disabled in loggers.items():
            logger.disabled = was_disabled


def destinations(folder: Folder) -> list[Destination]:
    from_environment = re.split(
        rf"[\s,;]+(?={SCHEME.replace('(', '(?:')})", os.environ.get("FAIRSHARE_ALERT_URLS", "")
    )
    urls = (url.strip() for url in [*_from_settings(folder), *from_environment])
    return [Destination(url) for url in dict.fromkeys(urls) if url]


def _from_settings(folder: Folder) -> list[str]:
    """Read on its own, so that a mistake elsewhere in the settings can be reported to these very URLs."""
    with suppress(FairshareError, OSError):
        text = read_text(folder)
        for part in (text, *re.findall(r"^\[alerts\].*?(?=^\[|\Z)", text, re.MULTILINE | re.DOTALL)):
            with suppress(tomllib.TOMLDecodeError, AttributeError):
                urls = tomllib.loads(part).get("alerts", {}).get("urls", [])
                return [url for url in (urls if isinstance(urls, list) else [urls]) if isinstance(url, str)]
    return []
