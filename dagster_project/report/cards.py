"""One piece of advice, as the page shows it."""

from collections.abc import Sequence
from typing import NamedTuple

UNSERVED = "Unserved"
"""The topic of the card on counties that get nothing."""


class Advice(NamedTuple):
    topic: str
    act: bool
    title: str
    text: str
    """With the title, all that the first page prints."""
    items: Sequence[str] = ()
    """The figures behind it, which are folded away."""
    settings: str = ""
    """What the analyst would change, if the manager's answer calls for it."""
    known: bool = False
    """True if a note explains it, so that there is nothing to ask."""
