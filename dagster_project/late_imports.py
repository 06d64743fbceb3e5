"""Puts off the import of modules that libraries load for features which fairshare seldom uses."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

SELDOM_USED = ("altair", "scipy.stats")
"""For charts and tests of distributions. Importing them would add 0.6 to 0.9 s of processor time to a run."""


class _OnFirstUse(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


@contextmanager
def seldom_used_deferred() -> Iterator[None]:
    """Whoever imports those modules in the block gets stand-ins, which import them when they are used."""
    stand_ins = {name: _OnFirstUse(name) for name in SELDOM_USED if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name, stand_in in stand_ins.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]
