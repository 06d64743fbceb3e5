"""Finds the columns that a view hands on unchanged, which alone may borrow their source's comment.

Only what is certain is found. Any other column has to be described in the view's file.
"""

import re
from collections.abc import Mapping

_COMMENT_OR_STRING = re.compile(r"--.*|'[^']*'")
_EXCLUDE = re.compile(r"\*\s+EXCLUDE\s+\(([\w, ]+)\)")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")
_SELECT = re.compile(r"\bSELECT\s(.+?)\sFROM\s(.+?)(?:\s(?:WHERE|GROUP|WINDOW|QUALIFY|ORDER|LIMIT)\s.*)?$")
_PLAIN = re.compile(r"(?:(?P<source>\w+)\.)?(?P<name>\w+|\*)(?:<(?P<but>[\w ]+)>)?")


def borrowed_comments(query: str, comments: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    """The comment of each column that the outermost SELECT takes as it is from a table or view of `comments`.

    That is `alias.column` or `alias.*`, and without the alias where it reads only one source.
    """
    outer = _outermost(query)
    select = _SELECT.search(outer)
    if not select or len(re.findall(r"\bSELECT\b", outer, re.IGNORECASE)) > 1:
        return {}
    with_clause = outer[: select.start()].split()
    parts = re.split(r",|\bJOIN\b", select[2], flags=re.IGNORECASE)
    sources: dict[str, Mapping[str, str]] = {}
    for table, *rest in map(str.split, parts):
        if table in comments and table not in with_clause:
            sources |= dict.fromkeys([table, *rest[:1]] + [""] * (len(parts) == 1), comments[table])
    starred: dict[str, str] = {}
    named: dict[str, str] = {}
    for item in map(str.strip, select[1].split(",")):
        plain = _PLAIN.fullmatch(item)
        source = sources.get(plain["source"] or "", {}) if plain else {}
        if not plain or plain["name"] != "*":
            name = re.split(r"\W", item)[-1]
            if name not in starred:  # DuckDB gives the later of two namesakes another name
                named.setdefault(name, source.get(name, ""))
        elif source:
            starred = {n: c for n, c in source.items() if n not in (plain["but"] or "").split()} | starred
        if "*" in item.split()[0] and not source:
            break  # it may bring a namesake of any later column
    return {name: comment for name, comment in (starred | named).items() if comment}


def _outermost(query: str) -> str:
    """The query on one line, with `@` for all that is in brackets, and `*<a b>` for `* EXCLUDE (a, b)`."""
    text = " ".join(_COMMENT_OR_STRING.sub(lambda found: "@" * (found[0][0] == "'"), query).split())
    text = _EXCLUDE.sub(lambda found: f"*<{found[1].replace(',', ' ')}>", text)
    while _BRACKETS.search(text):
        text = _BRACKETS.sub("@", text)
    return text
