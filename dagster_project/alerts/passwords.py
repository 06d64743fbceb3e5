"""A password as it was typed into a URL, and keeping a URL's secrets out of what is shown."""

import base64
import re
from urllib.parse import quote, unquote

STAND_IN = "PASSWORD"
# An & ends the password only where one of these settings follows it.
SETTINGS = (
    "user|from|to|cc|bcc|name|smtp|mode|reply|port|format|overflow|verify|redirect|cto|rto|method|emojis|tz"
    "|inline|pgp|pgppub|pgpprv|pgpkey|wkd|store|retry|wait|optional|[-+:][\\w-]+"
)
IN_QUERY = re.compile(rf"[?&]pass(?:word)?=(.*?)(?=[&;](?:{SETTINGS})=|$)", re.IGNORECASE)
BEFORE_HOST = re.compile(r"^\w+://[^:/?]*:([^/?]+)@")
SHORTEST_SECRET = 4
_SHORTEST_TOKEN = 12


def split_password(url: str) -> tuple[str, list[str]]:
    """The URL with a stand-in for its password, and what that may be, the likeliest first.

    "a%26b" can mean itself or "a&b", and only the server knows which.
    """
    found = IN_QUERY.search(url) or BEFORE_HOST.search(url)
    if not found or not found[1]:
        return url, []
    typed = found[1]
    decoded = [unquote(typed), unquote(unquote(typed))]  # Apprise by itself decodes more than once
    is_encoded = not re.search(r"[&;]|%(?![0-9A-Fa-f]{2})", typed)
    readings = [decoded[0], typed, decoded[1]] if is_encoded else [typed]
    return url[: found.start(1)] + STAND_IN + url[found.end(1) :], list(dict.fromkeys(readings))


def without_secrets(text: str, url: str, harmless: list[str]) -> str:
    """The text with *** for each part of the URL. Any may be a token, but for those known to be harmless."""
    bare, passwords = split_password(url)
    parts = set(re.split(r"[?&;][\w-]+=|[/:?&;=,#@]", bare.partition("://")[2]))
    parts -= {STAND_IN, *(half for name in harmless for half in name.split("@"))}
    secrets = {form(part) for part in parts if len(part) >= SHORTEST_SECRET for form in (str, unquote, quote)}
    secrets |= set(passwords)
    secrets |= {base64.b64encode(password.encode()).decode() for password in passwords}
    for secret in sorted(secrets, key=len, reverse=True):
        # A plain word of the URL, such as the user "auth", must not garble "authentication".
        is_word = secret.isalpha() and secret not in passwords and len(secret) < _SHORTEST_TOKEN
        text = re.sub(rf"\b{secret}\b", "***", text) if is_word else text.replace(secret, "***")
    # An encoded login, unlike a word such as "authentication", has a digit, a sign or a capital inside it.
    return re.sub(r"\b(Basic|Bearer|PLAIN) (?![A-Za-z][a-z]+\b(?![=+/]))\S{8,}", r"\1 ***", text)
