"""One piece of advice, as the page shows it."""

from collections.abc import Sequence
from typing import NamedTuple


class Advice(NamedTuple):
    topic: str
    act: bool
    title: str
    text: str
    items: Sequence[str] = ()
    settings: str = ""
    """What the analyst would change, if the manager's answer calls for it."""
