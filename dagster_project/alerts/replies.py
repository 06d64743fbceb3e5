"""Why a message was not accepted. Apprise only logs that, among URLs and tokens."""

import html
import logging
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

CHATTY_LOGGERS = ("apprise", "urllib3", "urllib3.connectionpool", "urllib3.connection", "urllib3.util.retry")
DETAILS = ("Socket Exception:", "Response Details:", "Notification Exception:")
CAUSES = {
    r"Connection refused|actively refused": "nothing listens at that address and port",
    r"Name or service not known|getaddrinfo failed|nodename nor|name resolution": "its host was not found",
    r"CERTIFICATE_VERIFY_FAILED": "its TLS certificate could not be verified",
    r"WRONG_VERSION_NUMBER|STARTTLS extension not": "it does not offer TLS in the way that the URL asks",
    r"codec can't encode": "its user or password has a non-ASCII character that cannot be sent there",
    r"timed out": "it did not answer in time",
}
_REMEDIES = {
    r"5\.7\.(30|139)\b": "Microsoft 365 has turned off passwords for sending mail. Use an azure:// URL",
    r"5\.7\.9\b|5\.7\.8 Username and Password not": "Gmail needs an app password, not the account's own",
    r"AADSTS7000222": "The client secret has expired. Make a new one, and put its Value in the URL",
    r"AADSTS7000215": "Put the client secret's Value in the URL, not its ID",
    r"ErrorAccessDenied": "Give the app the application permission Mail.Send, with admin consent",
}


class Reply(logging.Handler):
    """What Apprise logged of one attempt."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.details = ""
        self.sending = ""
        """The text of the message."""
        self._timed_out_after_sending = False

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            self.warnings.append(message)
        elif message.startswith(DETAILS):
            self.details = message.partition(":")[2].strip()
            # Apprise logs an error while it handles it, so the error itself can be had here.
            self._timed_out_after_sending = _timed_out_after_sending(sys.exception(), self.sending)

    @property
    def http_status(self) -> int:
        found = re.search(r"error=(\d{3})", " ".join(self.warnings))
        return int(found[1]) if found else 0

    @property
    def refused_login(self) -> bool:
        return self.http_status == 401 or bool(re.match(r"\(53[45],", self.details))

    @property
    def went_unanswered(self) -> bool:
        """Whether the whole message went out and no answer came, so that it may well have arrived."""
        return self._timed_out_after_sending

    def remedy(self) -> str:
        """What to do about a refusal that Microsoft or Google is known to give, or else nothing."""
        return next((remedy for sign, remedy in _REMEDIES.items() if re.search(sign, self.details)), "")

    def reason(self) -> str:
        """Why the message was not accepted, in words for the user. They may quote secrets."""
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


def _timed_out_after_sending(error: BaseException | None, message: str) -> bool:
    """Judged by where the wait was, since a stalled TLS handshake has the same words: "Read timed out"."""
    request = getattr(error, "request", None)
    while error and not isinstance(error, TimeoutError):
        error = error.__cause__ or error.__context__
    if error is None:
        return False
    callers = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    # smtplib catches it in `getreply`, so its traceback starts there.
    if callers and callers[0].f_code.co_qualname == "SMTP.getreply" and (data := callers[0].f_back):
        return data.f_code.co_qualname == "SMTP.data" and "q" in data.f_locals  # the body, as it is written
    awaits_answer = any(frame.f_code.co_qualname == "HTTPConnection.getresponse" for frame in callers)
    # Some services make another request first, to log in.
    sent = f"{getattr(request, 'url', '')} {getattr(request, 'body', '')}"
    return awaits_answer and all(word in sent for word in re.findall(r"[A-Za-z]{3,}", message)[:5])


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
