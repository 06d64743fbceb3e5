"""Which of the names in the exports are one warehouse."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from dagster_project.exports.cells import key_of

_A_SITE = r"warehouse|whse|wh|center|centre|ctr|dc|branch|facility|site|location|building|bldg|bank"
_A_PART = (
    r"distribution|dist|shopping|shop|floor|market|marketplace|dock|cooler|freezer|frozen|refrigerated|dry"
    r"|storage|produce|agency|pickup|pick|up|delivery|shipping|receiving|mobile|pantry|food|area|the|of|at|and"
)
_ANOTHER_SITE = r"\d+|[a-z]|i+|(north|south|east|west)\w*|annex|new|old|upper|lower|satellite"

_Words = frozenset[str]


def facilities_of(
    names: Sequence[str], known: Sequence[str], alike: Callable[[str, str], bool]
) -> dict[str, str]:
    """The facility of each name. The names come largest first, and the `known` facilities before all.

    `alike` says whether two names could be one warehouse by the counties that they serve.
    """
    groups: dict[_Words, list[str]] = defaultdict(list)
    spelt: dict[str, _Words] = {}
    for name in names:
        groups[spelt.setdefault(key_of(name), _distinctive(name))].append(name)
    vague = groups.pop(frozenset(), [])
    for words in sorted(groups, key=len, reverse=True):
        hosts = [
            other
            for other in groups
            if _is_code_of(groups[words], words, other)
            or (_is_wordier(words, other) and alike(groups[words][0], groups[other][0]))
        ]
        if len(hosts) == 1:
            groups[hosts[0]] += groups.pop(words)
    for name in vague:  # "Cooler" is a part of a site, but "Warehouse" can be a site itself
        a_site = any(re.fullmatch(_A_SITE, word) for word in _words(name))
        hosts = [words for words, members in groups.items() if not a_site or alike(name, members[0])]
        groups[hosts[0] if hosts else frozenset([key_of(name)])].append(name)
    facility_of: dict[str, str] = {}
    for members in groups.values():
        chosen = min(
            members, key=lambda n: (n not in known, not _distinctive(n), len(n.split()), n.isupper())
        )
        facility_of |= {name: name if name in known else chosen for name in members}
    return facility_of


def _words(name: str) -> _Words:
    return frozenset(map(key_of, re.findall(r"[^\W_]+", name)))


def _distinctive(name: str) -> _Words:
    """The words that tell a site from another: "Main" of "Shopping Floor Main"."""
    return frozenset(word for word in _words(name) if not re.fullmatch(f"{_A_SITE}|{_A_PART}", word))


def _is_wordier(words: _Words, other: _Words) -> bool:
    """As "Athens Community Store" is than "Athens", and "North Athens" is not."""
    return words > other and not any(re.fullmatch(_ANOTHER_SITE, word) for word in words - other)


def _is_code_of(names: list[str], words: _Words, other: _Words) -> bool:
    """As VER is of Verona."""
    if len(words) != 1 or len(other) != 1 or words == other:
        return False
    (code,), (word,) = words, other
    capitals = any(code.upper() in name for name in names)
    return capitals and 3 <= len(code) <= 4 and word.isalpha() and word.startswith(code)
