"""Why a message was not accepted. Apprise only logs that, among URLs and tokens."""

import html
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

CHATTY_LOGGERS = ("apprise", "urllib3", "urllib3.connectionpool", "urllib3.connection", "urllib3.util.retry")
DETAILS = ("Socket Exception:", "Response Details:")
CAUSES = {
    r"Connection refused|actively refused": "nothing listens at that address and port",
    r"Name or service not known|getaddrinfo failed|nodename nor|name resolution": "its host was not found",
    r"CERTIFICATE_VERIFY_FAILED": "its TLS certificate could not be verified",
    r"WRONG_VERSION_NUMBER|STARTTLS extension not": "it does not offer TLS in the way that the URL asks",
    r"timed out": "it did not answer in time",
}


class Reply(logging.Handler):
    """What Apprise logged of one attempt."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.details = ""

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            self.warnings.append(message)
        elif message.startswith(DETAILS):
            self.details = message.partition(":")[2].strip()

    @property
    def http_status(self) -> int:
        found = re.search(r"error=(\d{3})", " ".join(self.warnings))
        return int(found[1]) if found else 0

    @property
    def refused_login(self) -> bool:
        return self.http_status == 401 or bool(re.match(r"\(53[45],", self.details))

    @property
    def went_unanswered(self) -> bool:
        """The whole message went out, so it may well have arrived."""
        return "Read timed out" in self.details

    def reason(self) -> str:
        """It may quote secrets."""
        if 300 <= self.http_status < 400:
            return (
                f"it redirected to another page (HTTP {self.http_status}), as a login page does. Give the "
                "final address, or add redirect=yes to the URL if this webhook always answers so"
            )
        if self.http_status:
            return f"it answered HTTP {self.http_status} {_readable(self.details)}"
        if smtp := re.search(r"\((\d{3}), (b['\"].*?['\"])[,)]", self.details):
            what = "refused the user or password" if self.refused_login else "answered"
            return f"the mail server {what}: {smtp[1]} {_readable(smtp[2])}"
        known = (cause for sign, cause in CAUSES.items() if re.search(sign, self.details))
        return next(known, self.details or " ".join(self.warnings[:1]) or "it gave no reason")


def _readable(bytes_repr: str) -> str:
    text = re.sub(r"^b['\"]|['\"]$|\\[rnt]|<(script|style).*?</\1>|<[^>]*>", " ", bytes_repr)
    return " ".join(html.unescape(text).split())


@contextmanager
def listening() -> Iterator[Reply]:
    """Hear Apprise's log, and let nobody else hear it."""
    reply = Reply()
    apprise, *others = loggers = [logging.getLogger(name) for name in CHATTY_LOGGERS]
    before = [(logger.disabled, logger.level, logger.propagate, logger.handlers) for logger in loggers]
    apprise.disabled, apprise.propagate, apprise.handlers = False, False, [reply]
    apprise.setLevel(logging.DEBUG)
    for logger in others:
        logger.disabled = True
    try:
        yield reply
    finally:
        for logger, (disabled, level, propagate, handlers) in zip(loggers, before, strict=True):
            logger.disabled, logger.propagate, logger.handlers = disabled, propagate, handlers
            logger.setLevel(level)
