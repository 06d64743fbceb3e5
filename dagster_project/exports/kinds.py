"""The kinds of export, each with a folder in the inbox."""

from typing import Literal, get_args

Kind = Literal["donations", "shipments", "transfers", "inventory"]
KINDS: tuple[Kind, ...] = get_args(Kind)
