"""How long a message may be at each service, and how it must be written to show as it is meant."""

import html
import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

TEAMS_CHARACTERS = 12_000
"""Of JSON. Teams refuses about 28 KB, card included, and may count two bytes a character."""
SLACK_CHARACTERS = 4_000
"""What Slack asks a message to stay under."""


@dataclass(frozen=True)
class Style:
    room: float = math.inf
    written: Callable[[str], str] = str
    size: Callable[[str], int] = len
    is_markdown: bool = False
    takes_files: bool = False

    def fits(self, text: str) -> bool:
        return self.size(self.written(text)) <= self.room


def style_of(service: Any) -> Style:
    """The style that one of Apprise's services needs."""
    match type(service).__name__:
        case "NotifyWorkflows":
            return Style(TEAMS_CHARACTERS, for_teams, lambda text: len(json.dumps(text)), is_markdown=True)
        case "NotifySlack":
            room = min(SLACK_CHARACTERS, service.body_maxlen)
            return Style(room, size=_as_escaped, takes_files=service.mode == "bot")
        case "NotifyEmail" | "NotifyOffice365":
            return Style(takes_files=True)
    return Style(service.body_maxlen, takes_files=bool(service.attachment_support))


def _as_escaped(text: str) -> int:
    """The length of a text once Apprise has escaped it for Slack."""
    return len(html.escape(text, quote=False))


def for_teams(text: str) -> str:
    """Plain text as the Markdown of an Adaptive Card, in which \\r parts a list's items and a blank line
    parts all else. Only what could turn into a link or emphasis is escaped."""
    escaped = re.sub(r"\\(?=[^\w\s])|[*<]|(?<![^\W_])_|_(?![^\W_])|\](?=[(:])", r"\\\g<0>", text)
    lines = [line for line in escaped.replace("`", "'").splitlines() if line.strip("- ")]
    written = ""
    for before, line in zip(["", *lines], lines, strict=False):
        written += ("\r" if before.startswith("- ") and line.startswith("- ") else "\n\n") + line
    return written.lstrip()
