"""The people that a mail URL names, read as they were typed.

Apprise would cut the list at a semicolon, drop what it takes for no address, and mail o'brien@ as brien@.
"""

import re
from urllib.parse import quote, unquote

_ADDRESS = re.compile(
    r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*@(([\w-]+\.)+[\w-]{2,}|localhost)", re.ASCII
)
_VALUE = r"(.*?)(?=[&;][\w+:-]+=|&?$)"
_NAMED = re.compile(r'(?:"[^"]*"|[^"<>@;])*<([^<>]*)>')
_NAME_AND_COLON = re.compile(r"^[^@]*:")


def is_address(text: str) -> bool:
    """Whether a mail server could take this as one address."""
    return bool(_ADDRESS.fullmatch(text))


def named_in(url: str, *settings: str) -> list[str]:
    """Each entry of these settings of a URL, such as to= and cc=, whether or not it is an address."""
    values = re.findall(rf"[?&;](?:{'|'.join(settings)})={_VALUE}", url, re.IGNORECASE)
    return [entry for value in values for entry in _entries(value)]


def with_lists_escaped(url: str) -> str:
    """The URL as Apprise may safely read it. It would take "; ann@a.org" for a header, and break the mail."""
    return re.sub(
        rf"([?&;](?:to|cc|bcc|reply|reply_to)=){_VALUE}",
        lambda found: found[1] + quote(unquote(found[2]), safe="@,"),
        url,
        flags=re.IGNORECASE,
    )


def recipients_of(url: str) -> list[str]:
    """Every recipient of a mail URL that has no password in it: those of its path, then to, cc and bcc."""
    path = url.partition("://")[2].partition("?")[0].split("/")[1:]
    if not url.lower().startswith("mailto"):  # Microsoft's path starts with the keys of its login
        path = [part for part in path[2:] if re.search(r".@[\w-]+\.[\w.-]+>?$", unquote(part))]
    return [*(entry for part in path for entry in _entries(part)), *named_in(url, "to", "cc", "bcc")]


def _entries(typed: str) -> list[str]:
    """A list with commas, semicolons or spaces, less the names, as in Outlook's `Lee, Ann <ann@a.org>; `."""
    entries = []
    for piece in re.split(r"[,;]", _NAMED.sub(r";\1;", unquote(typed))):
        words = _NAME_AND_COLON.sub("", piece).split()
        # "ann lee@a.org" must not be mailed to lee@a.org.
        entries += words if not words or "@" in words[0] else [" ".join(words)]
    return [entry[1:-1] if re.fullmatch(r"'.+'|\".+\"", entry) else entry for entry in entries]
