"""The kinds of export, and the inbox's folders for them."""

import posixpath
from typing import Literal, get_args

Kind = Literal["donations", "shipments", "transfers", "inventory"]
KINDS: tuple[Kind, ...] = get_args(Kind)

COMBINED = "combined"
"""The folder for files that hold several kinds, as an item ledger does."""


def kinds_at(folder: str, name: str) -> list[tuple[Kind, str]]:
    """The kinds that a file in one of the inbox's folders is read as, each with its name for that kind."""
    if name and folder.lower() == COMBINED:
        return [(kind, f"../{COMBINED}/{name}") for kind in KINDS]
    return [(kind, name) for kind in KINDS if name and kind == folder.lower()]


def inbox_path(kind: str, name: str) -> str:
    """Where a file lies in the data folder, given a kind and a name from `kinds_at`."""
    return posixpath.normpath(f"inbox/{kind}/{name}")


def is_combined(name: str) -> bool:
    """Whether a name from `kinds_at` is that of a file with several kinds."""
    return name.startswith(f"../{COMBINED}/")
